//! What each rule instance can do to the components of the state, read off its symbolic form.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Component;
use crate::budget::Budget;
use crate::ground::{Ground, Int, IntNode, Slice, Terms, Variable};
use crate::model::{Model, SlotId};

/// Positions in the list of components.
#[derive(Clone, Default)]
pub struct Activity {
    pub pops: Vec<usize>,
    pub pushes: Vec<usize>,
    /// Control state only: a counter or a log that no guard depends on does not say who acts.
    pub writes: Vec<usize>,
}

/// One for each rule instance. All are empty if the rules cannot be lowered.
pub fn activities(model: &Model, components: &[Component]) -> Vec<Activity> {
    let rules_alone = Model { conjuncts: Vec::new(), ..model.clone() };
    let Ok(ground) = Ground::new(&rules_alone, &Budget::default()) else {
        return vec![Activity::default(); model.instances.len()];
    };
    let control = Slice::new(&rules_alone, &ground, []);
    let activity = |updates: &[(SlotId, Int)]| {
        let mut activity = Activity::default();
        for &(slot, value) in updates {
            let id = components.partition_point(|component| component.first_slot <= slot) - 1;
            let component = &components[id];
            let (cell, _) = model.types.cells(component.ty);
            if !component.is_channel(model) {
                let is_control = control.contains(Variable::slot(slot)) && !model.vars[model.slots[slot].var].ghost;
                activity.writes.extend(is_control.then_some(id));
            } else if slot == component.slots(model).end - model.types.width(cell) {
                // A pop empties a queue's last cell, and a push may fill it.
                let (none, unchanged) = (model.slots[slot].domain.low, Variable::slot(slot));
                for outcome in outcomes(&ground.terms, value) {
                    match outcome {
                        IntNode::Constant(tag) if tag == none => activity.pops.push(id),
                        IntNode::Variable(variable) if variable == unchanged => {}
                        _ => activity.pushes.push(id),
                    }
                }
            }
        }
        [&mut activity.pops, &mut activity.pushes, &mut activity.writes].into_iter().for_each(Vec::dedup);
        activity
    };
    ground.rules.iter().map(|rule| activity(&rule.updates)).collect_vec()
}

/// The values that a term chooses among.
fn outcomes(terms: &Terms, term: Int) -> Vec<IntNode> {
    let (mut pending, mut seen, mut found) = (vec![term], FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop() {
        match terms.int_node(term) {
            IntNode::If(_, then, otherwise) => {
                pending.extend([then, otherwise].into_iter().filter(|&t| seen.insert(t)))
            }
            outcome => found.push(outcome),
        }
    }
    found
}
