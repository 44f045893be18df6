//! The declared types, constants and notations, and which of them each declaration can see.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::{ConstructorSpec, Declaration, Function, Mixfix, Name, Theory};
use crate::import::isabelle::{Fallible, fault, symbols};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConstId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeName(pub usize);

/// The first types of the prelude, in its order.
impl TypeName {
    pub const FUN: Self = TypeName(0);
    pub const INT: Self = TypeName(1);
    pub const BOOL: Self = TypeName(2);
    pub const NAT: Self = TypeName(3);
    pub const LIST: Self = TypeName(4);
    pub const OPTION: Self = TypeName(5);
    pub const SET: Self = TypeName(6);
    pub const PAIR: Self = TypeName(7);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constructor {
    pub of: TypeName,
    pub index: usize,
}

impl Constructor {
    pub const FALSE: Self = Constructor { of: TypeName::BOOL, index: 0 };
    pub const TRUE: Self = Constructor { of: TypeName::BOOL, index: 1 };
    pub const ZERO: Self = Constructor { of: TypeName::NAT, index: 0 };
    pub const SUC: Self = Constructor { of: TypeName::NAT, index: 1 };
    pub const NIL: Self = Constructor { of: TypeName::LIST, index: 0 };
    pub const CONS: Self = Constructor { of: TypeName::LIST, index: 1 };
    pub const NONE: Self = Constructor { of: TypeName::OPTION, index: 0 };
    pub const SOME: Self = Constructor { of: TypeName::OPTION, index: 1 };
    pub const COLLECT: Self = Constructor { of: TypeName::SET, index: 1 };
}

/// A field of a datatype or a record. Several constructors may share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub of: TypeName,
    pub index: usize,
}

/// A command's place among the theories. It sees what its theory's ancestors and the commands up to it declare.
#[derive(Clone, Copy, Debug)]
pub struct View {
    pub theory: usize,
    command: usize,
}

pub struct Entity<K> {
    pub name: Name,
    /// The type that a constructor or a field belongs to.
    qualifier: Option<String>,
    pub view: View,
    pub kind: K,
}

pub enum ConstKind {
    Function(Function),
    Primitive {
        signature: Span,
    },
    Constructor(Constructor),
    Discriminator(Constructor),
    Selector(Field),
    /// `field_update`, which `r⦇field := x⦈` stands for.
    Updater(Field),
    Unsupported(String),
}

pub enum TypeKind {
    Datatype(Datatype),
    Synonym { parameters: Vec<String>, body: Span },
    Unsupported(String),
}

#[derive(Default)]
pub struct Datatype {
    pub parameters: Vec<String>,
    pub is_record: bool,
    /// Each constructor's name and fields.
    pub constructors: Vec<(String, Vec<Field>)>,
    /// Each field's name and type.
    pub fields: Vec<(String, Span)>,
}

pub struct Notation {
    pub mixfix: Mixfix,
    pub constant: ConstId,
    pub view: View,
}

pub struct Namespace<K> {
    pub entities: Vec<Entity<K>>,
    by_name: FxHashMap<String, Vec<usize>>,
}

impl<K> Default for Namespace<K> {
    fn default() -> Self {
        Namespace { entities: Vec::new(), by_name: FxHashMap::default() }
    }
}

impl<K> Namespace<K> {
    fn add(&mut self, name: &Name, qualifier: Option<&Name>, view: View, kind: K) {
        self.by_name.entry(name.text.clone()).or_default().push(self.entities.len());
        self.entities.push(Entity { name: name.clone(), qualifier: qualifier.map(|q| q.text.clone()), view, kind });
    }
}

#[derive(Default)]
pub struct Scope {
    /// Each theory's name, and its ancestors with itself. The prelude comes first.
    theories: Vec<(String, FixedBitSet)>,
    pub constants: Namespace<ConstKind>,
    pub types: Namespace<TypeKind>,
    pub notations: Vec<Notation>,
}

impl Scope {
    pub fn constant(&self, id: ConstId) -> &Entity<ConstKind> {
        &self.constants.entities[id.0]
    }

    pub fn type_entity(&self, name: TypeName) -> &Entity<TypeKind> {
        &self.types.entities[name.0]
    }

    /// The constructors and fields of a type. Types other than datatypes and records have none.
    pub fn datatype(&self, name: TypeName) -> &Datatype {
        static NONE: Datatype =
            Datatype { parameters: Vec::new(), is_record: false, constructors: Vec::new(), fields: Vec::new() };
        match &self.type_entity(name).kind {
            TypeKind::Datatype(datatype) => datatype,
            _ => &NONE,
        }
    }

    /// Pairs count as records.
    pub fn is_record(&self, name: TypeName) -> bool {
        name == TypeName::PAIR || self.datatype(name).is_record
    }

    pub fn constructor_name(&self, constructor: Constructor) -> &str {
        &self.datatype(constructor.of).constructors[constructor.index].0
    }

    pub fn constructors(&self, of: TypeName) -> impl Iterator<Item = Constructor> + use<> {
        (0..self.datatype(of).constructors.len()).map(move |index| Constructor { of, index })
    }

    pub fn fields(&self, constructor: Constructor) -> &[Field] {
        &self.datatype(constructor.of).constructors[constructor.index].1
    }

    pub fn theory_name(&self, view: View) -> &str {
        &self.theories[view.theory].0
    }

    pub fn sees(&self, view: View, other: View) -> bool {
        if view.theory == other.theory {
            other.command <= view.command
        } else {
            self.theories[view.theory].1.contains(other.theory)
        }
    }

    /// A constant of the prelude.
    pub fn builtin(&self, name: &str) -> ConstId {
        ConstId(self.constants.by_name[name][0])
    }

    /// The constant that builds values of a record.
    pub fn record_maker(&self, record: TypeName) -> Option<ConstId> {
        let mut makers = self.constants.by_name.get("make")?.iter().map(|&index| ConstId(index));
        makers.find(|&id| matches!(self.constant(id).kind, ConstKind::Constructor(made) if made.of == record))
    }

    pub(super) fn declared_in(&self, theory: usize, name: &str) -> Option<ConstId> {
        let mut ids = self.constants.by_name.get(name)?.iter().map(|&index| ConstId(index));
        ids.rfind(|&id| self.constant(id).view.theory == theory)
    }

    /// The index of what `name` means at `view`: its latest declaration.
    pub fn lookup<K>(&self, space: &Namespace<K>, view: View, name: &str, span: Span) -> Fallible<Option<usize>> {
        let (path, base) = name.rsplit_once('.').map_or((None, name), |(path, base)| (Some(path), base));
        let fits = |&index: &usize| {
            let entity = &space.entities[index];
            self.sees(view, entity.view) && path.is_none_or(|path| self.qualifies(path, entity))
        };
        let mut candidates = space.by_name.get(base).into_iter().flatten().copied().rev().filter(fits);
        let Some(latest) = candidates.next() else { return Ok(None) };
        let winner = space.entities[latest].view;
        match candidates.map(|index| space.entities[index].view).find(|&other| !self.sees(winner, other)) {
            None => Ok(Some(latest)),
            Some(other) => {
                let (a, b) = (self.theory_name(other), self.theory_name(winner));
                Err(fault(span, format!("`{name}` is ambiguous: write `{a}.{base}` or `{b}.{base}`")))
            }
        }
    }

    /// The error for a name that `view` does not see.
    pub fn unknown<K>(&self, space: &Namespace<K>, view: View, name: &str, span: Span) -> Box<Diagnostic> {
        let visible = space.entities.iter().filter(|entity| self.sees(view, entity.view));
        let message = format!("`{name}` is not declared in these theories, or in the supported part of Isabelle/HOL");
        Box::new(Diagnostic::new(span, message).suggesting(name, visible.map(|entity| entity.name.text.as_str())))
    }

    fn qualifies<K>(&self, path: &str, entity: &Entity<K>) -> bool {
        let is_theory = |name: &str| match entity.view.theory {
            0 => matches!(name, "HOL" | "List" | "Option" | "Set" | "Fun" | "Nat" | "Map" | "Product_Type"),
            _ => name == self.theory_name(entity.view),
        };
        let is_owner = |name: &str| entity.qualifier.as_deref() == Some(name);
        path.split_once('.').map_or_else(|| is_theory(path) || is_owner(path), |(a, b)| is_theory(a) && is_owner(b))
    }

    pub(super) fn add_theory(&mut self, name: &str, parents: &[usize], theory: &Theory) -> usize {
        let index = self.theories.len();
        let mut ancestors = FixedBitSet::new();
        ancestors.grow_and_insert(index);
        parents.iter().for_each(|&parent| ancestors.union_with(&self.theories[parent].1));
        self.theories.push((name.to_owned(), ancestors));
        for (command, declarations) in theory.commands.iter().enumerate() {
            let view = View { theory: index, command };
            let is_notation = |declaration: &&Declaration| matches!(declaration, Declaration::Notation { .. });
            let (notations, others): (Vec<_>, Vec<_>) = declarations.iter().partition(is_notation);
            others.into_iter().chain(notations).for_each(|declaration| self.declare(declaration, view));
        }
        index
    }

    fn declare(&mut self, declaration: &Declaration, view: View) {
        match declaration {
            Declaration::Datatype { name, parameters, constructors, is_record } => {
                let mut datatype =
                    Datatype { parameters: parameters.clone(), is_record: *is_record, ..Datatype::default() };
                constructors.iter().for_each(|spec| self.add_constructor(&mut datatype, name, spec, view));
                self.types.add(name, None, view, TypeKind::Datatype(datatype));
            }
            Declaration::Synonym { name, parameters, body } => {
                self.types.add(name, None, view, TypeKind::Synonym { parameters: parameters.clone(), body: *body });
            }
            Declaration::Function { name, function } => {
                self.constants.add(name, None, view, ConstKind::Function(function.clone()));
            }
            Declaration::Notation { name, mixfix } => {
                if let Ok(Some(index)) = self.lookup(&self.constants, view, &name.text, name.span) {
                    self.notations.push(Notation { mixfix: mixfix.clone(), constant: ConstId(index), view });
                }
            }
            Declaration::Constant { name, signature } if view.theory == 0 => {
                self.constants.add(name, None, view, ConstKind::Primitive { signature: *signature });
            }
            Declaration::Constant { name, .. } => {
                self.constants.add(name, None, view, ConstKind::Unsupported("`consts` gives it no value".to_owned()));
            }
            Declaration::Unsupported { name, is_type: true, reason } => {
                self.types.add(name, None, view, TypeKind::Unsupported(reason.clone()));
            }
            Declaration::Unsupported { name, reason, .. } => {
                self.constants.add(name, None, view, ConstKind::Unsupported(reason.clone()));
            }
        }
    }

    fn add_constructor(&mut self, datatype: &mut Datatype, owner: &Name, spec: &ConstructorSpec, view: View) {
        let of = TypeName(self.types.entities.len());
        let constructor = Constructor { of, index: datatype.constructors.len() };
        let mut add = |name: &Name, kind| self.constants.add(name, Some(owner), view, kind);
        add(&spec.name, ConstKind::Constructor(constructor));
        spec.discriminator.iter().for_each(|name| add(name, ConstKind::Discriminator(constructor)));
        let mut fields: Vec<Field> = Vec::new();
        for (selector, signature) in &spec.arguments {
            let own = selector.as_ref().map(|name| name.text.clone()).or_else(|| role(&signature.text));
            let shared = own.as_ref().and_then(|own| datatype.fields.iter().position(|(name, _)| name == own));
            let is_free = shared.is_none_or(|index| fields.iter().all(|field| field.index != index));
            let field = Field { of, index: shared.filter(|_| is_free).unwrap_or(datatype.fields.len()) };
            if field.index == datatype.fields.len() {
                let name = own.filter(|_| is_free).unwrap_or_else(|| format!("#{}", field.index + 1));
                datatype.fields.push((name, signature.span));
            }
            if let Some(selector) = selector {
                add(selector, ConstKind::Selector(field));
                if datatype.is_record {
                    let updater = Name { text: format!("{}_update", selector.text), span: selector.span };
                    add(&updater, ConstKind::Updater(field));
                }
            }
            fields.push(field);
        }
        datatype.constructors.push((spec.name.text.clone(), fields));
    }
}

/// The name for an argument without a selector, if its type says what it is for. Constructors share such a field.
/// Plain numbers stay apart, so that one that matters does not keep a clock from being sliced away.
fn role(signature: &str) -> Option<String> {
    let is_named = symbols::name_length(signature) == signature.len() && !matches!(signature, "nat" | "int" | "bool");
    (is_named && signature.starts_with(symbols::is_letter)).then(|| format!("#{signature}"))
}
