//! Enumerating the reachable states, for samples and for what else they show.

use super::bounds::Bounds;
use super::orbits::Orbits;
use super::samples::Samples;
use super::system::Hints;
use super::walks::Walker;
use super::{Progress, properties_first};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::engines::explore::{Exploration, Query, Reduction, explore};
use crate::lang::model::{Model, State, TypeId};
use crate::semantics::counterexample::Counterexample;

/// How many random runs are added to the states, if there are more.
const WALKS: usize = 1000;

pub struct Survey<'a>(Exploration<'a>);

/// How the samples stand to the reachable states.
pub enum Sampling<'a> {
    /// They are all of them, up to symmetry.
    All,
    /// With what finds more.
    Some(Box<Walker<'a>>),
}

impl<'a> Survey<'a> {
    /// Ends at a violation or after `most_states`. Any other limit is an error.
    pub fn take(
        model: &'a Model,
        symmetry: Reduction,
        most_states: Option<usize>,
        budget: &Budget,
        progress: &Progress,
    ) -> Result<Self> {
        let query = Query { goals: properties_first(model), most_states, symmetry, ..Query::default() };
        let exploration = explore(model, &query, budget)?;
        progress.update(|coverage| coverage.states = exploration.len());
        match &exploration.stopped {
            Some(stop) if !matches!(stop, Stop::GaveUp(_)) && exploration.counterexample()?.is_none() => {
                Err(stop.clone().into())
            }
            _ => Ok(Survey(exploration)),
        }
    }

    pub fn violation(&self) -> Result<Option<Counterexample>> {
        self.0.counterexample()
    }

    pub fn is_complete(&self) -> bool {
        self.0.is_complete()
    }

    /// The index types up to which the states were enumerated.
    pub fn symmetric(&self) -> &[TypeId] {
        self.0.symmetry.as_ref().map_or(&[], |symmetry| &symmetry.types)
    }

    pub fn hints(&self, orbits: &Orbits, wants_bounds: bool) -> Hints {
        let bounds = if wants_bounds && self.is_complete() { Bounds::of(orbits, &self.0) } else { Bounds::default() };
        Hints { symmetric: self.symmetric().to_vec(), bounds }
    }

    /// Takes the states as samples, and if they are not all, runs on from some of them.
    pub fn sample(&self, samples: &mut Samples, budget: &Budget) -> Result<Sampling<'a>, Stop> {
        let mut sampling = match self.is_complete() {
            true => Sampling::All,
            false => Sampling::Some(Box::new(Walker::new(self.0.model()))),
        };
        for id in 0..self.0.len() {
            let state = self.0.state(id);
            if id % self.0.len().div_ceil(WALKS) != 0 {
                samples.add(&state);
                continue;
            }
            budget.check().and_then(|()| budget.check_memory(samples.bytes()))?;
            sampling.run_from(state).iter().for_each(|state| samples.add(state));
        }
        Ok(sampling)
    }
}

impl Sampling<'_> {
    /// A reachable state, and some after it if those may be new.
    pub fn run_from(&mut self, state: State) -> Vec<State> {
        match self {
            Sampling::All => vec![state],
            Sampling::Some(walker) => walker.run_from(state),
        }
    }
}
