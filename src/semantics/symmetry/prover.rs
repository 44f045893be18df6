//! Checking symmetry on the solver's terms: by comparing them, and where they differ by the solver.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::mirror::Mirror;
use super::{Asymmetry, Choices, Permutation, Placement, Symmetry};
use crate::base::budget::{Budget, Stop};
use crate::lang::model::{Instance, Model, Rule, SlotId, TypeId};
use crate::semantics::solvers::{Answer, Solver};
use crate::semantics::symbolic::{Bool, Ground, Rewriter, Slice, Terms, Transition};

/// What permutations must preserve, besides the initial states, the steps and the safety checks.
#[derive(Clone, Copy, Default)]
pub struct Preserved<'a> {
    /// All together: one may map to another.
    pub goals: &'a [Bool],
    /// For each of [`Model::progress`], its condition for each list of arguments.
    pub progress: &'a [FxHashMap<Vec<i64>, Bool>],
    /// Which steps pop these streams, each given by its first slot.
    pub streams: &'a [SlotId],
    /// Which instance takes a step: it must be the same rule's, with the permuted arguments.
    pub instances: bool,
}

impl Symmetry {
    /// The roots of `slice` must include all that is to be preserved.
    pub fn check(
        model: &Model,
        ground: &mut Ground,
        slice: &Slice,
        preserved: Preserved,
        budget: &Budget,
    ) -> Result<Symmetry, Stop> {
        let mut symmetry = Symmetry::candidates(model, &slice.slots);
        for ty in symmetry.types.clone() {
            if let Some(asymmetry) = symmetry.ask_solver(model, ground, slice, preserved, ty, budget)? {
                symmetry.reject(ty, vec![asymmetry]);
            }
        }
        Ok(symmetry)
    }

    /// What tells the values of one of the [`Self::candidates`] apart, if anything does.
    pub fn ask_solver(
        &mut self,
        model: &Model,
        ground: &mut Ground,
        slice: &Slice,
        preserved: Preserved,
        ty: TypeId,
        budget: &Budget,
    ) -> Result<Option<Asymmetry>, Stop> {
        let (placements, choices) = (&Placement::of_state(model), &Choices::of(model));
        let mut prover = Prover { solver: None, finite: slice.is_finite(), budget, mixes_rules: false };
        for permutation in &Permutation::generators(&model.types, ty) {
            let image = |&slot: &SlotId| permutation.slot(slot, &placements[slot]);
            let sources = (0..placements.len()).sorted_by_key(image).collect();
            let streams = preserved.streams;
            let mirror = Mirror { model, slice, placements, choices, streams, permutation, sources };
            if let Some(asymmetry) = prover.asymmetry(&mirror, ground, preserved)? {
                return Ok(Some(asymmetry));
            }
        }
        self.mixes_rules |= prover.mixes_rules;
        Ok(None)
    }
}

struct Prover<'a> {
    solver: Option<Solver>,
    finite: bool,
    budget: &'a Budget,
    mixes_rules: bool,
}

/// The rules or the `init` blocks, with a transition for each instance.
struct Steps<'a> {
    rules: &'a [Rule],
    instances: &'a [Instance],
    transitions: &'a [Transition],
    /// Any of them may imitate a step.
    may_mix: bool,
}

impl Prover<'_> {
    /// False also if the solver cannot tell.
    fn is_valid(&mut self, terms: &Terms, claim: Bool) -> Result<bool, Stop> {
        if claim == Bool::TRUE || claim == Bool::FALSE {
            return self.budget.check().map(|()| claim == Bool::TRUE);
        }
        match self.solver.get_or_insert_with(|| Solver::new(self.finite, self.budget)).check(terms, &[!claim]) {
            Err(Stop::GaveUp(_)) => Ok(false),
            answer => Ok(answer? == Answer::Unsat),
        }
    }

    fn implies(&mut self, terms: &mut Terms, premise: Bool, conclusion: Bool) -> Result<bool, Stop> {
        let claim = if premise == conclusion { Bool::TRUE } else { terms.or([!premise, conclusion]) };
        self.is_valid(terms, claim)
    }

    /// Only inclusions are checked. They are equalities, since repeating a permutation undoes it.
    fn asymmetry(&mut self, mirror: &Mirror, ground: &mut Ground, kept: Preserved) -> Result<Option<Asymmetry>, Stop> {
        let (model, terms) = (mirror.model, &mut ground.terms);
        let (permuted, goals) = (&mut mirror.rewriter(terms), terms.and(kept.goals.iter().copied()));
        let permuted_goals = permuted.bool(terms, goals);
        if !self.implies(terms, goals, permuted_goals)? {
            return Ok(Some(Asymmetry::Goals));
        }
        for (id, conditions) in kept.progress.iter().enumerate() {
            for (arguments, &condition) in conditions {
                let twin = conditions[&mirror.permutation.arguments(model, &model.progress[id].parameters, arguments)];
                let twin = permuted.bool(terms, twin);
                if !self.implies(terms, condition, twin)? {
                    return Ok(Some(Asymmetry::Progress(id)));
                }
            }
        }
        let starts =
            Steps { rules: &model.inits, instances: &model.starts, transitions: &ground.starts, may_mix: true };
        let rules = Steps {
            rules: &model.rules,
            instances: &model.instances,
            transitions: &ground.rules,
            may_mix: !kept.instances,
        };
        let mixed_before = self.mixes_rules;
        if self.unmatched(mirror, terms, permuted, &starts)?.is_some() {
            return Ok(Some(Asymmetry::Starts));
        }
        self.mixes_rules = mixed_before;
        Ok(self.unmatched(mirror, terms, permuted, &rules)?.map(Asymmetry::Rule))
    }

    /// The first step that none imitates. The instance with the permuted arguments is tried first, then all of the
    /// same rule, then all.
    fn unmatched(
        &mut self,
        mirror: &Mirror,
        terms: &mut Terms,
        permuted: &mut Rewriter,
        steps: &Steps,
    ) -> Result<Option<usize>, Stop> {
        let ids: FxHashMap<_, _> = steps.instances.iter().map(|i| (i.rule, &i.arguments[..])).zip(0..).collect();
        let rule_of = |id: usize| steps.instances.get(id).map(|instance| instance.rule);
        for (id, step) in steps.transitions.iter().enumerate() {
            let natural = steps.instances.get(id).map_or(id, |&Instance { rule, ref arguments }| {
                ids[&(rule, &mirror.permutation.arguments(mirror.model, &steps.rules[rule].parameters, arguments)[..])]
            });
            let twin = &steps.transitions[natural];
            let witness = mirror.guess(terms, step, twin);
            let claim = mirror.imitates(terms, permuted, step, twin, witness);
            if self.is_valid(terms, claim)? {
                continue;
            }
            let mut is_imitated_by = |same_rule: bool| {
                let is_eligible = |twin: usize| match steps.may_mix {
                    true => !same_rule || rule_of(twin) == rule_of(id),
                    false => twin == natural,
                };
                let mut claims = Vec::new();
                for (_, twin) in steps.transitions.iter().enumerate().filter(|(twin, _)| is_eligible(*twin)) {
                    self.budget.check()?;
                    for witness in [mirror.guess(terms, step, twin)].into_iter().chain(mirror.combinations(terms, twin))
                    {
                        claims.push(mirror.imitates(terms, permuted, step, twin, witness));
                    }
                }
                let claim = terms.or(claims);
                self.is_valid(terms, claim)
            };
            if !is_imitated_by(true)? {
                if !steps.may_mix || !is_imitated_by(false)? {
                    return Ok(Some(id));
                }
                self.mixes_rules = true;
            }
        }
        Ok(None)
    }
}
