//! What a message sequence chart shows, however it is drawn.

use std::collections::VecDeque;

use itertools::Itertools;

use super::activity::Activity;
use super::cycle::Cycle;
use super::{Lanes, step_names};
use crate::lang::model::{Model, Type};
use crate::semantics::trace::Trace;

/// With more lanes than this, a chart leaves out those that take no part.
const MOST_IDLE_LANES: usize = 3;

pub struct Chart {
    pub(super) lanes: Vec<String>,
    /// The start, and then each step.
    pub(super) rows: Vec<Row>,
    pub(super) messages: Vec<Message>,
    /// Why there are no arrows, if there can be none.
    pub(super) remark: Option<&'static str>,
    pub(super) cycle: Option<Cycle>,
}

pub(super) struct Row {
    pub rule: String,
    /// Who takes the step.
    pub actor: Option<usize>,
    /// For each lane, its state if that is new.
    pub states: Vec<Option<String>>,
}

pub(super) struct Message {
    pub label: String,
    pub queue: String,
    pub from: usize,
    pub to: usize,
    /// Rows. A message that is in its queue from the start is sent in row 0.
    pub sent: usize,
    pub taken: Option<usize>,
}

impl Chart {
    pub fn new(model: &Model, lanes: &Lanes, trace: &Trace) -> Chart {
        let actors = trace.steps.iter().map(|step| Some(lanes.lane_of[step.instance]));
        let actors = std::iter::once(None).chain(actors).collect_vec();
        let channels = lanes.components.iter().positions(|component| component.is_channel(model)).collect_vec();
        let mut messages = channels.iter().flat_map(|&id| messages_in(model, lanes, trace, id, &actors)).collect_vec();
        messages.sort_by_key(|message| message.sent);

        let takes_part = |&lane: &usize| {
            actors.contains(&Some(lane)) || messages.iter().any(|message| message.from == lane || message.to == lane)
        };
        let all = 0..lanes.lanes.len();
        let shown = all.filter(|lane| lanes.lanes.len() <= MOST_IDLE_LANES || takes_part(lane)).collect_vec();
        let place = |lane: usize| shown.partition_point(|&other| other < lane);
        messages.iter_mut().for_each(|message| (message.from, message.to) = (place(message.from), place(message.to)));

        let states = trace.states().collect_vec();
        let rows = actors.iter().zip(step_names(model, trace)).enumerate().map(|(row, (actor, rule))| {
            let new_state = |&lane: &usize| {
                let watched = &lanes.components[lanes.lanes[lane].watched?];
                let is_new = row == 0 || watched.differs(model, states[row - 1], states[row]);
                is_new.then(|| watched.show(model, states[row]))
            };
            Row { rule, actor: actor.map(place), states: shown.iter().map(new_state).collect() }
        });
        let remark = channels.is_empty().then_some("The model has no queues, so the chart has steps and no messages.");
        let names = shown.iter().map(|&lane| lanes.lanes[lane].name.clone());
        Chart { lanes: names.collect(), rows: rows.collect(), messages, remark, cycle: Cycle::of(trace) }
    }
}

/// Follows each message through one queue, from the step that adds it to the step that removes it.
fn messages_in(model: &Model, lanes: &Lanes, trace: &Trace, id: usize, actors: &[Option<usize>]) -> Vec<Message> {
    let queue = &lanes.components[id];
    let Type::Queue { element, .. } = model.types[queue.ty] else { return Vec::new() };
    let usual = |uses: fn(&Activity) -> &Vec<usize>| {
        lanes
            .activities
            .iter()
            .position(|activity| uses(activity).contains(&id))
            .map(|instance| lanes.lane_of[instance])
    };
    let (sender, receiver) = (usual(|does| &does.pushes), usual(|does| &does.pops));
    let mut messages: Vec<Message> = Vec::new();
    let mut waiting: VecDeque<(usize, &[i64])> = VecDeque::new();
    for (row, state) in trace.states().enumerate() {
        let mut entries = model.types.entries(queue.ty, &state[queue.first_slot..]);
        // In a queue, what stays keeps its order. What does not stay was taken, from the head or from further back.
        let reach = if model.types.is_bag(queue.ty) { entries.len() } else { 1 };
        waiting.retain(|&(message, entry)| {
            let place = entries.iter().take(reach).position(|&other| other == entry);
            let stays = place.map(|place| entries.remove(place)).is_some();
            if let (false, Some(actor)) = (stays, actors[row]) {
                (messages[message].taken, messages[message].to) = (Some(row), actor);
            }
            stays
        });
        // A queue that no rule touches has no lane to draw its messages in.
        let Some(from) = actors[row].or(sender).or(receiver) else { continue };
        for entry in entries {
            waiting.push_back((messages.len(), entry));
            let (label, to) = (model.types.show(element, entry), receiver.unwrap_or(from));
            messages.push(Message { label, queue: queue.name.clone(), from, to, sent: row, taken: None });
        }
    }
    messages
}
