//! Rules out reorderings: of two neighbouring steps that commute, the one of lower rank comes first.
//!
//! Swapping such steps keeps a run's length and its last state, and sorting by swaps ends. So if there is a violation
//! of some length, there is one in this order.

use fixedbitset::FixedBitSet;

use super::step::Step;
use crate::lang::model::Domain;
use crate::semantics::symbolic::{Bool, Reach, Slice, Terms, Transition, Variable};

/// The clauses grow with the square of the number of rule instances.
const MOST_CHOICES: usize = 1000;

/// The slots of the slice that a transition depends on, and those that it may change.
struct Footprint {
    reads: FixedBitSet,
    writes: FixedBitSet,
}

impl Footprint {
    fn new(terms: &Terms, slice: &Slice, transition: &Transition) -> Footprint {
        let updates = transition.updates.iter().filter(|(slot, _)| slice.contains(Variable::slot(*slot)));
        let mut reach = Reach::default();
        reach.bool(terms, transition.fires);
        updates.clone().for_each(|&(_, value)| reach.int(terms, value));
        let reads = slice.slots.iter().copied().filter(|&slot| reach.contains(Variable::slot(slot)));
        Footprint { reads: reads.collect(), writes: updates.map(|&(slot, _)| slot).collect() }
    }

    fn commutes_with(&self, other: &Footprint) -> bool {
        self.writes.is_disjoint(&other.writes)
            && self.writes.is_disjoint(&other.reads)
            && self.reads.is_disjoint(&other.writes)
    }
}

pub fn restrict(terms: &mut Terms, slice: &Slice, step: &mut Step) {
    if step.choices.len() > MOST_CHOICES {
        return;
    }
    let footprint = |position: usize| Footprint::new(terms, slice, &step.transitions[position]);
    let mut ranked: Vec<(Footprint, Bool)> = step.choices.iter().map(|c| (footprint(c.position), c.taken)).collect();
    // This keeps the steps of one component together, which leaves the fewest orders.
    ranked.sort_by_key(|(footprint, _)| footprint.writes.minimum());
    for (rank, (footprint, taken)) in ranked.iter().enumerate() {
        let higher = ranked[rank + 1..].iter().filter(|(other, _)| other.commutes_with(footprint));
        let higher = terms.or(higher.map(|(_, taken)| *taken));
        if higher != Bool::FALSE {
            let [before, after] = [(); 2].map(|()| terms.new_variable(Domain::BOOL));
            let [barred, barred_next] = [before, after].map(|variable| terms.literal(variable, 0b10));
            step.add(terms, [!barred, !*taken]);
            terms.factors(!higher).into_iter().for_each(|not_taken| step.add(terms, [not_taken, barred_next]));
            step.carried.push((before, after));
        }
    }
}
