//! Which state and which free choices matter, worked out from the typed model in time proportional to its text.
//!
//! It follows values field by field, but knows neither the order of statements, nor one element of an array from
//! another, nor one call from another. So it may keep what [`Slice`] leaves out.

mod expressions;
mod graph;
mod ranges;
mod statements;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::lang::model::{ChoiceId, Expr, FunctionId, InstanceId, LocalId, Model, SlotId};
use crate::semantics::symbolic::{Ground, Slice};
use graph::{FIXED, Graph, OUTCOME, Strands, Vertex};

/// What is under test, besides the guards, the safety checks and the variables named by `keep`.
#[derive(Default)]
pub struct Observed<'a> {
    pub conditions: Vec<&'a Expr>,
    pub slots: Vec<SlotId>,
    /// Which steps pop which streams.
    pub pops: bool,
}

/// Two states that agree on `slots` have the same futures, as far as anything under test can tell.
#[derive(Clone)]
pub struct Relevance {
    /// In ascending order.
    pub slots: Vec<SlotId>,
    rule_choices: Vec<Arc<[ChoiceId]>>,
    start_choices: Vec<Arc<[ChoiceId]>>,
}

impl Relevance {
    pub fn of(model: &Model, observed: &Observed) -> Relevance {
        let mut flows = Flows::new(model, observed.pops);
        for rule in model.rules.iter().chain(&model.inits) {
            flows.observe(&rule.guard);
            flows.block(&rule.body);
        }
        observed.conditions.iter().copied().chain(&model.initially).for_each(|condition| flows.observe(condition));
        let of_var = |var: usize| flows.strands.of_slots(model.vars[var].ty).iter().map(move |&strand| (var, strand));
        let vertices: Vec<Vertex> =
            (0..model.vars.len()).flat_map(of_var).map(|(var, strand)| flows.vars[var][strand]).collect();
        for (id, slot) in model.slots.iter().enumerate() {
            flows.graph.depend(vertices[id], slot.parent.iter().map(|&(parent, _)| vertices[parent]));
            flows.graph.depend(OUTCOME, model.vars[slot.var].kept.then_some(vertices[id]));
        }
        flows.graph.depend(OUTCOME, observed.slots.iter().map(|&slot| vertices[slot]));
        let relevant = flows.graph.relevant();
        let choices = flows.choices.iter().filter(|(_, vertex)| relevant[*vertex]).map(|&(choice, _)| choice);
        let choices: Arc<[ChoiceId]> = itertools::sorted(choices).collect();
        Relevance {
            slots: (0..vertices.len()).filter(|&slot| relevant[vertices[slot]]).collect(),
            rule_choices: vec![choices.clone(); model.instances.len()],
            start_choices: vec![choices; model.start_count()],
        }
    }

    pub fn of_slice(ground: &Ground, slice: &Slice) -> Relevance {
        Relevance {
            slots: slice.slots.clone(),
            rule_choices: ground.rules.iter().map(|rule| slice.choices(rule).into()).collect(),
            start_choices: ground.starts.iter().map(|start| slice.choices(start).into()).collect(),
        }
    }

    /// Whether no analysis could leave out more.
    pub fn is_least(&self, model: &Model) -> bool {
        self.slots.iter().all(|&slot| model.vars[model.slots[slot].var].kept)
            && self.rule_choices.iter().chain(&self.start_choices).all(|choices| choices.is_empty())
    }

    /// The choices of a rule instance that matter, in ascending order.
    pub fn rule_choices(&self, instance: InstanceId) -> &[ChoiceId] {
        &self.rule_choices[instance]
    }

    pub fn start_choices(&self, start: usize) -> &[ChoiceId] {
        &self.start_choices[start]
    }
}

/// One vertex for each strand of a value.
type Value = Vec<Vertex>;

/// Where a value is kept.
#[derive(Clone)]
struct Place {
    /// What a read depends on, and what depends on a write. They differ only for a reference.
    read: Value,
    written: Value,
    /// Decides which element it is.
    picked_by: Vertex,
    /// It may outlive the call of the current function.
    is_shared: bool,
}

#[derive(Clone)]
struct Signature {
    /// Decides whether the function is called.
    called: Vertex,
    result: Value,
}

/// Builds the graph.
struct Flows<'m> {
    model: &'m Model,
    pops_matter: bool,
    graph: Graph,
    strands: Strands,
    vars: Vec<Value>,
    locals: FxHashMap<LocalId, Place>,
    functions: FxHashMap<FunctionId, Signature>,
    choices: Vec<(ChoiceId, Vertex)>,
    /// Of the function or rule being walked.
    current: Signature,
    /// Decides whether this point is reached, once the function is called.
    reached: Vertex,
}

impl<'m> Flows<'m> {
    fn new(model: &'m Model, pops_matter: bool) -> Self {
        let (mut graph, strands) = (Graph::new(), Strands::new(&model.types));
        Flows {
            model,
            pops_matter,
            vars: model.vars.iter().map(|var| graph.vertices(strands.count(var.ty))).collect(),
            graph,
            strands,
            locals: FxHashMap::default(),
            functions: FxHashMap::default(),
            choices: Vec::new(),
            current: Signature { called: FIXED, result: Value::new() },
            reached: FIXED,
        }
    }

    fn observe(&mut self, condition: &Expr) {
        self.reached = FIXED;
        let truth = self.scalar(condition);
        self.graph.depend(OUTCOME, [truth]);
    }

    /// Notes a safety check, or anything else that matters if it is reached.
    fn check(&mut self, tested: Vertex) {
        self.graph.depend(OUTCOME, [tested, self.reached, self.current.called]);
    }
}
