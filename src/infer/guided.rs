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
use super::system::Move;
use crate::budget::{Budget, Stop};
use crate::model::TypeId;

pub enum Ending {
    /// Every claim is proved.
    Inductive,
    /// A reachable state breaks a goal.
    GoalIsFalse,
    /// More lemmas were refuted than allowed.
    Misled,
}

pub struct Guide<'g, 'a> {
    pub samples: &'g mut Samples<'a>,
    /// The samples include every reachable state, up to the system's symmetry.
    pub complete: bool,
    /// How many more reachable states may turn up before it gives up.
    pub refutations_left: usize,
}

impl Guide<'_, '_> {
    /// `progress` is told the number of lemmas.
    pub fn strengthen(&mut self, claims: &mut Claims, progress: &dyn Fn(usize)) -> Result<Ending, Stop> {
        let (orbits, budget) = (claims.system.orbits, claims.system.budget);
        while let Some(id) = claims.next_unproved() {
            progress(claims.lemmas().count());
            if self.refutations_left == 0 {
                return Ok(Ending::Misled);
            }
            if let Some(step) = claims.prove(id)? {
                let (cube, symmetric) = (claims.system.lifted(&step), claims.system.symmetric.clone());
                let mut lemmas = excluding(self.samples, orbits, &cube, &symmetric, budget)?;
                if let Some(v) = std::env::var("POINT").ok().filter(|_| self.complete && !lemmas.is_empty()) {
                    let point = super::lift::point(orbits.model, &claims.system.slice.slots, &step.state);
                    let other = excluding(self.samples, orbits, &point, &symmetric, budget)?;
                    if v == "1" || other[0].cube.literals().len() < lemmas[0].cube.literals().len() {
                        lemmas = other;
                    }
                }
                lemmas.truncate(std::env::var("ALL").map_or(1, |n| n.parse().unwrap()));
                if !lemmas.is_empty() {
                    lemmas.into_iter().try_for_each(|lemma| self.offer(claims, lemma))?;
                    continue;
                } else if id == GOAL {
                    return Ok(Ending::GoalIsFalse);
                }
                let too_many = || Stop::GaveUp("a lemma would name too many index values".into());
                let state =
                    orbits.can_quantify(&cube, &symmetric).then(|| self.samples.find(orbits, &cube, &symmetric));
                let next = claims.system.successor(&Move { state: state.flatten().ok_or_else(too_many)?, ..step })?;
                self.learn_state(claims, &next);
            }
        }
        Ok(Ending::Inductive)
    }

    /// Adds a lemma, unless a sample or an initial state refutes it.
    pub fn offer(&mut self, claims: &mut Claims, lemma: Lemma) -> Result<(), Stop> {
        let orbits = claims.system.orbits;
        if !self.complete {
            for copy in orbits.copies(&lemma.cube, &lemma.quantified) {
                claims.system.start_in(&copy)?.inspect(|start| self.learn_state(claims, &start.state));
            }
        }
        if self.samples.avoid(orbits, &lemma.cube, &lemma.quantified) {
            claims.add(lemma);
        }
        Ok(())
    }

    /// Adds a reachable state, and withdraws the lemmas that it refutes.
    fn learn_state(&mut self, claims: &mut Claims, state: &[i64]) {
        self.samples.add(state);
        self.refutations_left = self.refutations_left.saturating_sub(1);
        let is_false = |&id: &usize| claims.copies(id).iter().any(|copy| copy.contains(claims.system.model, state));
        claims.lemmas().map(|(id, _)| id).filter(is_false).collect_vec().into_iter().for_each(|id| claims.withdraw(id));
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
) -> Result<Vec<Lemma>, Stop> {
    let others = orbits.types.iter().copied().filter(|ty| !symmetric.contains(ty)).collect_vec();
    let singles = others.iter().map(|&ty| vec![ty]);
    let choices = [others.clone()].into_iter().chain(singles).chain([Vec::new()]).unique();
    let choices = choices.map(|extra| symmetric.iter().copied().chain(extra).sorted().collect_vec());
    let mut attempts = choices.map(|types| shrink(samples, orbits, cube, &types, budget));
    attempts.find(|lemmas| !lemmas.as_ref().is_ok_and(Vec::is_empty)).unwrap_or(Ok(Vec::new()))
}
