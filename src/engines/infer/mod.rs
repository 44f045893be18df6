//! Strengthens a model's conjuncts to an inductive invariant, or finds a run that violates one.
//!
//! `sizes` learns on small instances first, and has the result checked by `check` or `any_size`, so nothing else
//! here is trusted. `instance` solves one size by `guided` or `pdr`. Both ask `system`, which asks `decider`,
//! and both learn lemmas (`orbits`) that forbid cubes (`cube`). `messages` turns what a cube says of the cells of `channels`
//! into a `count` of their messages. `claims` drops those that are not needed, and
//! `conjuncts` writes the rest. For any size, `laws` says what counters count, and `outlook` keeps the size out of lemmas.

mod backtrack;
mod bounds;
mod cells;
mod channels;
mod check;
mod claims;
mod conjuncts;
mod count;
mod cube;
mod decider;
mod forecast;
mod guided;
mod instance;
mod lane;
mod laws;
mod lift;
mod mask;
mod messages;
mod orbits;
mod outlook;
mod pdr;
mod phrase;
mod phrase_counts;
mod rosters;
mod samples;
mod search;
mod shrink;
mod signs;
mod sizes;
mod survey;
mod system;
mod walks;
mod widen;

use std::cell::RefCell;

use itertools::Itertools;

use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::lang::model::{ConjunctId, Model, Role, State};
use crate::load::design::Design;
use crate::semantics::counterexample::Counterexample;
use crate::semantics::trace::Violation;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    /// Reachable states first, and PDR if there are too many to be a good guide
    #[default]
    Auto,
    /// Guess conjuncts that hold in the reachable states
    Reachable,
    /// IC3/PDR, which enumerates no states
    Pdr,
}

/// How far the work on the latest instance has come.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    /// The index sizes of the instance, where they are not the model's own.
    pub sizes: Vec<(String, i64)>,
    pub method: Method,
    /// Reachable states that were enumerated.
    pub states: usize,
    /// PDR has shown that no violation has this many steps or fewer.
    pub depth: usize,
    /// Candidate conjuncts.
    pub lemmas: usize,
    /// The earlier sizes at which the search found an invariant. The matrix has not checked those.
    pub inductive_at: Vec<Vec<(String, i64)>>,
    /// Why the work at some sizes gave no proof of the whole.
    pub obstacles: Vec<(Vec<(String, i64)>, String)>,
}

struct Progress<'a> {
    coverage: RefCell<Coverage>,
    listener: &'a dyn Fn(&Coverage),
}

impl Progress<'_> {
    fn update(&self, change: impl FnOnce(&mut Coverage)) {
        change(&mut self.coverage.borrow_mut());
        (self.listener)(&self.coverage.borrow());
    }
}

/// A run that violates something, in the instance where it was found.
pub struct Refutation {
    pub model: Model,
    /// The size of each index that was set to `any`.
    pub sizes: Vec<(String, i64)>,
    pub counterexample: Counterexample,
}

impl Refutation {
    /// The name of the helper that is false, unless it is a property or a safety check that fails.
    pub fn helper(&self) -> Option<&str> {
        let Violation::Conjunct(id) = self.counterexample.violation else { return None };
        Some(&self.model.conjuncts[id])
            .filter(|found| found.role == Role::Invariant)
            .map(|found| &found.header.name[..])
    }
}

pub struct Invariant {
    /// The new conjuncts, as they were checked.
    pub text: String,
    pub added: usize,
    /// The new conjuncts and the model's own.
    pub conjuncts: usize,
}

/// What holds of the model once its false helpers are set aside.
pub enum Verdict {
    Proved(Invariant),
    Violated(Box<Refutation>),
    Unknown(Stop),
}

pub struct Outcome {
    pub verdict: Verdict,
    pub false_helpers: Vec<Refutation>,
    pub coverage: Coverage,
}

/// The declaration that sets a false helper aside.
pub fn waiver(helper: &str) -> String {
    format!("override invariant {helper} = true\n")
}

/// `listener` hears of each bit of progress.
pub fn infer(design: &Design, method: Method, budget: &Budget, listener: &dyn Fn(&Coverage)) -> Result<Outcome> {
    let progress = Progress { coverage: RefCell::default(), listener };
    let (mut design, mut false_helpers) = (design.clone(), Vec::new());
    let verdict = loop {
        match sizes::infer(&design, method, budget, &progress) {
            Ok(Verdict::Violated(found)) => match found.helper() {
                Some(helper) => {
                    design = design.with_text("(inferred)", &waiver(helper))?;
                    false_helpers.push(*found);
                }
                None => break Verdict::Violated(found),
            },
            Ok(verdict) => break verdict,
            Err(Error::Stopped(stop)) => break Verdict::Unknown(stop),
            Err(error) => return Err(error),
        }
    };
    Ok(Outcome { verdict, false_helpers, coverage: progress.coverage.into_inner() })
}

/// A declaration that is false in `unreachable` and true in all the `reachable` states, if there is one. Only `slots`
/// are read. If it can, it speaks only of the `telling` ones, and so excludes every state that agrees on those.
pub fn suggest(
    model: &Model,
    slots: &[usize],
    reachable: impl Iterator<Item = State>,
    unreachable: &[i64],
    telling: &[usize],
    budget: &Budget,
) -> Result<Option<String>, Stop> {
    let orbits = orbits::Orbits::new(model);
    let mut samples = samples::Samples::new(&orbits, slots);
    reachable.for_each(|state| samples.add(&state));
    let excluding = |slots| {
        let described = messages::describe(&orbits, &samples, &lift::point(model, slots, unreachable), unreachable);
        guided::excluding(&samples, &orbits, &described.pools, &[], None, budget)
    };
    let lemma = excluding(telling).transpose().or_else(|| excluding(slots).transpose()).transpose()?;
    Ok(conjuncts::declarations(&orbits, lemma.as_slice()).pop())
}

/// All conjuncts, in the order in which one is blamed when a state makes several false.
fn properties_first(model: &Model) -> Vec<ConjunctId> {
    model.goals(true).into_iter().sorted_by_key(|&id| model.conjuncts[id].role != Role::Property).collect()
}
