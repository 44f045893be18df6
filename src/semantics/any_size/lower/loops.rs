//! Loops over an open index.
//!
//! The body runs once, for an arbitrary element, from the state before the loop. That is what every iteration does,
//! provided that none reads what another writes. Each slot that it writes is then one of:
//!
//! - the iteration's own element of an array, and the loop updates all elements at once;
//! - a slot that the loop never reads, which keeps the value of the last iteration that writes it;
//! - a counter, to which each iteration adds (`counters`);
//! - a function's result, which is that of the first iteration that returns.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Lowering;
use super::counters::Counters;
use super::memory::{Accesses, Indices, Write};
use crate::base::source::Span;
use crate::lang::model::{Expr, ExprKind, LocalId, Stmt, TypeId};
use crate::semantics::any_size::fragment::refusal;
use crate::semantics::any_size::logic::Sort;
use crate::semantics::symbolic::{Bool, Int, Variable};

/// The first or the last element that meets a condition, of which nothing is known but that it meets it.
#[derive(Default)]
pub struct Witnesses {
    /// For each index, the variable over which the conditions in `known` are written.
    holes: FxHashMap<TypeId, Int>,
    /// By the condition, and whether the element is the first.
    known: FxHashMap<(TypeId, Bool, bool), Int>,
    pub facts: Vec<Bool>,
}

const CONTESTED: &str = "an iteration of this loop may read what another writes to";

/// One run of a loop's body.
struct Run {
    iteration: Iteration,
    /// The writes are in the order of their slots.
    accesses: Accesses,
    goes_on: Bool,
    faults: Bool,
}

impl Run {
    /// The writes to each slot that has any, and the indices of the reads from it.
    fn slots(&self) -> impl Iterator<Item = (&[Write], Vec<&Indices>)> {
        let mut reads = self.accesses.reads.iter().map(|(address, indices)| (*address, indices)).into_group_map();
        let writes = self.accesses.writes.chunk_by(|a, b| a.address == b.address);
        writes.map(move |writes| (writes, reads.remove(&writes[0].address).unwrap_or_default()))
    }
}

struct Iteration {
    span: Span,
    index: TypeId,
    element: Variable,
    returns: bool,
}

impl Lowering<'_> {
    pub(super) fn open_loop(&mut self, span: Span, local: LocalId, index: TypeId, body: &[Stmt]) {
        if self.path == Bool::FALSE {
            return;
        }
        let (before, mut counters) = (self.memory.clone(), Counters::default());
        let mut run = self.iterate(span, local, index, body);
        let contested = run.slots().filter(|(writes, reads)| self.is_contested(&run.iteration, writes, reads));
        let contested = contested.collect_vec();
        if !contested.is_empty() && !run.iteration.returns && self.failure.is_none() {
            contested.iter().for_each(|(writes, reads)| self.start_counter(&mut counters, writes, reads));
            run = self.iterate(span, local, index, body);
            self.memory = before;
            if run.iteration.returns
                || run.slots().filter(|(writes, _)| counters.has(writes[0].address)).count() < counters.len()
            {
                return self.refuse(&run.iteration, counters.first(), CONTESTED);
            }
        }
        for (writes, reads) in run.slots() {
            match self.summary(&run.iteration, writes, &reads, &mut counters) {
                Ok(write) => self.commit(write),
                Err((address, reason)) => self.refuse(&run.iteration, address, reason),
            }
        }
        if let Some(outer) = &mut self.accesses {
            outer.reads.extend(run.accesses.reads);
        }
        let (element, faults) = (run.iteration.element, self.counted_faults(&counters, run.faults));
        let (faults, runs_through) = (self.logic.exists(element, faults), self.logic.forall(element, run.goes_on));
        self.may_fault_if(faults, runs_through, span);
        self.path = self.logic.terms.and([self.path, runs_through]);
    }

    /// Runs the body, and takes back what it does.
    fn iterate(&mut self, span: Span, local: LocalId, index: TypeId, body: &[Stmt]) -> Run {
        let (before, outer) = (self.memory.clone(), self.accesses.replace(Accesses::default()));
        let (element, goes_on, faults) = self.for_any_element(local, index, |this| {
            this.block(body);
            this.path
        });
        let mut accesses = std::mem::replace(&mut self.accesses, outer).unwrap_or_default();
        // What lies past `before` is the iteration's own.
        accesses.reads.retain(|(address, _)| *address < before.len());
        accesses.writes.retain(|write| write.address < before.len());
        accesses.writes.sort_by_key(|write| write.address);
        self.memory = before;
        Run { iteration: Iteration { span, index, element, returns: goes_on != Bool::TRUE }, accesses, goes_on, faults }
    }

    /// The position at which each access to a slot takes the iteration's element, if there is one.
    fn own_position(&self, iteration: &Iteration, writes: &[Write], reads: &[&Indices]) -> Option<Variable> {
        let accesses = writes.iter().map(|write| &write.indices).chain(reads.iter().copied());
        let is_own = |index: &&(Variable, Int)| {
            self.logic.element(index.1) == Some(iteration.element) && accesses.clone().all(|it| it.contains(index))
        };
        writes[0].indices.iter().find(is_own).map(|&(position, _)| position)
    }

    /// Whether an iteration may read from a slot what another has written.
    fn is_contested(&self, iteration: &Iteration, writes: &[Write], reads: &[&Indices]) -> bool {
        !reads.is_empty() && self.own_position(iteration, writes, reads).is_none()
    }

    /// One write with the effect that all iterations have on one slot, or else the slot at fault and the reason.
    fn summary(
        &mut self,
        iteration: &Iteration,
        writes: &[Write],
        reads: &[&Indices],
        counters: &mut Counters,
    ) -> Result<Write, (usize, &'static str)> {
        let Write { address, is_result, ref indices, value, .. } = writes[0];
        let (element, terms) = (iteration.element, &mut self.logic.terms);
        let written = terms.or(writes.iter().map(|write| write.condition));
        let value = writes.iter().fold(value, |earlier, write| terms.select(write.condition, write.value, earlier));
        let mut indices = indices.clone();
        indices.retain(|index| writes.iter().all(|write| write.indices.contains(index)));
        let effect = [terms.truth_value(written), value];
        let (condition, value) = match self.own_position(iteration, writes, reads) {
            _ if iteration.returns && !is_result => return Err((address, "this loop may return early, and changes")),
            _ if counters.has(address) => {
                let whole = Write { address, indices: indices.clone(), condition: written, value, is_result };
                let has_one_place = writes.iter().all(|write| write.indices == indices);
                let after = has_one_place.then(|| self.counted(counters, element, &whole)).flatten();
                let after = after.ok_or((address, CONTESTED))?;
                indices.retain(|(_, at)| !self.logic.mentions(*at, element));
                (self.is_at(&indices), self.at_indices(after, &indices))
            }
            _ if effect.into_iter().any(|it| counters.affect(&self.logic, it)) => {
                return Err((counters.first(), CONTESTED));
            }
            Some(position) => {
                let at = self.logic.terms.read(position);
                (self.logic.substitute(written, element, at), self.logic.substitute_in_value(value, element, at))
            }
            None if !reads.is_empty() => return Err((address, CONTESTED)),
            None if !self.logic.mentions(value, element) => (self.logic.exists(element, written), value),
            None => {
                let writer = self.witness(iteration, written, is_result);
                (self.logic.exists(element, written), self.logic.substitute_in_value(value, element, writer))
            }
        };
        indices.retain(|(_, at)| !self.logic.mentions(*at, element));
        Ok(Write { address, indices, condition: self.logic.terms.and([self.path, condition]), value, is_result })
    }

    fn witness(&mut self, iteration: &Iteration, condition: Bool, is_first: bool) -> Int {
        let Iteration { span, index, element, .. } = *iteration;
        self.approximations.push(span);
        let hole = *self.witnesses.holes.entry(index).or_insert_with(|| {
            let hole = self.logic.new_bound(Sort::Element(index));
            self.logic.terms.read(hole)
        });
        let key = (index, self.logic.substitute(condition, element, hole), is_first);
        if let Some(&known) = self.witnesses.known.get(&key) {
            return known;
        }
        let free = self.logic.free(condition);
        let context: Vec<Variable> = free.iter().copied().filter(|&variable| variable != element).collect();
        let witness = self.logic.unknown(Sort::Element(index), &context);
        let meets = self.logic.substitute(condition, element, witness);
        let fact = self.logic.terms.or([!condition, meets]);
        self.witnesses.facts.push(self.logic.for_all_of(&free, fact));
        self.witnesses.known.insert(key, witness);
        witness
    }

    fn refuse(&mut self, iteration: &Iteration, address: usize, reason: &str) {
        let starts = |id: usize| self.vars[id].0[0].address;
        let owns = |&id: &usize| (starts(id)..starts(id) + self.types.width(self.model.vars[id].ty)).contains(&address);
        let var = (0..self.vars.len()).find(owns).map(|id| format!("`{}`", self.model.vars[id].header.name));
        let reason = format!("{reason} {}", var.as_deref().unwrap_or("a local variable"));
        let help = "an iteration may update its own element, add to a counter, set what the loop does not read, or only search and return";
        let diagnostic = refusal(self.model, iteration.index, iteration.span, &reason).with_help(help);
        self.failure.get_or_insert(self.model.sources.reject([diagnostic]));
    }

    /// In a loop, lowers `flag = flag || x` as `if x { flag = true }`, which does not read the flag, and `&&` likewise.
    /// Returns whether the assignment has such a form.
    pub(super) fn accumulate(&mut self, target: &Expr, value: &Expr) -> bool {
        let (ExprKind::And(operands) | ExprKind::Or(operands)) = &value.kind else { return false };
        if self.accesses.is_none() || !operands.iter().any(|operand| is_same_place(operand, target)) {
            return false;
        }
        let decisive = matches!(value.kind, ExprKind::Or(_));
        let others = operands.iter().filter(|operand| !is_same_place(operand, target));
        let (truth, faults) = self.apart(|this| this.until(decisive, others, Self::condition));
        self.may_fault_if(faults, Bool::FALSE, value.span);
        let (flag, decided) = (self.place(target), self.logic.terms.constant(decisive.into()));
        self.when(truth.negated_if(!decisive), |this| this.write(&flag, &[decided], false));
        true
    }
}

fn is_same_place(a: &Expr, b: &Expr) -> bool {
    match (&a.kind, &b.kind) {
        (ExprKind::Var(a), ExprKind::Var(b)) | (ExprKind::Local(a), ExprKind::Local(b)) => a == b,
        (ExprKind::Field(a, field), ExprKind::Field(b, other)) => field == other && is_same_place(a, b),
        (ExprKind::Index(a, at), ExprKind::Index(b, other)) => is_same_place(a, b) && is_same_place(at, other),
        _ => false,
    }
}
