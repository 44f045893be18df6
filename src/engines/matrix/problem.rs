//! The obligations of a model, all in one form: *premises and a context imply each goal after some updates*.

use fixedbitset::FixedBitSet;

use super::column::Column;
use crate::lang::model::{ConjunctId, InstanceId, Model, RuleId};
use crate::semantics::symbolic::{Bool, Ground, Transition};

/// Which obligations to decide. Every conjunct is assumed, selected or not.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// Empty for all. Leaves out initiation.
    pub rules: Vec<RuleId>,
    /// Empty for all. Leaves out safety checks.
    pub conjuncts: Vec<ConjunctId>,
    pub shard: Option<Shard>,
}

/// Share `number` of `count`, from 1.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub number: u64,
    pub count: u64,
}

impl Selection {
    pub fn is_partial(&self) -> bool {
        !self.rules.is_empty() || !self.conjuncts.is_empty() || self.shard.is_some()
    }

    /// The number of selected cells.
    pub fn cells(&self, model: &Model) -> usize {
        let rows = if self.conjuncts.is_empty() { model.conjuncts.len() } else { self.conjuncts.len() };
        rows * (0..model.instances.len()).filter(|&instance| self.includes(model, Subject::Rule(instance))).count()
    }

    /// The rules that some selected obligation is about.
    pub(super) fn asked_rules(&self, model: &Model) -> FixedBitSet {
        let instances = (0..model.instances.len()).filter(|&instance| self.includes(model, Subject::Rule(instance)));
        let blocked = (0..model.rules.len()).filter(|&rule| self.includes(model, Subject::Blocked(rule)));
        instances.map(|instance| model.instances[instance].rule).chain(blocked).collect()
    }

    /// The selected subjects, each with its selected cells open.
    pub(super) fn columns(&self, model: &Model) -> Vec<(Subject, Column)> {
        let starts = (0..model.start_count()).flat_map(|id| [Subject::Start(id), Subject::StartSafety(id)]);
        let steps = (0..model.instances.len()).flat_map(|id| [Subject::Rule(id), Subject::Safety(id)]);
        let all = [Subject::NoStart]
            .into_iter()
            .chain(starts)
            .chain(steps)
            .chain((0..model.rules.len()).map(Subject::Blocked));
        let mut rows = FixedBitSet::with_capacity(model.conjuncts.len());
        rows.set_range(.., self.conjuncts.is_empty());
        rows.extend(self.conjuncts.iter().copied());
        let open = |subject: Subject| {
            (subject, Column::new(if subject.has_step() { rows.clone() } else { FixedBitSet::from_iter([0]) }))
        };
        all.filter(|&subject| self.includes(model, subject)).map(open).collect()
    }

    /// Work is shared out by name, so that editing or reordering a model does not move it.
    fn shares(&self, name: impl FnOnce() -> String) -> bool {
        self.shard.is_none_or(|shard| {
            let hash =
                blake3::hash(name().as_bytes()).as_bytes()[..8].iter().fold(0, |all, &byte| all << 8 | u64::from(byte));
            hash % shard.count + 1 == shard.number
        })
    }

    fn includes(&self, model: &Model, subject: Subject) -> bool {
        let has_rule = |rule| self.rules.is_empty() || self.rules.contains(&rule);
        let has_instance =
            |id: InstanceId| has_rule(model.instances[id].rule) && self.shares(|| model.instance_name(id));
        let has_start = |start: usize| self.rules.is_empty() && self.shares(|| format!("init {start}"));
        match subject {
            Subject::Rule(instance) => has_instance(instance),
            Subject::Safety(instance) => has_instance(instance) && self.conjuncts.is_empty(),
            Subject::Start(start) => has_start(start),
            Subject::StartSafety(start) => has_start(start) && self.conjuncts.is_empty(),
            Subject::Blocked(rule) => {
                has_rule(rule) && self.conjuncts.is_empty() && self.shares(|| model.rules[rule].header.name.clone())
            }
            Subject::NoStart => true,
        }
    }
}

/// What a problem claims.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    /// The rule instance preserves each conjunct.
    Rule(InstanceId),
    /// The rule instance passes its safety checks.
    Safety(InstanceId),
    /// The start establishes each conjunct.
    Start(usize),
    StartSafety(usize),
    /// The invariant never lets the rule fire. A healthy model refutes this.
    Blocked(RuleId),
    /// There is no initial state. A healthy model refutes this.
    NoStart,
}

impl Subject {
    /// Whether it has a row for each conjunct.
    pub fn has_step(self) -> bool {
        matches!(self, Subject::Rule(_) | Subject::Start(_))
    }

    pub fn is_safety(self) -> bool {
        matches!(self, Subject::Safety(_) | Subject::StartSafety(_))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Problem {
    pub subject: Subject,
    pub context: Bool,
}

impl Problem {
    pub fn assumes_invariant(&self) -> bool {
        matches!(self.subject, Subject::Rule(_) | Subject::Safety(_) | Subject::Blocked(_))
    }

    /// The step after which the goals are the conjuncts. Without one the only goal is `false`: the context is impossible.
    pub fn step<'g>(&self, ground: &'g Ground) -> Option<&'g Transition> {
        match self.subject {
            Subject::Rule(instance) => Some(&ground.rules[instance]),
            Subject::Start(start) => Some(&ground.starts[start]),
            _ => None,
        }
    }

    pub fn gains_by_symmetry(&self) -> bool {
        matches!(self.subject, Subject::Rule(_) | Subject::Safety(_))
    }

    /// Whether refuting it is good news, which needs an example and no replay.
    pub fn wants_example(&self) -> bool {
        matches!(self.subject, Subject::Blocked(_) | Subject::NoStart)
    }
}
