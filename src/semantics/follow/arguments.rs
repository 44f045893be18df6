//! The arguments of a step. Which message an instance takes depends on the state that it starts in.

use serde_json::{Value, json};

use crate::lang::model::{Argument, Expr, ExprKind, InstanceId, Model, SlotId, Tags, Type, TypeId};
use crate::semantics::concrete::{Memory, Predicate};

/// An argument as a step has it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Given {
    Value {
        ty: TypeId,
        slots: Vec<i64>,
    },
    /// The number of a cell, where the state is not known or has no message there.
    Cell(usize),
}

impl Given {
    pub fn show(&self, model: &Model) -> String {
        match self {
            Given::Value { ty, slots } => model.types.show(*ty, slots),
            Given::Cell(cell) => format!("#{cell}"),
        }
    }

    pub fn to_json(&self, model: &Model) -> Value {
        match self {
            Given::Value { ty, slots } => model.types.to_json(*ty, slots),
            Given::Cell(_) => json!(self.show(model)),
        }
    }
}

/// One for each written parameter. `before` is the state that the step starts in.
pub fn arguments(model: &Model, instance: InstanceId, before: Option<&[i64]>) -> Vec<Given> {
    let message = |container: &Expr, earlier, cell: usize| {
        let (state, Type::Queue { element, .. }) = (before?, &model.types[container.ty]) else { return None };
        let first_slot = Locator { model, instance, earlier, state }.first_slot(container)?;
        let slots = &model.types.entries(container.ty, &state[first_slot..]).get(cell)?[..model.types.width(*element)];
        Some(Given::Value { ty: *element, slots: slots.to_vec() })
    };
    let given = model.written_arguments(instance).into_iter().map(|argument| match argument {
        Argument::Value { ty, slots } => Given::Value { ty, slots },
        Argument::Message { container, earlier, cell } => {
            message(container, earlier, cell).unwrap_or(Given::Cell(cell))
        }
    });
    given.collect()
}

/// `Rule(1, GetS(2))`
pub fn step_name(model: &Model, instance: InstanceId, before: &[i64]) -> String {
    let arguments = arguments(model, instance, Some(before));
    model.title_with(instance, &Vec::from_iter(arguments.iter().map(|argument| argument.show(model))))
}

/// The first slots of the containers that an instance takes its messages from.
pub fn sources(model: &Model, instance: InstanceId, state: &[i64]) -> Vec<SlotId> {
    let source = |argument| match argument {
        Argument::Message { container, earlier, .. } => {
            Locator { model, instance, earlier, state }.first_slot(container)
        }
        Argument::Value { .. } => None,
    };
    model.written_arguments(instance).into_iter().filter_map(source).collect()
}

/// The cells that an instance takes its messages from.
pub fn cells(model: &Model, instance: InstanceId) -> Vec<usize> {
    let cell = |argument| if let Argument::Message { cell, .. } = argument { Some(cell) } else { None };
    model.written_arguments(instance).into_iter().filter_map(cell).collect()
}

struct Locator<'a> {
    model: &'a Model,
    instance: InstanceId,
    /// These give the earlier parameters their values.
    earlier: &'a [Expr],
    state: &'a [i64],
}

impl Locator<'_> {
    /// `None` if an index has no value in this state.
    fn first_slot(&self, place: &Expr) -> Option<SlotId> {
        let types = &self.model.types;
        let offset = match &place.kind {
            ExprKind::Var(var) => return Some(self.model.vars[*var].first_slot),
            // An element of an array over a union.
            ExprKind::Let(local, index, places) => {
                let bind = Expr::boolean(place.span, ExprKind::Bind(*local, index.clone()));
                return Locator { earlier: &[self.earlier, &[bind]].concat(), ..*self }.first_slot(places);
            }
            ExprKind::If(test, first, others) => {
                return self.first_slot(if self.has_value(test, 1) { first } else { others });
            }
            ExprKind::Field(base, field) => types.fields(base.ty)[*field].offset,
            ExprKind::Content(base) => types.content_offset(base.ty),
            ExprKind::Index(array, index) => {
                let Type::Array { index: ty, .. } = types[array.ty] else { return None };
                types.domain(ty).values().position(|value| self.has_value(index, value))? * types.width(place.ty)
            }
            _ => 0,
        };
        Some(self.first_slot(place.base()?)? + offset)
    }

    fn has_value(&self, index: &Expr, value: i64) -> bool {
        let Locator { model, instance, earlier, state } = *self;
        let tests = earlier.iter().cloned().chain([index.clone().member(Tags::one_of([value]))]);
        let test = Expr::boolean(index.span, ExprKind::And(tests.collect()));
        let (locals, values) = (&model.rule_of(instance).parameters.locals, &model.instances[instance].arguments);
        Predicate::compile(model, &test, locals, values).holds(&mut Memory::new(state)) == Ok(true)
    }
}
