//! What each rule instance can do to the components of the state, read off its symbolic form.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Component;
use crate::base::budget::Budget;
use crate::lang::model::{InstanceId, Model, SlotId};
use crate::semantics::follow::arguments::sources;
use crate::semantics::symbolic::{Ground, Int, IntNode, Reach, Slice, Terms, Transition, Variable};

/// Positions in the list of components.
#[derive(Clone, Default)]
pub struct Activity {
    pub pops: Vec<usize>,
    pub pushes: Vec<usize>,
    /// Those of `pushes` that tell whom it sends to. A push that can go to any `inbox[i]` does not.
    pub sends: Vec<usize>,
    /// Control state only: a counter or a log that no guard depends on does not say who acts.
    pub writes: Vec<usize>,
}

pub struct Analysis {
    /// One for each rule instance.
    pub activities: Vec<Activity>,
    /// The components that the properties speak of.
    pub specified: FxHashSet<usize>,
}

/// Finds nothing if the rules cannot be lowered.
pub fn analyse(model: &Model, components: &[Component]) -> Analysis {
    let properties = model.goals(false).into_iter().map(|goal| model.conjuncts[goal].clone());
    let model = &Model { conjuncts: properties.collect(), ..model.clone() };
    let Ok(ground) = Ground::new(model, &Budget::default()) else {
        let activities = vec![Activity::default(); model.instances.len()];
        return Analysis { activities, specified: FxHashSet::default() };
    };
    let reader = Reader { model, components, terms: &ground.terms, control: Slice::new(model, &ground, []) };
    let mut specified = Reach::default();
    ground.conjuncts.iter().for_each(|&property| specified.bool(&ground.terms, property));
    Analysis {
        activities: ground.rules.iter().enumerate().map(|(id, rule)| reader.activity(id, rule)).collect(),
        specified: specified.variables.iter().map(|variable| reader.component_at(variable.index())).collect(),
    }
}

struct Reader<'a> {
    model: &'a Model,
    components: &'a [Component],
    terms: &'a Terms,
    control: Slice,
}

impl Reader<'_> {
    fn component_at(&self, slot: SlotId) -> usize {
        self.components.partition_point(|component| component.first_slot <= slot) - 1
    }

    fn activity(&self, instance: InstanceId, rule: &Transition) -> Activity {
        let (model, mut activity) = (self.model, Activity::default());
        let sources = sources(model, instance, &model.default_state());
        for (id, mut updates) in &rule.updates.iter().chunk_by(|&&(slot, _)| self.component_at(slot)) {
            let component = &self.components[id];
            if component.is_channel(model) {
                let (pops, pushes) = match sources.contains(&component.first_slot) {
                    true => (true, false),
                    false if model.types.is_bag(component.ty) => (false, true),
                    false => self.queue_effects(component, &updates.copied().collect_vec()),
                };
                activity.pops.extend(pops.then_some(id));
                activity.pushes.extend(pushes.then_some(id));
            } else if !model.vars[model.slots[component.first_slot].var].ghost {
                activity
                    .writes
                    .extend(updates.any(|&(slot, _)| self.control.contains(Variable::slot(slot))).then_some(id));
            }
        }
        let family = |&id: &usize| self.components[id].name.split(['[', ']']).step_by(2).collect::<String>();
        let families = activity.pushes.iter().counts_by(family);
        let is_definite = |id: &usize| families[&family(id)] == 1 && !activity.pops.contains(id);
        Activity { sends: activity.pushes.iter().copied().filter(is_definite).collect(), ..activity }
    }

    /// Whether a queue may be popped, which empties its first cell or moves the second there; and whether it may be
    /// pushed, which may put something new in its last.
    fn queue_effects(&self, queue: &Component, updates: &[(SlotId, Int)]) -> (bool, bool) {
        let (slots, width) = (queue.slots(self.model), self.model.types.width(self.model.types.cells(queue.ty).0));
        let (first, last) = (slots.start, slots.end - width);
        let new_tags =
            |cell| updates.iter().filter(move |&&(slot, _)| slot == cell).flat_map(|&(_, tag)| self.outcomes(tag));
        let none = IntNode::Constant(self.model.slots[first].domain.low);
        let tag_of = |cell| IntNode::Variable(Variable::slot(cell));
        let pops = new_tags(first).any(|tag| tag == none || (first < last && tag == tag_of(first + width)));
        (pops, new_tags(last).any(|tag| tag != none && tag != tag_of(last)))
    }

    /// The values that a term chooses among.
    fn outcomes(&self, term: Int) -> Vec<IntNode> {
        let (mut pending, mut seen, mut found) = (vec![term], FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            match self.terms.int_node(term) {
                IntNode::If(_, then, otherwise) => {
                    pending.extend([then, otherwise].into_iter().filter(|&branch| seen.insert(branch)));
                }
                outcome => found.push(outcome),
            }
        }
        found
    }
}
