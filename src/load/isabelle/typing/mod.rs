//! Resolves names and infers types, one definition at a time and only on demand.

mod infer;
mod patterns;
mod types;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use types::{Shape, Type, Types};

use super::syntax::{Grammar, TypeAst, parse_type};
use super::theory::{ConstId, ConstKind, Constructor, Field, Scope, TypeKind, TypeName, View};
use super::{Fallible, fault};
use crate::base::limits;
use crate::base::source::Span;

/// An index into [`Definition::types`].
pub type TypeSlot = usize;

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    /// Bound variables are numbered from the outermost.
    Local(usize),
    /// A constant, and a [`Shape::Arguments`] for its type variables.
    Constant(ConstId, TypeSlot),
    Number(i64),
    Apply(Box<Expr>, Vec<Expr>),
    List(Vec<Expr>),
    Lambda(Rc<Cases>),
    Case(Box<Expr>, Cases),
}

/// Alternatives, of which the first that matches counts.
#[derive(Debug)]
pub struct Cases {
    pub arms: Vec<Arm>,
    pub result: TypeSlot,
}

#[derive(Debug)]
pub struct Arm {
    pub patterns: Vec<Pattern>,
    /// The names that the patterns bind.
    pub binds: Vec<String>,
    pub body: Expr,
}

#[derive(Debug)]
pub enum Pattern {
    Wildcard,
    /// An index into [`Arm::binds`].
    Bind(usize),
    Constructor(Constructor, Vec<Pattern>),
}

pub struct Definition {
    pub equations: Cases,
    pub types: Rc<[Type]>,
    scheme: Scheme,
}

impl Definition {
    pub fn arity(&self) -> usize {
        self.equations.arms[0].patterns.len()
    }
}

/// A type in which [`Shape::Parameter`]s stand for any type.
#[derive(Clone, Copy)]
pub struct Scheme {
    pub parameters: usize,
    pub body: Type,
}

/// The theories, as far as they have been typed.
pub struct Program<'a> {
    pub grammar: &'a Grammar<'a>,
    pub scope: &'a Scope,
    pub types: Types,
    /// `None` while the definition is being typed.
    definitions: FxHashMap<ConstId, Option<Rc<Definition>>>,
    schemes: FxHashMap<ConstId, Scheme>,
    field_types: FxHashMap<Field, Type>,
    synonyms: FxHashMap<TypeName, Type>,
    depth: usize,
}

impl<'a> Program<'a> {
    pub fn new(grammar: &'a Grammar<'a>) -> Self {
        let (types, definitions, schemes, field_types, synonyms) = Default::default();
        Program { grammar, scope: grammar.scope, types, definitions, schemes, field_types, synonyms, depth: 0 }
    }

    /// The typed equations of a constant that `used` mentions.
    pub fn definition(&mut self, id: ConstId, used: Span) -> Fallible<Rc<Definition>> {
        let entity = self.scope.constant(id);
        match (self.definitions.get(&id), &entity.kind) {
            (Some(Some(definition)), _) => Ok(Rc::clone(definition)),
            (None, ConstKind::Function(function)) => {
                self.definitions.insert(id, None);
                let definition = Rc::new(infer::definition(self, id, function)?);
                self.definitions.insert(id, Some(Rc::clone(&definition)));
                Ok(definition)
            }
            (Some(None), _) => Err(fault(used, format!("`{}` needs a type annotation", entity.name.text))),
            (None, _) => Err(fault(used, format!("`{}` is not defined by equations", entity.name.text))),
        }
    }

    pub fn scheme(&mut self, id: ConstId, used: Span) -> Fallible<Scheme> {
        if let Some(&scheme) = self.schemes.get(&id) {
            return Ok(scheme);
        }
        let entity = self.scope.constant(id);
        let scheme = match &entity.kind {
            ConstKind::Function(function) => match self.signature(function.signature, entity.view)? {
                Some(scheme) => scheme,
                None => self.definition(id, used)?.scheme,
            },
            ConstKind::Primitive { signature } => {
                self.signature(Some(*signature), entity.view)?.ok_or_else(|| fault(*signature, "incomplete type"))?
            }
            &ConstKind::Constructor(constructor) => {
                let fields = self.scope.fields(constructor).iter().map(|&field| self.field_type(field));
                let fields = fields.collect::<Fallible<Vec<_>>>()?;
                self.scheme_over(constructor.of, |types, owner| types.function(&fields, owner))
            }
            ConstKind::Discriminator(constructor) => self.scheme_over(constructor.of, |types, owner| {
                let answer = types.named(TypeName::BOOL, &[]);
                types.function(&[owner], answer)
            }),
            &ConstKind::Selector(field) => {
                let content = self.field_type(field)?;
                self.scheme_over(field.of, |types, owner| types.function(&[owner], content))
            }
            &ConstKind::Updater(field) => {
                let content = self.field_type(field)?;
                self.scheme_over(field.of, |types, owner| {
                    let change = types.function(&[content], content);
                    types.function(&[change, owner], owner)
                })
            }
            ConstKind::Unsupported(reason) => {
                return Err(self.refusal(&entity.name.text, entity.name.span, reason, used));
            }
        };
        self.schemes.insert(id, scheme);
        Ok(scheme)
    }

    fn refusal(&self, name: &str, declared: Span, reason: &str, used: Span) -> Box<crate::base::source::Diagnostic> {
        let mut refusal = fault(declared, format!("cannot translate `{name}`: {reason}"));
        refusal.help = (used != declared).then(|| format!("it is needed at {}", self.grammar.sources.locate(used)));
        refusal
    }

    /// A scheme with the parameters of the datatype `of`.
    fn scheme_over(&mut self, of: TypeName, build: impl FnOnce(&mut Types, Type) -> Type) -> Scheme {
        let parameters = self.scope.datatype(of).parameters.len();
        let arguments: Vec<_> = (0..parameters).map(|index| self.types.intern(Shape::Parameter(index))).collect();
        let owner = self.types.named(of, &arguments);
        Scheme { parameters, body: build(&mut self.types, owner) }
    }

    /// The scheme that an annotation gives, unless there is none or it leaves parts open.
    fn signature(&mut self, annotation: Option<Span>, view: View) -> Fallible<Option<Scheme>> {
        let Some(span) = annotation else { return Ok(None) };
        let mut variables = Vec::new();
        let body = self.convert(&parse_type(self.grammar, span, view)?, view, &mut variables)?;
        Ok((!self.types.is_open(body)).then_some(Scheme { parameters: variables.len(), body }))
    }

    /// The type of a field, over the parameters of its datatype.
    pub fn field_type(&mut self, field: Field) -> Fallible<Type> {
        if let Some(&known) = self.field_types.get(&field) {
            return Ok(known);
        }
        let datatype = self.scope.datatype(field.of);
        let content = self.closed(datatype.fields[field.index].1, field.of, &datatype.parameters)?;
        self.field_types.insert(field, content);
        Ok(content)
    }

    /// The type of `field` in a value of the type `owner`.
    pub fn field_type_in(&mut self, field: Field, owner: Type) -> Fallible<Type> {
        let content = self.field_type(field)?;
        Ok(self.types.substitute(content, owner))
    }

    /// The type at `span`, in the declaration of `owner`, which may use no variables but `parameters`.
    fn closed(&mut self, span: Span, owner: TypeName, parameters: &[String]) -> Fallible<Type> {
        let (view, mut variables) = (self.scope.type_entity(owner).view, parameters.to_vec());
        let converted = self.convert(&parse_type(self.grammar, span, view)?, view, &mut variables)?;
        if variables.len() > parameters.len() || self.types.is_open(converted) {
            return Err(fault(span, "this type has a variable that is not a parameter of its declaration"));
        }
        Ok(converted)
    }

    /// Type variables become parameters, numbered by their position in `variables`, which grows.
    fn convert(&mut self, ast: &TypeAst, view: View, variables: &mut Vec<String>) -> Fallible<Type> {
        let (name, arguments) = match ast {
            TypeAst::Wildcard => return Ok(self.types.fresh()),
            TypeAst::Variable(name) => {
                let index = variables.iter().position(|known| *known == name.text).unwrap_or(variables.len());
                variables.extend((index == variables.len()).then(|| name.text.clone()));
                return Ok(self.types.intern(Shape::Parameter(index)));
            }
            TypeAst::Apply(name, arguments) => (name, arguments),
        };
        let scope = self.scope;
        let found = scope.lookup(&scope.types, view, &name.text, name.span)?;
        let id = TypeName(found.ok_or_else(|| scope.unknown(&scope.types, view, &name.text, name.span))?);
        let arguments = self.nested(name.span, |program| {
            arguments.iter().map(|argument| program.convert(argument, view, variables)).collect::<Fallible<Vec<_>>>()
        })?;
        let entity = scope.type_entity(id);
        let expected = match &entity.kind {
            TypeKind::Datatype(datatype) => datatype.parameters.len(),
            TypeKind::Synonym { parameters, .. } => parameters.len(),
            TypeKind::Unsupported(_) if id == TypeName::FUN => 2,
            TypeKind::Unsupported(_) if id == TypeName::INT => 0,
            TypeKind::Unsupported(reason) => return Err(self.refusal(&name.text, entity.name.span, reason, name.span)),
        };
        if arguments.len() != expected {
            return Err(fault(name.span, format!("`{}` takes {expected} type arguments", name.text)));
        }
        let applied = self.types.named(id, &arguments);
        let TypeKind::Synonym { parameters, body } = &entity.kind else { return Ok(applied) };
        if !self.synonyms.contains_key(&id) {
            let expansion = self.nested(name.span, |program| program.closed(*body, id, parameters))?;
            self.synonyms.insert(id, expansion);
        }
        Ok(self.types.substitute(self.synonyms[&id], applied))
    }

    fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        if self.depth > super::MAX_DEPTH + limits::NESTING {
            return Err(fault(span, "this is nested too deeply, or refers to itself"));
        }
        self.depth += 1;
        let outcome = work(self);
        self.depth -= 1;
        outcome
    }
}
