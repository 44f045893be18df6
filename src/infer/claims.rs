//! An invariant under construction: what each step must preserve, and what each proof relies on.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::cube::Cube;
use super::orbits::Lemma;
use super::system::{Move, System};
use crate::budget::Stop;
use crate::ground::Bool;
use crate::model::State;

pub type ClaimId = usize;

/// The first claims are the system's goals, and the rest are lemmas.
struct Claim {
    lemma: Option<Lemma>,
    /// Assumed, it makes the lemma hold before the step.
    switch: Bool,
    /// Every copy of the lemma's cube, and those that stand for the rest by symmetry.
    copies: Vec<Cube>,
    targets: Vec<Bool>,
    live: bool,
    /// Once it is proved: lemmas that suffice for that.
    support: Option<Vec<ClaimId>>,
}

pub struct Claims<'s, 'a> {
    pub system: &'s mut System<'a>,
    claims: Vec<Claim>,
    wanted: Bool,
    /// States that meet the user's conjuncts, each with a claim that a step from it breaks.
    threats: Vec<(State, ClaimId)>,
}

impl<'s, 'a> Claims<'s, 'a> {
    pub fn new(system: &'s mut System<'a>) -> Self {
        let wanted = system.switch_for(system.wanted);
        let goal = |broken| Claim { lemma: None, switch: wanted, copies: Vec::new(), targets: vec![broken], live: true, support: None };
        Claims { claims: system.goals.iter().map(|found| goal(found.broken)).collect(), system, wanted, threats: Vec::new() }
    }

    pub fn add(&mut self, lemma: Lemma) {
        let system = &mut *self.system;
        let holds = system.orbits.term(system.terms(), &lemma);
        let copies = system.orbits.copies(&lemma.cube, &lemma.quantified);
        let alike = lemma.quantified.iter().copied().filter(|ty| system.symmetric.contains(ty)).collect_vec();
        let (mut covered, mut targets) = (FxHashSet::default(), Vec::new());
        for copy in &copies {
            if !covered.contains(copy) {
                covered.extend(system.orbits.copies(copy, &alike));
                targets.push(copy.term(system.terms()));
            }
        }
        let switch = system.switch_for(holds);
        self.claims.push(Claim { lemma: Some(lemma), switch, copies, targets, live: true, support: None });
    }

    pub fn lemmas(&self) -> impl DoubleEndedIterator<Item = (ClaimId, &Lemma)> {
        let live = self.claims.iter().enumerate().filter(|(_, claim)| claim.live);
        live.filter_map(|(id, claim)| Some((id, claim.lemma.as_ref()?)))
    }

    pub fn is_goal(&self, id: ClaimId) -> bool {
        self.claims[id].lemma.is_none()
    }

    pub fn copies(&self, id: ClaimId) -> &[Cube] {
        &self.claims[id].copies
    }

    pub fn next_unproved(&self) -> Option<ClaimId> {
        let open = |claim: &Claim| claim.live && claim.support.is_none();
        if std::env::var_os("DFS").is_some() { self.claims.iter().rposition(open) } else { self.claims.iter().position(open) }
    }

    /// Withdraws a lemma, and with it the proofs that rely on it.
    pub fn withdraw(&mut self, id: ClaimId) {
        self.claims[id].live = false;
        self.claims.iter_mut().for_each(|claim| _ = claim.support.take_if(|support| support.contains(&id)));
    }

    /// Proves that no step breaks a claim, or gives a move that does, with a cube from all of which it does.
    pub fn prove(&mut self, id: ClaimId) -> Result<Option<(Move, Cube)>, Stop> {
        let (mut support, premises) = (Vec::new(), self.lemmas().map(|(id, _)| id).collect_vec());
        for target in self.claims[id].targets.clone() {
            let mut assumptions = match self.is_goal(id) {
                true => vec![target, self.wanted],
                false => vec![self.system.stepping, self.system.after(target), self.wanted],
            };
            assumptions.extend(premises.iter().map(|&premise| self.claims[premise].switch));
            if self.system.is_possible(&assumptions)? {
                let found = if self.is_goal(id) { self.system.move_breaking(id)? } else { self.system.move_into(target)? };
                self.threats.push((found.0.state.clone(), id));
                return Ok(Some(found));
            }
            let core: FxHashSet<Bool> = self.system.solver.core()?.into_iter().collect();
            support.extend(premises.iter().filter(|&&premise| core.contains(&self.claims[premise].switch)));
        }
        self.claims[id].support = Some(support);
        Ok(None)
    }

    /// Once every claim is proved: drops lemmas until each of the rest is needed. The narrowest go first.
    pub fn prune(&mut self) -> Result<(), Stop> {
        let model = self.system.model;
        let share = |lemma: &Lemma| lemma.cube.literals().iter().map(|literal| literal.share(model)).product::<f64>();
        let order = self.lemmas().sorted_by(|a, b| share(a.1).total_cmp(&share(b.1))).map(|(id, _)| id).collect_vec();
        let mut dropped = true;
        while std::mem::take(&mut dropped) {
            for &id in &order {
                self.drop_unused();
                dropped |= self.claims[id].live && !self.is_plainly_needed(id) && self.do_without(id)?;
            }
        }
        Ok(())
    }

    /// Drops the lemmas that no goal relies on, however indirectly.
    fn drop_unused(&mut self) {
        let mut pending = (0..self.system.goals.len()).collect_vec();
        self.claims.iter_mut().for_each(|claim| claim.live = false);
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut self.claims[id].live, true) {
                pending.extend(self.claims[id].support.iter().flatten());
            }
        }
    }

    /// Whether it alone excludes a state that is known to break another claim.
    fn is_plainly_needed(&self, id: ClaimId) -> bool {
        let excludes = |id: ClaimId, state| self.copies(id).iter().any(|copy| copy.contains(self.system.model, state));
        let mut threats = self.threats.iter().filter(|(_, broken)| *broken != id && self.claims[*broken].live);
        threats.any(|(state, _)| excludes(id, state) && self.lemmas().all(|(other, _)| other == id || !excludes(other, state)))
    }

    fn do_without(&mut self, id: ClaimId) -> Result<bool, Stop> {
        let relies = |claim: &Claim| claim.live && claim.support.iter().flatten().contains(&id);
        self.claims[id].live = false;
        for dependant in self.claims.iter().positions(relies).collect_vec() {
            if self.prove(dependant)?.is_some() {
                self.claims[id].live = true;
                return Ok(false);
            }
        }
        Ok(true)
    }
}
