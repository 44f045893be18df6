//! One step of a run as clauses, in the style of SAT planning: a selector for each transition, which implies its guard
//! and its effects, and for each value of each slot the transitions that can explain its coming or going.

use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Stop};
use crate::lang::model::{Domain, Tags};
use crate::semantics::symbolic::{Bool, Int, Slice, Terms, Transition, Variable};

/// A transition that may fire, with the variable that says that it does.
pub struct Choice {
    /// In [`Step::transitions`].
    pub position: usize,
    pub taken: Bool,
}

/// A template. The slots' own variables stand for the state before the step, and the unrolling renames them all.
pub struct Step<'a> {
    pub transitions: &'a [Transition],
    pub choices: Vec<Choice>,
    /// Each variable of the state before, with its counterpart after.
    pub carried: Vec<(Variable, Variable)>,
    /// The slots that no transition changes.
    pub kept: Vec<Variable>,
    pub clauses: Vec<Bool>,
    /// Some transition fails a safety check.
    pub faults: Bool,
}

/// A transition's assignment to one slot.
struct Write {
    taken: Bool,
    fires: Bool,
    value: Int,
}

fn new_flag(terms: &mut Terms) -> Bool {
    let variable = terms.new_variable(Domain::BOOL);
    terms.literal(variable, 0b10)
}

/// The values of a small variable that the literals among the factors of `condition` leave.
fn allowed_values(terms: &Terms, condition: Bool, variable: Variable) -> u64 {
    let literals = terms.factors(condition).into_iter().filter_map(|factor| terms.as_literal(factor));
    literals.filter(|(about, _)| *about == variable).fold(terms.full_mask(variable), |all, (_, mask)| all & mask)
}

impl<'a> Step<'a> {
    pub fn new(terms: &mut Terms, slice: &Slice, transitions: &'a [Transition], budget: &Budget) -> Result<Self, Stop> {
        let faults = terms.or(transitions.iter().map(|transition| transition.faults));
        let (choices, carried, kept, clauses) = Default::default();
        let mut step = Step { transitions, choices, carried, kept, clauses, faults };
        let mut writes: FxHashMap<usize, Vec<Write>> = FxHashMap::default();
        for (position, transition) in transitions.iter().enumerate().filter(|(_, t)| t.fires != Bool::FALSE) {
            let (taken, fires) = (new_flag(terms), transition.fires);
            step.choices.push(Choice { position, taken });
            terms.factors(fires).into_iter().for_each(|factor| step.add(terms, [!taken, factor]));
            for &(slot, value) in &transition.updates {
                writes.entry(slot).or_default().push(Write { taken, fires, value });
            }
        }
        step.take_exactly_one(terms);
        for &slot in &slice.slots {
            budget.check()?;
            let (before, writes) = (Variable::slot(slot), writes.remove(&slot).unwrap_or_default());
            if writes.is_empty() {
                step.kept.push(before);
            } else {
                let after = terms.new_variable(terms.domain(before));
                step.carried.push((before, after));
                match terms.is_small(before) {
                    true => step.relate_values(terms, before, after, &writes),
                    false => step.relate_words(terms, before, after, &writes),
                }
            }
        }
        Ok(step)
    }

    pub fn add(&mut self, terms: &mut Terms, clause: impl IntoIterator<Item = Bool>) {
        self.clauses.extend(Some(terms.or(clause)).filter(|&clause| clause != Bool::TRUE));
    }

    /// A ladder, whose rung `i` says that one of the first `i` choices is taken.
    fn take_exactly_one(&mut self, terms: &mut Terms) {
        let selectors: Vec<Bool> = self.choices.iter().map(|choice| choice.taken).collect();
        let mut earlier = Bool::FALSE;
        for &taken in &selectors {
            let so_far = new_flag(terms);
            for clause in [[!taken, !earlier], [!taken, so_far], [!earlier, so_far]] {
                self.add(terms, clause);
            }
            earlier = so_far;
        }
        self.add(terms, selectors);
    }

    fn relate_values(&mut self, terms: &mut Terms, before: Variable, after: Variable, writes: &[Write]) {
        let sources: Vec<u64> = writes.iter().map(|write| allowed_values(terms, write.fires, before)).collect();
        for (bit, value) in terms.domain(before).values().enumerate() {
            let (was, is) = (terms.literal(before, 1 << bit), terms.literal(after, 1 << bit));
            let (mut comes, mut goes) = (vec![was, !is], vec![!was, is]);
            for (write, source) in writes.iter().zip(&sources) {
                let assigned = terms.result_among(write.value, &Tags::one_of([value]));
                self.add(terms, [!write.taken, !assigned, is]);
                comes.extend((assigned != Bool::FALSE).then_some(write.taken));
                goes.extend((assigned != Bool::TRUE && source >> bit & 1 == 1).then_some(write.taken));
            }
            self.add(terms, comes);
            self.add(terms, goes);
        }
    }

    fn relate_words(&mut self, terms: &mut Terms, before: Variable, after: Variable, writes: &[Write]) {
        let (before, after) = (terms.read(before), terms.read(after));
        for write in writes {
            let assigned = terms.equal(after, write.value);
            self.add(terms, [!write.taken, assigned]);
        }
        let kept = terms.equal(after, before);
        self.add(terms, writes.iter().map(|write| write.taken).chain([kept]));
    }
}
