//! Strengthening guided by reachable states: each counterexample to induction becomes the shortest lemma that
//! excludes it and no sample.
//!
//! If the samples are not all the reachable states, a lemma may be false. It then leads back, lemma by lemma, to a
//! cube that has a sample in it. That gives a new reachable state, which refutes the last lemma of the chain.

use itertools::Itertools;

use super::cells::names_a_cell;
use super::claims::{ClaimId, Claims, GOAL};
use super::cube::{Cube, Part};
use super::lift;
use super::messages::describe;
use super::orbits::{Lemma, Named, Orbits};
use super::outlook::Outlook;
use super::rosters;
use super::samples::Samples;
use super::shrink::shrink;
use super::survey::Sampling;
use super::system::{Move, System};
use crate::base::budget::{Budget, Stop};
use crate::lang::model::{State, TypeId};

/// A lemma that names all of fewer values than this is more likely about a pair than about all.
const LEAST_FOR_ALL: usize = 3;

pub struct Guide<'g, 'a> {
    pub samples: &'g mut Samples<'a>,
    pub sampling: Sampling<'a>,
    /// How many more times a lemma may prove false before the guide gives up.
    pub patience: usize,
    /// The lemmas are meant for a larger instance too.
    pub is_shrunk: bool,
}

impl Guide<'_, '_> {
    /// Whether every claim got proved. If not, the guide has given up or a reachable state breaks the goal.
    /// `progress` is told the number of lemmas.
    pub fn strengthen(&mut self, claims: &mut Claims, progress: &dyn Fn(usize)) -> Result<bool, Stop> {
        let next = match self.sampling {
            Sampling::All if invites_coincidences(claims.system.orbits) => Claims::oldest_unproved,
            _ => Claims::newest_unproved,
        };
        while let Some(id) = next(claims) {
            progress(claims.lemmas().count());
            let known = claims.added();
            for step in claims.prove(id)? {
                if claims.is_live(id) && !claims.exclude_since(known, &step.state) && !self.block(claims, id, step)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Deals with a move that breaks a claim. Returns whether to go on.
    fn block(&mut self, claims: &mut Claims, id: ClaimId, step: Move) -> Result<bool, Stop> {
        let cube = claims.system.lifted(&step);
        let System { orbits, symmetric, budget, .. } = &*claims.system;
        let described = describe(orbits, self.samples, &cube, &step.state);
        let is_testable = self.samples.can_test(orbits, &described.exact, symmetric);
        if let Some(mut state) = is_testable.then(|| self.samples.find(orbits, &described.exact, symmetric)).flatten() {
            if id == GOAL {
                return Ok(false);
            }
            described.bags.iter().for_each(|bag| state[bag.slots()].copy_from_slice(&step.state[bag.slots()]));
            let next = claims.system.successor(&Move { state, ..step })?;
            self.learn_state(claims, next)?;
        } else if let Some(lemma) = self.for_every_size(claims.system, &described.pools, &step.state)? {
            self.offer(claims, lemma)?;
        } else if let Some(lemma) = excluding(self.samples, orbits, &described.pools, symmetric, None, budget)? {
            let lemma = about_fewer(self.samples, claims.system, &described.pools, &lemma, None)?.unwrap_or(lemma);
            let names_all = |&&ty: &&TypeId| {
                let size = orbits.model.types.domain(ty).size() as usize;
                self.is_shrunk && size >= LEAST_FOR_ALL && orbits.named_in(&lemma.cube, &[ty]).len() == size
            };
            let about_all = lemma.quantified.iter().filter(names_all);
            let about_all =
                about_all.map(|&ty| rosters::about_all(orbits, self.samples, ty, &cube, &step.state)).collect_vec();
            let general = excluding(self.samples, orbits, &about_all, symmetric, None, budget)?;
            self.offer(claims, general.unwrap_or(lemma))?;
        } else {
            return Ok(false);
        }
        Ok(self.patience > 0)
    }

    /// A lemma against a state that does not depend on the size. It may need more of the state than `pools` have.
    fn for_every_size(&self, system: &System, pools: &[Cube], state: &[i64]) -> Result<Option<Lemma>, Stop> {
        let System { orbits, model, slice, symmetric, budget, .. } = system;
        let Some(outlook) = orbits.outlook else { return Ok(None) };
        let whole = describe(orbits, self.samples, &lift::point(model, &slice.slots, state), state).pools;
        let coarse =
            pools.iter().chain(&whole).map(|pool| outlook.counters.coarsened(model, pool)).unique().collect_vec();
        let Some(lemma) = excluding(self.samples, orbits, &coarse, symmetric, Some(outlook), budget)? else {
            return Ok(None);
        };
        Ok(Some(about_fewer(self.samples, system, &coarse, &lemma, Some(outlook))?.unwrap_or(lemma)))
    }

    /// Adds a lemma, unless a sample or an initial state refutes it.
    pub fn offer(&mut self, claims: &mut Claims, lemma: Lemma) -> Result<(), Stop> {
        if !self.samples.avoid(claims.system.orbits, &lemma.cube, &lemma.quantified) {
            return Ok(());
        } else if matches!(self.sampling, Sampling::Some(_))
            && let Some(start) = claims.system.start_against(&lemma)?
        {
            return self.learn_state(claims, start.state);
        }
        claims.add(lemma);
        Ok(())
    }

    /// Adds a reachable state and some that follow it, and withdraws the lemmas that they refute.
    fn learn_state(&mut self, claims: &mut Claims, state: State) -> Result<(), Stop> {
        let states = self.sampling.run_from(state);
        states.iter().for_each(|state| self.samples.add(state));
        self.patience = self.patience.saturating_sub(1);
        let model = claims.system.model;
        let is_false =
            |&id: &usize| claims.copies(id).iter().any(|copy| states.iter().any(|s| copy.contains(model, s)));
        claims.lemmas().map(|(id, _)| id).filter(is_false).collect_vec().into_iter().for_each(|id| claims.withdraw(id));
        claims.system.budget.check_memory(self.samples.bytes())
    }
}

/// Counts of messages offer many short lemmas that hold only by chance, and each of those needs more of its kind.
fn invites_coincidences(orbits: &Orbits) -> bool {
    !orbits.channels.is_empty()
}

/// A lemma against one of the cubes that leaves out one of the index values which `lemma` names. It is likelier to be
/// a law of the protocol than a coincidence of so few nodes, even if it is longer.
fn about_fewer(
    samples: &Samples,
    system: &System,
    cubes: &[Cube],
    lemma: &Lemma,
    outlook: Option<&Outlook>,
) -> Result<Option<Lemma>, Stop> {
    let System { model, orbits, symmetric, budget, .. } = system;
    if !invites_coincidences(orbits) {
        return Ok(None);
    }
    let named = orbits.named_in(&lemma.cube, &lemma.quantified);
    let is_one_of_several = |left_out: &&Named| named.iter().filter(|(ty, _)| *ty == left_out.0).count() > 1;
    let without = |(cube, left_out): (&Cube, &Named)| {
        let is_kept = |value: &Named| value != left_out && (value.0 != left_out.0 || named.contains(value));
        let stays = |part: &Part| orbits.named(std::slice::from_ref(part), &lemma.quantified).iter().all(is_kept);
        Cube::of_parts(model, &cube.parts().into_iter().filter(stays).collect_vec())
    };
    let smaller =
        cubes.iter().cartesian_product(named.iter().rev().filter(is_one_of_several)).map(without).collect_vec();
    let found = excluding(samples, orbits, &smaller, symmetric, outlook, budget)?;
    Ok(found.filter(|fewer| fewer.quantified == lemma.quantified && !names_a_cell(orbits, &fewer.cube)))
}

/// A lemma that every sample satisfies, against the first of the cubes that has one. It quantifies over as many index types as the samples
/// allow, and always over the `symmetric` ones.
pub fn excluding(
    samples: &Samples,
    orbits: &Orbits,
    cubes: &[Cube],
    symmetric: &[TypeId],
    outlook: Option<&Outlook>,
    budget: &Budget,
) -> Result<Option<Lemma>, Stop> {
    let others = orbits.types.iter().copied().filter(|ty| !symmetric.contains(ty)).collect_vec();
    let singles = others.iter().map(|&ty| vec![ty]);
    let choices = [others.clone()].into_iter().chain(singles).chain([Vec::new()]).unique();
    let choices = choices.map(|extra| symmetric.iter().copied().chain(extra).sorted().collect_vec()).collect_vec();
    let mut attempts = cubes.iter().cartesian_product(&choices);
    attempts.find_map(|(cube, types)| shrink(samples, orbits, cube, types, outlook, budget).transpose()).transpose()
}
