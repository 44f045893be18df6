//! Finds the lemmas that a structure breaks: where it gives a quantifier or a sum a value that its elements do not bear out.
//!
//! Each lemma has a price, which grows with the generation of its elements, and the cheapest are stated first.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::comparisons::{self, Tally};
use super::instances::{Generation, Instances};
use super::lemmas::Lemma;
use super::logic::{Binder, Logic};
use super::needs::Needs;
use super::structure::Structure;
use crate::base::budget::{Budget, Stop};
use crate::semantics::symbolic::{Bool, BoolNode, Variable};

pub type Price = u32;

/// The price of an instance at an element of generation 1.
pub const GENERATION_PRICE: Price = 4;
/// On top of its generation's: a new element comes just before the instances at it.
pub(super) const WITNESS_PRICE: Price = GENERATION_PRICE - 1;

/// The cheapest lemmas that have been found to be broken.
#[derive(Default)]
pub struct Refinement {
    /// `None` if the structure breaks no lemma.
    pub price: Option<Price>,
    lemmas: Vec<(Lemma, Generation)>,
    /// The most elements that the structure has of any one index, as far as can be told.
    pub elements: usize,
}

impl Refinement {
    /// `step` is the goal and what else is particular to the query. The structure makes it and `premises` true.
    pub fn find(
        logic: &mut Logic,
        instances: &Instances,
        mut structure: Structure,
        [step, premises]: [&[Bool]; 2],
        budget: &Budget,
    ) -> Result<Refinement, Stop> {
        let mut needs = Needs::new(logic, &mut structure);
        step.iter().for_each(|&formula| needs.add(formula));
        needs.add_lemmas(
            &instances.lemmas.iter().filter(|(it, _)| matches!(it, Lemma::Update { .. })).cloned().collect_vec(),
        );
        let of_the_step = needs.applications.len();
        premises.iter().for_each(|&formula| needs.add(formula));
        needs.add_lemmas(&instances.lemmas);
        // An application is as old as its arguments at best, so it stays after them.
        let needed = needs.applications.into_iter().enumerate();
        let needed = needed.sorted_by_key(|&(_, (atom, _))| instances.generation(logic, atom)).collect_vec();
        let structure = Structure::new(logic, needed.iter().map(|&(_, application)| application));
        let mut survey =
            Survey { logic, instances, structure, tested: FxHashSet::default(), found: Refinement::default() };
        let (mut tallies, mut keys) = (Vec::new(), FxHashSet::default());
        for (position, (atom, value)) in needed {
            budget.check()?;
            let Some(binder) = survey.logic.binder(atom).filter(|_| !instances.says(&Lemma::Update { sum: atom }))
            else {
                continue;
            };
            match binder {
                _ if !keys.insert(survey.structure.key(survey.logic, atom)) => {}
                Binder::Forall if value == 1 => survey.test_universal(atom, 0),
                Binder::Forall => survey.test_existential(atom),
                Binder::Sum => tallies.push(survey.tally(atom, value, position < of_the_step)),
            }
        }
        let Survey { mut found, mut structure, .. } = survey;
        comparisons::find(logic, instances, &mut structure, &tallies, &mut found);
        let sizes = tallies.iter().filter(|tally| logic.is_size(tally.sum)).map(|tally| tally.total as usize);
        found.elements = sizes.fold(structure.most_elements(), usize::max);
        Ok(found)
    }

    pub(super) fn can_afford(&self, generation: Generation, surcharge: Price) -> bool {
        self.price.is_none_or(|lowest| generation * GENERATION_PRICE + surcharge <= lowest)
    }

    pub(super) fn want(&mut self, instances: &Instances, lemma: Lemma, generation: Generation, surcharge: Price) {
        if self.can_afford(generation, surcharge) && !instances.is_stated(&lemma) {
            let price = generation * GENERATION_PRICE + surcharge;
            if self.price.is_some_and(|lowest| price < lowest) {
                self.lemmas.clear();
            }
            self.price = Some(price);
            self.lemmas.push((lemma, generation));
        }
    }

    pub fn apply(self, logic: &mut Logic, instances: &mut Instances) {
        self.lemmas.into_iter().for_each(|(lemma, generation)| instances.state(logic, lemma, generation + 1));
    }
}

struct Survey<'a> {
    logic: &'a mut Logic,
    instances: &'a Instances,
    structure: Structure,
    /// The parts of broken instances that have been looked into.
    tested: FxHashSet<Bool>,
    found: Refinement,
}

impl Survey<'_> {
    fn elements(&mut self, atom: Variable) -> Vec<Variable> {
        let index = self.logic.definition(atom).map(|(definition, _)| definition.index);
        index.map(|index| self.structure.elements(self.logic, index)).unwrap_or_default()
    }

    /// `outer` is the generation of the instance in which the quantifier stands.
    fn test_universal(&mut self, quantifier: Variable, outer: Generation) {
        let own = outer.max(self.instances.generation(self.logic, quantifier));
        for element in self.elements(quantifier) {
            let generation = own.max(self.instances.generation(self.logic, element));
            if self.found.can_afford(generation, 0) && self.structure.body_at(self.logic, quantifier, element) != 1 {
                self.found.want(self.instances, Lemma::Instance { quantifier, element }, generation, 0);
                let body = self.logic.body_at(quantifier, element);
                let instance = self.logic.terms.is(body, 1);
                self.look_into(instance, generation);
            }
        }
    }

    /// Tests the inner quantifiers that make an instance false, which saves a call of the solver for each.
    fn look_into(&mut self, formula: Bool, generation: Generation) {
        if self.structure.truth(self.logic, formula) || !self.tested.insert(formula) {
            return;
        }
        match self.logic.terms.node(formula).clone() {
            BoolNode::And(operands) => {
                operands.into_iter().for_each(|it| self.look_into(it.negated_if(formula.is_negated()), generation));
            }
            BoolNode::Among(atom, _) if !formula.is_negated() && self.logic.binder(atom) == Some(Binder::Forall) => {
                self.test_universal(atom, generation);
            }
            _ => {}
        }
    }

    fn test_existential(&mut self, quantifier: Variable) {
        let generation = self.instances.generation(self.logic, quantifier);
        if self.found.can_afford(generation, WITNESS_PRICE)
            && self.elements(quantifier).into_iter().all(|it| self.structure.body_at(self.logic, quantifier, it) == 1)
        {
            self.found.want(self.instances, Lemma::Witness { quantifier }, generation, WITNESS_PRICE);
        }
    }

    fn tally(&mut self, sum: Variable, total: i64, is_of_the_step: bool) -> Tally {
        let terms =
            self.elements(sum).into_iter().map(|element| self.structure.body_at(self.logic, sum, element)).collect();
        let (arguments, generation) =
            (self.structure.key(self.logic, sum).1.to_vec(), self.instances.generation(self.logic, sum));
        Tally { sum, total, arguments, generation, terms, is_of_the_step }
    }
}
