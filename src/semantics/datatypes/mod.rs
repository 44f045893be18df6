//! A second symbolic reading of a model, as SMT-LIB text over datatypes and bit-vectors, in the model's own names.
//!
//! Its job is to be obviously right. It shares only the typed model with `symbolic`, slices nothing, and leaves all
//! simplifying to the solver. `sorts` gives each type a sort, `values` and `numbers` their operations, and
//! `expressions` and `statements` run code on them. `z3` puts the questions to that solver.

mod expressions;
mod numbers;
mod queues;
mod sorts;
mod statements;
mod terms;
mod values;
mod z3;

use itertools::Itertools;

use crate::base::budget::{Budget, Stop};
use crate::lang::model::{ConjunctId, InstanceId, Model, TypeId};
use expressions::{Execution, input_name};
use sorts::{Constructor, Selector, Sorts};
use terms::{Definition, Sort, application, symbol};
use values::{Values, validity_name};

pub const LOGIC: &str = "(set-info :smt-lib-version 2.6)\n(set-logic ALL)\n";

/// A step of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// One of `Model::starts`, or 0 in a model without `init`.
    Start(usize),
    Rule(InstanceId),
}

/// Something that a step may be able to do. A rule starts from a state that meets every conjunct.
#[derive(Clone, Copy, Debug)]
pub enum Question<'a> {
    /// A rule is enabled. A start gives a state, or fails a safety check.
    Happens,
    /// It fails a safety check, or leaves a value outside its type.
    Faults,
    /// It is taken, and one of these conjuncts is false after it.
    Breaks(&'a [ConjunctId]),
}

pub struct Encoding<'m> {
    model: &'m Model,
    sorts: Sorts<'m>,
    /// Declares the types, a `state`, and each conjunct as a function of a state.
    pub prelude: String,
}

pub struct Step {
    pub origin: Origin,
    /// Declares the choices, and defines `premises`, `enabled`, `faults` and `next`.
    pub text: String,
    /// The type of each choice.
    inputs: Vec<TypeId>,
}

impl Origin {
    pub fn all(model: &Model) -> impl Iterator<Item = Origin> + use<> {
        (0..model.start_count()).map(Origin::Start).chain((0..model.instances.len()).map(Origin::Rule))
    }

    pub fn name(self, model: &Model) -> String {
        match self {
            Origin::Start(start) => format!("initial state {}", start + 1),
            Origin::Rule(instance) => format!("rule {}", model.instance_name(instance)),
        }
    }
}

impl<'m> Encoding<'m> {
    pub fn new(model: &'m Model, budget: &Budget) -> Result<Self, Stop> {
        model.fits_a_solver()?;
        let mut encoding = Encoding { model, sorts: Sorts::new(&model.types), prelude: String::new() };
        let mut text = "\n; Each type, and which terms of its sort are its values.\n".to_owned();
        text.extend(model.types.ids().map(|ty| encoding.type_text(ty)));
        text += "\n; Any state.\n";
        text += &encoding.state_text();
        text += "\n; Each conjunct. It is false in a state where it fails a safety check.\n";
        for (id, conjunct) in model.conjuncts.iter().enumerate() {
            budget.check()?;
            let mut execution = encoding.execution();
            let holds = execution.holds(&conjunct.condition);
            let (name, body) = (encoding.conjunct_name(id), execution.values.terms.write_closed(holds));
            text += &format!("(define-fun {name} ((state State)) Bool\n  {body})\n");
        }
        text += &format!("(define-fun invariant () Bool {})\n", encoding.all_hold(&model.goals(true), "state"));
        encoding.prelude = text;
        Ok(encoding)
    }

    fn type_text(&self, ty: TypeId) -> String {
        let (mut values, sort) = (Values::new(&self.sorts), self.sorts.of(ty));
        let name = self.sorts.name(sort);
        let is_new = sort == Sort::Datatype(ty);
        let declaration =
            if is_new { self.sorts.declaration(&name, self.sorts.constructors(ty)) } else { String::new() };
        let value = values.terms.apply(sort, "value", &[]);
        let validity = values.validity(ty, value);
        let (function, body) = (validity_name(&self.sorts, ty), values.terms.write_closed(validity));
        format!("{declaration}(define-fun {function} ((value {name})) Bool {body})\n")
    }

    fn selectors(&self) -> impl Iterator<Item = Selector> {
        self.model.vars.iter().map(|var| Selector { name: symbol(&format!("var {}", var.header.name)), ty: var.ty })
    }

    /// The text of each variable in a state.
    fn variables(&self, state: &str) -> Vec<String> {
        self.selectors().map(|Selector { name, .. }| format!("({name} {state})")).collect()
    }

    fn state_text(&self) -> String {
        let constructor = Constructor { name: "make-state".into(), selectors: self.selectors().collect() };
        let variables = self.model.vars.iter().zip(self.variables("state"));
        let valid = conjunction(variables.map(|(var, text)| application(&validity_name(&self.sorts, var.ty), [text])));
        let declaration = self.sorts.declaration("State", &[constructor]);
        format!("{declaration}(define-fun valid-state ((state State)) Bool {valid})\n(declare-const state State)\n")
    }

    fn execution(&self) -> Execution<'_> {
        Execution::new(self.model, &self.sorts, &self.variables("state"))
    }

    fn conjunct_name(&self, id: ConjunctId) -> String {
        symbol(&format!("conjunct {}", self.model.conjuncts[id].header.name))
    }

    fn all_hold(&self, conjuncts: &[ConjunctId], state: &str) -> String {
        conjunction(conjuncts.iter().map(|&id| application(&self.conjunct_name(id), [state])))
    }

    pub fn step(&self, origin: Origin) -> Step {
        let (model, mut execution) = (self.model, self.execution());
        let mut premises = vec!["(valid-state state)".to_owned()];
        let conditions = match origin {
            Origin::Start(start) => execution.start(model.starts.get(start)),
            Origin::Rule(instance) => {
                premises.push("invariant".into());
                execution.rule(model.rule_of(instance), &model.instances[instance].arguments)
            }
        };
        let Execution { mut values, cells, inputs, .. } = execution;
        let mut text = String::new();
        for (position, input) in inputs.iter().enumerate() {
            text += &format!("(declare-const {} {})\n", input_name(position), self.sorts.name(self.sorts.of(input.ty)));
            premises.push(application(&validity_name(&self.sorts, input.ty), [input_name(position)]));
        }
        let mut named = vec![("enabled".to_owned(), conditions.enabled), ("faults".to_owned(), conditions.faults)];
        named.extend(inputs.iter().enumerate().map(|(position, input)| (asked_name(position), input.asked)));
        let next = model.vars.iter().zip(cells).map(|(var, value)| values.stored(var.ty, value));
        let roots = named.iter().map(|(_, term)| *term).chain(next).collect_vec();
        let (shared, mut texts) = values.terms.write(&roots);
        // Z3 takes minutes to read a long chain of `define-fun`s, so each shared term is a constant with an equation.
        for Definition { name, sort, text: body } in shared {
            text += &format!("(declare-const {name} {})\n", self.sorts.name(sort));
            premises.push(format!("\n  (= {name} {body})"));
        }
        let mut define =
            |name: &str, sort: &str, body: &str| text += &format!("(define-fun {name} () {sort} {body})\n");
        define("premises", "Bool", &conjunction(premises));
        named.iter().zip(texts.drain(..named.len())).for_each(|((name, _), body)| define(name, "Bool", &body));
        define("next", "State", &application("make-state", texts));
        Step { origin, text, inputs: inputs.iter().map(|input| input.ty).collect() }
    }

    /// A formula, about the definitions of the prelude and of a step, that is satisfiable if the answer is yes.
    pub fn formula(&self, origin: Origin, question: Question) -> String {
        match (question, origin) {
            (Question::Happens, Origin::Rule(_)) => "(and premises enabled)".into(),
            (Question::Happens, Origin::Start(_)) => "(and premises (or enabled faults))".into(),
            (Question::Faults, _) => "(and premises (or faults (and enabled (not (valid-state next)))))".into(),
            (Question::Breaks(conjuncts), _) => {
                format!("(and premises enabled (not faults) (not {}))", self.all_hold(conjuncts, "next"))
            }
        }
    }

    /// Commands that ask the question, and leave the solver as it was.
    pub fn query(&self, origin: Origin, question: Question) -> String {
        format!("(push 1) (assert {}) (check-sat) (pop 1)\n", self.formula(origin, question))
    }
}

fn asked_name(position: usize) -> String {
    format!("|choice {} is made|", position + 1)
}

fn conjunction(operands: impl IntoIterator<Item = String>) -> String {
    match &operands.into_iter().collect_vec()[..] {
        [] => "true".into(),
        [only] => only.clone(),
        several => application("and", several),
    }
}
