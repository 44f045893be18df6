//! What copying a stream means.
//!
//! Every reading of a model keeps only a stream's head, and lets each `pop` choose the next entry freely. A copy is the
//! same sequence as its source, so the readings allow runs that cannot happen: those in which the two differ. That keeps
//! a proof of safety sound. It leaves in doubt a counterexample with such a run, and any claim that something can happen.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Stop};
use crate::lang::model::{Expr, ExprKind, Model, Node, SlotId, StmtKind};
use crate::semantics::solvers::{Answer, Solver};
use crate::semantics::symbolic::{Bool, Evaluator, Ground, Int, IntNode, Terms, Transition, Variable};
use crate::semantics::trace::Trace;

/// What is known of a trace's first state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FirstState {
    Initial,
    Arbitrary,
}

/// A model that can have two copies of one stream.
pub struct Copies<'m> {
    model: &'m Model,
    ground: Ground,
    /// The first slot of each stream in the state.
    streams: Vec<SlotId>,
    made_by_a_start: bool,
}

/// A position in a stream.
type Cursor = usize;

/// For each cursor that has been popped, the next one and its head.
type Sequences = Vec<Option<(Cursor, Vec<i64>)>>;

pub fn doubt() -> Stop {
    Stop::GaveUp("the answer rests on a copy of a stream, and copies are not kept equal to their source".into())
}

/// Fails if a run from an initial state may need a copy of a stream to differ from its source.
pub fn confirm_run(model: &Model, run: &Trace, budget: &Budget) -> Result<(), Stop> {
    // One round of a cycle does not show that the copies agree in the next.
    let repeats = run.loop_start.is_some_and(|start| start < run.steps.len());
    let is_real = Copies::of(model, budget)?.is_none_or(|copies| !repeats && copies.allow(run, FirstState::Initial));
    is_real.then_some(()).ok_or_else(doubt)
}

/// Fails if the initial conditions may be met only where a copy of a stream differs from its source.
pub fn confirm_start(model: &Model, budget: &Budget) -> Result<(), Stop> {
    let is_sure = model.initially.is_empty() || Copies::of(model, budget)?.is_none_or(|it| !it.may_leave_no_start());
    is_sure.then_some(()).ok_or_else(doubt)
}

/// Whether any statement stores a stream that is not new.
pub fn are_ever_stored(model: &Model) -> bool {
    let is_old_stream = |value: &Expr| {
        !matches!(value.kind, ExprKind::Any(_) | ExprKind::Default(_))
            && model.types.layout(value.ty).iter().any(|shape| shape.in_stream)
    };
    let rules = model.rules.iter().chain(&model.inits).map(|rule| Node::Block(&rule.body));
    rules.chain(model.functions.iter().map(|function| Node::from(&function.body))).any(|code| {
        code.any(&mut |node| match node {
            Node::Stmt(stmt) => match &stmt.kind {
                StmtKind::Assign(_, value) => is_old_stream(value),
                StmtKind::Let(local, value) => model.locals[*local].mutable && is_old_stream(value),
                _ => false,
            },
            _ => false,
        })
    })
}

impl<'m> Copies<'m> {
    /// `None` if streams are at most moved.
    pub fn of(model: &'m Model, budget: &Budget) -> Result<Option<Self>, Stop> {
        if !are_ever_stored(model) {
            return Ok(None);
        }
        let (mut ground, streams) = (Ground::new(model, budget)?, model.streams());
        let mut any_copies = |steps: &[Transition]| {
            let cases = steps.iter().map(|step| makes_a_copy(&mut ground.terms, &streams, step)).collect_vec();
            let any = ground.terms.or(cases);
            Solver::new(false, budget).check(&ground.terms, &[any]).map(|answer| answer == Answer::Sat)
        };
        let made_by_a_start = any_copies(&ground.starts)?;
        Ok((made_by_a_start || any_copies(&ground.rules)?).then_some(Copies {
            model,
            ground,
            streams,
            made_by_a_start,
        }))
    }

    /// Whether a start pops streams of which it has made copies. A trace does not record which entries that has seen.
    fn are_popped_by_a_start(&self) -> bool {
        self.made_by_a_start && self.ground.starts.iter().any(|start| !start.pops.is_empty())
    }

    /// Whether every state that meets the initial conditions may be one that cannot happen.
    pub fn may_leave_no_start(&self) -> bool {
        self.are_popped_by_a_start() && !self.model.initially.is_empty()
    }

    /// Whether the trace is sure to be possible, with every copy giving the entries of its source.
    pub fn allow(&self, trace: &Trace, first: FirstState) -> bool {
        if self.are_popped_by_a_start() {
            return false;
        }
        let (mut sequences, mut state) = (vec![None; self.streams.len()], &trace.initial[..]);
        let may_be_shared = self.made_by_a_start || first == FirstState::Arbitrary;
        let head = |slot| self.model.stream_head(slot, &trace.initial);
        let cursor = |(own, &slot): (Cursor, &SlotId)| {
            let same = self.streams.iter().position(|&other| may_be_shared && head(other) == head(slot));
            (Variable::slot(slot), same.unwrap_or(own))
        };
        let mut cursors = self.streams.iter().enumerate().map(cursor).collect();
        trace.steps.iter().all(|taken| {
            let step = &self.ground.rules[taken.instance];
            let values = step.values(&self.ground.terms, std::mem::replace(&mut state, &taken.state), &taken.choices);
            self.follow(step, &values, &mut cursors, &mut sequences)
        })
    }

    /// Moves the streams' cursors through a step. False if it gives one position a second, different entry.
    fn follow(
        &self,
        step: &Transition,
        values: &[i64],
        cursors: &mut FxHashMap<Variable, Cursor>,
        sequences: &mut Sequences,
    ) -> bool {
        let terms = &self.ground.terms;
        let mut evaluator = Evaluator::new(terms, |variable| Some(values[variable.index()]));
        for pop in &step.pops {
            let inputs = &step.inputs[pop.inputs.clone()];
            let Some(first) = inputs.first().filter(|_| evaluator.truth(pop.when) == Some(true)) else { continue };
            let Some(source) = evaluator.source(pop.head) else { return false };
            let from = *cursors.entry(source).or_insert_with(|| new_cursor(sequences));
            let is_asked = inputs.iter().map(|input| evaluator.truth(input.asked) == Some(true));
            let entry = inputs.iter().zip(is_asked).filter(|(_, is_asked)| *is_asked);
            let (entry, fresh) =
                (entry.map(|(it, _)| values[it.variable.index()]).collect_vec(), new_cursor(sequences));
            let (next, known) = sequences[from].get_or_insert_with(|| (fresh, entry.clone()));
            if *known != entry {
                return false;
            }
            cursors.insert(first.variable, *next);
        }
        let mut after = FxHashMap::default();
        for &slot in &self.streams {
            let source = step.update(slot).map_or(Some(Variable::slot(slot)), |value| evaluator.source(value));
            let Some(source) = source else { return false };
            after.insert(Variable::slot(slot), *cursors.entry(source).or_insert_with(|| new_cursor(sequences)));
        }
        *cursors = after;
        true
    }
}

fn new_cursor(sequences: &mut Sequences) -> Cursor {
    sequences.push(None);
    sequences.len() - 1
}

/// When the step uses one stream twice, where a use is to pop it or to leave it in the state.
fn makes_a_copy(terms: &mut Terms, streams: &[SlotId], step: &Transition) -> Bool {
    let kept = streams.iter().map(|&slot| step.update(slot).unwrap_or_else(|| terms.read(Variable::slot(slot))));
    let uses =
        kept.map(|head| (head, step.fires)).chain(step.pops.iter().map(|pop| (pop.head, pop.when))).collect_vec();
    let (mut used, mut twice) = (FxHashMap::<Variable, Bool>::default(), Vec::new());
    for (head, when) in uses {
        for (source, is_source) in sources(terms, head, &mut FxHashMap::default()) {
            let (now, before) = (terms.and([when, is_source]), used.get(&source).copied().unwrap_or(Bool::FALSE));
            twice.push(terms.and([now, before]));
            used.insert(source, terms.or([now, before]));
        }
    }
    let (twice, happens) = (terms.or(twice), terms.or([step.enabled, step.faults]));
    terms.and([happens, twice])
}

/// The variables that a head may have come from, each with its condition. Heads are moved, and never computed.
fn sources(terms: &mut Terms, head: Int, known: &mut FxHashMap<Int, Vec<(Variable, Bool)>>) -> Vec<(Variable, Bool)> {
    let (condition, then, otherwise) = match terms.int_node(head) {
        IntNode::Variable(variable) => return vec![(variable, Bool::TRUE)],
        IntNode::If(condition, then, otherwise) if !known.contains_key(&head) => (condition, then, otherwise),
        _ => return known.get(&head).cloned().unwrap_or_default(),
    };
    let mut cases = Vec::new();
    for (is_taken, branch) in [(condition, then), (!condition, otherwise)] {
        let inner = sources(terms, branch, known);
        cases.extend(inner.into_iter().map(|(source, when)| (source, terms.and([is_taken, when]))));
    }
    let merged =
        cases.into_iter().into_group_map().into_iter().map(|(source, ways)| (source, terms.or(ways))).collect_vec();
    known.insert(head, merged.clone());
    merged
}
