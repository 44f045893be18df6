//! An invariant under construction: what no step may do, and what each proof of that relies on.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::names_a_cell;
use super::cube::Cube;
use super::decider::{Case, PremiseId};
use super::orbits::Lemma;
use super::system::{Move, System};
use crate::base::budget::Stop;

/// Pruning may cost the solvers this much, and for each lemma that goes, what the average one cost to prove.
const PRUNING_EFFORT: usize = 2_000_000;
/// A lemma stays if doing without it takes more conflicts than this, since every later check would pay for those.
const PRUNING_CONFLICTS: u64 = 500;

pub type ClaimId = usize;

/// The claim that no step fails a safety check or makes one of the user's conjuncts false. The others are lemmas.
pub const GOAL: ClaimId = 0;

struct Claim {
    lemma: Option<Lemma>,
    premise: PremiseId,
    /// Every copy of the lemma's cube.
    copies: Vec<Cube>,
    /// The ways for a step to break it, up to symmetry. Each that is ruled out has premises that suffice for that.
    cases: Vec<(Case, Option<Vec<PremiseId>>)>,
    /// How many of them are not ruled out.
    open: usize,
    live: bool,
}

pub struct Claims<'s, 'a> {
    pub system: &'s mut System<'a>,
    claims: Vec<Claim>,
}

impl Claim {
    fn new(lemma: Option<Lemma>, premise: PremiseId, copies: Vec<Cube>, cases: &[Case]) -> Self {
        Claim {
            lemma,
            premise,
            copies,
            cases: cases.iter().map(|&case| (case, None)).collect(),
            open: cases.len(),
            live: true,
        }
    }
}

impl<'s, 'a> Claims<'s, 'a> {
    pub fn new(system: &'s mut System<'a>) -> Self {
        let mut claims = Claims { claims: vec![Claim::new(None, system.wanted, Vec::new(), &system.mishaps)], system };
        claims.system.bounds.clone().into_iter().for_each(|bound| claims.add(bound));
        claims
    }

    /// The goal and the system's bounds, which the final check needs word for word.
    fn essential(&self) -> std::ops::RangeInclusive<ClaimId> {
        GOAL..=self.system.bounds.len()
    }

    pub fn add(&mut self, lemma: Lemma) {
        let orbits = self.system.orbits;
        if !self.system.redundant.is_clear() && names_a_cell(orbits, &lemma.cube) {
            self.restore_redundant_rules();
        }
        let copies = orbits.copies(&lemma.cube, &lemma.quantified);
        let (cases, holds) = (self.system.breaches(&lemma, &copies), Cube::none_of(&copies, self.system.terms()));
        self.claims.push(Claim::new(Some(lemma), self.system.premise(holds), copies, &cases));
    }

    /// Gives each lemma the cases that the system had left out.
    fn restore_redundant_rules(&mut self) {
        let restored = std::mem::take(&mut self.system.redundant);
        for claim in self.claims.iter_mut().filter(|claim| claim.live) {
            let all = claim.lemma.iter().flat_map(|lemma| self.system.breaches(lemma, &claim.copies));
            let new = all.filter(|case| restored.contains(case.position)).map(|case| (case, None)).collect_vec();
            claim.open += new.len();
            claim.cases.extend(new);
        }
    }

    fn live(&self) -> impl DoubleEndedIterator<Item = (ClaimId, &Claim)> {
        self.claims.iter().enumerate().filter(|(_, claim)| claim.live)
    }

    pub fn lemmas(&self) -> impl Iterator<Item = (ClaimId, &Lemma)> {
        self.live().filter_map(|(id, claim)| Some((id, claim.lemma.as_ref()?)))
    }

    pub fn is_live(&self, id: ClaimId) -> bool {
        self.claims[id].live
    }

    /// How many claims there have been.
    pub fn added(&self) -> usize {
        self.claims.len()
    }

    /// Whether one of the lemmas after the first `known` claims is false in the state.
    pub fn exclude_since(&self, known: usize, state: &[i64]) -> bool {
        let mut copies = self.claims[known..].iter().filter(|claim| claim.live).flat_map(|claim| &claim.copies);
        copies.any(|copy| copy.contains(self.system.model, state))
    }

    pub fn copies(&self, id: ClaimId) -> &[Cube] {
        &self.claims[id].copies
    }

    /// Taking this next finds a false lemma soonest.
    pub fn newest_unproved(&self) -> Option<ClaimId> {
        self.live().rfind(|(_, claim)| claim.open > 0).map(|(id, _)| id)
    }

    /// Taking this next finds the lemmas near the goal first, which makes for fewer that hold only by chance.
    pub fn oldest_unproved(&self) -> Option<ClaimId> {
        self.live().find(|(_, claim)| claim.open > 0).map(|(id, _)| id)
    }

    /// Withdraws the lemmas that the others cannot prove. Returns whether the rest prove the goal.
    pub fn keep_provable(&mut self) -> Result<bool, Stop> {
        while let Some(id) = self.newest_unproved() {
            match self.prove(id)?.is_empty() {
                false if self.essential().contains(&id) => return Ok(false),
                false => self.withdraw(id),
                true => {}
            }
        }
        Ok(true)
    }

    /// Withdraws a lemma, and with it the proofs that rely on it.
    pub fn withdraw(&mut self, id: ClaimId) {
        let premise = self.claims[id].premise;
        self.claims[id].live = false;
        for Claim { cases, open, .. } in self.claims.iter_mut().filter(|claim| claim.live) {
            *open += cases.iter_mut().filter_map(|(_, support)| support.take_if(|all| all.contains(&premise))).count();
        }
    }

    /// Proves that no step breaks a claim, or gives moves that do.
    pub fn prove(&mut self, id: ClaimId) -> Result<Vec<Move>, Stop> {
        let open = self.claims[id].cases.iter().positions(|(_, support)| support.is_none()).collect_vec();
        let found = self.rule_out(id, &open);
        self.claims[id].open = self.claims[id].cases.iter().filter(|(_, support)| support.is_none()).count();
        found
    }

    /// Proves some cases of a claim afresh from the live claims, as far as that is possible.
    fn rule_out(&mut self, id: ClaimId, positions: &[usize]) -> Result<Vec<Move>, Stop> {
        let premises = self.live().map(|(_, claim)| claim.premise).collect_vec();
        let own = &mut self.claims[id].cases;
        let cases = positions.iter().map(|&position| own[position].0).collect_vec();
        self.system.find_some(&premises, &cases, |case, support| own[positions[case]].1 = Some(support))
    }

    /// Once every claim is proved: drops lemmas until no smaller subset of them would do, or the effort for that is spent.
    /// The narrowest go first.
    pub fn pruned(mut self) -> Result<Vec<Lemma>, Stop> {
        let (model, spent) = (self.system.model, self.system.effort());
        let order = self.lemmas().sorted_by(|a, b| a.1.cube.share(model).total_cmp(&b.1.cube.share(model)));
        let (order, mut needed) = (order.map(|(id, _)| id).collect_vec(), FxHashSet::from_iter(self.essential()));
        self.system.limit_conflicts(Some(PRUNING_CONFLICTS));
        self.drop_unused();
        let used = self.lemmas().count();
        for id in order {
            let most_effort = spent + PRUNING_EFFORT + (used - self.lemmas().count()) * (spent / used.max(1));
            if self.system.effort() > most_effort {
                break;
            } else if self.claims[id].live && !needed.contains(&id) {
                if !self.do_without(id, &needed, most_effort)? {
                    needed.insert(id);
                }
                self.drop_unused();
            }
        }
        self.system.limit_conflicts(None);
        Ok(self.claims.into_iter().filter(|claim| claim.live).filter_map(|claim| claim.lemma).collect())
    }

    fn is_easily_ruled_out(&mut self, id: ClaimId, positions: &[usize]) -> Result<bool, Stop> {
        match self.rule_out(id, positions) {
            Err(Stop::GaveUp(_)) => Ok(false),
            moves => Ok(moves?.is_empty()),
        }
    }

    /// Drops the lemmas that the proof of the goal does not lead to.
    fn drop_unused(&mut self) {
        let by_premise: FxHashMap<PremiseId, ClaimId> = self.live().map(|(id, claim)| (claim.premise, id)).collect();
        let (mut is_used, mut pending) = (vec![false; self.claims.len()], self.essential().collect_vec());
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_used[id], true) {
                let supports = self.claims[id].cases.iter().flat_map(|(_, support)| support.iter().flatten());
                pending.extend(supports.filter_map(|premise| by_premise.get(premise)).filter(|&&id| !is_used[id]));
            }
        }
        self.claims.iter_mut().zip(is_used).for_each(|(claim, is_used)| claim.live = is_used);
    }

    /// Drops a lemma and those that cannot be proved without it, unless one of them is `needed` or the effort is spent.
    fn do_without(&mut self, id: ClaimId, needed: &FxHashSet<ClaimId>, most_effort: usize) -> Result<bool, Stop> {
        let (mut dropped, mut next) = (vec![id], 0);
        self.claims[id].live = false;
        while let Some(premise) = dropped.get(next).map(|&id| self.claims[id].premise) {
            next += 1;
            for other in self.live().map(|(id, _)| id).sorted_by_key(|id| !needed.contains(id)).collect_vec() {
                let supports = self.claims[other].cases.iter().map(|(_, support)| support);
                let relying = supports.positions(|support| support.iter().flatten().contains(&premise)).collect_vec();
                if relying.is_empty() || self.is_easily_ruled_out(other, &relying)? {
                    continue;
                } else if needed.contains(&other) || self.system.effort() > most_effort {
                    dropped.into_iter().for_each(|id| self.claims[id].live = true);
                    return Ok(false);
                }
                self.claims[other].live = false;
                dropped.push(other);
            }
        }
        Ok(true)
    }
}
