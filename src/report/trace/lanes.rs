//! Who takes each step: the lanes of a chart.
//!
//! Declared agents are the lanes. Without them, rule instances share a lane if they pop the same queue, write the same
//! control state or push the same queue, in that order, unless one lane would then be both ends of a queue. A model
//! that this does not divide gets a lane for each value of its rules' first index.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::activity::{Activity, Analysis, analyse};
use super::{Component, components};
use crate::lang::model::{Argument, Expr, ExprKind, InstanceId, Model, Tags, Type, TypeId};
use crate::semantics::concrete::{Memory, Predicate};

pub struct Lanes {
    pub(super) components: Vec<Component>,
    pub(super) activities: Vec<Activity>,
    /// From left to right.
    pub(super) lanes: Vec<Lane>,
    /// The lane of each rule instance.
    pub(super) lane_of: Vec<usize>,
}

pub(super) struct Lane {
    pub name: String,
    /// The component that stands for the lane's state, such as a cache's line.
    pub watched: Option<usize>,
}

/// Rule instances that share a lane.
struct Group {
    name: String,
    /// For one of several alike, such as a device: which one.
    index: Option<i64>,
    members: Vec<InstanceId>,
}

impl Lanes {
    pub fn new(model: &Model) -> Lanes {
        let components = components(model);
        let Analysis { activities, specified } = analyse(model, &components);
        let mut groups = match model.agents.is_empty() {
            true => by_activity(model, &components, &activities).unwrap_or_else(|| by_index(model)),
            false => by_agent(model),
        };
        // Whoever is alone of their kind goes in the middle: device 1, host, device 2.
        groups.sort_by_key(|group| (group.index.is_none(), group.index));
        let indexed = groups.partition_point(|group| group.index.is_some());
        groups[indexed.div_ceil(2)..].rotate_left(indexed / 2);

        let mut lane_of = vec![0; model.instances.len()];
        for (lane, group) in groups.iter().enumerate() {
            group.members.iter().for_each(|&instance| lane_of[instance] = lane);
        }
        let writes =
            activities.iter().zip(&lane_of).flat_map(|(does, &lane)| does.writes.iter().map(move |&id| (id, lane)));
        let writers = writes.unique().counts_by(|(id, _)| id);
        let lanes = groups.into_iter().map(|group| {
            let is_state = |&id: &usize| writers[&id] == 1 && is_plain_enum(model, components[id].ty);
            let states = || written(&group.members, &activities).filter(is_state);
            let watched = most_common(states().filter(|id| specified.contains(id))).or_else(|| most_common(states()));
            Lane { watched, name: group.name }
        });
        Lanes { lanes: lanes.collect(), components, activities, lane_of }
    }

    /// The components that stand for the lanes' states.
    pub fn watched(&self) -> impl Iterator<Item = &Component> {
        self.lanes.iter().filter_map(|lane| lane.watched).map(|id| &self.components[id])
    }
}

fn is_plain_enum(model: &Model, ty: TypeId) -> bool {
    match model.types[ty] {
        Type::Option(content) => is_plain_enum(model, content),
        Type::Enum { .. } => model.types.is_simple(ty),
        _ => false,
    }
}

fn written(members: &[InstanceId], activities: &[Activity]) -> impl Iterator<Item = usize> {
    members.iter().flat_map(|&instance| &activities[instance].writes).copied()
}

/// The first wins a tie.
fn most_common(ids: impl Iterator<Item = usize>) -> Option<usize> {
    ids.counts().into_iter().max_by_key(|&(id, count)| (count, Reverse(id))).map(|(id, _)| id)
}

fn grouped_by<K: Ord>(model: &Model, mut key: impl FnMut(InstanceId) -> K) -> BTreeMap<K, Vec<InstanceId>> {
    let mut groups: BTreeMap<K, Vec<InstanceId>> = BTreeMap::new();
    (0..model.instances.len()).for_each(|instance| groups.entry(key(instance)).or_default().push(instance));
    groups
}

fn by_agent(model: &Model) -> Vec<Group> {
    let mut memory = Memory::new(&model.default_state());
    let agent_of = |instance| {
        let rule = model.rule_of(instance);
        let mut value = |argument: &Expr| {
            let parameters = &rule.parameters.locals;
            let values = &model.instances[instance].arguments;
            if let ExprKind::Local(local) = argument.kind
                && let Some(position) = parameters.iter().position(|&parameter| parameter == local)
            {
                return Some(values[position]);
            }
            model.types.domain(argument.ty).values().find(|&value| {
                let equals = argument.clone().member(Tags::one_of([value]));
                Predicate::compile(model, &equals, parameters, values).holds(&mut memory) == Ok(true)
            })
        };
        let (agent, arguments) = rule.agent.as_ref()?;
        Some((*agent, arguments.iter().filter_map(|argument| Some((argument.ty, value(argument)?))).collect_vec()))
    };
    let groups = grouped_by(model, agent_of).into_iter().map(|(agent, members)| {
        let Some((agent, arguments)) = agent else { return Group { name: "system".into(), index: None, members } };
        let values = arguments.iter().map(|&(ty, value)| model.types.tag_name(ty, value));
        let name = std::iter::once(model.agents[agent].header.name.clone()).chain(values).join(" ");
        Group { name, index: arguments.first().map(|&(_, value)| value), members }
    });
    groups.collect()
}

/// The arguments of an instance that can number a lane: those by which some array of the state is indexed.
fn indices(model: &Model, instance: InstanceId) -> impl Iterator<Item = (TypeId, i64)> {
    let indexes_state =
        |ty| model.types.ids().any(|id| matches!(model.types[id], Type::Array { index, .. } if index == ty));
    let simple = model.written_arguments(instance).into_iter().filter_map(|argument| match argument {
        Argument::Value { ty, slots } if model.types.is_simple(ty) => Some((ty, slots[0])),
        _ => None,
    });
    simple.filter(move |&(ty, _)| indexes_state(ty))
}

fn index_name(model: &Model, (ty, value): (TypeId, i64)) -> String {
    match &model.types[ty] {
        Type::Index { name, .. } => format!("{} {value}", name.to_lowercase()),
        _ => model.types.tag_name(ty, value),
    }
}

fn by_index(model: &Model) -> Vec<Group> {
    let groups = grouped_by(model, |instance| indices(model, instance).next()).into_iter().map(|(index, members)| {
        let name = index.map_or("system".into(), |index| index_name(model, index));
        Group { name, index: index.map(|(_, value)| value), members }
    });
    groups.collect()
}

/// `None` unless the model's queues join at least two lanes.
fn by_activity(model: &Model, components: &[Component], activities: &[Activity]) -> Option<Vec<Group>> {
    if activities.iter().all(|activity| activity.pops.is_empty()) {
        return None;
    }
    let mut clusters = Clusters::new(activities);
    let uses: [fn(&Activity) -> &Vec<usize>; 3] = [|does| &does.pops, |does| &does.writes, |does| &does.sends];
    for used in uses {
        let mut first_users = vec![None; components.len()];
        for (instance, activity) in activities.iter().enumerate() {
            used(activity).iter().for_each(|&id| clusters.join(*first_users[id].get_or_insert(instance), instance));
        }
    }
    let is_idle = |does: &Activity| uses.iter().all(|used| used(does).is_empty());
    let clusters = grouped_by(model, |instance| (!is_idle(&activities[instance])).then(|| clusters.root(instance)));
    let mut groups = clusters.into_values().map(|members| named(model, components, activities, members)).collect_vec();
    let namesakes = groups.iter().map(|group| group.name.clone()).counts();
    for group in groups.iter_mut().filter(|group| namesakes[&group.name] > 1) {
        group.name = format!("{} ({})", group.name, model.rule_of(group.members[0]).header.title());
    }
    (groups.len() > 1).then_some(groups)
}

/// Names a group after the variable that it writes most, or after its index if that variable is an array.
fn named(model: &Model, components: &[Component], activities: &[Activity], members: Vec<InstanceId>) -> Group {
    let vars = written(&members, activities).map(|id| model.slots[components[id].first_slot].var);
    let home = most_common(vars).map(|var| &model.vars[var]);
    let is_shared = |&index: &(TypeId, i64)| members.iter().all(|&member| model.arguments(member).contains(&index));
    let index = indices(model, members[0]).find(is_shared);
    let index = index.filter(|_| home.is_none_or(|var| matches!(model.types[var.ty], Type::Array { .. })));
    let name = match (index, home) {
        (Some(index), _) => index_name(model, index),
        (None, Some(var)) => var.header.name.clone(),
        (None, None) => model.rule_of(members[0]).header.title(),
    };
    // A model without arrays numbers its variables instead, as in `cache1`.
    let numbered = name.trim_start_matches(|c: char| !c.is_ascii_digit()).parse().ok();
    Group { index: index.map(|(_, value)| value).or(numbered), name, members }
}

/// A union-find structure over rule instances, which keeps the two ends of each queue apart.
struct Clusters {
    parents: Vec<InstanceId>,
    /// For each root, the queues that it pops and those that it pushes.
    ends: Vec<(BTreeSet<usize>, BTreeSet<usize>)>,
}

impl Clusters {
    fn new(activities: &[Activity]) -> Clusters {
        let ends =
            activities.iter().map(|does| (does.pops.iter().copied().collect(), does.sends.iter().copied().collect()));
        Clusters { parents: (0..activities.len()).collect(), ends: ends.collect() }
    }

    fn root(&mut self, mut instance: InstanceId) -> InstanceId {
        while self.parents[instance] != instance {
            self.parents[instance] = self.parents[self.parents[instance]];
            instance = self.parents[instance];
        }
        instance
    }

    fn join(&mut self, a: InstanceId, b: InstanceId) {
        let (a, b) = (self.root(a), self.root(b));
        if a != b && self.ends[a].0.is_disjoint(&self.ends[b].1) && self.ends[a].1.is_disjoint(&self.ends[b].0) {
            let (pops, pushes) = std::mem::take(&mut self.ends[b]);
            self.ends[a].0.extend(pops);
            self.ends[a].1.extend(pushes);
            self.parents[b] = a;
        }
    }
}
