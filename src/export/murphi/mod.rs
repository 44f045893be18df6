//! A model as Murphi text: a variable for each slot that matters, and a rule for each rule instance.

mod code;
mod steps;
mod vocabulary;

use itertools::Itertools;

use self::code::Code;
use self::vocabulary::{Sort, Vocabulary};
use super::finite::Finite;
use super::sharing::Sharing;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::lang::model::{ConjunctId, Domain, Model};
use crate::semantics::symbolic::{Bool, Ground, IntNode, Reach, Transition, Variable};

/// The Murphi model has `goals` as its invariants, and the states that `explore` counts for them.
pub fn text(model: &Model, ground: Ground, goals: &[ConjunctId], budget: &Budget) -> Result<String> {
    let finite = Finite::new(model, ground, goals, "Murphi", budget)?;
    let vocabulary = Vocabulary::new(model, &finite.slots);
    let mut writer =
        Writer { finite, vocabulary, numbers: Domain::BOOL, functions: String::new(), rules: String::new() };
    for (position, start) in std::mem::take(&mut writer.finite.starts).iter().enumerate() {
        let name = model.starts.get(position).map_or("", |start| &model.inits[start.rule].header.name);
        for case in writer.finite.unguarded_cases(start, budget)? {
            writer.step(if name.is_empty() { "init" } else { name }, &case, None);
        }
    }
    for (instance, rule) in std::mem::take(&mut writer.finite.rules).iter().enumerate() {
        budget.check()?;
        let guard = writer.finite.guard(rule);
        if guard != Bool::FALSE {
            writer.step(&model.instance_name(instance), rule, Some(guard));
        }
    }
    for (goal, condition) in writer.finite.goals.clone() {
        let name = &model.conjuncts[goal].header.name;
        let condition = writer.condition(name, condition, &[]);
        writer.rules += &format!("\ninvariant \"{name}\"\n  {condition};\n");
    }
    Ok(writer.finish())
}

struct Writer<'a> {
    finite: Finite<'a>,
    vocabulary: Vocabulary<'a>,
    /// Holds every number that the rules compute.
    numbers: Domain,
    functions: String,
    rules: String,
}

impl Writer<'_> {
    fn finish(mut self) -> String {
        let mut text =
            "-- Written by cxlprove. State that no guard, property or safety check depends on is left out.\n\
            -- An index counts from 1, and an option of a number is one below its range for none.\n\ntype\n"
                .to_owned();
        for (_, name, constants) in &self.vocabulary.enums {
            text += &format!("  {name}: enum {{ {} }};\n", constants.join(", "));
        }
        text += "  -- Rumur computes in the narrowest C type that holds every declared range.\n";
        text += &format!("  {}: {}..{};\n", self.vocabulary.fresh("Number"), self.numbers.low, self.numbers.high);
        text += if self.finite.slots.is_empty() { "" } else { "\nvar\n" };
        for &slot in &self.finite.slots {
            text += &format!("  {};\n", self.declaration(Variable::slot(slot)));
        }
        text + &self.functions + &self.rules
    }

    fn declaration(&self, variable: Variable) -> String {
        let (name, sort) = &self.vocabulary.variables[&variable];
        format!("{name}: {}", self.vocabulary.type_name(*sort, self.finite.terms.domain(variable)))
    }

    /// Names an input after the slot that it is stored in, if there is one, and gives it that slot's type.
    fn name_input(&mut self, input: Variable, step: &Transition) {
        let terms = &self.finite.terms;
        let stored = step.updates.iter().find(|&&(slot, value)| {
            terms.int_node(value) == IntNode::Variable(input)
                && terms.domain(Variable::slot(slot)) == terms.domain(input)
        });
        let like = stored.map(|&(slot, _)| self.vocabulary.variables[&Variable::slot(slot)].clone());
        let (name, sort) = like.unwrap_or(("value".to_owned(), Sort::Number));
        let name = self.vocabulary.fresh(&format!("any {name}"));
        self.vocabulary.variables.insert(input, (name, sort));
    }

    /// A rule, or without a guard a start state.
    fn step(&mut self, name: &str, step: &Transition, guard: Option<Bool>) {
        let inputs = self.finite.inputs(step);
        inputs.iter().for_each(|&input| self.name_input(input, step));
        let header = match guard {
            Some(guard) => format!("rule \"{name}\"\n  {}\n==>", self.condition(name, guard, &inputs)),
            None => format!("startstate \"{name}\""),
        };
        let step = self.finite.normalized(step);
        let step = self.finite.under_guard(&step, guard.unwrap_or(Bool::TRUE));
        let body = self.body(name, &step);
        self.rules += &match inputs.iter().map(|&input| self.declaration(input)).join("; ") {
            parameters if parameters.is_empty() => format!("\n{header}\n{body};\n"),
            parameters => format!("\nruleset {parameters} do {header}\n{body} end;\n"),
        };
    }

    fn body(&mut self, name: &str, step: &Transition) -> String {
        let terms = &self.finite.terms;
        let sharing = Sharing::new(terms, &[step.faults], step.updates.iter().map(|&(_, value)| value));
        let mut code = Code::new(terms, &mut self.vocabulary, sharing);
        // The updates are simultaneous, so one waits if a later one reads its slot.
        let (mut read_later, mut statements, mut delayed) = (Reach::default(), Vec::new(), Vec::new());
        for &(slot, value) in step.updates.iter().rev() {
            let (mut target, sort) = code.vocabulary.variables[&Variable::slot(slot)].clone();
            if read_later.contains(Variable::slot(slot)) {
                let next = code.local(&format!("next {target}"), sort, terms.domain(Variable::slot(slot)));
                delayed.push(format!("{target} := {next}"));
                target = next;
            }
            statements.push(format!("{target} := {}", code.value(value, sort)));
            read_later.int(terms, value);
        }
        if step.faults != Bool::FALSE {
            statements.push(format!("assert {} \"a safety check of {name}\"", code.condition(!step.faults)));
        }
        block(code, statements.into_iter().rev().chain(delayed), &mut self.numbers)
    }

    /// An expression, which is a call if parts of it need names.
    fn condition(&mut self, owner: &str, condition: Bool, inputs: &[Variable]) -> String {
        let parameters = inputs.iter().map(|&input| self.declaration(input)).join("; ");
        let arguments = inputs.iter().map(|input| &self.vocabulary.variables[input].0).join(", ");
        let terms = &self.finite.terms;
        let mut code = Code::new(terms, &mut self.vocabulary, Sharing::new(terms, &[condition], []));
        let text = code.condition(condition);
        let is_plain = code.prelude.is_empty();
        let body = block(code, [format!("return {text}")], &mut self.numbers);
        if is_plain {
            return text;
        }
        let name = self.vocabulary.fresh(&format!("{owner} holds"));
        self.functions += &format!("\nfunction {name}({parameters}): boolean;\n{body};\n");
        format!("{name}({arguments})")
    }
}

/// From the local declarations to `end`. It widens `numbers` to those that the code computes.
fn block(code: Code, statements: impl IntoIterator<Item = String>, numbers: &mut Domain) -> String {
    *numbers = Domain { low: numbers.low.min(code.numbers.low), high: numbers.high.max(code.numbers.high) };
    let locals = code.locals.iter().map(|local| format!("var {local};\n")).join("");
    let statements = code.prelude.into_iter().chain(statements).map(|statement| format!("  {statement};\n")).join("");
    format!("{locals}begin\n{statements}end")
}
