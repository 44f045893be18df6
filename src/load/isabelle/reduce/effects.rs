//! Describes a successor state by how it differs from the state before.

use super::eval::Evaluator;
use super::simplify::{Facts, simplify};
use super::state::{Layout, State};
use super::terms::{Node, PlaceId, Poison, Term};
use crate::load::isabelle::Fallible;
use crate::load::isabelle::theory::Constructor;
use crate::load::isabelle::typing::Shape;

/// What an effect or a write counts for against the evaluator's limit, since each becomes a line of output.
const COST: usize = 50;

/// Writes that happen at once.
pub type Writes = Vec<(PlaceId, Write)>;

/// Every term in it is about the state before the step.
pub enum Effect {
    Writes(Writes),
    Branch(Term, Box<Effect>, Box<Effect>),
    Fail(Poison),
}

pub enum Write {
    Value(Term),
    /// Removes up to `pops` entries from the front of a list, and then adds to its back.
    Edit {
        pops: usize,
        is_filled: bool,
        pushes: Vec<Term>,
    },
    Replace(Vec<Term>),
    Branch(Term, Box<Write>, Box<Write>),
    Fail(Poison),
}

impl Effect {
    pub fn terms(&self) -> Vec<Term> {
        match self {
            Effect::Writes(writes) => writes.iter().flat_map(|(_, write)| write.terms()).collect(),
            Effect::Branch(condition, yes, no) => [vec![*condition], yes.terms(), no.terms()].concat(),
            Effect::Fail(_) => Vec::new(),
        }
    }

    /// Collects the conditions of the effect and its writes.
    pub fn gather<'e>(&'e mut self, conditions: &mut Vec<Term>, writes: &mut Vec<&'e mut Writes>) {
        match self {
            Effect::Writes(own) => writes.push(own),
            Effect::Branch(condition, yes, no) => {
                conditions.push(*condition);
                yes.gather(conditions, writes);
                no.gather(conditions, writes);
            }
            Effect::Fail(_) => {}
        }
    }
}

impl Write {
    /// This write and those in its branches.
    pub fn parts(&self) -> Vec<&Write> {
        match self {
            Write::Branch(_, yes, no) => [vec![self], yes.parts(), no.parts()].concat(),
            _ => vec![self],
        }
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.parts()
            .into_iter()
            .flat_map(|part| match part {
                Write::Value(term) | Write::Branch(term, ..) => std::slice::from_ref(term),
                Write::Edit { pushes: terms, .. } | Write::Replace(terms) => terms,
                Write::Fail(_) => &[],
            })
            .copied()
    }
}

impl Evaluator<'_, '_> {
    pub(super) fn effect(&mut self, state: &State, next: Term, facts: &Facts) -> Fallible<Effect> {
        self.spend(COST)?;
        let next = simplify(&mut self.terms, next, facts);
        match *self.terms.node(next) {
            Node::Poison(poison) => Ok(Effect::Fail(poison)),
            Node::If(condition, yes, no) => {
                let yes = self.effect(state, yes, &facts.with(&self.terms, condition, true))?;
                let no = self.effect(state, no, &facts.with(&self.terms, condition, false))?;
                Ok(Effect::Branch(condition, Box::new(yes), Box::new(no)))
            }
            _ => {
                let mut values = Vec::new();
                self.contents(&state.layout, next, &mut values)?;
                let mut writes = Vec::new();
                for (place, value) in values {
                    let value = simplify(&mut self.terms, value, facts);
                    match *self.terms.node(value) {
                        Node::Variable(same) | Node::Suffix(same, 0) if same == place => {}
                        _ if state.places[place].is_list => writes.push((place, self.list_write(place, value, facts)?)),
                        _ => writes.push((place, Write::Value(value))),
                    }
                }
                Ok(Effect::Writes(writes))
            }
        }
    }

    /// Takes `value` apart into the content of each place.
    fn contents(&mut self, layout: &Layout, value: Term, out: &mut Vec<(PlaceId, Term)>) -> Fallible<()> {
        self.spend(1)?;
        match layout {
            Layout::Omitted => {}
            Layout::Place(place) => out.push((*place, value)),
            Layout::Record(of, fields) => {
                let make = self.program.types.name(*of).map(|of| Constructor { of, index: 0 });
                for (field, part) in fields.iter().zip(make.map(|make| self.parts(value, make)).unwrap_or_default()) {
                    self.contents(field, part, out)?;
                }
            }
            Layout::Array { domain, keys, entries, is_set } => {
                let instance = self.program.types.intern(Shape::Arguments([*domain].into()));
                for (&key, entry) in keys.iter().zip(entries) {
                    let part = match is_set {
                        true => self.call(self.scope.builtin("prelude_member"), instance, &[key, value])?,
                        false => self.apply(value, &[key])?,
                    };
                    self.contents(entry, part, out)?;
                }
            }
        }
        Ok(())
    }

    fn list_write(&mut self, place: PlaceId, list: Term, facts: &Facts) -> Fallible<Write> {
        self.spend(COST)?;
        let (front, back) = match *self.terms.node(list) {
            Node::If(condition, yes, no) => {
                let yes = self.list_write(place, yes, &facts.with(&self.terms, condition, true))?;
                let no = self.list_write(place, no, &facts.with(&self.terms, condition, false))?;
                return Ok(Write::Branch(condition, Box::new(yes), Box::new(no)));
            }
            Node::Append(front, back) => (front, back),
            _ => (list, Term::NIL),
        };
        match *self.terms.node(front) {
            Node::Suffix(same, pops) if same == place => {
                let is_empty = self.terms.make(Node::Empty(place));
                let is_filled = facts.decide(&self.terms, is_empty) == Some(false);
                self.spell_out(back, Vec::new(), facts, &|pushes| Write::Edit { pops, is_filled, pushes })
            }
            _ => self.spell_out(list, Vec::new(), facts, &Write::Replace),
        }
    }

    /// Branches on the length of `list`, and makes a write from `entries` and its own in each branch.
    fn spell_out(
        &mut self,
        list: Term,
        entries: Vec<Term>,
        facts: &Facts,
        write: &dyn Fn(Vec<Term>) -> Write,
    ) -> Fallible<Write> {
        self.spend(COST + entries.len())?;
        let ends = self.terms.is(list, Constructor::NIL);
        let ends = facts.decide(&self.terms, ends).map_or_else(|| simplify(&mut self.terms, ends, facts), Term::from);
        match *self.terms.node(ends) {
            Node::Poison(poison) => return Ok(Write::Fail(poison)),
            _ if ends == Term::TRUE => return Ok(write(entries)),
            _ => {}
        }
        let facts = facts.with(&self.terms, ends, false);
        let (head, tail) = self.terms.uncons(list);
        let longer = [&entries[..], &[simplify(&mut self.terms, head, &facts)]].concat();
        let goes_on = self.nested(|evaluator| evaluator.spell_out(tail, longer, &facts, write))?;
        Ok(if ends == Term::FALSE { goes_on } else { Write::Branch(ends, Box::new(write(entries)), Box::new(goes_on)) })
    }
}
