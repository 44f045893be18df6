//! Cutting a cube down to the fewest literals that no sample matches, and then widening those.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rayon::prelude::*;

use super::cube::{Cube, Part};
use super::orbits::{Lemma, Orbits};
use super::outlook::Outlook;
use super::samples::Samples;
use super::widen::Widener;
use crate::base::budget::{Budget, Stop};
use crate::lang::model::TypeId;

/// Past either of these, the search for the fewest literals gives way to dropping them one by one.
const MOST_LITERALS: usize = 6;
const MOST_STEPS: usize = 20_000;
/// How many of the shortest cubes are widened, to keep the largest.
const CANDIDATES: usize = 12;

/// A short lemma that forbids all of `cube` and that every sample satisfies, and that any `outlook` allows, if there is one.
pub fn shrink(
    samples: &Samples,
    orbits: &Orbits,
    cube: &Cube,
    types: &[TypeId],
    outlook: Option<&Outlook>,
    budget: &Budget,
) -> Result<Option<Lemma>, Stop> {
    let (model, parts) = (orbits.model, &cube.parts());
    let mut search =
        Search { samples, orbits, parts, types, outlook, budget, misses: Vec::new(), found: Vec::new(), steps: 0 };
    let nothing = FixedBitSet::with_capacity(parts.len());
    for size in 0..=MOST_LITERALS {
        if search.found.is_empty() {
            search.extend(&nothing, nothing.clone(), size)?;
        }
    }
    let judge = |cube: &Cube| {
        budget.check()?;
        Ok(samples.avoid(orbits, cube, types) && outlook.is_none_or(|it| it.allows(orbits, cube, types)))
    };
    if search.found.is_empty() && judge(cube)? {
        search.found.push(cube.clone());
    }
    let widen = |short: Cube| {
        let mut widener = Widener::new(model, short, judge);
        widener.drop_counts()?;
        widener.drop_literals()?;
        widener.loosen_counts()?;
        widener.add_likely_values(|slot| samples.unseen(slot))?;
        let (short, mut order) = (widener.cube.clone(), widener.cube.literals().to_vec());
        widener.add_values(&order)?;
        widener.reshape_patterns()?;
        let literals_first = std::mem::replace(&mut widener.cube, short);
        order.reverse();
        widener.reshape_patterns()?;
        widener.add_values(&order)?;
        Ok([literals_first, widener.cube])
    };
    let widened: Vec<[Cube; 2]> = search.found.into_par_iter().map(widen).collect::<Result<_, Stop>>()?;
    let named = |cube: &Cube| orbits.named_in(cube, types).len();
    let best = widened
        .into_iter()
        .flatten()
        .min_by(|a, b| named(a).cmp(&named(b)).then(b.share(model).total_cmp(&a.share(model))));
    Ok(best.map(|cube| Lemma { cube, quantified: types.to_vec() }))
}

/// A search for hitting sets: each sample must falsify one of the chosen literals.
struct Search<'a> {
    samples: &'a Samples<'a>,
    orbits: &'a Orbits<'a>,
    parts: &'a [Part],
    types: &'a [TypeId],
    outlook: Option<&'a Outlook<'a>>,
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
            more.extend(self.parts.iter().positions(|outer| outer.guards(model, &self.parts[option])));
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
        let cube = Cube::of_parts(model, chosen.ones().map(|position| &self.parts[position]));
        if !self.samples.can_test(self.orbits, &cube, self.types) {
            return Ok(None);
        }
        let excluding = match self.samples.find(self.orbits, &cube, self.types) {
            Some(state) => Some(self.parts.iter().positions(|part| !part.holds(model, &state)).collect()),
            None => {
                self.outlook.and_then(|outlook| outlook.excluding_parts(self.orbits, &cube, self.parts, self.types))
            }
        };
        let Some(excluding) = excluding else {
            self.found.push(cube);
            return Ok(None);
        };
        self.misses.push(excluding.into_iter().collect());
        Ok(self.misses.last().cloned())
    }
}
