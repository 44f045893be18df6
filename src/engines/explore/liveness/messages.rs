//! The messages that rule instances take, read from a state without compiling anything each time.

use std::ops::Range;
use std::sync::OnceLock;

use itertools::Itertools;

use crate::lang::model::{
    Argument, Binders, Expr, ExprKind, Fairness, InstanceId, Model, Node, SlotId, TypeId, VarId, Written,
};
use crate::semantics::follow::arguments::sources;

fn containers(parameters: &Binders) -> impl Iterator<Item = &Expr> {
    parameters
        .written
        .iter()
        .filter_map(|it| if let Written::Message { container, .. } = it { Some(container) } else { None })
}

/// The places from which the fair rules take their messages.
pub fn fair_containers(model: &Model, fairness: Fairness) -> Vec<&Expr> {
    let rules = model.rules.iter().enumerate().filter(|&(id, _)| model.fairness_of(id, fairness) != Fairness::None);
    rules.flat_map(|(_, rule)| containers(&rule.parameters)).collect()
}

/// The slots of the containers from which a fair rule may take a message. Fairness tells messages apart by their whole
/// values, so slicing must keep these.
pub fn slots_of_messages(model: &Model, fairness: Fairness) -> Vec<SlotId> {
    let mut kinds: Vec<(VarId, TypeId)> = Vec::new();
    for container in fair_containers(model, fairness) {
        Node::Expr(container).any(&mut |node| {
            if let Node::Expr(&Expr { kind: ExprKind::Var(var), .. }) = node {
                kinds.push((var, container.ty));
            }
            false
        });
    }
    let slots = kinds.into_iter().unique().flat_map(|(var, wanted)| {
        let parts = model.parts_of(var).into_iter().filter(move |part| part.ty == wanted);
        parts.flat_map(|part| part.slots(model))
    });
    slots.sorted().dedup().collect()
}

pub struct Messages<'m> {
    model: &'m Model,
    /// For each rule, whether the state can decide which container it takes a message from.
    is_roaming: Vec<bool>,
    /// For each instance of the other rules, once it has been enabled.
    places: Vec<OnceLock<Vec<Range<SlotId>>>>,
}

impl<'m> Messages<'m> {
    pub fn new(model: &'m Model) -> Self {
        let is_roaming = model.rules.iter().map(|rule| {
            let mut containers = containers(&rule.parameters).enumerate();
            containers.any(|(earlier, place)| roams(model, place, (earlier > 0).then_some(&rule.parameters)))
        });
        let places = model.instances.iter().map(|_| OnceLock::new()).collect();
        Messages { model, is_roaming: is_roaming.collect(), places }
    }

    /// Appends the slots of each message of an instance that is enabled in `state`.
    pub fn read(&self, instance: InstanceId, state: &[i64], values: &mut Vec<i64>) {
        let copy = |place: &Range<SlotId>| values.extend_from_slice(&state[place.clone()]);
        match self.is_roaming[self.model.instances[instance].rule] {
            true => self.locate(instance, state).iter().for_each(copy),
            false => self.places[instance].get_or_init(|| self.locate(instance, state)).iter().for_each(copy),
        }
    }

    fn locate(&self, instance: InstanceId, state: &[i64]) -> Vec<Range<SlotId>> {
        let types = &self.model.types;
        let cells = self.model.written_arguments(instance).into_iter().filter_map(|argument| match argument {
            Argument::Message { container, cell, .. } => Some((types.width(types.cells(container.ty).0), cell)),
            Argument::Value { .. } => None,
        });
        let place = |((width, cell), first): ((usize, usize), SlotId)| first + cell * width..first + (cell + 1) * width;
        cells.zip_eq(sources(self.model, instance, state)).map(place).collect()
    }
}

/// Whether the state may decide where a place is. `after_a_message` has the rule's parameters if one before the place
/// is a message, on which any other local may then depend.
fn roams(model: &Model, place: &Expr, after_a_message: Option<&Binders>) -> bool {
    let varies = |value: &Expr| {
        let callees = model.functions_called_by([Node::Expr(value)], |_| true);
        let mut code = callees.iter().map(|&id| Node::from(&model.functions[id].body)).chain([Node::Expr(value)]);
        let mut is_of_the_state = |node| match node {
            Node::Expr(Expr { kind: ExprKind::Var(_), .. }) => true,
            Node::Expr(Expr { kind: ExprKind::Local(local), .. }) => {
                after_a_message.is_some_and(|parameters| !parameters.locals.contains(local))
            }
            _ => false,
        };
        code.any(|code| code.any(&mut is_of_the_state))
    };
    let roams = |part: &Expr| roams(model, part, after_a_message);
    match &place.kind {
        ExprKind::Var(_) => false,
        ExprKind::Index(base, index) | ExprKind::Let(_, index, base) => varies(index) || roams(base),
        ExprKind::If(test, first, others) => varies(test) || roams(first) || roams(others),
        _ => place.base().is_none_or(roams),
    }
}
