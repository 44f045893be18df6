//! Which conjuncts rely on which. Everything here runs on one solver, so its results are repeatable.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::column::Column;
use super::prepared::Prepared;
use super::problem::{Problem, Selection};
use super::worker::{Goal, Worker};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::lang::model::{ConjunctId, InstanceId};
use crate::semantics::concrete::Interpreter;
use crate::semantics::trace::disagreement;

pub type Conjuncts = BTreeSet<ConjunctId>;

/// What one rule instance must keep, apart from the cells that need no other conjunct.
struct Duty {
    problem: Problem,
    instance: InstanceId,
    /// A safety check's one goal belongs to no conjunct.
    is_safety: bool,
    goals: Vec<Goal>,
    /// Premises that suffice for the goals last asked about, or `None` before that.
    core: Option<Vec<ConjunctId>>,
}

impl Duty {
    fn goals_of(&self, conjuncts: &Conjuncts) -> Vec<Goal> {
        self.goals.iter().copied().filter(|goal| self.is_safety || conjuncts.contains(&goal.row)).collect()
    }

    fn relies_only_on(&self, conjuncts: &Conjuncts) -> bool {
        self.core.as_ref().is_some_and(|core| core.iter().all(|premise| conjuncts.contains(premise)))
    }
}

/// A cell, or with no conjunct a rule instance's safety checks.
pub type Obligation = (Option<ConjunctId>, InstanceId);

struct Analysis<'a> {
    worker: Worker<'a>,
    duties: Vec<Duty>,
    all: Conjuncts,
}

fn analyse<T>(
    prepared: &mut Prepared,
    selection: &Selection,
    budget: &Budget,
    work: impl FnOnce(Analysis) -> Result<T>,
) -> Result<T> {
    use super::problem::Subject::{Rule, Safety};
    let (problems, interpreter) = (prepared.problems(selection, budget)?, Interpreter::new(prepared.model));
    let mut worker = Worker::new(prepared, &interpreter, &Default::default(), budget);
    let duty = |(problem, mut column): (Problem, Column)| {
        let (Rule(instance) | Safety(instance)) = problem.subject else { return None };
        let (goals, is_safety) = (worker.goals(&problem, &mut column), matches!(problem.subject, Safety(_)));
        (!goals.is_empty()).then_some(Duty { problem, instance, is_safety, goals, core: None })
    };
    let duties = problems.into_iter().filter_map(duty).collect();
    work(Analysis { worker, duties, all: (0..prepared.model.conjuncts.len()).collect() })
}

impl Analysis<'_> {
    /// Whether `premises` give the duty's goals for `rows`. If so, it keeps their core.
    fn discharge(&mut self, duty: usize, rows: &Conjuncts, premises: &Conjuncts) -> Result<bool> {
        let duty = &mut self.duties[duty];
        let (goals, premises) = (duty.goals_of(rows), premises.iter().copied().collect_vec());
        let core =
            if goals.is_empty() { Some(Vec::new()) } else { self.worker.core(&duty.problem, &goals, &premises)? };
        Ok(core.map(|core| duty.core = Some(core)).is_some())
    }

    /// The duty's rows among `rows` that `premises` do not give. It keeps a core for the others.
    fn broken(&mut self, id: usize, rows: &Conjuncts, premises: &Conjuncts) -> Result<Vec<Option<ConjunctId>>> {
        let (mut rows, mut broken) = (rows.clone(), Vec::new());
        while !self.discharge(id, &rows, premises)? {
            if self.duties[id].is_safety {
                return Ok(vec![None]);
            }
            let refuted = self.worker.take_broken(&mut self.duties[id].goals_of(&rows), &self.worker.values()?);
            if refuted.is_empty() {
                return Err(disagreement("it breaks no goal"));
            }
            rows.retain(|row| !refuted.contains(row));
            broken.extend(refuted.into_iter().map(Some));
        }
        Ok(broken)
    }

    fn used(&self) -> Conjuncts {
        self.duties.iter().filter_map(|duty| duty.core.as_ref()).flatten().copied().collect()
    }

    /// Whether `premises` give `rows` and safety, asking only about the duties whose cores do not show it.
    fn suffices(&mut self, rows: &Conjuncts, premises: &Conjuncts) -> Result<bool> {
        for duty in 0..self.duties.len() {
            if !self.duties[duty].relies_only_on(premises) && !self.discharge(duty, rows, premises)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `wanted` and what its proofs use, in turn. It prefers the conjuncts that it has already taken.
    fn closure(&mut self, wanted: &Conjuncts) -> Result<Conjuncts> {
        let (mut taken, all) = (wanted.clone(), self.all.clone());
        loop {
            let before = taken.len();
            for duty in 0..self.duties.len() {
                if !self.discharge(duty, &taken, &taken)? && !self.discharge(duty, &taken, &all)? {
                    return Err(Error::Internal("a cell that was proved does not hold".into()));
                }
                taken.extend(self.duties[duty].core.iter().flatten());
            }
            if taken.len() == before {
                return Ok(taken);
            }
        }
    }

    /// The largest inductive subset of `conjuncts`, if it has `wanted` and gives safety.
    fn largest_inductive(&mut self, mut conjuncts: Conjuncts, wanted: &Conjuncts) -> Result<Option<Conjuncts>> {
        while let Some(duty) = self.duties.iter().position(|duty| !duty.relies_only_on(&conjuncts)) {
            for row in self.broken(duty, &conjuncts, &conjuncts)? {
                let Some(row) = row.filter(|row| !wanted.contains(row)) else { return Ok(None) };
                conjuncts.remove(&row);
            }
        }
        Ok(Some(conjuncts))
    }
}

/// An inductive subset that has `wanted` and gives safety, with no such subset inside it. All the model's conjuncts
/// together must be inductive. `progress` is told how many conjuncts are left.
pub fn minimize(
    prepared: &mut Prepared,
    wanted: &Conjuncts,
    budget: &Budget,
    progress: impl Fn(usize),
) -> Result<Conjuncts> {
    analyse(prepared, &Selection::default(), budget, |mut analysis| {
        let (mut kept, mut needed) = (analysis.closure(wanted)?, wanted.clone());
        while let Some(&candidate) = kept.difference(&needed).last() {
            progress(kept.len());
            let cores = analysis.duties.iter().map(|duty| duty.core.clone()).collect_vec();
            let rest = kept.iter().copied().filter(|&conjunct| conjunct != candidate).collect();
            match analysis.largest_inductive(rest, &needed)? {
                Some(smaller) => kept = smaller,
                None => {
                    // The new cores may be for fewer goals than are kept after all.
                    analysis.duties.iter_mut().zip(cores).for_each(|(duty, core)| duty.core = core);
                    needed.insert(candidate);
                }
            }
        }
        Ok(kept)
    })
}

/// A set of other conjuncts that, with this one, gives its cells in the selected rules, and from which none can be
/// dropped. Those cells must hold.
pub fn premises(
    prepared: &mut Prepared,
    conjunct: ConjunctId,
    selection: &Selection,
    budget: &Budget,
) -> Result<Conjuncts> {
    let selection = Selection { conjuncts: vec![conjunct], ..selection.clone() };
    analyse(prepared, &selection, budget, |mut analysis| {
        let (row, all) = (Conjuncts::from([conjunct]), analysis.all.clone());
        if !analysis.suffices(&row, &all)? {
            return Err(Error::Internal("a cell that was proved does not hold".into()));
        }
        let mut kept = &analysis.used() | &row;
        for candidate in (&kept - &row).into_iter().rev() {
            if kept.remove(&candidate) && !analysis.suffices(&row, &kept)? {
                kept.insert(candidate);
            }
        }
        Ok(&kept - &row)
    })
}

/// The obligations of the selected rules that hold with this conjunct and fail without it, apart from its own.
pub fn dependents(
    prepared: &mut Prepared,
    conjunct: ConjunctId,
    selection: &Selection,
    budget: &Budget,
) -> Result<Vec<Obligation>> {
    analyse(prepared, selection, budget, |mut analysis| {
        let (all, mut found) = (analysis.all.clone(), Vec::new());
        let others = &all - &Conjuncts::from([conjunct]);
        for duty in 0..analysis.duties.len() {
            let without = analysis.broken(duty, &others, &others)?;
            if !without.is_empty() {
                let anyway = analysis.broken(duty, &without.iter().flatten().copied().collect(), &all)?;
                let instance = analysis.duties[duty].instance;
                found.extend(without.into_iter().filter(|row| !anyway.contains(row)).map(|row| (row, instance)));
            }
        }
        found.sort_unstable();
        Ok(found)
    })
}
