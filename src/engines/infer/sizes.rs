//! Learning on small instances, and checking each result on the one that was asked for.

use itertools::Itertools;

use super::conjuncts::declarations;
use super::instance::{self, Finding};
use super::orbits::{Lemma, Orbits};
use super::system::Shortcuts;
use super::{Invariant, Method, Progress, Refutation, Verdict};
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::engines::any_size;
use crate::engines::matrix;
use crate::lang::model::{Model, Type};
use crate::load::design::Design;

/// The sizes at which to learn, for an index that is larger.
const SMALL_SIZES: std::ops::RangeInclusive<i64> = 2..=5;

pub fn infer(design: &Design, method: Method, budget: &Budget, progress: &Progress) -> Result<Verdict> {
    let open = any_size::open_indices(design);
    let declared = if open.is_empty() { design.model()? } else { any_size::Problem::new(design, &open)?.model };
    let mut learner = Learner { design, open: &open, method, budget, progress, learnt: None, refused: None };
    // Size 1 teaches little, but a proof for every size may fail just because it has a violation.
    for size in SMALL_SIZES.chain((!open.is_empty()).then_some(1)) {
        let sizes = shrunk(&declared, &open, size);
        let smaller = sizes.iter().fold(design.clone(), |design, (name, size)| design.with_setting(name, size));
        // A size that the model refuses teaches nothing.
        let Some(Ok(model)) = (!sizes.is_empty()).then(|| smaller.model()) else { continue };
        match learner.learn(model, sizes.clone(), Shortcuts::Taken) {
            Ok(Some(Verdict::Violated(_))) if open.is_empty() => break,
            Ok(Some(verdict)) => return Ok(verdict),
            Ok(None) | Err(Error::Usage(_)) => {}
            Err(Error::Stopped(Stop::GaveUp(reason))) => learner.note_obstacle(&sizes, reason),
            Err(error) => return Err(error),
        }
    }
    if !open.is_empty() {
        let reason = format!("no invariant learnt at a size up to {} holds for every size", SMALL_SIZES.end());
        return Ok(Verdict::Unknown(Stop::GaveUp(reason)));
    }
    let verdict = match learner.learn(declared.clone(), Vec::new(), Shortcuts::Taken)? {
        None => learner.learn(declared, Vec::new(), Shortcuts::Avoided)?,
        verdict => verdict,
    };
    verdict.ok_or_else(|| Error::Internal("the matrix does not confirm the inferred invariant".into()))
}

/// Each index that is open or larger than `size`, with that size.
fn shrunk(model: &Model, open: &[String], size: i64) -> Vec<(String, i64)> {
    let shrink = |ty| match &model.types[ty] {
        Type::Index { name, size: own } if *own > size || open.contains(name) => Some((name.clone(), size)),
        _ => None,
    };
    model.types.ids().filter_map(shrink).collect()
}

struct Learner<'a> {
    design: &'a Design,
    /// The indices that are set to `any`.
    open: &'a [String],
    method: Method,
    budget: &'a Budget,
    progress: &'a Progress<'a>,
    /// The latest instance that was proved, with its lemmas.
    learnt: Option<(Model, Vec<Lemma>)>,
    /// The latest text that was checked.
    refused: Option<String>,
}

impl Learner<'_> {
    fn note_obstacle(&self, sizes: &[(String, i64)], reason: String) {
        self.progress.update(|coverage| coverage.obstacles.push((sizes.to_vec(), reason)));
    }

    /// A violation in this instance, or a proof of the whole design. `None` if the invariant of this instance does
    /// not carry over.
    fn learn(&mut self, model: Model, sizes: Vec<(String, i64)>, shortcuts: Shortcuts) -> Result<Option<Verdict>> {
        self.progress.update(|coverage| (coverage.sizes, coverage.states, coverage.depth) = (sizes.clone(), 0, 0));
        let orbits = Orbits::new(&model);
        let guesses = self.learnt.iter().flat_map(|(smaller, lemmas)| {
            let smaller = Orbits::new(smaller);
            lemmas.iter().filter_map(|lemma| orbits.carry_over(&smaller, lemma)).collect_vec()
        });
        let (lemmas, is_settled) = match instance::solve(
            &orbits,
            guesses.collect(),
            self.method,
            shortcuts,
            !sizes.is_empty(),
            self.budget,
            self.progress,
        )? {
            Finding::Learnt(lemmas) => (lemmas, false),
            Finding::Guessed(lemmas) => (lemmas, true),
            Finding::Violated(counterexample) => {
                return Ok(Some(Verdict::Violated(Box::new(Refutation { model, sizes, counterexample }))));
            }
        };
        self.progress.update(|coverage| coverage.inductive_at.extend((!sizes.is_empty()).then(|| sizes.clone())));
        let added = declarations(&orbits, &lemmas);
        let invariant =
            Invariant { text: added.join("\n"), added: added.len(), conjuncts: model.conjuncts.len() + added.len() };
        self.learnt = Some((model, lemmas));
        // The check can cost far more than the next size, so it waits until a size has taught nothing new.
        let is_last = sizes.iter().all(|(_, size)| size == SMALL_SIZES.end());
        if !(is_settled || is_last) || self.refused.replace(invariant.text.clone()).as_ref() == Some(&invariant.text) {
            return Ok(None);
        }
        match self.objection(&invariant.text) {
            Ok(None) => Ok(Some(Verdict::Proved(invariant))),
            Ok(Some(reason)) => {
                self.note_obstacle(&sizes, reason);
                Ok(None)
            }
            // Text about a small instance can be refused in another, as when it names one device.
            Err(Error::Input { .. }) if !sizes.is_empty() => Ok(None),
            Err(Error::Input { diagnostics, .. }) => {
                let causes = diagnostics.iter().map(|diagnostic| &diagnostic.message).join("; ");
                Err(Error::Internal(format!("the inferred invariant is not well-formed: {causes}")))
            }
            Err(error) => Err(error),
        }
    }

    /// Why the text, parsed afresh, does not make the design inductive.
    fn objection(&self, text: &str) -> Result<Option<String>> {
        let design = self.design.with_text("(inferred)", text)?;
        let (verdict, stop, failing_sizes) = if self.open.is_empty() {
            let checked = super::check::whole_matrix(&design.model()?, self.budget)?;
            (checked.verdict(), checked.stop().cloned(), None)
        } else {
            let checked = any_size::prove(&design, self.open, self.budget)?;
            let smallest = checked.failures().next().map(|(_, failure)| failure.sizes.iter().join(", "));
            (checked.verdict(), checked.stop(), smallest)
        };
        let place = failing_sizes.map_or("at the model's own sizes".to_owned(), |sizes| format!("at size {sizes}"));
        match stop {
            Some(stop) if verdict == matrix::Verdict::Unknown => Err(stop.into()),
            _ => Ok((verdict != matrix::Verdict::Proved).then(|| format!("its invariant is not inductive {place}"))),
        }
    }
}
