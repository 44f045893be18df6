//! Follows a given sequence of rule instances, finding the free choices that it leaves open.

pub mod arguments;
mod choices;

use rustc_hash::FxHashSet;

pub use choices::Target;

use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::base::source::Span;
use crate::lang::model::{CheckId, Expr, ExprKind, InstanceId, Model, Rule, State, Stmt, StmtKind};
use crate::semantics::concrete::{Interpreter, Program};
use crate::semantics::trace::Trace;
use choices::{Attempt, Search};

/// The most runs that are followed side by side.
const MOST_RUNS: usize = 1024;

/// Where one run is after some step.
pub struct Position {
    pub state: State,
    pub fault: Option<CheckId>,
    /// How far the state is from the step's target. The positions of one step are equally far.
    pub distance: usize,
    choices: Vec<i64>,
    /// Among the positions of the step before.
    parent: usize,
}

/// Every run so far that comes closest to the targets. There is at least one.
pub struct Follower<'a> {
    interpreter: &'a Interpreter<'a>,
    budget: &'a Budget,
    instances: Vec<InstanceId>,
    /// For the start, and then for each step.
    layers: Vec<Vec<Position>>,
    /// Some choices that could matter were not tried.
    pub is_partial: bool,
}

impl<'a> Follower<'a> {
    /// Starts in any state, which need not be initial.
    pub fn from_state(interpreter: &'a Interpreter, budget: &'a Budget, state: State) -> Self {
        let start = Position { state, fault: None, distance: 0, choices: Vec::new(), parent: 0 };
        Follower { interpreter, budget, instances: Vec::new(), layers: vec![vec![start]], is_partial: false }
    }

    /// Starts in the initial states closest to `target`.
    pub fn start(interpreter: &'a Interpreter, budget: &'a Budget, target: &Target) -> Result<Self> {
        let model = interpreter.model;
        let programs: Vec<Program> = match model.inits.is_empty() {
            true => vec![Program::compile(model, &any_state(model), &[])],
            false => (0..model.starts.len()).map(|start| interpreter.start(start)).collect(),
        };
        let mut follower = Follower { layers: Vec::new(), ..Follower::from_state(interpreter, budget, Vec::new()) };
        let (defaults, mut closest) = (model.default_state(), Closest::default());
        let is_initial = |state: &[i64]| interpreter.meets_initial_conditions(state);
        for program in &programs {
            closest.add(0, Search { model, program, from: &defaults, target, allows: &is_initial, budget })?;
        }
        let none = || Stop::GaveUp("no state that was tried meets the `initially` conditions".into()).into();
        follower.advance(closest).then_some(follower).ok_or_else(none)
    }

    /// Takes a step, unless no run can.
    pub fn step(&mut self, instance: InstanceId, target: &Target) -> Result<bool> {
        let (model, program, budget) = (self.interpreter.model, self.interpreter.rule(instance), self.budget);
        let mut closest = Closest::default();
        for (parent, position) in self.positions().iter().enumerate().filter(|(_, at)| at.fault.is_none()) {
            closest
                .add(parent, Search { model, program, from: &position.state, target, allows: &|_| Ok(true), budget })?;
        }
        let taken = self.advance(closest);
        self.instances.extend(taken.then_some(instance));
        Ok(taken)
    }

    fn advance(&mut self, closest: Closest) -> bool {
        self.is_partial |= closest.is_partial || closest.is_dropping;
        let any = !closest.positions.is_empty();
        self.layers.extend(any.then_some(closest.positions));
        any
    }

    /// Where the runs are now.
    pub fn positions(&self) -> &[Position] {
        &self.layers[self.layers.len() - 1]
    }

    /// The run that ends at one of [`Self::positions`].
    pub fn trace(&self, mut position: usize) -> Result<Trace> {
        let mut choices = Vec::new();
        for layer in self.layers[1..].iter().rev() {
            choices.push(layer[position].choices.clone());
            position = layer[position].parent;
        }
        let start = &self.layers[0][position];
        let mut trace = Trace { fault: start.fault, ..Trace::from_state(start.state.clone()) };
        for (&instance, choices) in self.instances.iter().zip(choices.into_iter().rev()) {
            trace.step(self.interpreter, instance, choices)?;
        }
        Ok(trace)
    }
}

/// The distinct positions of least distance among those added.
#[derive(Default)]
struct Closest {
    positions: Vec<Position>,
    seen: FxHashSet<(State, Option<CheckId>)>,
    is_dropping: bool,
    is_partial: bool,
}

impl Closest {
    fn add(&mut self, parent: usize, search: Search) -> Result<()> {
        let found = search.closest()?;
        self.is_partial |= found.is_partial;
        for Attempt { state, fault, distance, choices, .. } in found.attempts {
            let least = self.positions.first().map_or(distance, |position| position.distance);
            if distance < least {
                self.positions.clear();
                self.is_dropping = false;
            }
            if distance <= least && !self.seen.contains(&(state.clone(), fault)) {
                if self.positions.len() == MOST_RUNS {
                    self.is_dropping = true;
                    continue;
                }
                self.seen.insert((state.clone(), fault));
                self.positions.push(Position { state, fault, distance, choices, parent });
            }
        }
        Ok(())
    }
}

/// An `init` that can give any state, for a model that has none.
fn any_state(model: &Model) -> Rule {
    let span = Span::default();
    let body = model.vars.iter().enumerate().map(|(id, var)| {
        let of = |kind| Expr { ty: var.ty, span, kind };
        Stmt { span, kind: StmtKind::Assign(of(ExprKind::Var(id)), of(ExprKind::Any(var.first_slot))) }
    });
    let (header, parameters) = Default::default();
    Rule { header, parameters, agent: None, guard: Expr::truth(span, true), body: body.collect() }
}
