//! Inference for one model of a fixed size.

use super::claims::Claims;
use super::guided::{self, Guide};
use super::orbits::{Lemma, Orbits};
use super::pdr::{self, Pdr};
use super::samples::Samples;
use super::system::System;
use super::{Method, Progress, properties_first};
use crate::budget::{Budget, Stop};
use crate::error::{Error, Result};
use crate::explore::{Exploration, Query, explore_slice};
use crate::trace::Counterexample;

/// How many states are enumerated to guide the search.
const MOST_SAMPLES: usize = 400_000;
/// How many false lemmas [`Method::Auto`] puts up with before it turns to PDR.
const MOST_REFUTATIONS: usize = 500;

pub enum Finding {
    /// With the user's conjuncts these are inductive, and each is needed.
    Lemmas(Vec<Lemma>),
    Violated(Counterexample),
}

/// `guesses` are lemmas to start from, which may be false.
pub fn solve(
    orbits: &Orbits,
    guesses: Vec<Lemma>,
    method: Method,
    budget: &Budget,
    progress: &Progress,
) -> Result<Finding> {
    let mut system = System::new(orbits, budget)?;
    if let Some(start) = system.bad_start()? {
        return system.replay(&start, std::iter::empty()).map(Finding::Violated);
    } else if system.start_in(&Default::default())?.is_none() {
        return Err(orbits.model.no_initial_state());
    }
    let fits = |lemma: &Lemma| system.symmetric.iter().all(|ty| lemma.quantified.contains(ty));
    let guesses = guesses.into_iter().filter(fits).collect();
    let mut instance = Instance { samples: Samples::new(orbits.model, &system.slice.slots), system, guesses, progress };
    if method != Method::Pdr
        && let Some(finding) = instance.by_reachable_states(method)?
    {
        return Ok(finding);
    }
    instance.by_pdr()
}

struct Instance<'a> {
    system: System<'a>,
    samples: Samples<'a>,
    guesses: Vec<Lemma>,
    progress: &'a Progress<'a>,
}

impl<'a> Instance<'a> {
    fn explore(&self, most_states: Option<usize>) -> Result<Exploration<'a>> {
        let System { model, ground, slice, budget, .. } = &self.system;
        let query = Query { goals: properties_first(model), most_states, ..Query::default() };
        let exploration = explore_slice(model, ground, slice, &query, budget)?;
        self.progress.update(|coverage| coverage.states = exploration.len());
        match &exploration.stopped {
            None | Some(Stop::GaveUp(_)) => Ok(exploration),
            Some(stop) => Err(stop.clone().into()),
        }
    }

    /// `None` leaves the question to PDR.
    fn by_reachable_states(&mut self, method: Method) -> Result<Option<Finding>> {
        self.progress.update(|coverage| coverage.method = Method::Reachable);
        let exploration = self.explore(Some(MOST_SAMPLES))?;
        if let Some(found) = exploration.counterexample()? {
            return Ok(Some(Finding::Violated(found)));
        }
        self.system.budget.check_memory(exploration.len() / 64 * self.samples.bytes_per_block())?;
        (0..exploration.len()).for_each(|id| self.samples.add(&exploration.state(id)));
        let mut claims = Claims::new(&mut self.system);
        let refutations_left = if method == Method::Auto { MOST_REFUTATIONS } else { usize::MAX };
        let mut guide = Guide { samples: &mut self.samples, complete: exploration.is_complete(), refutations_left };
        self.guesses.drain(..).try_for_each(|guess| guide.offer(&mut claims, guess))?;
        if std::env::var_os("TRACE").is_some() {
            eprintln!("explored {} {:?}", exploration.len(), self.progress.started.elapsed());
        }
        let ending =
            guide.strengthen(&mut claims, &|lemmas| self.progress.update(|coverage| coverage.lemmas = lemmas))?;
        if std::env::var_os("TRACE").is_some() {
            eprintln!(
                "learnt {} samples {} {:?}",
                claims.lemmas().count(),
                self.samples.count,
                self.progress.started.elapsed()
            );
        }
        if let guided::Ending::Inductive = ending {
            let r = pruned(&mut claims).map(Some);
            if std::env::var_os("TRACE").is_some() {
                eprintln!("pruned {} {:?}", claims.lemmas().count(), self.progress.started.elapsed());
            }
            return r;
        } else if method == Method::Auto {
            self.guesses = claims.lemmas().map(|(_, lemma)| lemma.clone()).collect();
            return Ok(None);
        }
        // A violation lies beyond the samples.
        let exploration = self.explore(None)?;
        let missed = || Stop::GaveUp("there is a violation that enumeration does not reach; try --method pdr".into());
        Ok(Some(Finding::Violated(exploration.counterexample()?.ok_or_else(missed)?)))
    }

    fn by_pdr(&mut self) -> Result<Finding> {
        self.progress.update(|coverage| coverage.method = Method::Pdr);
        let report =
            |depth, lemmas| self.progress.update(|coverage| (coverage.depth, coverage.lemmas) = (depth, lemmas));
        let lemmas = match Pdr::new(&mut self.system, &self.samples).run(&self.guesses, &report)? {
            pdr::Ending::Inductive(lemmas) => lemmas,
            pdr::Ending::Violated(found) => return Ok(Finding::Violated(found)),
        };
        if std::env::var_os("TRACE").is_some() {
            eprintln!("pdr {} {:?}", lemmas.len(), self.progress.started.elapsed());
        }
        let mut claims = Claims::new(&mut self.system);
        lemmas.into_iter().for_each(|lemma| claims.add(lemma));
        while let Some(id) = claims.next_unproved() {
            if claims.prove(id)?.is_some() {
                return Err(Error::Stopped(Stop::GaveUp("the lemmas of PDR are not inductive together".into())));
            }
        }
        pruned(&mut claims)
    }
}

fn pruned(claims: &mut Claims) -> Result<Finding> {
    claims.prune()?;
    Ok(Finding::Lemmas(claims.lemmas().map(|(_, lemma)| lemma.clone()).collect()))
}
