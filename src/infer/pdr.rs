//! IC3, or property-directed reachability, over set-valued literals.
//!
//! Frame `k` is the user's conjuncts and the lemmas of level `k` or more. It holds in every state that is at most `k`
//! steps from a start. Frame 0 is the initial states. A lemma is blocked in all its symmetric copies at once.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::cube::{Cube, Literal};
use super::orbits::Lemma;
use super::samples::Samples;
use super::system::{Move, System};
use super::widen::Widener;
use crate::budget::Stop;
use crate::error::Result;
use crate::ground::Bool;
use crate::trace::{Counterexample, disagreement};

pub enum Ending {
    /// With the user's conjuncts, these are an inductive invariant.
    Inductive(Vec<Lemma>),
    /// No violation is shorter.
    Violated(Counterexample),
}

struct Blocked {
    lemma: Lemma,
    copies: Vec<Cube>,
    holds: Bool,
    level: usize,
}

pub struct Pdr<'s, 'a> {
    system: &'s mut System<'a>,
    /// Reachable states, which spare the solver the cubes that contain one.
    samples: &'s Samples<'a>,
    /// Assumed, `switches[k]` makes frame `k` hold.
    switches: Vec<Bool>,
    blocked: Vec<Blocked>,
}

impl<'s, 'a> Pdr<'s, 'a> {
    /// The system must have no bad start.
    pub fn new(system: &'s mut System<'a>, samples: &'s Samples<'a>) -> Self {
        Pdr { switches: vec![system.switch_for(system.initial)], system, samples, blocked: Vec::new() }
    }

    /// `guesses` are tried as lemmas. `progress` is told each depth that has no violation, and the number of lemmas.
    pub fn run(&mut self, guesses: &[Lemma], progress: &dyn Fn(usize, usize)) -> Result<Ending> {
        for top in 0.. {
            for goal in 0..self.system.goals.len() {
                while self.system.is_possible(&[self.switches[top], self.system.goals[goal].broken])? {
                    let last = self.system.move_breaking(goal)?;
                    if let Some(found) = self.block(last, top)? {
                        return Ok(Ending::Violated(found));
                    }
                }
            }
            progress(top + 1, self.blocked.len());
            let switch = self.system.switch_for(self.system.wanted);
            self.system.assert_under(self.switches[top], switch);
            self.switches.push(switch);
            if top == 0 {
                guesses.iter().try_for_each(|guess| self.try_guess(guess))?;
            }
            if let Some(level) = self.propagate()? {
                self.blocked.retain(|blocked| blocked.level > level);
                break;
            }
        }
        Ok(Ending::Inductive(self.blocked.drain(..).map(|blocked| blocked.lemma).collect()))
    }

    fn try_guess(&mut self, guess: &Lemma) -> Result<(), Stop> {
        let lemma = Lemma { cube: guess.cube.clone(), quantified: self.system.symmetric.clone() };
        if self.system.initial_state_in(&lemma.cube)?.is_none() && self.survives_step(&lemma.cube, 0)? {
            let blocked = self.blocked_at(lemma, 1);
            self.record(blocked);
        }
        Ok(())
    }

    fn blocked_at(&mut self, lemma: Lemma, level: usize) -> Blocked {
        let orbits = self.system.orbits;
        let copies = orbits.copies(&lemma.cube, &lemma.quantified);
        Blocked { holds: orbits.term(self.system.terms(), &lemma), lemma, copies, level }
    }

    /// Shows that frame `top` can exclude a cube that breaks a goal, or else finds a run to it.
    fn block(&mut self, last: (Move, Cube), top: usize) -> Result<Option<Counterexample>> {
        // From each cube here, its move leads into the cube before it.
        let mut path = vec![last];
        while let Some((_, cube)) = path.last() {
            let (level, inside) = (top + 1 - path.len(), cube.term(self.system.terms()));
            if level == 0 {
                let start = self.system.start_within(inside)?.ok_or_else(|| disagreement("it has no start"))?;
                return self.system.replay(&start, path.iter().rev().map(|(step, _)| step)).map(Some);
            }
            match self.unreachable_part(cube, level)? {
                Some(wider) => {
                    self.generalise(wider, level)?;
                    path.pop();
                }
                None => path.push(self.system.move_into(inside)?),
            }
        }
        Ok(None)
    }

    /// If no step from frame `level - 1` enters the cube, which has no initial state: a cube that includes it and of
    /// which the same is true.
    fn unreachable_part(&mut self, cube: &Cube, level: usize) -> Result<Option<Cube>, Stop> {
        let (system, model) = (&mut *self.system, self.system.model);
        let atoms = cube.atoms(model);
        let mut assumptions = vec![system.stepping, self.switches[level - 1], !cube.term(system.terms())];
        let after = |atom: &Literal| {
            let before = atom.term(system.terms());
            system.after(before)
        };
        let after = atoms.iter().map(after).collect_vec();
        assumptions.extend(&after);
        if system.is_possible(&assumptions)? {
            return Ok(None);
        }
        let core: FxHashSet<Bool> = system.solver.core()?.into_iter().collect();
        let mut kept = atoms.iter().zip(&after).filter(|(_, term)| core.contains(term)).map(|(a, _)| *a).collect_vec();
        loop {
            let wider = cube.loosened(model, &kept);
            let Some(state) = system.initial_state_in(&wider)? else { return Ok(Some(wider)) };
            match atoms.iter().find(|atom| !atom.holds(model, &state)) {
                Some(&excluding) => kept.push(excluding),
                None => return Err(Stop::GaveUp("PDR met an initial state in a later frame".into())),
            }
        }
    }

    fn generalise(&mut self, cube: Cube, level: usize) -> Result<(), Stop> {
        let (model, orbits, types) = (self.system.model, self.system.orbits, self.system.symmetric.clone());
        let mut widener = Widener::new(model, cube, |cube: &Cube| {
            let is_reachable = orbits.can_quantify(cube, &types) && !self.samples.avoid(orbits, cube, &types);
            if is_reachable || self.system.initial_state_in(cube)?.is_some() {
                return Ok(None);
            }
            self.unreachable_part(cube, level)
        });
        widener.drop_literals()?;
        widener.add_values(&widener.cube.literals().to_vec())?;
        let cube = widener.cube;
        let quantified = if orbits.can_quantify(&cube, &types) { types } else { Vec::new() };
        let mut blocked = self.blocked_at(Lemma { cube, quantified }, level);
        while blocked.level + 1 < self.switches.len() && self.survives_step(&blocked.lemma.cube, blocked.level)? {
            blocked.level += 1;
        }
        self.record(blocked);
        Ok(())
    }

    /// Whether no step from frame `level` enters the cube from outside.
    fn survives_step(&mut self, cube: &Cube, level: usize) -> Result<bool, Stop> {
        let inside = cube.term(self.system.terms());
        let assumptions = [self.system.stepping, self.switches[level], !inside, self.system.after(inside)];
        Ok(!self.system.is_possible(&assumptions)?)
    }

    fn record(&mut self, new: Blocked) {
        self.system.assert_under(self.switches[new.level], new.holds);
        let is_implied = |old: &Blocked| old.copies.iter().all(|old| new.copies.iter().any(|new| new.includes(old)));
        self.blocked.retain(|old| old.level > new.level || !is_implied(old));
        self.blocked.push(new);
    }

    /// Moves lemmas to later frames. Returns a level that has none left, so that its frame is inductive.
    fn propagate(&mut self) -> Result<Option<usize>, Stop> {
        for level in 1..self.switches.len() - 1 {
            let at_level = self.blocked.iter().filter(|blocked| blocked.level == level);
            for lemma in at_level.map(|blocked| blocked.lemma.clone()).collect_vec() {
                let position = self.blocked.iter().position(|blocked| blocked.level == level && blocked.lemma == lemma);
                if let Some(position) = position
                    && self.survives_step(&lemma.cube, level)?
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
