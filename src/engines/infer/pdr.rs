//! IC3, or property-directed reachability, over set-valued literals.
//!
//! Frame `k` is the user's conjuncts and the lemmas of level `k` or more. It holds in every state that is at most `k`
//! steps from a start. Frame 0 is the initial states. A lemma is blocked in all its symmetric copies at once.

use itertools::Itertools;

use super::cube::Cube;
use super::decider::{Case, PremiseId};
use super::orbits::Lemma;
use super::samples::Samples;
use super::system::{Move, System};
use super::widen::Widener;
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::semantics::counterexample::Counterexample;
use crate::semantics::trace::disagreement;

pub enum Ending {
    /// With the user's conjuncts, these are an inductive invariant.
    Inductive(Vec<Lemma>),
    /// No violation is shorter.
    Violated(Counterexample),
}

struct Blocked {
    lemma: Lemma,
    copies: Vec<Cube>,
    premise: PremiseId,
    entrances: Vec<Case>,
    level: usize,
}

pub struct Pdr<'s, 'a> {
    system: &'s mut System<'a>,
    /// Reachable states, which rule out the cubes that contain one.
    samples: &'s Samples<'a>,
    blocked: Vec<Blocked>,
    /// The last frame.
    top: usize,
}

impl<'s, 'a> Pdr<'s, 'a> {
    /// The system must have no bad start.
    pub fn new(system: &'s mut System<'a>, samples: &'s Samples<'a>) -> Self {
        Pdr { system, samples, blocked: Vec::new(), top: 0 }
    }

    /// `guesses` are tried as lemmas. `progress` is told each depth that has no violation, and the number of lemmas.
    pub fn run(mut self, guesses: &[Lemma], progress: &dyn Fn(usize, usize)) -> Result<Ending> {
        guesses.iter().try_for_each(|guess| self.try_guess(&guess.cube))?;
        loop {
            let mut mishaps = self.system.mishaps.iter().copied().map(Some).collect_vec();
            while let Some(last) = self.next_mishap(&mut mishaps)? {
                if let Some(found) = self.block(last)? {
                    return Ok(Ending::Violated(found));
                }
            }
            self.top += 1;
            progress(self.top, self.blocked.len());
            if let Some(level) = self.propagate()? {
                let lasting = self.blocked.into_iter().filter(|blocked| blocked.level > level);
                return Ok(Ending::Inductive(lasting.map(|blocked| blocked.lemma).collect()));
            }
        }
    }

    fn frame(&self, level: usize) -> Vec<PremiseId> {
        let lemmas = self.blocked.iter().filter(|blocked| blocked.level >= level).map(|blocked| blocked.premise);
        if level == 0 { vec![self.system.initial] } else { lemmas.chain([self.system.wanted]).collect() }
    }

    /// A mishap in the last frame. Those that are ruled out are removed.
    fn next_mishap(&mut self, mishaps: &mut Vec<Option<Case>>) -> Result<Option<Move>, Stop> {
        mishaps.retain(Option::is_some);
        let cases = mishaps.iter().flatten().copied().collect_vec();
        self.system.find(&self.frame(self.top), &cases, |position, _| mishaps[position] = None)
    }

    /// One of the cases that can happen from frame `level`.
    fn step_from(&mut self, level: usize, cases: &[Case]) -> Result<Option<Move>, Stop> {
        self.system.find(&self.frame(level), cases, |_, _| {})
    }

    /// Whether frame `level` may exclude the cube.
    fn can_block(&mut self, cube: &Cube, level: usize) -> Result<bool, Stop> {
        let System { orbits, symmetric, .. } = &*self.system;
        if self.samples.meet(orbits, cube, symmetric) || self.system.start_in(cube)?.is_some() {
            return Ok(false);
        }
        let entrances = self.system.entrances(cube);
        Ok(self.step_from(level - 1, &entrances)?.is_none())
    }

    fn try_guess(&mut self, cube: &Cube) -> Result<(), Stop> {
        if self.can_block(cube, 1)? { self.add(cube.clone(), 1) } else { Ok(()) }
    }

    /// Makes the last frame exclude a move's cube, or else finds a run that ends with the move.
    fn block(&mut self, last: Move) -> Result<Option<Counterexample>> {
        // From each cube here, its move leads into the cube before it.
        let mut path = vec![(self.system.lifted(&last), last)];
        while let Some((cube, _)) = path.last() {
            let level = self.top + 1 - path.len();
            if level == 0 {
                let start = self.system.start_in(cube)?.ok_or_else(|| disagreement("it has no start"))?;
                return self.system.replay(&start, path.iter().rev().map(|(_, step)| step)).map(Some);
            }
            let entrances = self.system.entrances(cube);
            if let Some(step) = self.step_from(level - 1, &entrances)? {
                path.push((self.system.lifted(&step), step));
                continue;
            }
            let mut widener = Widener::new(self.system.model, cube.clone(), |cube| self.can_block(cube, level));
            widener.drop_literals()?;
            let short = widener.cube.clone();
            widener.add_values(short.literals())?;
            let wider = widener.cube;
            self.add(wider, level)?;
            path.pop();
        }
        Ok(None)
    }

    /// Excludes the cube from frame `level`, and from as many later ones as possible.
    fn add(&mut self, cube: Cube, mut level: usize) -> Result<(), Stop> {
        let (orbits, types) = (self.system.orbits, self.system.symmetric.clone());
        let quantified = if orbits.can_quantify(&cube, &types) { types } else { Vec::new() };
        let (copies, entrances) = (orbits.copies(&cube, &quantified), self.system.entrances(&cube));
        while level < self.top && self.step_from(level, &entrances)?.is_none() {
            level += 1;
        }
        let holds = Cube::none_of(&copies, self.system.terms());
        let premise = self.system.premise(holds);
        self.record(Blocked { lemma: Lemma { cube, quantified }, copies, premise, entrances, level });
        Ok(())
    }

    fn record(&mut self, new: Blocked) {
        let is_implied = |old: &Blocked| old.copies.iter().all(|old| new.copies.iter().any(|new| new.includes(old)));
        self.blocked.retain(|old| old.level > new.level || !is_implied(old));
        self.blocked.push(new);
    }

    /// Moves lemmas to later frames. Returns a level that has none left, so that its frame is inductive.
    fn propagate(&mut self) -> Result<Option<usize>, Stop> {
        for level in 1..self.top {
            let at_level = self.blocked.iter().filter(|blocked| blocked.level == level);
            for premise in at_level.map(|blocked| blocked.premise).collect_vec() {
                if let Some(position) = self.blocked.iter().position(|blocked| blocked.premise == premise)
                    && self.step_from(level, &self.blocked[position].entrances.clone())?.is_none()
                {
                    let moved = Blocked { level: level + 1, ..self.blocked.remove(position) };
                    self.record(moved);
                }
            }
            if self.blocked.iter().all(|blocked| blocked.level != level) {
                return Ok(Some(level));
            }
        }
        Ok(None)
    }
}
