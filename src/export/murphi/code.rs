//! Terms as Murphi expressions, for one rule or function.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::vocabulary::{Sort, Vocabulary};
use crate::export::sharing::{Part, Sharing};
use crate::lang::model::{Arithmetic, Domain};
use crate::semantics::symbolic::{Bool, BoolNode, Int, IntNode, Terms, Variable};

/// Every expression that this returns can be an operand of `&`, `|` or `?`, and every number also of a comparison.
pub struct Code<'a, 'm> {
    terms: &'a Terms,
    pub vocabulary: &'a mut Vocabulary<'m>,
    sharing: Sharing,
    conditions: FxHashMap<Bool, String>,
    values: FxHashMap<(Int, Sort), String>,
    /// Declarations of local variables.
    pub locals: Vec<String>,
    /// What must run before the expressions are evaluated.
    pub prelude: Vec<String>,
    /// Holds every number that the expressions compute.
    pub numbers: Domain,
}

impl<'a, 'm> Code<'a, 'm> {
    pub fn new(terms: &'a Terms, vocabulary: &'a mut Vocabulary<'m>, sharing: Sharing) -> Self {
        let (conditions, values, locals, prelude) = Default::default();
        Code { terms, vocabulary, sharing, conditions, values, locals, prelude, numbers: Domain::BOOL }
    }

    pub fn local(&mut self, name: &str, sort: Sort, domain: Domain) -> String {
        let name = self.vocabulary.fresh(name);
        self.locals.push(format!("{name}: {}", self.vocabulary.type_name(sort, domain)));
        name
    }

    fn name(&mut self, sort: Sort, domain: Domain, text: &str) -> String {
        let name = self.local("shared", sort, domain);
        self.prelude.push(format!("{name} := {text}"));
        name
    }

    pub fn condition(&mut self, term: Bool) -> String {
        if let Some(known) = self.conditions.get(&term) {
            return known.clone();
        }
        let mut text = self.unnamed_condition(term);
        if self.sharing.deserves_name(Part::Bool(term.index()), &text) {
            text = self.name(Sort::Boolean, Domain::BOOL, &text);
            self.conditions.insert(!term, format!("!{text}"));
        }
        self.conditions.insert(term, text.clone());
        text
    }

    fn unnamed_condition(&mut self, term: Bool) -> String {
        let negated = term.is_negated();
        match *self.terms.node(term) {
            BoolNode::True => (!negated).to_string(),
            BoolNode::Among(variable, mask) => self.among(variable, if negated { !mask } else { mask }),
            BoolNode::And(ref operands) => {
                let mut operands = operands.iter().map(|operand| self.condition(operand.negated_if(negated)));
                format!("({})", operands.join(if negated { " | " } else { " & " }))
            }
            BoolNode::Equal(a, b) => self.comparison(a, if negated { "!=" } else { "=" }, b),
            BoolNode::AtMost(a, b) => self.comparison(a, if negated { ">" } else { "<=" }, b),
        }
    }

    fn comparison(&mut self, left: Int, operator: &str, right: Int) -> String {
        format!("{} {operator} {}", self.value(left, Sort::Number), self.value(right, Sort::Number))
    }

    fn among(&self, variable: Variable, mask: u64) -> String {
        let (name, sort) = &self.vocabulary.variables[&variable];
        let [inside, outside] = [mask, !mask].map(|mask| self.terms.values_in(variable, mask).collect_vec());
        let (values, test, joint) =
            if inside.len() <= outside.len() { (&inside, "=", " | ") } else { (&outside, "!=", " & ") };
        let tests =
            values.iter().map(|&value| format!("{name} {test} {}", self.vocabulary.constant(*sort, value))).join(joint);
        match sort {
            Sort::Boolean if inside == [1] => name.clone(),
            Sort::Boolean => format!("!{name}"),
            _ if values.len() == 1 => tests,
            _ => format!("({tests})"),
        }
    }

    pub fn value(&mut self, term: Int, sort: Sort) -> String {
        if let Some(known) = self.values.get(&(term, sort)) {
            return known.clone();
        }
        let range = self.terms.range(term);
        if sort == Sort::Number {
            self.numbers = Domain { low: self.numbers.low.min(range.low), high: self.numbers.high.max(range.high) };
        }
        let text = match self.terms.int_node(term) {
            IntNode::Constant(value) => return self.vocabulary.constant(sort, value),
            IntNode::Variable(variable) => match &self.vocabulary.variables[&variable] {
                (name, own) if *own == sort => return name.clone(),
                (name, own) => self.converted(name, *own, range, sort),
            },
            IntNode::If(condition, yes, no) => {
                match (self.condition(condition), &*self.value(yes, sort), &*self.value(no, sort)) {
                    (condition, "true", "false") => condition,
                    (condition, yes, no) => format!("({condition} ? {yes} : {no})"),
                }
            }
            IntNode::Arithmetic(operator, left, right) => {
                let number = self.arithmetic(operator, left, right);
                if sort == Sort::Number { number } else { self.converted(&number, Sort::Number, range, sort) }
            }
        };
        let text =
            if self.sharing.deserves_name(Part::Int(term), &text) { self.name(sort, range, &text) } else { text };
        self.values.entry((term, sort)).or_insert(text).clone()
    }

    /// Murphi has no conversions between enums and numbers, so this goes through the values.
    fn converted(&self, value: &str, from: Sort, range: Domain, to: Sort) -> String {
        let range = self.vocabulary.narrowed(to, range);
        let last = self.vocabulary.constant(to, range.high);
        (range.low..range.high).rev().fold(last, |rest, tag| {
            format!(
                "({value} = {} ? {} : {rest})",
                self.vocabulary.constant(from, tag),
                self.vocabulary.constant(to, tag)
            )
        })
    }

    fn arithmetic(&mut self, operator: Arithmetic, left: Int, right: Int) -> String {
        let (a, b) = (self.value(left, Sort::Number), self.value(right, Sort::Number));
        let symbol = match operator {
            Arithmetic::Add => '+',
            Arithmetic::Subtract => '-',
            Arithmetic::Multiply => '*',
            Arithmetic::Divide => '/',
            Arithmetic::Remainder => '%',
        };
        match self.terms.as_constant(right) {
            Some(0) if operator.divides() => "0".to_owned(),
            // Dividing by zero fails a safety check of ours. Murphi's own must not fire where that code does not run.
            None if operator.divides() && self.terms.range(right).contains(0) => {
                format!("({b} = 0 ? 0 : {a} {symbol} {b})")
            }
            _ => format!("({a} {symbol} {b})"),
        }
    }
}
