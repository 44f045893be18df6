//! Finds the sums whose values the elements of a structure do not account for, alone or beside other sums.

use std::iter::zip;

use itertools::Itertools;

use super::instances::{Generation, Instances};
use super::lemmas::{Direction, Lemma};
use super::logic::Logic;
use super::refine::{Price, Refinement, WITNESS_PRICE};
use super::structure::Structure;
use crate::semantics::symbolic::Variable;

/// What a lemma costs on top of its generation. The likelier it is to matter, the less.
const KINDRED_PAIR: Price = 5;
const KINDRED_PARTS: Price = 6;
const FURTHER_ELEMENT: Price = 6;
const ANY_PAIR: Price = 9;
/// A sum is compared with the total of up to so many others, drawn from so many.
const MOST_PARTS: usize = 5;
const MOST_KINDRED: usize = 10;

/// Elements are drawn from a size alone only until there are so many.
const MOST_FOR_A_SIZE: i128 = 3;

/// A sum in a structure.
pub(super) struct Tally {
    pub sum: Variable,
    pub total: i64,
    /// The values of its arguments.
    pub arguments: Vec<i64>,
    pub generation: Generation,
    /// Its term at each element, in the structure's order.
    pub terms: Vec<i64>,
    /// The goal or the step needs it.
    pub is_of_the_step: bool,
}

impl Tally {
    fn has_arguments_of(&self, other: &Tally) -> bool {
        other.arguments.iter().all(|argument| self.arguments.contains(argument))
    }
}

/// Adds to `found` lemmas that the structure breaks.
pub(super) fn find(
    logic: &mut Logic,
    instances: &Instances,
    structure: &mut Structure,
    tallies: &[Tally],
    found: &mut Refinement,
) {
    let with_index = tallies.iter().filter_map(|tally| Some((logic.definition(tally.sum)?.0.index, tally)));
    for (index, tallies) in with_index.into_group_map().into_iter().sorted_by_key(|(index, _)| *index) {
        let elements =
            structure.elements(logic, index).into_iter().map(|it| (it, instances.generation(logic, it))).collect();
        let mut finder = Finder { logic, instances, elements, found };
        tallies.iter().for_each(|tally| finder.alone(tally));
        tallies.iter().array_combinations().for_each(|[a, b]| finder.pair(a, b));
        tallies.iter().for_each(|tally| finder.parts(tally, &tallies));
    }
}

/// For the sums over one index.
struct Finder<'a> {
    logic: &'a Logic,
    instances: &'a Instances,
    elements: Vec<(Variable, Generation)>,
    found: &'a mut Refinement,
}

impl Finder<'_> {
    fn alone(&mut self, tally: &Tally) {
        let Tally { sum, total, generation, .. } = *tally;
        let known: i128 = tally.terms.iter().map(|&term| i128::from(term)).sum();
        let counted =
            zip(&self.elements, &tally.terms).filter(|(_, term)| **term != 0).map(|(it, _)| *it).collect_vec();
        let later = counted.iter().filter(|(_, generation)| *generation > 0).count() as Price;
        if known > total.into() && self.logic.terms.domain(sum).low >= 0 {
            // The fewest of the oldest elements that are too many.
            let by_age =
                zip(&self.elements, &tally.terms).filter(|(_, term)| **term != 0).sorted_by_key(|((_, age), _)| *age);
            let mut left = i128::from(total);
            let enough = by_age.take_while_inclusive(|(_, term)| {
                left -= i128::from(**term);
                left >= 0
            });
            let (elements, ages): (Vec<_>, Vec<_>) = enough.map(|(&element, _)| element).unzip();
            self.found.want(
                self.instances,
                Lemma::AtLeast { sum, elements },
                ages.into_iter().fold(generation, Generation::max),
                0,
            );
        } else if known != total.into() && !(self.logic.is_size(sum) && known >= MOST_FOR_A_SIZE) {
            let apart = counted.into_iter().map(|(element, _)| element).collect();
            let direction = if known < total.into() { Direction::Greater } else { Direction::Less };
            let surcharge = match later {
                _ if self.logic.is_size(sum) => ANY_PAIR,
                0 => WITNESS_PRICE,
                _ => FURTHER_ELEMENT + 2 * later,
            };
            self.found.want(
                self.instances,
                Lemma::Difference { sum, others: Vec::new(), apart, direction },
                generation,
                surcharge,
            );
        }
    }

    /// Whether `other` looks like a part of `tally`, or like what it was before a step.
    fn is_kindred(&self, tally: &Tally, other: &Tally) -> bool {
        self.logic.is_size(tally.sum)
            || self.logic.share_an_unknown(tally.sum, other.sum)
                && (tally.has_arguments_of(other) || other.has_arguments_of(tally))
    }

    fn pair(&mut self, a: &Tally, b: &Tally) {
        let (a, b) = if self.logic.is_size(b.sum) { (b, a) } else { (a, b) };
        let surcharge = match self.is_kindred(a, b) {
            true if a.is_of_the_step && !self.logic.is_size(a.sum) || b.is_of_the_step => WITNESS_PRICE,
            true => KINDRED_PAIR,
            false => ANY_PAIR,
        };
        self.compare(a, &[b], surcharge);
    }

    fn parts(&mut self, whole: &Tally, tallies: &[&Tally]) {
        if !self.found.can_afford(whole.generation, KINDRED_PARTS) {
            return;
        }
        let is_part =
            |other: &&Tally| other.sum != whole.sum && !self.logic.is_size(other.sum) && self.is_kindred(whole, other);
        let kindred = tallies.iter().copied().filter(is_part).sorted_by_key(|other| other.generation).collect_vec();
        // The parts of a whole are about the same elements.
        for group in kindred.iter().map(|part| &part.arguments).unique() {
            let members = kindred.iter().copied().filter(|part| part.arguments.iter().all(|it| group.contains(it)));
            let members = members.take(MOST_KINDRED).collect_vec();
            for count in 2..=MOST_PARTS {
                let surcharge = KINDRED_PARTS + count as Price - 2;
                if self.found.can_afford(whole.generation, surcharge) {
                    members
                        .iter()
                        .copied()
                        .combinations(count)
                        .for_each(|parts| self.compare(whole, &parts, surcharge));
                }
            }
        }
    }

    /// Asks for a lemma if `whole` differs from `parts` at elements that no lemma has named, and no named one differs so.
    fn compare(&mut self, whole: &Tally, parts: &[&Tally], surcharge: Price) {
        let generation = parts.iter().map(|part| part.generation).fold(whole.generation, Generation::max);
        if !self.found.can_afford(generation, surcharge) {
            return;
        }
        let minus = |own: i64, theirs: &dyn Fn(&Tally) -> i64| {
            i128::from(own) - parts.iter().map(|it| i128::from(theirs(it))).sum::<i128>()
        };
        let (mut rest, mut apart, mut signs) = (minus(whole.total, &|part| part.total), Vec::new(), Vec::new());
        for (position, &(element, age)) in self.elements.iter().enumerate() {
            match minus(whole.terms[position], &|part| part.terms[position]) {
                0 => {}
                difference if age <= generation => {
                    rest -= difference;
                    apart.push(element);
                }
                difference => signs.push(difference.signum()),
            }
        }
        if rest == 0 || signs.contains(&rest.signum()) {
            return;
        }
        // That an index has more elements than a sum counts is seldom the point.
        let (direction, surcharge) = match self.logic.is_size(whole.sum) {
            true if rest > 0 => (Direction::Greater, surcharge.max(KINDRED_PAIR)),
            true => (Direction::Less, surcharge),
            false => (Direction::Either, surcharge),
        };
        let others = parts.iter().map(|part| part.sum).collect();
        self.found.want(
            self.instances,
            Lemma::Difference { sum: whole.sum, others, apart, direction },
            generation,
            surcharge,
        );
    }
}
