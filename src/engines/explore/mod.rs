//! Breadth-first search on the interpreter, with exact states and shortest traces.

mod checkpoint;
mod counts;
mod covers;
mod cursor;
mod edges;
mod effects;
mod fingerprint;
mod harvest;
mod liveness;
mod lowered;
mod orbits;
mod paths;
mod ranks;
mod reduction;
mod search;
mod standstill;
mod starts;
mod starvation;
mod store;
mod system;
mod taken_back;
mod targets;
mod verdict;
mod wire;

use std::ops::ControlFlow;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::lang::model::{
    ConjunctId, Expr, ExprKind, Fairness, Instance, InstanceId, Model, Rule, RuleId, SlotId, State,
};
use crate::semantics::concrete::Interpreter;
use crate::semantics::relevance::{Observed, Relevance};
use crate::semantics::symbolic::{Ground, Slice};
use crate::semantics::symmetry::Symmetry;
pub use checkpoint::{Checkpoints, Notice};
pub use counts::Counts;
pub use covers::cover_slots;
use cursor::Cursor;
use edges::Edges;
use lowered::Lowering;
pub use ranks::{Cause, Team, Transport};
pub use reduction::Reduction;
use reduction::{Reduced, Searches};
use store::Store;
use system::System;
pub use targets::Target;
pub use verdict::{Failure, Verdict};

/// States are numbered from 0 in the order found, so a later one is never nearer to a start.
pub type StateId = usize;

#[derive(Clone, Default)]
pub struct Query<'a> {
    /// What must hold in every state, besides the safety checks.
    pub goals: Vec<ConjunctId>,
    /// Slots that slicing keeps, even if nothing reads them.
    pub kept: &'a [SlotId],
    pub most_states: Option<usize>,
    /// Stop once the states within so many steps have been tested.
    pub most_steps: Option<usize>,
    /// Go on after a violation.
    pub exhaustive: bool,
    /// Such a state is a violation, and so is one from which a [`Target`] cannot be reached.
    pub deadlock: Option<Deadlock>,
    /// Every fair run must meet each `progress` goal again and again. Rules without a fairness of their own have this.
    pub fair: Option<Fairness>,
    pub symmetry: Reduction<'a>,
    /// Runs the model without its assumptions. [`explore`] sets it where it is needed.
    pub unassumed: Option<&'a Interpreter<'a>>,
    /// Told the counts, now and then.
    pub on_progress: Option<&'a (dyn Fn(Counts) + Sync)>,
}

impl Query<'_> {
    fn tests_progress(&self) -> bool {
        self.deadlock.is_some() || self.fair.is_some()
    }

    fn allows_level(&self, depth: usize) -> Result<(), Stop> {
        match self.most_steps {
            Some(most) if depth > most => Err(Stop::GaveUp(format!("there are states after {depth} steps"))),
            _ => Ok(()),
        }
    }

    /// The slots that slicing keeps, even if nothing reads them.
    fn kept_slots(&self, model: &Model) -> Vec<SlotId> {
        let fair = self.fair.filter(|_| !model.progress.is_empty());
        [self.kept, &fair.map_or_else(Vec::new, |fairness| liveness::slots_of_messages(model, fairness))].concat()
    }
}

/// Which states are stuck.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deadlock {
    /// No rule is enabled.
    Stuck,
    /// Every enabled rule, if there is any, leads back to the same state.
    Stuttering,
}

/// The violation with the shortest trace.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
enum Finding {
    FalseGoal(StateId),
    Deadlock(StateId),
    FaultyMove(StateId),
    FaultyStart { start: usize, choices: Vec<i64>, from: State },
}

/// The states from `first_child` on were found by expanding the chunk that starts at `first_parent`.
#[derive(Clone, Copy)]
struct Origin {
    first_child: u32,
    first_parent: u32,
}

/// The states that a search found.
pub struct Exploration<'m> {
    system: Arc<System<'m>>,
    /// Runs the model as it is written, for traces.
    plain: Interpreter<'m>,
    goals: Vec<ConjunctId>,
    pub deadlock: Option<Deadlock>,
    fair: Option<Fairness>,
    exhaustive: bool,
    store: Store,
    origins: Vec<Origin>,
    deadlocks: Vec<u32>,
    fired: FixedBitSet,
    finding: Option<Finding>,
    /// A search that kept more state, because `finding` is in doubt. It gives the verdict.
    closer: Option<Box<Exploration<'m>>>,
    targets: Vec<Target>,
    /// Kept only if there are targets, and only while memory lasts.
    edges: Edges,
    elsewhere: counts::Elsewhere,
    /// The slots that tell states apart, in ascending order.
    pub slots: Vec<SlotId>,
    /// What the check for [`Query::symmetry`] found.
    pub symmetry: Option<Symmetry>,
    /// The states before this one have been tested, and their moves counted.
    pub expanded: usize,
    /// The states before this one are initial.
    pub initial: usize,
    /// How many states came from a checkpoint.
    pub resumed_states: usize,
    pub transitions: usize,
    /// The greatest distance of a state from a start.
    pub depth: usize,
    /// No violation has fewer steps than this.
    pub cleared_levels: usize,
    /// Why states may have been missed, other than by ending at a violation.
    pub stopped: Option<Stop>,
}

/// Searches the states that the model can reach. Running out of budget gives what was covered until then.
pub fn explore<'m>(model: &'m Model, query: &Query, budget: &Budget) -> Result<Exploration<'m>> {
    let search = |query: &Query| explore_in_memory(model, query, budget);
    search(query)?.looking_closer(query, search)
}

fn explore_in_memory<'m>(model: &'m Model, query: &Query, budget: &Budget) -> Result<Exploration<'m>> {
    explore_by(model, query, budget, |exploration, query, _| {
        exploration.search(query, budget).map(|()| exploration.fire_permuted_states(budget))
    })
}

/// Slices and reduces the model, and has `fill` find its states, perhaps twice.
fn explore_by<'m>(
    model: &'m Model,
    query: &Query,
    budget: &Budget,
    mut fill: impl FnMut(&mut Exploration<'m>, &Query, Searches) -> Result<()>,
) -> Result<Exploration<'m>> {
    let unassumed =
        query.deadlock.filter(|&kind| kind == Deadlock::Stuttering).and_then(|_| model.without_assumptions());
    let unassumed = unassumed.as_ref().map(Interpreter::new);
    let query = &Query { unassumed: unassumed.as_ref(), ..query.clone() };
    let targets = Target::of(model, query);
    let mut lowering = Lowering::new(model, query, &targets, budget);
    let relevance = relevance(&targets, &mut lowering)?;
    let mut search = |searches: Searches| {
        let Reduced { system, symmetry } = reduction::reduce(&relevance, searches, &mut lowering)?;
        let mut exploration = Exploration { targets: targets.clone(), symmetry, ..Exploration::new(system, query) };
        fill(&mut exploration, query, searches)?;
        Result::Ok(exploration)
    };
    let exploration = search(Searches::RunToTheEnd)?;
    if !exploration.met_a_hidden_check() {
        return Ok(exploration);
    }
    drop(exploration);
    search(Searches::Doubt)
}

fn relevance(targets: &[Target], lowering: &mut Lowering) -> Result<Relevance, Stop> {
    let (model, query) = (lowering.model, lowering.query);
    let mut relevance = Relevance::of(model, &observed(model, query, targets));
    if !relevance.is_least(model)
        && let Some(lowered) = lowering.get()?
    {
        relevance = Relevance::of_slice(&lowered.ground, &lowered.slice);
    }
    Ok(relevance)
}

/// The slots that a cycle must restore, if it is to be repeated with the same fairness and the same goals met.
pub fn slots_of_a_cycle(model: &Model, fairness: Fairness, budget: &Budget) -> Result<Vec<SlotId>, Stop> {
    let query = Query { fair: Some(fairness), ..Query::default() };
    let targets = Target::of(model, &query);
    Ok(relevance(&targets, &mut Lowering::new(model, &query, &targets, budget))?.slots)
}

fn observed<'m>(model: &'m Model, query: &Query, targets: &[Target]) -> Observed<'m> {
    let goals = query.goals.iter().map(|&goal| &model.conjuncts[goal].condition);
    let progress = model.progress.iter().filter(|_| query.tests_progress()).map(|progress| &progress.condition);
    let queues = targets.iter().filter_map(|target| if let Target::Empty(slot) = target { Some(slot) } else { None });
    Observed {
        conditions: goals.chain(progress).collect(),
        slots: query.kept_slots(model).iter().chain(queues).copied().collect(),
        pops: query.deadlock.is_some(),
    }
}

/// [`explore`] for a caller with a slice of its own, whose roots must include the goals. It reduces by no symmetry
/// and looks for no starvation.
pub fn explore_slice<'m>(
    model: &'m Model,
    ground: &Ground,
    slice: &Slice,
    query: &Query,
    budget: &Budget,
) -> Result<Exploration<'m>> {
    let mut exploration =
        Exploration::new(System::new(Interpreter::new(model), Relevance::of_slice(ground, slice)), query);
    exploration.search(query, budget)?;
    Ok(exploration)
}

impl Model {
    /// The same model with `start` in place of its `init` blocks and `initially` conditions. Its assumptions stay.
    pub fn starting_with(&self, start: &Rule) -> Model {
        let starts = self.argument_lists(&start.parameters).map(|arguments| Instance { rule: 0, arguments }).collect();
        let initially =
            self.assumed.map(|assumed| Expr::boolean(start.header.span, ExprKind::Call(assumed, Vec::new())));
        Model { inits: vec![start.clone()], starts, initially: Vec::from_iter(initially), ..self.clone() }
    }
}

impl<'m> Exploration<'m> {
    fn new(system: System<'m>, query: &Query) -> Self {
        let varies = |&slot: &SlotId| system.interpreter.model.slots[slot].domain.size() > 1;
        Exploration {
            plain: Interpreter::new(system.interpreter.model),
            goals: query.goals.clone(),
            deadlock: query.deadlock,
            fair: query.fair,
            exhaustive: query.exhaustive,
            store: Store::new(&system.packing),
            origins: Vec::new(),
            deadlocks: Vec::new(),
            fired: FixedBitSet::with_capacity(system.interpreter.model.rules.len()),
            finding: None,
            closer: None,
            targets: Vec::new(),
            edges: Edges::default(),
            elsewhere: counts::Elsewhere::default(),
            slots: system.relevance.slots.iter().copied().filter(varies).collect(),
            symmetry: None,
            expanded: 0,
            cleared_levels: 0,
            initial: 0,
            resumed_states: 0,
            transitions: 0,
            depth: 0,
            stopped: None,
            system: Arc::new(system),
        }
    }

    pub fn model(&self) -> &'m Model {
        self.system.interpreter.model
    }

    /// The number of states found.
    pub fn len(&self) -> usize {
        self.store.len()
    }

    /// Whether every reachable state was found and tested.
    pub fn is_complete(&self) -> bool {
        self.stopped.is_none() && (self.finding.is_none() || self.exhaustive)
    }

    /// A state, in which the slots that slicing left out have their defaults.
    pub fn state(&self, id: StateId) -> State {
        let mut state = self.system.defaults.clone();
        self.system.packing.unpack(&self.key(id), &mut state);
        state
    }

    fn key(&self, id: StateId) -> Vec<u64> {
        let mut key = vec![0; self.system.packing.words];
        self.store.read(id, &mut key);
        key
    }

    /// Each move from a state to one that was found: the rule instance, and where it leads.
    pub fn successors(&self, id: StateId) -> Vec<(InstanceId, StateId)> {
        let (mut cursor, mut found) = (Cursor::new(&self.system), Vec::new());
        cursor.load(&self.store, id);
        let ControlFlow::<std::convert::Infallible>::Continue(()) = cursor.for_each_move(|step| {
            found.extend(step.next.ok().and_then(|next| self.store.find(next)).map(|next| (step.instance, next)));
            ControlFlow::Continue(())
        });
        found
    }

    /// The states with no enabled rule, and under [`Deadlock::Stuttering`] those that stutter, in ascending order.
    pub fn deadlocks(&self) -> impl ExactSizeIterator<Item = StateId> {
        self.deadlocks.iter().map(|&id| id as usize)
    }

    /// The rules of which no instance was enabled in any state that was tested.
    pub fn never_fired(&self) -> Vec<RuleId> {
        self.fired.zeroes().collect()
    }

    fn memory(&self) -> usize {
        self.store.memory() + self.edges.memory() + size_of_val(&self.origins[..]) + size_of_val(&self.deadlocks[..])
    }
}
