//! Who waits for what at the end of a run: each undelivered message, and the rules that come nearest to taking it.
//!
//! It explains a verdict, and none depends on it.

mod channels;

use std::cmp::Reverse;

use itertools::Itertools;

use crate::lang::model::{InstanceId, Model, Rule, SlotId, State, TypeId};
use crate::semantics::concrete::{Memory, Predicate, Program, Script};
use crate::semantics::falsity::{self, Clauses, FalsePart};
use crate::semantics::follow::arguments::{cells, sources};
use crate::semantics::trace::Trace;
use channels::{Channel, Kind};

/// The most rule instances that are named for one message.
const MOST_TAKERS: usize = 3;

pub struct Wait {
    pub channel: String,
    /// In the channel, from 0.
    pub position: usize,
    pub ty: TypeId,
    pub message: Vec<i64>,
    pub cause: Cause,
}

pub enum Cause {
    /// Its channel is ordered, and it is not the first.
    Behind,
    /// No rule was found that would take it.
    Unwanted,
    Takers(Vec<Taker>),
}

pub struct Taker {
    pub instance: InstanceId,
    /// `None` if the guard holds.
    pub blocked_by: Option<FalsePart>,
}

/// A rule instance in the last state.
struct Suitor {
    instance: InstanceId,
    /// The first slot of the container, and the cell, of each message among its arguments.
    arguments: Vec<(SlotId, usize)>,
    /// The clauses of its guard that hold.
    held: Vec<Predicate>,
    failed: usize,
    /// The next state, if the other clauses held too.
    outcome: Option<State>,
}

pub fn at_end_of(model: &Model, trace: &Trace) -> Vec<Wait> {
    let (state, channels) = (trace.last_state(), Channel::all(model, trace));
    if channels.is_empty() {
        return Vec::new();
    }
    let suitors = (0..model.instances.len()).filter_map(|instance| Suitor::new(model, instance, state)).collect_vec();
    let mut waits = Vec::new();
    for channel in &channels {
        for (position, message) in channel.messages.iter().enumerate() {
            let cause = cause(model, channel, position, &suitors, state);
            let is_a_guess = matches!(channel.kind, Kind::Option | Kind::Counted(_));
            if is_a_guess && matches!(cause, Cause::Unwanted) {
                break;
            }
            let (name, ty) = (channel.part.name(model), channel.message_type);
            waits.push(Wait { channel: name, position, ty, message: message.clone(), cause });
        }
    }
    waits
}

fn cause(model: &Model, channel: &Channel, position: usize, suitors: &[Suitor], state: &[i64]) -> Cause {
    let (place, is_behind) = (channel.part.first_slot, position > 0 && channel.kind != Kind::Bag);
    let mut without = Memory::new(&channel.without(model, position, state));
    // How many of its arguments and clauses ask for the message, if the instance has to do with it at all.
    let mut interest = |suitor: &Suitor| {
        if suitor.arguments.iter().any(|&(container, _)| container == place) || is_behind {
            return suitor.arguments.contains(&(place, position)).then_some(1);
        }
        let needs = suitor.held.iter().filter(|clause| clause.holds(&mut without) != Ok(true)).count();
        let removes = suitor.outcome.as_ref().is_some_and(|next| channel.has_lost(model, position, next));
        (removes || needs > 0 && channel.kind != Kind::Option).then_some(needs)
    };
    let interested = suitors.iter().filter_map(|suitor| Some((suitor, interest(suitor)?)));
    let nearest = interested.min_set_by_key(|(suitor, needs)| (Reverse(*needs), suitor.failed));
    let takers = nearest.iter().take(MOST_TAKERS).map(|(Suitor { instance, .. }, _)| Taker {
        instance: *instance,
        blocked_by: falsity::blocking_part(model, *instance, state),
    });
    match nearest.first() {
        None if is_behind => Cause::Behind,
        Some((_, 0)) if channel.kind == Kind::Option => Cause::Unwanted,
        None => Cause::Unwanted,
        Some(_) => Cause::Takers(takers.collect()),
    }
}

impl Suitor {
    fn new(model: &Model, instance: InstanceId, state: &[i64]) -> Option<Suitor> {
        let Clauses { held, failed, waived } = Clauses::of(model, instance, state)?;
        let outcome = waived.and_then(|guard| {
            let rule = Rule { guard, ..model.rule_of(instance).clone() };
            Program::compile(model, &rule, &model.instances[instance].arguments).fire(state, &mut Script(&[])).ok()?
        });
        Some(Suitor {
            instance,
            arguments: sources(model, instance, state).into_iter().zip(cells(model, instance)).collect(),
            held: held.iter().map(|clause| Predicate::compile(model, clause, &[], &[])).collect(),
            failed,
            outcome,
        })
    }
}
