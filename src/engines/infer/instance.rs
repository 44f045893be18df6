//! Inference for one model of a fixed size.

use super::bounds::is_large;
use super::cells::taking_later_cells;
use super::claims::Claims;
use super::guided::Guide;
use super::orbits::{Lemma, Orbits};
use super::pdr::{Ending, Pdr};
use super::samples::Samples;
use super::survey::{Sampling, Survey};
use super::system::{Shortcuts, System};
use super::{Method, Progress};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::engines::explore::Reduction;
use crate::semantics::counterexample::Counterexample;

/// How many states are enumerated to guide the search.
const MOST_SAMPLES: usize = 400_000;
/// So many are enumerated before it is known whether any are needed.
const FIRST_SAMPLES: usize = 30_000;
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
    let (is_large, mut survey) = (is_large(orbits.model), None);
    if shortcuts == Shortcuts::Taken {
        progress.update(|coverage| coverage.method = Method::Reachable);
        let most_states = if is_large { MOST_SAMPLES } else { FIRST_SAMPLES };
        let taken = Survey::take(orbits.model, Reduction::Checked, Some(most_states), budget, progress)?;
        if let Some(found) = survey.insert(taken).violation()? {
            return Ok(Finding::Violated(found));
        }
    }
    let mut system = System::new(orbits, survey.as_ref().map(|survey| survey.hints(orbits, is_large)), budget)?;
    // If this guess is wrong, a later size or a later attempt must make up for it.
    if shortcuts == Shortcuts::Taken && (!is_shrunk || guesses.is_empty()) {
        system.redundant = taking_later_cells(orbits);
    }
    if let Some(start) = system.bad_start()? {
        return system.replay(&start, std::iter::empty()).map(Finding::Violated);
    }
    let start = system.start_in(&Default::default())?.ok_or_else(|| orbits.model.no_initial_state())?;
    system.take_as_typical(&start.state);
    guesses.retain(|lemma| shortcuts == Shortcuts::Avoided || !orbits.depends_on_order(&lemma.cube));
    guesses.retain(|lemma| system.symmetric.iter().all(|ty| lemma.quantified.contains(ty)));
    let mut samples = Samples::new(orbits, &system.slice.slots);
    let survey = survey.filter(|survey| (is_large || survey.is_complete()) && survey.symmetric() == system.symmetric);
    let sampling = survey.map(|survey| survey.sample(&mut samples, budget)).transpose()?;
    let mut instance = Instance { system, shortcuts, is_shrunk, samples, sampling, guesses, progress };
    // Trying the guesses alone tells that a small size is settled, or spares an enumeration. Otherwise it is done twice.
    if (is_shrunk || instance.sampling.is_none())
        && let Some(lemmas) = instance.inductive_guesses()?
    {
        return Ok(Finding::Guessed(lemmas));
    } else if method != Method::Pdr
        && let Some(finding) = instance.by_reachable_states(method)?
    {
        return Ok(finding);
    } else if shortcuts == Shortcuts::Taken {
        instance.system = System::new(orbits, None, budget)?;
    }
    instance.by_pdr()
}

struct Instance<'a> {
    system: System<'a>,
    shortcuts: Shortcuts,
    is_shrunk: bool,
    samples: Samples<'a>,
    /// Absent until there are samples.
    sampling: Option<Sampling<'a>>,
    guesses: Vec<Lemma>,
    progress: &'a Progress<'a>,
}

impl<'a> Instance<'a> {
    /// The guesses that are needed, if some of them make an inductive invariant.
    fn inductive_guesses(&mut self) -> Result<Option<Vec<Lemma>>, Stop> {
        let mut claims = Claims::new(&mut self.system);
        for guess in &self.guesses {
            let (orbits, Lemma { cube, quantified }) = (claims.system.orbits, guess);
            if !self.samples.meet(orbits, cube, quantified) && claims.system.start_against(guess)?.is_none() {
                claims.add(guess.clone());
            }
        }
        claims.keep_provable()?.then(|| claims.pruned()).transpose()
    }

    /// Enumerates the states, up to just the system's symmetry. That shrinks if a state is found to tell values apart.
    fn survey(&mut self, most_states: Option<usize>) -> Result<Survey<'a>> {
        let System { model, budget, symmetric, .. } = &mut self.system;
        if self.shortcuts == Shortcuts::Taken && !symmetric.is_empty() {
            let survey = Survey::take(model, Reduction::Checked, most_states, budget, self.progress)?;
            symmetric.retain(|ty| survey.symmetric().contains(ty));
            if symmetric == survey.symmetric() || survey.violation()?.is_some() {
                return Ok(survey);
            }
        }
        Survey::take(model, Reduction::By(symmetric), most_states, budget, self.progress)
    }

    /// `None` leaves the question to PDR.
    fn by_reachable_states(&mut self, method: Method) -> Result<Option<Finding>> {
        self.progress.update(|coverage| coverage.method = Method::Reachable);
        let sampling = match self.sampling.take() {
            Some(sampling) => sampling,
            None => {
                let survey = self.survey(Some(MOST_SAMPLES))?;
                if let Some(found) = survey.violation()? {
                    return Ok(Some(Finding::Violated(found)));
                }
                survey.sample(&mut self.samples, self.system.budget)?
            }
        };
        let patience = if method == Method::Auto { PATIENCE } else { usize::MAX };
        let is_shrunk = self.is_shrunk;
        let (mut claims, mut guide) =
            (Claims::new(&mut self.system), Guide { samples: &mut self.samples, sampling, patience, is_shrunk });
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
        Ok(Some(Finding::Violated(self.survey(None)?.violation()?.ok_or_else(missed)?)))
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
