//! Cutting a cube down to the fewest literals that no sample matches, and then widening those.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::cube::{Cube, Literal, guards};
use super::orbits::{Lemma, Orbits};
use super::samples::Samples;
use super::widen::Widener;
use crate::base::budget::{Budget, Stop};
use crate::lang::model::TypeId;

/// Past either of these, the search for the fewest literals gives way to dropping them one by one.
const MOST_LITERALS: usize = 6;
const MOST_STEPS: usize = 20_000;
/// How many of the shortest cubes are widened, to keep the largest.
const CANDIDATES: usize = 12;

/// A short lemma that forbids all of `cube` and that every sample satisfies, if there is one.
pub fn shrink(
    samples: &Samples,
    orbits: &Orbits,
    cube: &Cube,
    types: &[TypeId],
    budget: &Budget,
) -> Result<Option<Lemma>, Stop> {
    let (model, literals) = (orbits.model, cube.literals());
    let mut search =
        Search { samples, orbits, literals, types, budget, misses: Vec::new(), found: Vec::new(), steps: 0 };
    for size in 0..=MOST_LITERALS {
        if search.found.is_empty() {
            search.extend(
                &FixedBitSet::with_capacity(literals.len()),
                FixedBitSet::with_capacity(literals.len()),
                size,
            )?;
        }
    }
    let judge = |cube: &Cube| {
        budget.check()?;
        Ok(samples.avoid(orbits, cube, types))
    };
    if search.found.is_empty() && judge(cube)? {
        search.found.push(cube.clone());
    }
    let mut widened = Vec::new();
    for short in search.found {
        let mut widener = Widener::new(model, short, judge);
        widener.drop_literals()?;
        let (short, mut order) = (widener.cube.clone(), widener.cube.literals().to_vec());
        for _ in 0..2 {
            widener.cube = short.clone();
            widener.add_values(&order)?;
            widened.push(widener.cube.clone());
            order.reverse();
        }
    }
    let named = |cube: &Cube| orbits.named(cube.literals(), types).len();
    let best =
        widened.into_iter().min_by(|a, b| named(a).cmp(&named(b)).then(b.share(model).total_cmp(&a.share(model))));
    Ok(best.map(|cube| Lemma { cube, quantified: types.to_vec() }))
}

/// A search for hitting sets: each sample must falsify one of the chosen literals.
struct Search<'a> {
    samples: &'a Samples<'a>,
    orbits: &'a Orbits<'a>,
    literals: &'a [Literal],
    types: &'a [TypeId],
    budget: &'a Budget,
    /// For each sample met so far, the literals that it falsifies.
    misses: Vec<FixedBitSet>,
    found: Vec<Cube>,
    steps: usize,
}

impl Search<'_> {
    /// Adds up to `room` literals to `chosen`, none of them `barred`.
    fn extend(&mut self, chosen: &FixedBitSet, mut barred: FixedBitSet, room: usize) -> Result<(), Stop> {
        self.steps += 1;
        if self.found.len() >= CANDIDATES || self.steps > MOST_STEPS {
            return Ok(());
        }
        let Some(options) = self.unmet(chosen)?.filter(|_| room > 0) else { return Ok(()) };
        for option in options.difference(&barred.clone()) {
            let (model, mut more) = (self.orbits.model, chosen.clone());
            more.insert(option);
            more.extend(self.literals.iter().positions(|&outer| guards(model, outer, self.literals[option])));
            self.extend(&more, barred.clone(), room - 1)?;
            barred.insert(option);
        }
        Ok(())
    }

    /// The literals that would exclude some sample that `chosen` still matches. Without one, records a find.
    fn unmet(&mut self, chosen: &FixedBitSet) -> Result<Option<FixedBitSet>, Stop> {
        if let Some(known) = self.misses.iter().filter(|miss| miss.is_disjoint(chosen)).min_by_key(|m| m.count_ones(..))
        {
            return Ok(Some(known.clone()));
        }
        self.budget.check()?;
        let model = self.orbits.model;
        let cube = Cube::new(model, chosen.ones().map(|position| self.literals[position]));
        if !self.samples.can_test(self.orbits, &cube, self.types) {
            return Ok(None);
        }
        let Some(state) = self.samples.find(self.orbits, &cube, self.types) else {
            self.found.push(cube);
            return Ok(None);
        };
        let fails = |literal: &Literal| {
            !literal.holds(model, &state) || literal.slots().iter().any(|&slot| !model.is_present(slot, &state))
        };
        self.misses.push(self.literals.iter().positions(fails).collect());
        Ok(self.misses.last().cloned())
    }
}
