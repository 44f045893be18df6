//! A model as a sequential circuit. Frame k shows the state after k steps, and the output is set at a violation.

mod circuit;
mod graph;
mod words;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use self::circuit::{Circuit, Code, binary_width};
pub use self::graph::Syntax;
use self::graph::Wire;
use super::finite::Finite;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::lang::model::{ConjunctId, Model, SlotId};
use crate::semantics::symbolic::{Bool, Ground, Transition, Variable};

/// How latches hold a scalar that has between 3 and 64 values. Others are always binary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// As few latches as possible
    Binary,
    /// A latch for each value
    OneHot,
}

/// The file for a circuit whose output says that one of `goals` is false, or that a rule fails a safety check.
pub fn bytes(
    model: &Model,
    ground: Ground,
    goals: &[ConjunctId],
    (encoding, syntax): (Encoding, Syntax),
    budget: &Budget,
) -> Result<Vec<u8>> {
    let finite = Finite::new(model, ground, goals, "AIGER", budget)?;
    let mut machine = Machine { circuit: Circuit::new(finite.terms.clone()), finite: &finite, encoding, budget };
    let bad = machine.build()?;
    let rules =
        (0..model.instances.len()).map(|instance| format!("rule {instance}: {}\n", model.instance_name(instance)));
    let comment =
        format!("Written by cxlprove. The inputs `rule` give a rule's number, lowest bit first.\n{}", rules.format(""));
    let mut file = Vec::new();
    machine
        .circuit
        .graph
        .write(bad, syntax, &comment, &mut file)
        .map_err(|cause| Error::Internal(cause.to_string()))?;
    Ok(file)
}

struct Machine<'a> {
    finite: &'a Finite<'a>,
    circuit: Circuit,
    encoding: Encoding,
    budget: &'a Budget,
}

/// What a set of steps does, of which the inputs pick one.
#[derive(Default)]
struct Outcome {
    /// For each step, that it is picked and happens.
    taken: Vec<Wire>,
    faults: Vec<Wire>,
    /// For each slot, the steps that write it: whether each is picked, whether it is taken, and the new bits.
    writes: FxHashMap<SlotId, Vec<(Wire, Wire, Vec<Wire>)>>,
}

impl Machine<'_> {
    /// Returns the output.
    fn build(&mut self) -> Result<Wire> {
        let finite = self.finite;
        let start = self.outcome(&finite.starts, "start")?;
        let is_first = self.circuit.graph.latch("first_frame".to_owned(), true);
        self.circuit.graph.set_next(is_first, Wire::FALSE);
        let latches = finite.slots.iter().map(|&slot| self.latches(slot, &start, is_first)).collect_vec();
        let step = self.outcome(&finite.rules, "rule")?;
        let goals = finite.goals.iter().map(|&(_, goal)| self.circuit.condition(goal)).collect_vec();
        let graph = &mut self.circuit.graph;
        for (slot, latches) in finite.slots.iter().zip(latches) {
            let writes = step.writes.get(slot).map_or(&[][..], Vec::as_slice);
            let is_kept = !graph.any(writes.iter().map(|&(_, taken, _)| taken));
            for (bit, (latch, &now)) in
                latches.into_iter().zip(&self.circuit.codes[&Variable::slot(*slot)].bits).enumerate()
            {
                let sources = writes.iter().map(|(_, taken, bits)| (*taken, bits[bit])).chain([(is_kept, now)]);
                let sources = sources.map(|(condition, value)| graph.and(condition, value)).collect_vec();
                let next = graph.any(sources);
                graph.set_next(latch, next);
            }
        }
        // A step that fails a safety check counts as a step, as it does in a trace.
        let (faulted, faults) = (graph.latch("faulted".to_owned(), false), graph.any(step.faults));
        graph.set_next(faulted, faults);
        let violated = graph.any(goals.into_iter().map(|goal| !goal).chain([faulted]));
        let (is_run, start_faults) = (self.is_run(&start, is_first), self.circuit.graph.any(start.faults));
        let graph = &mut self.circuit.graph;
        let ways = [graph.and(is_run, violated), graph.and(is_first, start_faults)];
        Ok(graph.any(ways))
    }

    /// Whether the first frame's inputs gave an initial state.
    fn is_run(&mut self, start: &Outcome, is_first: Wire) -> Wire {
        if self.finite.starts.iter().all(|start| start.fires == Bool::TRUE) {
            return Wire::TRUE;
        }
        let graph = &mut self.circuit.graph;
        let (starts, started) = (graph.any(start.taken.iter().copied()), graph.latch("started".to_owned(), false));
        let is_run = graph.select(is_first, starts, started);
        graph.set_next(started, is_run);
        is_run
    }

    fn encoding_of(&self, slot: SlotId) -> Encoding {
        if (3..=64).contains(&self.finite.model.slots[slot].domain.size()) { self.encoding } else { Encoding::Binary }
    }

    /// Gives `slot` its code. A bit that always starts the same is a plain latch; others come from the inputs at first.
    fn latches(&mut self, slot: SlotId, start: &Outcome, is_first: Wire) -> Vec<Wire> {
        let (writes, encoding) = (start.writes.get(&slot).map_or(&[][..], Vec::as_slice), self.encoding_of(slot));
        let (graph, mut latches, mut bits) = (&mut self.circuit.graph, Vec::new(), Vec::new());
        for bit in 0..writes.first().map_or(0, |(.., bits)| bits.len()) {
            let first = writes
                .iter()
                .fold(writes[0].2[bit], |other, (picked, _, bits)| graph.select(*picked, bits[bit], other));
            let latch = graph.latch(format!("{}#{bit}", self.finite.model.slots[slot].name), first == Wire::TRUE);
            latches.push(latch);
            bits.push(if first == Wire::TRUE || first == Wire::FALSE {
                latch
            } else {
                graph.select(is_first, first, latch)
            });
        }
        self.circuit.codes.insert(Variable::slot(slot), Code { encoding, bits });
        latches
    }

    /// Only one of `steps` happens in a frame, so their free choices share inputs.
    fn outcome(&mut self, steps: &[Transition], name: &str) -> Result<Outcome> {
        let selector =
            (0..binary_width(steps.len() as u64)).map(|bit| self.circuit.graph.input(format!("{name}[{bit}]")));
        let (selector, mut pool, mut outcome) = (selector.collect_vec(), Vec::new(), Outcome::default());
        for (number, step) in steps.iter().enumerate() {
            self.budget.check()?;
            let mut used = 0;
            for input in self.finite.inputs(step) {
                self.circuit.choose(input, &mut pool, &mut used, &format!("{name}_choice"));
            }
            let (picked, fires) = (self.is_picked(&selector, steps.len(), number), self.circuit.condition(step.fires));
            let taken = self.circuit.graph.and(picked, fires);
            outcome.taken.push(taken);
            outcome.faults.push(self.circuit.condition(step.faults));
            for &(slot, value) in &step.updates {
                let bits = self.circuit.encode(Variable::slot(slot), value, self.encoding_of(slot));
                outcome.writes.entry(slot).or_default().push((picked, taken, bits));
            }
        }
        Ok(outcome)
    }

    /// [`Circuit::picks`] for one thing, in time that does not grow with `count`.
    fn is_picked(&mut self, selector: &[Wire], count: usize, number: usize) -> Wire {
        let matters = |bit: usize| (number >> bit | 1) << bit < count;
        let tests = (0..selector.len()).rev().filter(|&bit| matters(bit));
        self.circuit.graph.all(tests.map(|bit| selector[bit].inverted_if(number >> bit & 1 == 0)))
    }
}
