//! Writes Boolean terms. Tests along one path, such as "not empty, and the head is a request, and it is `RdOwn`",
//! become one pattern.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Emitter;
use super::expressions::Text;
use crate::load::isabelle::Fallible;
use crate::load::isabelle::reduce::{Node, Storage, Term};
use crate::load::isabelle::theory::{Constructor, Field};
use crate::load::precedence::Level;

/// Operands in one chain. A longer chain is split, so that it is not nested too deeply once it is parsed.
const LONGEST_CHAIN: usize = 100;

impl Emitter<'_, '_, '_> {
    pub(super) fn formula(&mut self, term: Term) -> Fallible<Text> {
        match *self.node(term) {
            Node::And(..) | Node::Or(..) => self.chain(term),
            Node::Implies(a, b) => {
                let (a, b) = (self.condition(a, Level::Or)?, self.condition(b, Level::Implication)?);
                Ok(Text::new(Level::Implication, format!("{a} ==> {b}")))
            }
            Node::Not(inner) => match (self.node(inner), &self.operands(inner)[..]) {
                (Node::And(..), &[only]) => self.literal(only, false),
                _ => self.literal(inner, false),
            },
            _ => self.literal(term, true),
        }
    }

    /// `term` if `holds`, or else its negation.
    fn literal(&mut self, term: Term, holds: bool) -> Fallible<Text> {
        let pick = |positive, negative| if holds { positive } else { negative };
        let comparison = |a: &str, sign, b: &str| Text::new(Level::Comparison, format!("{a} {sign} {b}"));
        Ok(match *self.node(term) {
            Node::Empty(place) if self.system.storage[place] == Storage::Stream => {
                comparison(&self.entry(place, 0), pick("is", "!is"), &self.stream_variants().0)
            }
            Node::Empty(place) => Text::new(Level::Prefix, format!("{}{}.empty", pick("", "!"), self.places[place])),
            Node::Equal(a, b) => comparison(&self.operand(a)?, pick("==", "!="), &self.operand(b)?),
            Node::AtMost(a, b) if matches!(self.node(a), Node::Int(_)) => {
                comparison(&self.operand(b)?, pick(">=", "<"), &self.operand(a)?)
            }
            Node::AtMost(a, b) => comparison(&self.operand(a)?, pick("<=", ">"), &self.operand(b)?),
            Node::Is(value, constructor) => {
                let variant = self.variant_name(constructor);
                if self.enumerated(term).is_some() {
                    return Ok(comparison(&self.operand(value)?, pick("==", "!="), &variant));
                }
                let (subject, pattern) = self.pattern(value, variant)?;
                comparison(&subject, pick("is", "!is"), &pattern)
            }
            _ => Text::new(Level::Prefix, format!("!{}", self.condition(term, Level::Postfix)?)),
        })
    }

    /// An operand of a comparison. Brackets keep `x! is` from reading as `x !is`.
    fn operand(&mut self, term: Term) -> Fallible<String> {
        let text = self.expression(term, Level::Sum)?;
        Ok(if text.ends_with('!') { format!("({text})") } else { text })
    }

    /// The value and the constructor of a test that needs no pattern.
    fn enumerated(&self, test: Term) -> Option<(Term, Constructor)> {
        let &Node::Is(value, constructor) = self.node(test) else { return None };
        let is_plain = self.scope.constructors(constructor.of).all(|other| self.scope.fields(other).is_empty());
        let is_nested = match *self.node(value) {
            Node::Select(_, field) => self.owner(field).is_some(),
            ref node => matches!(node, Node::Entry(..)),
        };
        (is_plain && !is_nested).then_some((value, constructor))
    }

    /// The variant that has `field`, if there is just one.
    fn owner(&self, field: Field) -> Option<Constructor> {
        let owners = self.scope.constructors(field.of).filter(|&other| self.scope.fields(other).contains(&field));
        owners.exactly_one().ok().filter(|_| !self.scope.is_record(field.of))
    }

    /// The outermost subject and its pattern, for saying that `value` matches `pattern`.
    fn pattern(&mut self, value: Term, pattern: String) -> Fallible<(String, String)> {
        match *self.node(value) {
            Node::Entry(place, index) => {
                let pattern = match self.system.storage[place] {
                    Storage::Stream => format!("{}({pattern})", self.stream_variants().1),
                    _ if pattern == "none" || pattern.starts_with("some(") => format!("some({pattern})"),
                    _ => pattern,
                };
                return Ok((self.entry(place, index), pattern));
            }
            Node::Select(base, field) => {
                if let Some(owner) = self.owner(field) {
                    let parts = self.scope.fields(owner).iter().map(|&own| if own == field { &pattern } else { "_" });
                    let outer = format!("{}({})", self.variant_name(owner), { parts }.join(", "));
                    return self.pattern(base, outer);
                }
            }
            _ => {}
        }
        Ok((self.operand(value)?, pattern))
    }

    /// Whether the pattern that is written for `test` also says `guard`.
    fn covers(&self, test: Term, guard: Term) -> bool {
        let &Node::Is(mut value, _) = self.node(test) else { return false };
        let denied = if let Node::Not(inner) = self.node(guard) { Some(self.node(*inner)) } else { None };
        loop {
            match *self.node(value) {
                Node::Entry(place, 0) => return denied == Some(&Node::Empty(place)),
                Node::Select(base, field) => match self.owner(field) {
                    Some(Constructor::SOME) if denied == Some(&Node::Is(base, Constructor::NONE)) => return true,
                    Some(owner) if *self.node(guard) == Node::Is(base, owner) => return true,
                    Some(_) => value = base,
                    None => return false,
                },
                _ => return false,
            }
        }
    }

    /// The operands of a chain of `&&` or of `||`, without those that add nothing.
    fn operands(&self, chain: Term) -> Vec<Term> {
        let is_conjunction = !matches!(self.node(chain), Node::Or(..));
        let (mut operands, mut waiting, mut seen) = (Vec::new(), vec![chain], FxHashSet::default());
        while let Some(term) = waiting.pop() {
            match (self.node(term), is_conjunction) {
                _ if !seen.insert(term) => {}
                (&Node::And(a, b), true) | (&Node::Or(a, b), false) if term == chain || !self.is_long_call(term) => {
                    waiting.extend([b, a]);
                }
                _ => {
                    while is_conjunction && operands.last().is_some_and(|&guard| self.covers(term, guard)) {
                        operands.pop();
                    }
                    operands.push(term);
                }
            }
        }
        operands
    }

    /// Whether a term is the value of a definition and has cases in it. It reads better under that name.
    fn is_long_call(&self, term: Term) -> bool {
        self.evaluator.terms.branches(term) && self.evaluator.origin(term, self.system.state.value).is_some()
    }

    fn chain(&mut self, chain: Term) -> Fallible<Text> {
        let is_conjunction = matches!(self.node(chain), Node::And(..));
        let operands = self.operands(chain);
        if let [only] = operands[..] {
            return self.text(only);
        }
        // Neighbours that compare one value with constructors become a set.
        let member = |&operand: &Term| match (self.node(operand), is_conjunction) {
            (&Node::Not(test), true) => self.enumerated(test),
            (_, false) => self.enumerated(operand),
            _ => None,
        };
        let members = operands.iter().map(|operand| (*operand, member(operand))).collect_vec();
        let mut texts = Vec::new();
        for group in members.chunk_by(|(_, a), (_, b)| a.zip(*b).is_some_and(|(a, b)| a.0 == b.0)) {
            texts.push(match group {
                [(_, Some((value, _))), _, ..] => {
                    let set =
                        group.iter().filter_map(|(_, member)| *member).map(|(_, variant)| self.variant_name(variant));
                    let set = { set }.join(", ");
                    format!("{} {}in {{{set}}}", self.operand(*value)?, if is_conjunction { "!" } else { "" })
                }
                _ => self.condition(group[0].0, Level::Comparison)?,
            });
        }
        let (sign, binding) = if is_conjunction { (" && ", Level::And) } else { (" || ", Level::Or) };
        while texts.len() > LONGEST_CHAIN {
            texts = texts.chunks(LONGEST_CHAIN).map(|chunk| format!("({})", chunk.join(sign))).collect();
        }
        Ok(Text::new(if texts.len() == 1 { Level::Comparison } else { binding }, texts.join(sign)))
    }
}
