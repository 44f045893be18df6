//! Learning on small instances, and checking each result on the one that was asked for.

use itertools::Itertools;

use super::conjuncts::declarations;
use super::instance::{self, Finding};
use super::laws::{self, Law};
use super::orbits::{Lemma, Orbits};
use super::outlook::{NextSize, Outlook};
use super::signs::Counters;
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

/// Where numbers grow, the next size costs more than the check for every size, so that follows each size from this one on.
const CHECKED_SIZE: i64 = 3;

pub fn infer(design: &Design, method: Method, budget: &Budget, progress: &Progress) -> Result<Verdict> {
    let learner =
        Learner { design, open_model: None, laws: &[], method, budget, progress, learnt: None, refused: None };
    if design.open_sizes().is_empty() {
        return climb(learner, design.model()?);
    }
    let any_size::Problem { model, open_model, .. } = any_size::Problem::new(design)?;
    let mut laws = laws::guess(design, &open_model, budget)?;
    laws.retain(|law| design.with_text("(inferred)", &law.text).is_ok_and(|it| any_size::Problem::new(&it).is_ok()));
    loop {
        let design = &design.with_text("(laws)", &laws.iter().map(|law| &law.text).join("\n"))?;
        let learner =
            Learner { design, open_model: Some(&open_model), laws: &laws, learnt: None, refused: None, ..learner };
        let verdict = climb(learner, model.clone())?;
        let is_false = |law: &Law| matches!(&verdict, Verdict::Violated(found) if found.helper() == Some(&law.name));
        let Some(position) = laws.iter().position(is_false) else { return Ok(verdict) };
        laws.remove(position);
    }
}

fn climb(mut learner: Learner, declared: Model) -> Result<Verdict> {
    let (design, open) = (learner.design, learner.design.open_sizes());
    // Size 1 teaches little, but a proof for every size may fail just because it has a violation.
    for size in SMALL_SIZES.chain((!open.is_empty()).then_some(1)) {
        let sizes = shrunk(&declared, learner.open_model, &open, size);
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

/// Each size that is open, and each other index that is larger than `size`, with that size.
fn shrunk(model: &Model, open_model: Option<&Model>, open: &[String], size: i64) -> Vec<(String, i64)> {
    let follows = |name: &String| {
        open_model.is_some_and(|it| it.types.growth.indices.iter().any(|index| it.types.name(index.ty) == *name))
    };
    let indices = model.types.ids().filter_map(|ty| match &model.types[ty] {
        Type::Index { name, size: own } if open.contains(name) || *own > size && !follows(name) => Some(name),
        _ => None,
    });
    indices.chain(open).unique().map(|name| (name.clone(), size)).collect()
}

struct Learner<'a> {
    /// It has the laws among its conjuncts.
    design: &'a Design,
    /// Present if a size is set to `any`.
    open_model: Option<&'a Model>,
    laws: &'a [Law],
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

    /// The instance in which each open size is one larger.
    fn next_size(&self, sizes: &[(String, i64)]) -> Option<Model> {
        let open = self.design.open_sizes();
        let larger = sizes.iter().map(|(name, size)| (name, size + i64::from(open.contains(name))));
        larger.fold(self.design.clone(), |design, (name, size)| design.with_setting(name, size)).model().ok()
    }

    /// A violation in this instance, or a proof of the whole design. `None` if the invariant of this instance does
    /// not carry over.
    fn learn(&mut self, model: Model, sizes: Vec<(String, i64)>, shortcuts: Shortcuts) -> Result<Option<Verdict>> {
        self.progress.update(|coverage| (coverage.sizes, coverage.states, coverage.depth) = (sizes.clone(), 0, 0));
        let counters = self.open_model.map(|open_model| Counters::new(&model, open_model)).filter(|it| !it.is_empty());
        let larger = counters.as_ref().and_then(|_| self.next_size(&sizes));
        let next_size = larger.as_ref().map(|model| NextSize::new(model, self.budget)).transpose()?;
        let outlook = counters.map(|counters| Outlook { counters, next_size });
        let mut orbits = Orbits::new(&model);
        orbits.outlook = outlook.as_ref();
        let guesses = self.learnt.iter().flat_map(|(smaller, lemmas)| {
            let smaller = Orbits::new(smaller);
            lemmas.iter().filter_map(|lemma| orbits.carry_over(&smaller, lemma)).collect_vec()
        });
        let may_last =
            |guess: &Lemma| orbits.outlook.is_none_or(|it| it.allows(&orbits, &guess.cube, &guess.quantified));
        let (lemmas, is_settled) = match instance::solve(
            &orbits,
            guesses.filter(may_last).collect(),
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
        let invariant = Invariant {
            text: self.laws.iter().map(|law| &law.text).chain(&added).join("\n"),
            added: self.laws.len() + added.len(),
            conjuncts: model.conjuncts.len() + added.len(),
        };
        let least_checked = if outlook.is_none() { *SMALL_SIZES.end() } else { CHECKED_SIZE };
        self.learnt = Some((model, lemmas));
        // The check can cost far more than the next size, so it waits until a size has taught nothing new.
        let is_due = sizes.iter().all(|&(_, size)| size >= least_checked);
        if !(is_settled || is_due) || self.refused.replace(invariant.text.clone()).as_ref() == Some(&invariant.text) {
            return Ok(None);
        }
        match self.objection(&added.join("\n")) {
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
        let (verdict, stop, failing_sizes) = if self.open_model.is_none() {
            let checked = super::check::whole_matrix(&design.model()?, self.budget)?;
            (checked.verdict(), checked.stop().cloned(), None)
        } else {
            let checked = any_size::prove(&design, any_size::Options::default(), self.budget)?;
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
