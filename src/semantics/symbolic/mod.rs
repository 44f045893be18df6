//! The symbolic reading of a model: every conjunct and rule instance as a term over the state's slots.

mod cases;
mod confine;
mod evaluate;
mod integers;
mod leaves;
mod lower;
mod lower_branches;
mod lower_places;
mod lower_statements;
mod rewrite;
mod slice;
mod terms;

pub use cases::{Case, cases_taken};
pub use confine::Confinement;
pub use evaluate::Evaluator;
pub use rewrite::Rewriter;
pub(crate) use slice::first_visit;
pub use slice::{Reach, Slice};
pub use terms::{Bool, BoolNode, Int, IntNode, MOST_LISTED, Terms, Variable};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Stop};
use crate::lang::model::{ChoiceId, Expr, LocalId, Model, SlotId, State};
use confine::unconfined;
use lower::Lowering;

/// The first variables of `terms` are the model's slots, in order.
///
/// No term depends on what an absent slot holds, so a solver may give those any value: see [`Model::normalize`].
#[derive(Clone, Debug, Default)]
pub struct Ground {
    pub terms: Terms,
    /// True where the conjunct holds and fails no safety check.
    pub conjuncts: Vec<Bool>,
    /// One for each rule instance.
    pub rules: Vec<Transition>,
    /// The initial states are what these make of any state. There is one for each of [`Model::starts`], or else just
    /// one that changes nothing. `enabled` says that no `initially` condition rules the result out.
    pub starts: Vec<Transition>,
    /// By the variable of a loop or a quantifier, the ways for a conjunct or a rule to fail a safety check within it.
    pub faults_in_loops: FxHashMap<LocalId, Vec<Bool>>,
    /// The rules that [`Self::unsorted_for`] has put off. Their places in `rules` mean nothing.
    put_off: FixedBitSet,
}

/// One step, as terms over the state before it and its inputs.
#[derive(Clone, Debug)]
pub struct Transition {
    /// The guard holds.
    pub enabled: Bool,
    /// The guard fails a safety check, or it holds and the body fails one.
    pub faults: Bool,
    /// The step happens: it is enabled and does not fault. `updates` mean something only then.
    pub fires: Bool,
    /// The slots that may change, in ascending order, with their new values.
    pub updates: Vec<(SlotId, Int)>,
    pub inputs: Vec<Input>,
    /// In the order of the code.
    pub pops: Vec<Pop>,
}

/// A `pop` of a stream.
#[derive(Clone, Debug)]
pub struct Pop {
    /// The stream's first slot, or for a local an address past the state.
    pub stream: SlotId,
    /// The code does it.
    pub when: Bool,
    /// The first slot of the head that goes.
    pub head: Int,
    /// The positions in [`Transition::inputs`] of the head that comes.
    pub inputs: std::ops::Range<usize>,
}

/// One scalar of one free choice.
#[derive(Clone, Copy, Debug)]
pub struct Input {
    pub variable: Variable,
    pub choice: ChoiceId,
    /// The code reaches this choice.
    pub asked: Bool,
}

impl Ground {
    pub fn new(model: &Model, budget: &Budget) -> Result<Ground, Stop> {
        Ground::lowered(model, true, FixedBitSet::new(), unconfined, budget)
    }

    /// A step gives the interpreter's next state only up to the order of each bag's cells, and has far fewer terms.
    pub fn unsorted(model: &Model, budget: &Budget) -> Result<Ground, Stop> {
        Ground::lowered(model, false, FixedBitSet::new(), unconfined, budget)
    }

    /// [`Self::unsorted`] with only these rules. Any other must go through [`Self::lower_rules`] before it is used.
    pub fn unsorted_for(model: &Model, rules: &FixedBitSet, budget: &Budget) -> Result<Ground, Stop> {
        Ground::lowered(
            model,
            false,
            (0..model.rules.len()).filter(|&rule| !rules.contains(rule)).collect(),
            unconfined,
            budget,
        )
    }

    pub fn is_whole(&self) -> bool {
        self.put_off.is_clear()
    }

    /// Lowers those of `rules` that were put off, all or none. Returns whether there were any.
    pub fn lower_rules(&mut self, model: &Model, rules: &FixedBitSet, budget: &Budget) -> Result<bool, Stop> {
        let due = &self.put_off & rules;
        if due.is_clear() {
            return Ok(false);
        }
        let (mut lowering, mut steps) = (Lowering::new(model, &mut self.terms, budget), Vec::new());
        lowering.sorts_bags = false;
        for (id, instance) in model.instances.iter().enumerate().filter(|(_, instance)| due.contains(instance.rule)) {
            steps.push((id, lowering.rule(&model.rules[instance.rule], &instance.arguments)?));
        }
        steps.into_iter().for_each(|(id, step)| self.rules[id] = step);
        for (variable, faults) in lowering.faults_in_loops {
            self.faults_in_loops.entry(variable).or_default().extend(faults);
        }
        self.put_off.difference_with(&due);
        Ok(true)
    }

    /// `confinement` is given the conjuncts. See [`Self::confined`].
    fn lowered(
        model: &Model,
        sorts_bags: bool,
        put_off: FixedBitSet,
        confinement: impl FnOnce(&Terms, &[Bool]) -> Confinement,
        budget: &Budget,
    ) -> Result<Ground, Stop> {
        model.fits_a_solver()?;
        let mut terms = Terms::listing_enums(&model.types);
        model.slots.iter().for_each(|slot| _ = terms.new_variable(slot.domain));
        let mut lowering = Lowering::new(model, &mut terms, budget);
        lowering.sorts_bags = sorts_bags;
        let conjuncts = model.conjuncts.iter().map(|conjunct| lowering.formula(&conjunct.condition, &[], &[]));
        let conjuncts: Vec<Bool> = conjuncts.collect::<Result<_, _>>()?;
        let is_inside = lowering.terms.confine(&confinement(lowering.terms, &conjuncts));
        let rules = model.instances.iter().map(|instance| match put_off.contains(instance.rule) {
            true => Ok(Transition::never()),
            false => lowering.rule(&model.rules[instance.rule], &instance.arguments),
        });
        let mut rules: Vec<Transition> = rules.collect::<Result<_, _>>()?;
        lowering.terms.release();
        rules.iter_mut().for_each(|rule| rule.faults = lowering.terms.or([rule.faults, !is_inside]));
        let faults_in_loops = std::mem::take(&mut lowering.faults_in_loops);
        let starts = match model.starts.is_empty() && model.inits.is_empty() {
            true => vec![lowering.start(None)?],
            false => model.starts.iter().map(|start| lowering.start(Some(start))).collect::<Result<_, _>>()?,
        };
        Ok(Ground { terms, conjuncts, rules, starts, faults_in_loops, put_off })
    }

    /// Lowers one condition without free names, and nothing else of the model.
    pub fn lone_condition(model: &Model, condition: &Expr, budget: &Budget) -> Result<(Terms, Bool), Stop> {
        let mut ground = Ground::default();
        model.slots.iter().for_each(|slot| _ = ground.terms.new_variable(slot.domain));
        let term = ground.condition(model, condition, &[], &[], budget)?;
        Ok((ground.terms, term))
    }

    /// Lowers one more condition of the model, with `parameters` bound to `arguments`.
    pub fn condition(
        &mut self,
        model: &Model,
        condition: &Expr,
        parameters: &[LocalId],
        arguments: &[i64],
        budget: &Budget,
    ) -> Result<Bool, Stop> {
        Lowering::new(model, &mut self.terms, budget).formula(condition, parameters, arguments)
    }

    /// True where `slot` is one of `values`, counting an absent slot as holding its default, as a concrete state does.
    pub fn slot_among(terms: &mut Terms, model: &Model, slot: SlotId, values: &crate::lang::model::Tags) -> Bool {
        let parents: Vec<Bool> =
            model.ancestors(slot).map(|(parent, tags)| terms.variable_among(Variable::slot(*parent), tags)).collect();
        let (present, among) = (terms.and(parents), terms.variable_among(Variable::slot(slot), values));
        terms.if_then_else(present, among, Bool::of(values.contains(model.slots[slot].domain.default_value())))
    }
}

impl Transition {
    pub fn never() -> Transition {
        let (updates, inputs, pops) = Default::default();
        Transition { enabled: Bool::FALSE, faults: Bool::FALSE, fires: Bool::FALSE, updates, inputs, pops }
    }

    /// The condition under which the step pops the stream that starts at `slot`.
    pub fn advances(&self, terms: &mut Terms, slot: SlotId) -> Bool {
        terms.or(self.pops.iter().filter(|pop| pop.stream == slot).map(|pop| pop.when))
    }

    /// The slot's new value, if it may change.
    pub fn update(&self, slot: SlotId) -> Option<Int> {
        self.updates.binary_search_by_key(&slot, |&(updated, _)| updated).ok().map(|at| self.updates[at].1)
    }

    /// A value for every variable, when the interpreter takes this step from `state` with these choices.
    pub fn values(&self, terms: &Terms, state: &[i64], choices: &[i64]) -> Vec<i64> {
        let inputs = terms.variables().skip(state.len()).map(|input| terms.domain(input).default_value());
        let (mut values, mut choices): (Vec<i64>, _) = (state.iter().copied().chain(inputs).collect(), choices.iter());
        for input in &self.inputs {
            if Evaluator::new(terms, |variable| Some(values[variable.index()])).truth(input.asked) == Some(true)
                && let Some(&choice) = choices.next()
            {
                values[input.variable.index()] = choice;
            }
        }
        values
    }

    /// The choices that make the interpreter take this step from `state`. `input` gives the inputs that matter.
    pub fn choices(&self, terms: &Terms, state: &[i64], input: impl Fn(Variable) -> Option<i64>) -> Vec<i64> {
        let mut evaluator = self.evaluator(terms, state, &input);
        let asked = self.inputs.iter().filter(|input| evaluator.truth(input.asked) == Some(true));
        asked.map(|asked| input(asked.variable).unwrap_or(terms.domain(asked.variable).sample_value())).collect()
    }

    /// The state after this step, or `None` if a number overflows. The step must fire.
    pub fn apply(&self, terms: &Terms, state: &[i64], input: impl Fn(Variable) -> Option<i64>) -> Option<State> {
        let (mut evaluator, mut next) = (self.evaluator(terms, state, &input), state.to_vec());
        for &(slot, value) in &self.updates {
            next[slot] = evaluator.value(value)?;
        }
        Some(next)
    }

    fn evaluator<'a>(
        &self,
        terms: &'a Terms,
        state: &'a [i64],
        input: &'a impl Fn(Variable) -> Option<i64>,
    ) -> Evaluator<'a, impl Fn(Variable) -> Option<i64> + 'a> {
        let value = |variable: Variable| state.get(variable.index()).copied().or_else(|| input(variable));
        Evaluator::new(terms, move |variable| value(variable).or(Some(terms.domain(variable).sample_value())))
    }
}
