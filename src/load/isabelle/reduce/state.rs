//! Lays the state out as places, and builds the value that stands for any state.

use super::eval::Evaluator;
use super::terms::{Node, PlaceId, Term};
use crate::base::limits;
use crate::load::isabelle::Fallible;
use crate::load::isabelle::theory::{Constructor, Field, TypeName};
use crate::load::isabelle::typing::Type;

pub enum Layout {
    Record(Type, Vec<Layout>),
    /// A function or a set over an enumeration, with an entry for each key.
    Array {
        domain: Type,
        keys: Vec<Term>,
        entries: Vec<Layout>,
        is_set: bool,
    },
    Place(PlaceId),
    /// A part that cannot be translated. It is an error only if something depends on it.
    Omitted,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Step {
    Field(Field, Type),
    Index(Constructor),
}

/// A part of the state that is not taken apart further.
pub struct Place {
    pub path: Vec<Step>,
    /// Its type or, for a list, the type of its entries.
    pub content: Type,
    pub is_list: bool,
}

impl Place {
    /// The field that declares this place. Places with the same one have the same `.cxl` type.
    pub fn declaration(&self) -> Option<Step> {
        self.path.iter().copied().rfind(|step| matches!(step, Step::Field(..)))
    }
}

pub struct State {
    pub of: Type,
    pub layout: Layout,
    pub places: Vec<Place>,
    pub value: Term,
}

impl Evaluator<'_, '_> {
    pub(super) fn state(&mut self, of: Type) -> Fallible<State> {
        let mut places = Vec::new();
        let (layout, value) = self.lay_out(of, &[], &mut places)?;
        Ok(State { of, layout, places, value })
    }

    /// What keeps a type from being a plain value of `.cxl`, if anything does.
    pub(super) fn obstacle(&mut self, of: Type) -> Fallible<Option<&'static str>> {
        if let Some(&known) = self.obstacles.get(&of) {
            return Ok(known);
        }
        self.obstacles.insert(of, Some("a recursive datatype"));
        let obstacle = match self.program.types.name(of) {
            Some(TypeName::NAT | TypeName::INT) => None,
            Some(TypeName::LIST) => Some("a list inside a list, an option or a datatype"),
            Some(TypeName::SET | TypeName::FUN) => {
                Some("a set or a function that is inside a list or a datatype, or is not over an enumeration")
            }
            Some(name) => (0..self.scope.datatype(name).fields.len()).try_fold(None, |found, index| {
                let content = self.program.field_type_in(Field { of: name, index }, of)?;
                self.nested(|evaluator| evaluator.obstacle(content)).map(|obstacle| found.or(obstacle))
            })?,
            None => Some("too many parts"),
        };
        self.obstacles.insert(of, obstacle);
        Ok(obstacle)
    }

    /// Whether a type has only constructors without arguments, so that it can index an array or a rule.
    pub(super) fn is_enumeration(&self, of: Type) -> bool {
        let constructors = self.program.types.name(of).map(|name| &self.scope.datatype(name).constructors);
        constructors.is_some_and(|all| !all.is_empty() && all.iter().all(|(_, fields)| fields.is_empty()))
    }

    fn lay_out(&mut self, of: Type, path: &[Step], places: &mut Vec<Place>) -> Fallible<(Layout, Term)> {
        self.spend(path.len())?;
        if places.len() >= limits::STATE_SLOTS || path.len() > limits::NESTING {
            return Err(self.fault("the state has too many parts"));
        }
        let arguments = self.program.types.arguments(of).to_vec();
        let (content, is_list) = match self.program.types.name(of) {
            Some(name) if self.scope.is_record(name) => return self.lay_out_record(of, name, path, places),
            Some(TypeName::FUN | TypeName::SET) if self.is_enumeration(arguments[0]) => {
                return self.lay_out_array(arguments[0], arguments.get(1).copied(), path, places);
            }
            Some(TypeName::LIST) => (arguments[0], true),
            _ => (of, false),
        };
        if let Some(obstacle) = self.obstacle(content)? {
            let reason = self.fault(format!("the state cannot hold a `{}`: it has {obstacle}", self.show(of)));
            return Ok((Layout::Omitted, self.terms.refuse(*reason)));
        }
        let place = places.len();
        places.push(Place { path: path.to_vec(), content, is_list });
        Ok((
            Layout::Place(place),
            self.terms.make(if is_list { Node::Suffix(place, 0) } else { Node::Variable(place) }),
        ))
    }

    fn lay_out_record(
        &mut self,
        of: Type,
        name: TypeName,
        path: &[Step],
        places: &mut Vec<Place>,
    ) -> Fallible<(Layout, Term)> {
        let make = Constructor { of: name, index: 0 };
        let (mut layouts, mut values) = (Vec::new(), Vec::new());
        for &field in self.scope.fields(make) {
            if name != TypeName::PAIR {
                self.site = self.scope.datatype(name).fields[field.index].1;
            }
            let (layout, value) = match self.program.field_type_in(field, of) {
                Ok(content) => self.lay_out(content, &[path, &[Step::Field(field, of)]].concat(), places)?,
                Err(reason) => (Layout::Omitted, self.terms.refuse(*reason)),
            };
            layouts.push(layout);
            values.push(value);
        }
        Ok((Layout::Record(of, layouts), self.construct(make, &values, of)))
    }

    /// A function to `range`, or without one a set.
    fn lay_out_array(
        &mut self,
        domain: Type,
        range: Option<Type>,
        path: &[Step],
        places: &mut Vec<Place>,
    ) -> Fallible<(Layout, Term)> {
        let content = range.unwrap_or_else(|| self.program.types.named(TypeName::BOOL, &[]));
        let keys = self.values(domain)?;
        let (mut entries, mut values) = (Vec::new(), Vec::new());
        for key in self.program.types.name(domain).into_iter().flat_map(|name| self.scope.constructors(name)) {
            let (entry, value) = self.lay_out(content, &[path, &[Step::Index(key)]].concat(), places)?;
            entries.push(entry);
            values.push(value);
        }
        let table = self.terms.make(Node::Table(keys[..].into(), values.into()));
        let value = if range.is_some() { table } else { self.terms.construct(Constructor::COLLECT, &[table], None) };
        Ok((Layout::Array { domain, keys, entries, is_set: range.is_none() }, value))
    }
}
