//! Writes terms as expressions.

use std::rc::Rc;

use itertools::Itertools;

use super::Emitter;
use crate::base::limits;
use crate::load::isabelle::reduce::{Node, Operator, PlaceId, Poison, Storage, Term};
use crate::load::isabelle::theory::TypeName;
use crate::load::isabelle::{Fallible, fault};
use crate::load::precedence::Level;

/// A condition longer than this becomes a function, if a definition gives it a name.
const LONGEST_NAMED: usize = 80;
/// A condition longer than this becomes a function when it is needed a second time.
const LONGEST_REPEATED: usize = 400;

#[derive(Clone)]
pub struct Text {
    pub text: Rc<str>,
    binding: Level,
}

impl Text {
    pub fn new(binding: Level, text: impl Into<Rc<str>>) -> Self {
        Text { text: text.into(), binding }
    }

    /// The text for a position that needs at least the binding `least`.
    pub fn at(&self, least: Level) -> String {
        if self.binding < least { format!("({})", self.text) } else { self.text.to_string() }
    }
}

impl Emitter<'_, '_, '_> {
    pub(super) fn node(&self, term: Term) -> &Node {
        self.evaluator.terms.node(term)
    }

    pub(super) fn expression(&mut self, term: Term, least: Level) -> Fallible<String> {
        Ok(self.text(term)?.at(least))
    }

    /// Like [`Self::expression`] for a Boolean term, which may become the call of a function.
    pub(super) fn condition(&mut self, term: Term, least: Level) -> Fallible<String> {
        if let Node::Poison(poison) = *self.node(term) {
            return self.failing_call(poison);
        }
        let is_repeated = self.texts.contains_key(&term);
        let text = self.text(term)?;
        let name =
            if text.text.len() > LONGEST_NAMED { self.evaluator.origin(term, self.system.state.value) } else { None };
        match name.or_else(|| (is_repeated && text.text.len() > LONGEST_REPEATED).then(|| "condition".to_owned())) {
            Some(name) if text.binding < Level::Postfix => {
                let name = self.values.claim(&name);
                self.functions.push(format!("fn {name}(): bool = {}", text.text));
                self.texts.insert(term, Text::new(Level::Postfix, format!("{name}()")));
                Ok(format!("{name}()"))
            }
            _ => Ok(text.at(least)),
        }
    }

    pub(super) fn text(&mut self, term: Term) -> Fallible<Text> {
        if let Some(known) = self.texts.get(&term) {
            self.spend(known.text.len())?;
            return Ok(self.texts[&term].clone());
        }
        if self.depth > limits::NESTING / 4 {
            return Err(fault(self.site, "the translation of this is nested too deeply"));
        }
        self.depth += 1;
        let text = self.compose(term)?;
        self.depth -= 1;
        self.spend(text.text.len())?;
        self.texts.insert(term, text.clone());
        Ok(text)
    }

    fn compose(&mut self, term: Term) -> Fallible<Text> {
        let atom = |text: String| Text::new(Level::Postfix, text);
        Ok(match self.node(term).clone() {
            Node::Int(number) => Text::new(if number < 0 { Level::Prefix } else { Level::Postfix }, number.to_string()),
            Node::Variable(place) => atom(self.places[place].clone()),
            Node::Length(place) => atom(format!("{}.len", self.places[place])),
            Node::Entry(place, index) => match self.system.storage[place] {
                Storage::Stream => atom(format!("{}.entry", self.entry(place, index))),
                _ => atom(format!("{}!", self.entry(place, index))),
            },
            Node::Select(base, field) if field.of == TypeName::OPTION => {
                atom(self.expression(base, Level::Postfix)? + "!")
            }
            Node::Select(base, field) => {
                atom(format!("{}.{}", self.expression(base, Level::Postfix)?, self.field_name(field)))
            }
            Node::Data(constructor, parts, record) => {
                let name = match record {
                    Some(of) => self.type_name(of)?,
                    None => self.variant_name(constructor),
                };
                atom(if parts.is_empty() { name } else { format!("{name}({})", self.expressions(&parts)?) })
            }
            Node::Undefined(of) => {
                let type_name = self.type_name(of)?;
                let name = self.values.claim(&format!("undefined_{}", type_name.replace('>', "")));
                self.variables.push(format!(
                    "/// HOL's `undefined`: any value at the start, and no rule changes it.\nvar {name}: {type_name}"
                ));
                atom(name)
            }
            Node::Arithmetic(operator, a, b) => {
                let (sign, left, right) = match operator {
                    Operator::Add => ("+", Level::Sum, Level::Product),
                    Operator::Subtract => ("-", Level::Sum, Level::Product),
                    Operator::Multiply => ("*", Level::Product, Level::Prefix),
                    Operator::Quotient => ("/", Level::Product, Level::Prefix),
                    Operator::Remainder => ("%", Level::Product, Level::Prefix),
                };
                Text::new(left, format!("{} {sign} {}", self.expression(a, left)?, self.expression(b, right)?))
            }
            Node::If(condition, yes, no) => self.conditional(condition, yes, no)?,
            Node::Poison(poison) => {
                Text::new(Level::Open, format!("match {} {{ _ => default }}", self.failing_call(poison)?))
            }
            Node::Suffix(..) | Node::Append(..) | Node::Partial(..) | Node::Closure(_) | Node::Table(..) => {
                return Err(fault(self.site, "a list or a function is used here in a way that is not supported"));
            }
            _ => self.formula(term)?,
        })
    }

    pub(super) fn expressions(&mut self, terms: &[Term]) -> Fallible<String> {
        terms.iter().map(|&term| self.expression(term, Level::Open)).process_results(|mut texts| texts.join(", "))
    }

    fn conditional(&mut self, condition: Term, yes: Term, no: Term) -> Fallible<Text> {
        let is_partial = self.evaluator.terms.is_poison(yes) || self.evaluator.terms.is_poison(no);
        let condition = self.condition(condition, if is_partial { Level::And } else { Level::Implication })?;
        let (check, value) = match (self.node(yes), self.node(no)) {
            (&Node::Poison(poison), _) => (format!("{condition} && {}", self.failing_call(poison)?), no),
            (_, &Node::Poison(poison)) => (format!("{condition} || {}", self.failing_call(poison)?), yes),
            _ => {
                let (yes, no) = (self.expression(yes, Level::Implication)?, self.expression(no, Level::Open)?);
                return Ok(Text::new(Level::Open, format!("if {condition} then {yes} else {no}")));
            }
        };
        Ok(Text::new(Level::Open, format!("match {check} {{ _ => {} }}", self.expression(value, Level::Open)?)))
    }

    /// An entry of a list, as an option.
    pub(super) fn entry(&self, place: PlaceId, index: usize) -> String {
        let list = &self.places[place];
        if index == 0 { format!("{list}.head") } else { format!("{list}[{index}]") }
    }

    /// The statement that reports a poison, or else the reason why it cannot be translated.
    pub(super) fn failure(&self, poison: Poison) -> Fallible<String> {
        match poison {
            Poison::Unspecified(span) => Ok(format!("error \"the value at {} is unspecified\"", self.location(span))),
            Poison::Refused(reason) => {
                let needed = format!("it is needed at {}", self.location(self.site));
                Err(Box::new(self.evaluator.terms.refusals[reason].clone().with_help(needed)))
            }
            Poison::Unexplored => Err(fault(self.site, "this grows too large when its definitions are unfolded")),
        }
    }

    /// The call of a Boolean function that always fails.
    fn failing_call(&mut self, poison: Poison) -> Fallible<String> {
        if !self.failing_names.contains_key(&poison) {
            let name = self.values.claim("unspecified");
            self.functions.push(format!("fn {name}(): bool {{ {} }}", self.failure(poison)?));
            self.failing_names.insert(poison, name);
        }
        Ok(format!("{}()", self.failing_names[&poison]))
    }
}
