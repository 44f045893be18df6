//! Strengthening guided by reachable states: each counterexample to induction becomes the shortest lemma that
//! excludes it and no sample.
//!
//! If the samples are not all the reachable states, a lemma may be false. It then leads back, lemma by lemma, to a
//! cube that has a sample in it. That gives a new reachable state, which refutes the last lemma of the chain.

use itertools::Itertools;

use super::claims::Claims;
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
    pub most_refutations: usize,
}

impl Guide<'_, '_> {
    /// `progress` is told the number of lemmas.
    pub fn strengthen(&mut self, claims: &mut Claims, progress: &dyn Fn(usize)) -> Result<Ending, Stop> {
        let (orbits, budget, mut refutations) = (claims.system.orbits, claims.system.budget, 0);
        while let Some(id) = claims.next_unproved() {
            progress(claims.lemmas().count());
            if !self.complete && let Some(state) = initial_state_against(claims, id)? {
                self.learn_state(claims, &state);
                claims.withdraw(id);
                refutations += 1;
            } else if let Some((step, mut cube)) = claims.prove(id)? {
                let symmetric = claims.system.symmetric.clone();
                if std::env::var_os("POINT").is_some() && self.complete {
                    cube = super::lift::point(orbits.model, &claims.system.slice.slots, &step.state);
                }
                if let Some(lemma) = excluding(self.samples, orbits, &cube, &symmetric, budget)? {
                    claims.add(lemma);
                    continue;
                } else if claims.is_goal(id) {
                    return Ok(Ending::GoalIsFalse);
                }
                let too_many = || Stop::GaveUp("a lemma would name too many index values".into());
                let state = orbits.can_quantify(&cube, &symmetric).then(|| self.samples.find(orbits, &cube, &symmetric));
                let next = claims.system.successor(&Move { state: state.flatten().ok_or_else(too_many)?, ..step })?;
                self.learn_state(claims, &next);
                refutations += 1;
            }
            if refutations > self.most_refutations {
                return Ok(Ending::Misled);
            }
        }
        Ok(Ending::Inductive)
    }

    /// Adds a reachable state, and withdraws the lemmas that it refutes.
    fn learn_state(&mut self, claims: &mut Claims, state: &[i64]) {
        self.samples.add(state);
        let is_false = |&id: &usize| claims.copies(id).iter().any(|copy| copy.contains(claims.system.model, state));
        claims.lemmas().map(|(id, _)| id).filter(is_false).collect_vec().into_iter().for_each(|id| claims.withdraw(id));
    }
}

fn initial_state_against(claims: &mut Claims, id: usize) -> Result<Option<Vec<i64>>, Stop> {
    claims.copies(id).to_vec().iter().find_map(|copy| claims.system.initial_state_in(copy).transpose()).transpose()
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
