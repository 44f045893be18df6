//! Strengthening guided by reachable states: each counterexample to induction becomes the shortest lemma that
//! excludes it and no sample.
//!
//! If the samples are not all the reachable states, a lemma may be false. It then leads back, lemma by lemma, to a
//! cube that has a sample in it. That gives a new reachable state, which refutes the last lemma of the chain.

use itertools::Itertools;

use super::claims::{Claims, GOAL};
use super::cube::Cube;
use super::orbits::{Lemma, Orbits};
use super::samples::Samples;
use super::shrink::shrink;
use super::system::{Move, System};
use super::walks::Walker;
use crate::base::budget::{Budget, Stop};
use crate::lang::model::{State, TypeId};

pub struct Guide<'g, 'a> {
    pub samples: &'g mut Samples<'a>,
    /// Absent if the samples include every reachable state, up to the system's symmetry.
    pub walker: Option<Walker<'a>>,
    /// How many more times a lemma may prove false before the guide gives up.
    pub patience: usize,
}

impl Guide<'_, '_> {
    /// Whether every claim got proved. If not, the guide has given up or a reachable state breaks the goal.
    /// `progress` is told the number of lemmas.
    pub fn strengthen(&mut self, claims: &mut Claims, progress: &dyn Fn(usize)) -> Result<bool, Stop> {
        while let Some(id) = claims.next_unproved() {
            progress(claims.lemmas().count());
            let Some(step) = claims.prove(id)? else { continue };
            let (System { orbits, symmetric, budget, .. }, cube) = (&*claims.system, claims.system.lifted(&step));
            if let Some(lemma) = excluding(self.samples, orbits, &cube, symmetric, budget)? {
                self.offer(claims, lemma)?;
            } else if id == GOAL {
                return Ok(false);
            } else {
                let state = self
                    .samples
                    .can_test(orbits, &cube, symmetric)
                    .then(|| self.samples.find(orbits, &cube, symmetric));
                let Some(state) = state.flatten() else { return Ok(false) };
                let next = claims.system.successor(&Move { state, ..step })?;
                self.learn_state(claims, next)?;
            }
            if self.patience == 0 {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Adds a lemma, unless a sample or an initial state refutes it.
    pub fn offer(&mut self, claims: &mut Claims, lemma: Lemma) -> Result<(), Stop> {
        if !self.samples.avoid(claims.system.orbits, &lemma.cube, &lemma.quantified) {
            return Ok(());
        } else if self.walker.is_some()
            && let Some(start) = claims.system.start_against(&lemma)?
        {
            return self.learn_state(claims, start.state);
        }
        claims.add(lemma);
        Ok(())
    }

    /// Adds a reachable state and some that follow it, and withdraws the lemmas that they refute.
    fn learn_state(&mut self, claims: &mut Claims, state: State) -> Result<(), Stop> {
        let states = self.walker.as_mut().map_or_else(|| vec![state.clone()], |walker| walker.run_from(state.clone()));
        states.iter().for_each(|state| self.samples.add(state));
        self.patience = self.patience.saturating_sub(1);
        let model = claims.system.model;
        let is_false =
            |&id: &usize| claims.copies(id).iter().any(|copy| states.iter().any(|s| copy.contains(model, s)));
        claims.lemmas().map(|(id, _)| id).filter(is_false).collect_vec().into_iter().for_each(|id| claims.withdraw(id));
        claims.system.budget.check_memory(self.samples.bytes())
    }
}

/// A lemma against the cube that every sample satisfies. It quantifies over as many index types as the samples
/// allow, and always over the `symmetric` ones.
pub fn excluding(
    samples: &Samples,
    orbits: &Orbits,
    cube: &Cube,
    symmetric: &[TypeId],
    budget: &Budget,
) -> Result<Option<Lemma>, Stop> {
    let others = orbits.types.iter().copied().filter(|ty| !symmetric.contains(ty)).collect_vec();
    let singles = others.iter().map(|&ty| vec![ty]);
    let choices = [others.clone()].into_iter().chain(singles).chain([Vec::new()]).unique();
    let mut choices = choices.map(|extra| symmetric.iter().copied().chain(extra).sorted().collect_vec());
    choices.find_map(|types| shrink(samples, orbits, cube, &types, budget).transpose()).transpose()
}
