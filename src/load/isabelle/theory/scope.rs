//! The declared types, constants and notations, and which of them each declaration can see.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::{Declaration, Function, Hazard, Hiding, Mixfix, Name};
use crate::base::source::{Diagnostic, Span};
use crate::load::isabelle::{Fallible, fault};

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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct View {
    pub theory: usize,
    pub(super) command: usize,
}

pub struct Entity<K> {
    pub name: Name,
    /// The type that a constructor or a field belongs to.
    qualifier: Option<String>,
    pub view: View,
    pub kind: K,
    /// The commands that hide it.
    pub(super) hidden: Vec<(View, Hiding)>,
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
    /// The commands that withdraw it.
    pub(super) withdrawn: Vec<View>,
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
    pub(super) fn add(&mut self, name: &Name, qualifier: Option<&Name>, view: View, kind: K) {
        self.by_name.entry(name.text.clone()).or_default().push(self.entities.len());
        let qualifier = qualifier.map(|owner| owner.text.clone());
        self.entities.push(Entity { name: name.clone(), qualifier, view, kind, hidden: Vec::new() });
    }

    /// Hides, from `view` on, what these `commands` of its theory declare.
    pub(super) fn restrict(&mut self, commands: &[(usize, Hiding)], view: View) {
        let Some(&(first, _)) = commands.first() else { return };
        let is_recent = |entity: &&mut Entity<K>| entity.view.theory == view.theory && entity.view.command >= first;
        for entity in self.entities.iter_mut().rev().take_while(is_recent) {
            let found = commands.binary_search_by_key(&entity.view.command, |&(command, _)| command);
            entity.hidden.extend(found.map(|index| (view, commands[index].1)));
        }
    }
}

pub(super) struct Ancestry {
    pub name: String,
    /// The imports that no other import includes.
    pub parents: Vec<usize>,
    /// The theory itself is one of them.
    pub ancestors: FixedBitSet,
}

#[derive(Default)]
pub struct Scope {
    /// The prelude comes first.
    pub(super) theories: Vec<Ancestry>,
    pub constants: Namespace<ConstKind>,
    pub types: Namespace<TypeKind>,
    pub notations: Vec<Notation>,
    pub(super) bundles: Namespace<Rc<[Declaration]>>,
    /// How many declarations have been taken out of bundles.
    pub(super) unbundled: usize,
    /// The syntax constants that `syntax` declares, each with its delimiters.
    pub(super) productions: Namespace<Vec<String>>,
    pub(super) hazards: Vec<(Hazard, View)>,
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
        &self.theories[view.theory].name
    }

    pub fn sees(&self, view: View, other: View) -> bool {
        if view.theory == other.theory {
            other.command <= view.command
        } else {
            self.theories[view.theory].ancestors.contains(other.theory)
        }
    }

    pub fn is_in_force(&self, view: View, notation: &Notation) -> bool {
        self.sees(view, notation.view) && !notation.withdrawn.iter().any(|&withdrawal| self.sees(view, withdrawal))
    }

    /// Whether an ancestor of `view` joins a theory in which a name is hidden with one in which it is not.
    fn joins_hidden_and_visible(&self, view: View, declared: View, hidden: View) -> bool {
        let has = |theory: usize, part: View| self.theories[theory].ancestors.contains(part.theory);
        self.theories[view.theory].ancestors.ones().map(|theory| &self.theories[theory].parents).any(|parents| {
            parents.iter().any(|&parent| has(parent, hidden))
                && parents.iter().any(|&parent| has(parent, declared) && !has(parent, hidden))
        })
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

    /// The index of what `name` means at `view`: its latest declaration that is not hidden.
    pub fn lookup<K>(&self, space: &Namespace<K>, view: View, name: &str, span: Span) -> Fallible<Option<usize>> {
        let (path, base) = name.rsplit_once('.').map_or((None, name), |(path, base)| (Some(path), base));
        let fits = |&index: &usize| {
            let entity = &space.entities[index];
            self.sees(view, entity.view) && path.is_none_or(|path| self.qualifies(path, entity))
        };
        let candidates = space.by_name.get(base).into_iter().flatten().copied().rev().filter(fits);
        let hidden_at = |index: usize| {
            let hidings = space.entities[index].hidden.iter();
            hidings
                .filter(move |&&(at, hiding)| self.sees(view, at) && (path.is_none() || hiding == Hiding::Fully))
                .map(|&(at, _)| at)
        };
        let is_hidden = |index: usize| hidden_at(index).next().is_some();
        let may_be_back = |index: usize| {
            let declared = space.entities[index].view;
            is_hidden(index) && hidden_at(index).all(|at| self.joins_hidden_and_visible(view, declared, at))
        };
        let mut candidates = candidates.filter(|&index| !is_hidden(index) || may_be_back(index));
        let Some(latest) = candidates.next() else { return Ok(None) };
        if is_hidden(latest) {
            return Err(fault(span, format!("`{name}` is hidden in one imported theory and visible in another")));
        }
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
        let base = name.rsplit('.').next().unwrap_or(name);
        let is_hidden = |entity: &Entity<K>| entity.hidden.iter().any(|&(at, _)| self.sees(view, at));
        if visible.clone().any(|entity| entity.name.text == base && is_hidden(entity)) {
            return fault(span, format!("`{name}` is hidden here"));
        }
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
}
