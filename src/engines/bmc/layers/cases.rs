//! A transition as cases, each with a set of values for every slot before it and for every written slot after it.
//! Together they allow all that the transition does. They allow more where it is too intricate to split.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::atoms::{AtomSet, Atoms, Tracked};
use crate::lang::model::Tags;
use crate::semantics::symbolic::{Bool, BoolNode, Terms, Transition, Variable};

const MOST_CASES: usize = 48;

pub struct Case {
    /// The values that each slot may have before.
    pub before: AtomSet,
    /// All atoms of each slot that `before` restricts.
    pub tested: Vec<AtomSet>,
    /// All atoms of the slots that may change.
    pub written: AtomSet,
    /// The values that those may have after.
    pub effects: AtomSet,
}

#[derive(Clone, Copy)]
enum Truth {
    Known(bool),
    /// With a literal on a tracked slot that would help to decide it, if there is one.
    Open(Option<(Variable, u64)>),
}

/// Evaluates terms over all states whose tracked slots have values in `before`.
struct Region<'a> {
    terms: &'a Terms,
    atoms: &'a Atoms,
    before: AtomSet,
    known: FxHashMap<usize, Truth>,
    /// The first literal that would make the case more exact.
    split: Option<(Variable, u64)>,
}

impl Region<'_> {
    fn truth(&mut self, term: Bool) -> Truth {
        let truth = self.known.get(&term.index()).copied().unwrap_or_else(|| {
            let truth = self.node_truth(self.terms.node(term));
            self.known.insert(term.index(), truth);
            truth
        });
        if let Truth::Known(truth) = truth { Truth::Known(truth != term.is_negated()) } else { truth }
    }

    fn node_truth(&mut self, node: &BoolNode) -> Truth {
        match *node {
            BoolNode::True => Truth::Known(true),
            BoolNode::Among(variable, mask) => match self.atoms.find(variable).map(|slot| slot.mask_of(self.before)) {
                Some(values) if values & mask == 0 => Truth::Known(false),
                Some(values) if values & !mask == 0 => Truth::Known(true),
                tracked => Truth::Open(tracked.map(|_| (variable, mask))),
            },
            BoolNode::And(ref operands) => {
                let mut all = Truth::Known(true);
                for &operand in operands {
                    match (self.truth(operand), all) {
                        (Truth::Known(false), _) => return Truth::Known(false),
                        (Truth::Known(true), _) | (_, Truth::Open(Some(_))) => {}
                        (open, _) => all = open,
                    }
                }
                all
            }
            BoolNode::Equal(..) | BoolNode::AtMost(..) => Truth::Open(None),
        }
    }

    fn may_hold(&mut self, term: Bool) -> bool {
        match self.truth(term) {
            Truth::Known(truth) => truth,
            Truth::Open(split) => {
                self.split = self.split.or(split);
                true
            }
        }
    }

    fn case(&mut self, fires: Bool, writes: &[Write]) -> Option<Case> {
        if !self.may_hold(fires) {
            return None;
        }
        let (mut written, mut effects) = Default::default();
        for Write { slot, assigns } in writes {
            let values = slot.range.clone().zip(assigns).filter(|&(_, &assigned)| self.may_hold(assigned));
            effects = values.map(|(atom, _)| atom).collect::<AtomSet>() | effects;
            written = slot.atoms | written;
        }
        let tested = self.atoms.slots.iter().map(|slot| slot.atoms).filter(|&all| all & self.before != all);
        Some(Case { before: self.before, tested: tested.collect(), written, effects })
    }
}

struct Write<'a> {
    slot: &'a Tracked,
    /// For each value, when it is the one assigned.
    assigns: Vec<Bool>,
}

pub fn of_transition(terms: &mut Terms, atoms: &Atoms, transition: &Transition) -> Vec<Case> {
    let writes = transition.updates.iter().filter_map(|&(slot, new)| {
        let slot = atoms.find(Variable::slot(slot))?;
        Some(Write {
            slot,
            assigns: terms
                .domain(slot.variable)
                .values()
                .map(|value| terms.result_among(new, &Tags::one_of([value])))
                .collect(),
        })
    });
    let writes: Vec<Write> = writes.collect();
    split(terms, atoms, transition.fires, &writes)
}

/// Cases that cover all states in which `condition` holds.
pub fn of_condition(terms: &Terms, atoms: &Atoms, condition: Bool) -> Vec<Case> {
    terms.factors(!condition).into_iter().flat_map(|option| split(terms, atoms, !option, &[])).collect()
}

fn split(terms: &Terms, atoms: &Atoms, condition: Bool, writes: &[Write]) -> Vec<Case> {
    let (mut cases, mut pending) = (Vec::new(), VecDeque::from([atoms.all()]));
    while let Some(before) = pending.pop_front() {
        let mut region = Region { terms, atoms, before, known: FxHashMap::default(), split: None };
        let Some(case) = region.case(condition, writes) else { continue };
        match region.split.and_then(|(variable, mask)| Some((atoms.find(variable)?, mask))) {
            Some((slot, mask)) if cases.len() + pending.len() < MOST_CASES => {
                pending.extend([mask, !mask].map(|excluded| before & !slot.atoms_in(excluded)));
            }
            _ => cases.push(case),
        }
    }
    cases
}
