//! Inference for one model of a fixed size.

use super::claims::Claims;
use super::guided::Guide;
use super::orbits::{Lemma, Orbits};
use super::pdr::{Ending, Pdr};
use super::samples::Samples;
use super::system::{Shortcuts, System};
use super::walks::Walker;
use super::{Method, Progress, properties_first};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::engines::explore::{Exploration, Query, Reduction, explore};
use crate::semantics::counterexample::Counterexample;

/// How many states are enumerated to guide the search.
const MOST_SAMPLES: usize = 400_000;
/// How many random runs are added to those, if there are more.
const WALKS: usize = 1000;
/// How many false lemmas [`Method::Auto`] puts up with before it turns to PDR.
const PATIENCE: usize = 1000;

pub enum Finding {
    /// With the user's conjuncts these are inductive, and each is needed.
    Learnt(Vec<Lemma>),
    /// The same, for some of the guesses alone.
    Guessed(Vec<Lemma>),
    Violated(Counterexample),
}

/// `guesses` are lemmas to start from, which may be false. If the instance `is_shrunk`, it stands for a larger one.
pub fn solve(
    orbits: &Orbits,
    mut guesses: Vec<Lemma>,
    method: Method,
    shortcuts: Shortcuts,
    is_shrunk: bool,
    budget: &Budget,
    progress: &Progress,
) -> Result<Finding> {
    let shortcuts = if method == Method::Pdr { Shortcuts::Avoided } else { shortcuts };
    let mut system = System::new(orbits, shortcuts, budget)?;
    if let Some(start) = system.bad_start()? {
        return system.replay(&start, std::iter::empty()).map(Finding::Violated);
    }
    let start = system.start_in(&Default::default())?.ok_or_else(|| orbits.model.no_initial_state())?;
    system.take_as_typical(&start.state);
    guesses.retain(|lemma| shortcuts == Shortcuts::Avoided || !orbits.depends_on_order(&lemma.cube));
    guesses.retain(|lemma| system.symmetric.iter().all(|ty| lemma.quantified.contains(ty)));
    let mut instance = Instance {
        samples: Samples::new(orbits, &system.slice.slots),
        system,
        shortcuts,
        is_shrunk,
        guesses,
        progress,
    };
    if let Some(lemmas) = instance.inductive_guesses()? {
        return Ok(Finding::Guessed(lemmas));
    } else if method != Method::Pdr
        && let Some(finding) = instance.by_reachable_states(method)?
    {
        return Ok(finding);
    } else if shortcuts == Shortcuts::Taken {
        instance.system = System::new(orbits, Shortcuts::Avoided, budget)?;
    }
    instance.by_pdr()
}

struct Instance<'a> {
    system: System<'a>,
    shortcuts: Shortcuts,
    is_shrunk: bool,
    samples: Samples<'a>,
    guesses: Vec<Lemma>,
    progress: &'a Progress<'a>,
}

impl<'a> Instance<'a> {
    /// The guesses that are needed, if some of them make an inductive invariant.
    fn inductive_guesses(&mut self) -> Result<Option<Vec<Lemma>>, Stop> {
        let mut claims = Claims::new(&mut self.system);
        for guess in &self.guesses {
            if claims.system.start_against(guess)?.is_none() {
                claims.add(guess.clone());
            }
        }
        claims.keep_provable()?.then(|| claims.pruned()).transpose()
    }

    /// Enumerates the states, up to just the system's symmetry. That shrinks if a state is found to tell values apart.
    fn explore(&mut self, most_states: Option<usize>) -> Result<Exploration<'a>> {
        if self.shortcuts == Shortcuts::Taken && !self.system.symmetric.is_empty() {
            let exploration = self.explore_with(Reduction::Checked, most_states)?;
            let reduced = exploration.symmetry.as_ref().map_or(&[][..], |symmetry| &symmetry.types);
            self.system.symmetric.retain(|ty| reduced.contains(ty));
            if self.system.symmetric == reduced || exploration.counterexample()?.is_some() {
                return Ok(exploration);
            }
        }
        self.explore_with(Reduction::By(&self.system.symmetric), most_states)
    }

    fn explore_with(&self, symmetry: Reduction, most_states: Option<usize>) -> Result<Exploration<'a>> {
        let (System { model, budget, .. }, goals) = (&self.system, properties_first(self.system.model));
        let exploration = explore(model, &Query { goals, most_states, symmetry, ..Query::default() }, budget)?;
        self.progress.update(|coverage| coverage.states = exploration.len());
        match &exploration.stopped {
            Some(stop) if !matches!(stop, Stop::GaveUp(_)) && exploration.counterexample()?.is_none() => {
                Err(stop.clone().into())
            }
            _ => Ok(exploration),
        }
    }

    /// Takes the states that were found as samples, and if they are not all, runs on from some of them.
    fn sample(&mut self, exploration: &Exploration) -> Result<Option<Walker<'a>>, Stop> {
        let (budget, count) = (self.system.budget, exploration.len());
        let mut walker = (!exploration.is_complete()).then(|| Walker::new(self.system.model));
        for id in 0..count {
            let state = exploration.state(id);
            if id % count.div_ceil(WALKS) != 0 {
                self.samples.add(&state);
                continue;
            }
            budget.check().and_then(|()| budget.check_memory(self.samples.bytes()))?;
            match &mut walker {
                Some(walker) => walker.run_from(state).iter().for_each(|state| self.samples.add(state)),
                None => self.samples.add(&state),
            }
        }
        Ok(walker)
    }

    /// `None` leaves the question to PDR.
    fn by_reachable_states(&mut self, method: Method) -> Result<Option<Finding>> {
        self.progress.update(|coverage| coverage.method = Method::Reachable);
        let exploration = self.explore(Some(MOST_SAMPLES))?;
        if let Some(found) = exploration.counterexample()? {
            return Ok(Some(Finding::Violated(found)));
        }
        let (walker, patience) =
            (self.sample(&exploration)?, if method == Method::Auto { PATIENCE } else { usize::MAX });
        drop(exploration);
        let looks_ahead = self.is_shrunk;
        let (mut claims, mut guide) =
            (Claims::new(&mut self.system), Guide { samples: &mut self.samples, walker, patience, looks_ahead });
        self.guesses.drain(..).try_for_each(|guess| guide.offer(&mut claims, guess))?;
        let report = |lemmas| self.progress.update(|coverage| coverage.lemmas = lemmas);
        if guide.strengthen(&mut claims, &report)? {
            return Ok(Some(Finding::Learnt(claims.pruned()?)));
        } else if method == Method::Auto {
            self.guesses = claims.lemmas().map(|(_, lemma)| lemma.clone()).collect();
            return Ok(None);
        }
        let missed =
            || Stop::GaveUp("the reachable states give neither an invariant nor a violation; try --method pdr".into());
        Ok(Some(Finding::Violated(self.explore(None)?.counterexample()?.ok_or_else(missed)?)))
    }

    fn by_pdr(&mut self) -> Result<Finding> {
        self.progress.update(|coverage| coverage.method = Method::Pdr);
        let report =
            |depth, lemmas| self.progress.update(|coverage| (coverage.depth, coverage.lemmas) = (depth, lemmas));
        self.guesses = match Pdr::new(&mut self.system, &self.samples).run(&self.guesses, &report)? {
            Ending::Inductive(lemmas) => lemmas,
            Ending::Violated(found) => return Ok(Finding::Violated(found)),
        };
        let lopsided = || Stop::GaveUp("a conjunct would have to name too many index values".into());
        Ok(Finding::Learnt(self.inductive_guesses()?.ok_or_else(lopsided)?))
    }
}
