//! A proof certificate: SMT-LIB 2 obligations that are all unsatisfiable exactly if the conjuncts are inductive.
//!
//! The solver is left to do whatever `matrix` does by itself. Nothing is sliced, no cell is skipped or taken from a
//! symmetric one, and a conjunct is applied to the next state by the solver. The premises are hints: a wrong one makes
//! an obligation fail, never pass.

pub mod any_size;
pub mod datatypes;
mod terms;

use itertools::Itertools;

use self::terms::{Printer, junction, number, symbol, tag_symbol, within};
use super::sharing::Sharing;
use crate::base::budget::{Budget, Stop};
use crate::engines::matrix::{Cell, Matrix};
use crate::lang::model::{ConjunctId, InstanceId, Model, SlotId};
use crate::semantics::symbolic::{Ground, Reach, Transition, Variable};

const HEADER: &str = "\
; Proof certificate written by cxlprove, format 1. Check it with `cvc5 --incremental FILE` or `z3 FILE`.
;
; If every answer is `unsat`, then in every reachable state each conjunct holds and no rule fails a safety check.
; The n-th answer belongs to the obligation numbered n.
";

pub struct Certificate {
    pub text: String,
    pub obligations: usize,
}

/// `matrix` gives the premises of each obligation.
pub fn certificate(model: &Model, ground: &Ground, matrix: &Matrix, budget: &Budget) -> Result<Certificate, Stop> {
    let mut writer =
        Writer { model, ground, reads: Vec::new(), text: String::new(), obligations: 0, is_nonlinear: false };
    writer.state();
    (0..model.conjuncts.len()).for_each(|conjunct| writer.conjunct(conjunct));
    for (position, start) in ground.starts.iter().enumerate() {
        budget.check()?;
        writer.step(&format!("initial state {}", position + 1), start, |_| Vec::new());
    }
    for (instance, rule) in ground.rules.iter().enumerate() {
        budget.check()?;
        budget.check_memory(writer.text.len())?;
        writer.step(&format!("rule {}", model.instance_name(instance)), rule, |goal| premises(matrix, instance, goal));
    }
    let Writer { text, obligations, is_nonlinear, .. } = writer;
    let logic = if is_nonlinear { "QF_NIA" } else { "QF_LIA" };
    let preamble =
        format!("; There are {obligations} obligations.\n(set-info :smt-lib-version 2.6)\n(set-logic {logic})\n");
    Ok(Certificate { text: format!("{HEADER}{preamble}{text}(exit)\n"), obligations })
}

/// The conjuncts to assume for a cell, or without a goal for the instance's safety checks.
fn premises(matrix: &Matrix, instance: InstanceId, goal: Option<ConjunctId>) -> Vec<ConjunctId> {
    match goal.map_or_else(|| matrix.safety[instance].cell(0), |goal| matrix.cell(goal, instance)) {
        Cell::Holds(proof) => {
            proof.premises.iter().copied().chain(goal.filter(|_| proof.assumes_goal)).sorted().dedup().collect()
        }
        Cell::Fails(_) | Cell::Unknown | Cell::Unchecked => (0..matrix.conjuncts).collect(),
    }
}

struct Writer<'a> {
    model: &'a Model,
    ground: &'a Ground,
    /// The parameters of each conjunct.
    reads: Vec<Vec<Variable>>,
    text: String,
    obligations: usize,
    is_nonlinear: bool,
}

impl Writer<'_> {
    fn line(&mut self, line: impl AsRef<str>) {
        self.text += line.as_ref();
        self.text.push('\n');
    }

    fn declare(&mut self, variable: Variable) {
        let name = symbol(self.model, variable);
        self.line(format!("(declare-const {name} Int) (assert {})", within(&name, self.ground.terms.domain(variable))));
    }

    fn state(&mut self) {
        let model = self.model;
        self.line("\n; Variants are numbered, and `none` is one below the other values of its option.");
        let mut named = std::collections::BTreeSet::new();
        for ty in model.slots.iter().map(|slot| slot.ty).unique() {
            // Past the `none`s, either every tag has a name or no tag has.
            let tags = model.types.domain(ty).values().map_while(|tag| Some((tag, tag_symbol(model, ty, tag)?)));
            for (tag, name) in tags.filter(|(_, name)| named.insert(name.clone())) {
                self.line(format!("(define-fun {name} () Int {})", number(tag)));
            }
        }
        self.line("\n; Any state, as scalars within their types.");
        (0..model.slots.len()).for_each(|slot| self.declare(Variable::slot(slot)));
        self.line("\n; Each conjunct as a function of the scalars that it reads, and as a premise about that state.");
    }

    fn conjunct(&mut self, conjunct: ConjunctId) {
        let (model, terms, condition) = (self.model, &self.ground.terms, self.ground.conjuncts[conjunct]);
        let mut reach = Reach::default();
        reach.bool(terms, condition);
        reach.variables.sort_unstable();
        let parameters = reach.variables.iter().map(|&variable| format!("({} Int)", symbol(model, variable))).join(" ");
        self.reads.push(reach.variables);
        let mut printer = Printer::new(model, terms, Sharing::new(terms, &[condition], []));
        let body = printer.condition(condition);
        let lets = printer.definitions.iter().map(|(name, _, value)| format!("(let (({name} {value}))\n  ")).join("");
        let (name, closers) = (&model.conjuncts[conjunct].header.name, ")".repeat(printer.definitions.len()));
        self.is_nonlinear |= printer.is_nonlinear;
        self.line(format!("(define-fun |conjunct {name}| ({parameters}) Bool\n  {lets}{body}{closers})"));
        self.line(format!("(define-fun |premise {name}| () Bool {})", self.applied(conjunct, &[])));
    }

    fn next(&self, slot: SlotId) -> String {
        format!("|next {}|", self.model.slots[slot].name)
    }

    /// A conjunct of the state in which the slots `changed` have their next values.
    fn applied(&self, conjunct: ConjunctId, changed: &[SlotId]) -> String {
        let argument = |&variable: &Variable| match changed.binary_search(&variable.index()) {
            Ok(_) => self.next(variable.index()),
            Err(_) => symbol(self.model, variable),
        };
        let function = format!("|conjunct {}|", self.model.conjuncts[conjunct].header.name);
        match self.reads[conjunct].iter().map(argument).join(" ") {
            arguments if arguments.is_empty() => function,
            arguments => format!("({function} {arguments})"),
        }
    }

    fn step(&mut self, name: &str, step: &Transition, premises: impl Fn(Option<ConjunctId>) -> Vec<ConjunctId>) {
        let model = self.model;
        self.line(format!("\n; ---- {name} ----\n(push 1)"));
        step.inputs.iter().for_each(|input| self.declare(input.variable));
        self.define(step);
        let changed = step.updates.iter().map(|&(slot, _)| slot).collect_vec();
        let typed = junction("and", changed.iter().map(|&slot| within(&self.next(slot), model.slots[slot].domain)));
        let safe = format!("(and (not faults) (=> enabled {typed}))");
        self.obligation(&format!("{name} fails no safety check, and stays within the types"), premises(None), &safe);
        self.line("(assert (and enabled (not faults)))");
        for (id, conjunct) in model.conjuncts.iter().enumerate() {
            let (goal, mut needed) = (self.applied(id, &changed), premises(Some(id)));
            // Cells share premises, but one whose conjunct reads nothing that changes needs only itself.
            if needed.contains(&id) && self.reads[id].iter().all(|read| changed.binary_search(&read.index()).is_err()) {
                needed = vec![id];
            }
            self.obligation(&format!("{} holds after {name}", conjunct.header.name), needed, &goal);
        }
        self.line("(pop 1)");
    }

    /// Defines `enabled`, `faults` and the next value of each slot that changes.
    fn define(&mut self, step: &Transition) {
        let (model, terms) = (self.model, &self.ground.terms);
        let sharing = Sharing::new(terms, &[step.enabled, step.faults], step.updates.iter().map(|&(_, value)| value));
        let mut printer = Printer::new(model, terms, sharing);
        let conditions = [("enabled", step.enabled), ("faults", step.faults)];
        let mut own = conditions.map(|(name, term)| (name.to_owned(), "Bool", printer.condition(term))).to_vec();
        for &(slot, value) in &step.updates {
            own.push((self.next(slot), "Int", printer.value(value, Some(model.slots[slot].ty))));
        }
        self.is_nonlinear |= printer.is_nonlinear;
        for (name, sort, value) in printer.definitions.into_iter().chain(own) {
            self.line(format!("(define-fun {name} () {sort} {value})"));
        }
    }

    fn obligation(&mut self, claim: &str, premises: Vec<ConjunctId>, goal: &str) {
        self.obligations += 1;
        let premise = |id: ConjunctId| format!(" (assert |premise {}|)", self.model.conjuncts[id].header.name);
        let premises = premises.into_iter().map(premise).join("");
        self.line(format!(
            "; {}. {claim}\n(push 1){premises} (assert (not {goal})) (check-sat) (pop 1)",
            self.obligations
        ));
    }
}
