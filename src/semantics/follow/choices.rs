//! Finds the free choices that bring one step closest to a target.
//!
//! If there are few ways to choose, all are tried. Otherwise one choice at a time is changed while that helps.

use std::cmp::Ordering;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::lang::model::{CheckId, ChoiceId, Domain, Model, SlotId, State};
use crate::semantics::concrete::{Chooser, Halt, Memory, Odometer, Predicate, Program, Script};

/// The most combinations of choices that are tried one by one.
const MOST_COMBINATIONS: usize = 4096;
/// The most values that are all tried for one choice.
const MOST_VALUES: u64 = 256;
/// The distance of a fault that the target does not suggest, and of a state that is not allowed.
const FAULTY: usize = usize::MAX - 1;
const FORBIDDEN: usize = usize::MAX;

/// What the state after a step should be like.
#[derive(Default)]
pub struct Target<'a> {
    pub values: Vec<(SlotId, i64)>,
    pub condition: Option<Predicate>,
    /// Choices to try first.
    pub hint: &'a [i64],
}

/// A choice in the source, and how often the step has made it before.
type Occurrence = (ChoiceId, usize);

/// One run of the step.
#[derive(Clone)]
pub struct Attempt {
    /// After a fault, the state before.
    pub state: State,
    pub fault: Option<CheckId>,
    pub distance: usize,
    pub choices: Vec<i64>,
    asked: Vec<(Occurrence, Domain)>,
}

#[derive(Default)]
pub struct Found {
    /// Equally close. There are none if the guard is false.
    pub attempts: Vec<Attempt>,
    /// Choices that were not tried could come as close.
    pub is_partial: bool,
}

/// Notes what another chooser is asked and answers. Some answers may be fixed in advance.
struct Recorder<'a> {
    chooser: &'a mut dyn Chooser,
    fixed: &'a FxHashMap<Occurrence, i64>,
    counts: FxHashMap<ChoiceId, usize>,
    asked: Vec<(Occurrence, Domain)>,
    choices: Vec<i64>,
}

impl Chooser for Recorder<'_> {
    fn choose(&mut self, id: ChoiceId, domain: Domain) -> i64 {
        let occurrence = (id, *self.counts.entry(id).and_modify(|count| *count += 1).or_default());
        let value = self.fixed.get(&occurrence).copied().unwrap_or_else(|| self.chooser.choose(id, domain));
        self.asked.push((occurrence, domain));
        self.choices.push(value);
        value
    }
}

pub struct Search<'a> {
    pub model: &'a Model,
    pub program: &'a Program,
    pub from: &'a [i64],
    pub target: &'a Target<'a>,
    pub allows: &'a dyn Fn(&[i64]) -> Result<bool, Halt>,
    pub budget: &'a Budget,
}

impl Search<'_> {
    pub fn closest(&self) -> Result<Found> {
        let unfixed = FxHashMap::default();
        let Some(hinted) = self.attempt(&mut Script(self.target.hint), &unfixed)? else { return Ok(Found::default()) };
        let (mut attempts, mut odometer) = (vec![hinted], Odometer::new(|_| true));
        let mut has_more = !attempts[0].asked.is_empty() && !self.is_exact(&attempts[0]);
        for _ in 0..MOST_COMBINATIONS {
            if !has_more {
                break;
            }
            let attempt = self.attempt(&mut odometer, &unfixed)?;
            match attempt.as_ref().map(|attempt| attempt.distance.cmp(&attempts[0].distance)) {
                Some(Ordering::Less) => attempts = Vec::from_iter(attempt),
                Some(Ordering::Equal) => attempts.extend(attempt),
                _ => {}
            }
            has_more = odometer.advance();
        }
        let mut found = Found { attempts, is_partial: false };
        if has_more || odometer.incomplete {
            self.improve(&mut found)?;
        }
        found.attempts.retain(|attempt| attempt.distance != FORBIDDEN);
        Ok(found)
    }

    fn attempt(&self, chooser: &mut dyn Chooser, fixed: &FxHashMap<Occurrence, i64>) -> Result<Option<Attempt>> {
        self.budget.check()?;
        let mut recorder =
            Recorder { chooser, fixed, counts: FxHashMap::default(), asked: Vec::new(), choices: Vec::new() };
        let (state, fault) = match self.program.fire(self.from, &mut recorder) {
            Ok(None) => return Ok(None),
            Ok(Some(state)) => (state, None),
            Err(Halt::Fault(check)) => (self.from.to_vec(), Some(check)),
            Err(overflow) => return Err(overflow.into()),
        };
        let meets = |condition: &Predicate| condition.holds(&mut Memory::new(&state));
        let unmet = self.target.condition.as_ref().map(meets).transpose()? == Some(false);
        let distance = match (fault, self.misses(&state).count() + usize::from(unmet)) {
            (None, _) if !(self.allows)(&state)? => FORBIDDEN,
            (Some(_), 1..) => FAULTY,
            (_, distance) => distance,
        };
        Ok(Some(Attempt { state, fault, distance, choices: recorder.choices, asked: recorder.asked }))
    }

    /// Whether the target gives the whole state and the attempt has it, so that no other can be as close. One that
    /// changes nothing is never exact, since a fault would look the same.
    fn is_exact(&self, attempt: &Attempt) -> bool {
        let present = (0..self.from.len()).filter(|&slot| self.model.is_present(slot, &attempt.state));
        attempt.distance == 0 && attempt.state != self.from && present.count() == self.target.values.len()
    }

    /// For each slot that is off target: what it holds, and what it should.
    fn misses(&self, state: &[i64]) -> impl Iterator<Item = (i64, i64)> {
        self.target.values.iter().map(|&(slot, wanted)| (state[slot], wanted)).filter(|(held, wanted)| held != wanted)
    }

    /// Changes one choice at a time, for as long as that comes closer.
    fn improve(&self, found: &mut Found) -> Result<()> {
        let mut varies = vec![false; self.from.len()];
        let (mut position, mut has_improved) = (0, false);
        while let Some(&(occurrence, domain)) = found.attempts[0].asked.get(position) {
            let best = found.attempts[0].clone();
            let occurrences = best.asked.iter().map(|&(occurrence, _)| occurrence);
            let mut fixed: FxHashMap<_, _> = occurrences.zip(best.choices.iter().copied()).collect();
            for value in self.candidates(&best, best.choices[position], domain) {
                fixed.insert(occurrence, value);
                // A value that overflows is merely a bad guess.
                let Ok(Some(attempt)) = self.attempt(&mut Script(&[]), &fixed) else { continue };
                attempt.state.iter().zip(&best.state).positions(|(a, b)| a != b).for_each(|slot| varies[slot] = true);
                if attempt.distance < found.attempts[0].distance {
                    (found.attempts, has_improved) = (vec![attempt], true);
                }
            }
            self.budget.check()?;
            position += 1;
            if position == found.attempts[0].asked.len() && std::mem::take(&mut has_improved) {
                position = 0;
            }
        }
        let best = &found.attempts[0].state;
        self.target
            .values
            .iter()
            .filter(|&&(slot, wanted)| best[slot] == wanted)
            .for_each(|&(slot, _)| varies[slot] = false);
        found.is_partial = (0..best.len()).any(|slot| varies[slot] && self.model.is_present(slot, best));
        Ok(())
    }

    /// Values worth trying for a choice. For a wide one: each missed value, and whatever would make up the difference.
    fn candidates(&self, best: &Attempt, current: i64, domain: Domain) -> Vec<i64> {
        if domain.size() <= MOST_VALUES {
            return domain.values().collect();
        }
        let guesses = self.misses(&best.state).flat_map(|(held, wanted)| {
            let short = wanted.saturating_sub(held);
            let scaled = wanted.saturating_mul(current).checked_div(held).unwrap_or(wanted);
            [wanted, current.saturating_add(short), current.saturating_sub(short), scaled]
        });
        let neighbours = [current.saturating_add(1), current.saturating_sub(1)];
        let values = neighbours.into_iter().chain(guesses).filter(|&value| domain.contains(value));
        values.unique().take(MOST_VALUES as usize).collect()
    }
}
