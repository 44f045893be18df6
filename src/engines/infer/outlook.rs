//! What makes a lemma of a small instance likely to hold at every size: it is coarse (`signs`), and it holds in the states of
//! the next size, which cost far less to enumerate than to reason about.

use super::cube::{Cube, Part};
use super::orbits::{Lemma, Orbits};
use super::samples::Samples;
use super::signs::Counters;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::engines::explore::{Query, Reduction, explore};
use crate::lang::model::{Model, State, TypeId};

const MOST_STATES: usize = 60_000;

pub struct Outlook<'a> {
    pub counters: Counters,
    /// Absent if the model refuses that size.
    pub next_size: Option<NextSize<'a>>,
}

pub struct NextSize<'a> {
    orbits: Orbits<'a>,
    samples: Samples<'a>,
}

impl Outlook<'_> {
    pub fn allows(&self, orbits: &Orbits, cube: &Cube, types: &[TypeId]) -> bool {
        self.counters.is_coarse(orbits.model, cube) && self.state_in(orbits, cube, types).is_none()
    }

    fn state_in(&self, orbits: &Orbits, cube: &Cube, types: &[TypeId]) -> Option<State> {
        let next = self.next_size.as_ref()?;
        let Lemma { cube, quantified } = next.carried(orbits, cube.clone(), types)?;
        next.samples
            .can_test(&next.orbits, &cube, &quantified)
            .then(|| next.samples.find(&next.orbits, &cube, &quantified))?
    }

    /// If the cube has a state at the next size, the positions of the parts that would exclude one such.
    pub fn excluding_parts(
        &self,
        orbits: &Orbits,
        cube: &Cube,
        parts: &[Part],
        types: &[TypeId],
    ) -> Option<Vec<usize>> {
        let (state, next, own) = (self.state_in(orbits, cube, types)?, self.next_size.as_ref()?, cube.parts());
        let excludes = |part: &Part| {
            let guards = parts.iter().filter(|outer| outer.guards(orbits.model, part));
            let narrower = Cube::of_parts(orbits.model, own.iter().chain(guards).chain([part]));
            next.carried(orbits, narrower, types).is_some_and(|it| !it.cube.contains(next.orbits.model, &state))
        };
        Some((0..parts.len()).filter(|&position| excludes(&parts[position])).collect())
    }
}

impl<'a> NextSize<'a> {
    pub fn new(model: &'a Model, budget: &Budget) -> Result<Self> {
        let query = Query {
            goals: model.goals(true),
            most_states: Some(MOST_STATES),
            symmetry: Reduction::Checked,
            ..Query::default()
        };
        let (states, orbits) = (explore(model, &query, budget)?, Orbits::new(model));
        let mut samples = Samples::new(&orbits, &Vec::from_iter(0..model.slots.len()));
        (0..states.len()).for_each(|id| samples.add(&states.state(id)));
        Ok(NextSize { orbits, samples })
    }

    fn carried(&self, smaller: &Orbits, cube: Cube, types: &[TypeId]) -> Option<Lemma> {
        self.orbits.carry_over(smaller, &Lemma { cube, quantified: types.to_vec() })
    }
}
