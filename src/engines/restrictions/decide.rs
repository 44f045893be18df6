//! Deciding the goals for one model: by search, or where that is too large by induction.

use super::{Analyser, Proof, Safety};
use crate::base::budget::Stop;
use crate::base::error::{Error, Result};
use crate::engines::bmc;
use crate::engines::explore::{Query, explore};
use crate::engines::infer;
use crate::engines::matrix;
use crate::lang::model::{Model, Relaxation, SlotId, TypeId};
use crate::semantics::trace::disagreement;

/// The states that a search found.
#[derive(Clone)]
pub struct Reached {
    pub slots: Vec<SlotId>,
    symmetric: Vec<TypeId>,
    states: usize,
    complete: bool,
}

impl Reached {
    pub fn total(&self) -> Option<usize> {
        self.complete.then_some(self.states)
    }

    /// Whether there are more states than in `subset`, which has the same slots.
    pub fn exceeds(&self, subset: &Reached) -> Option<bool> {
        let more = self.states > subset.total()?;
        (self.symmetric == subset.symmetric && (more || self.complete)).then_some(more)
    }
}

/// The model under analysis, perhaps with a restriction dropped.
pub struct Candidate<'a> {
    analyser: &'a Analyser<'a>,
    relaxation: Option<Relaxation>,
    model: Model,
}

impl<'a> Candidate<'a> {
    pub fn new(analyser: &'a Analyser<'a>, relaxation: Option<Relaxation>) -> Self {
        let mut model = analyser.model.clone();
        relaxation.into_iter().for_each(|relaxation| model.relax(relaxation));
        Candidate { analyser, relaxation, model }
    }

    /// The slice includes `kept`. Nothing is reached if the budget ends before the search starts.
    pub fn search(&self, kept: &[SlotId]) -> Result<(Safety, Option<Reached>)> {
        let Analyser { query, budget, .. } = self.analyser;
        let query = Query { kept, ..query.clone() };
        let found = match budget.check().map_err(Error::from).and_then(|()| explore(&self.model, &query, budget)) {
            Err(Error::Stopped(stop)) => return Ok((Safety::Unknown(stop), None)),
            found => found?,
        };
        let safety = match (found.counterexample(), found.stopped.clone()) {
            (Ok(Some(counterexample)), _) => Safety::Violated(counterexample),
            (Err(Error::Stopped(stop)), _) | (Ok(None), Some(stop)) => Safety::Unknown(stop),
            (Ok(None), None) => Safety::Holds(Proof::Search),
            (Err(error), _) => return Err(error),
        };
        let (states, complete) = (found.len(), found.is_complete());
        let symmetric = found.symmetry.map_or_else(Vec::new, |symmetry| symmetry.types);
        Ok((safety, Some(Reached { slots: found.slots, symmetric, states, complete })))
    }

    /// Decides what a search left open.
    pub fn settle(&self, searched: Safety) -> Result<Safety> {
        if !matches!(searched, Safety::Unknown(Stop::GaveUp(_) | Stop::Memory)) {
            return Ok(searched);
        }
        match self.by_induction() {
            Err(Error::Stopped(stop)) => Ok(Safety::Unknown(stop)),
            safety => safety,
        }
    }

    fn by_induction(&self) -> Result<Safety> {
        let Analyser { design, query, budget, .. } = self.analyser;
        budget.check()?;
        if matrix::prove(&self.model, budget)?.verdict() == matrix::Verdict::Proved {
            return Ok(Safety::Holds(Proof::Matrix));
        }
        let mut design = (*design).clone();
        design.relaxations.extend(self.relaxation.map(|relaxation| self.model.relaxation_name(relaxation)));
        let outcome = infer::infer(&design, infer::Method::default(), budget, &|_| {})?;
        let tests_helpers = query.goals.len() == self.model.conjuncts.len();
        let refutation = match (&outcome.verdict, outcome.false_helpers.first().filter(|_| tests_helpers)) {
            (_, Some(refutation)) => refutation,
            (infer::Verdict::Violated(refutation), None) => refutation,
            (infer::Verdict::Proved(_), None) => return Ok(Safety::Holds(Proof::Infer)),
            (infer::Verdict::Unknown(stop), None) => return Ok(Safety::Unknown(stop.clone())),
        };
        // Inference need not find the shortest trace.
        let depth = refutation.counterexample.trace.steps.len();
        let question = bmc::Question { model: &self.model, goals: &query.goals, depth, plain: false };
        match bmc::check(&question, budget, &|_| {})?.verdict {
            bmc::Verdict::Violated(shortest) => Ok(Safety::Violated(shortest)),
            bmc::Verdict::Unknown(stop) => Ok(Safety::Unknown(stop)),
            bmc::Verdict::SafeToDepth => Err(disagreement("bounded model checking does not find it")),
        }
    }
}
