//! The typed model that every engine reads. Names are resolved, conversions and safety checks are explicit, and
//! every part keeps its place in the source.

mod bags;
mod binders;
mod code;
mod conditions;
mod growth;
mod parts;
mod size;
mod slots;
mod types;
mod values;
mod walk;

pub use bags::BagExtent;
pub use binders::*;
pub use code::*;
pub use conditions::*;
pub use growth::{Extent, Growth, OpenIndex};
pub use parts::Part;
pub use size::Sizes;
pub use slots::*;
pub use types::*;
pub use walk::Node;

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::base::error::{Error, Result, unknown_name};
use crate::base::source::{Diagnostic, Location, Sources, Span};
pub use crate::lang::syntax::ast::{Arithmetic, Expectation, Fairness, Quantifier};

/// Positions in the lists of a [`Model`].
pub type VarId = usize;
pub type LocalId = usize;
pub type FunctionId = usize;
pub type RuleId = usize;
pub type InstanceId = usize;
pub type ConjunctId = usize;
pub type RestrictionId = usize;
pub type CheckId = usize;
pub type AgentId = usize;
pub type SlotId = usize;

/// One value for each of [`Model::slots`].
pub type State = Vec<i64>;

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub sources: Sources,
    pub types: Types,
    pub vars: Vec<Var>,
    /// The scalar components of all variables, in order.
    pub slots: Vec<Slot>,
    pub locals: Vec<Local>,
    /// Callees come before their callers.
    pub functions: Vec<Function>,
    pub rules: Vec<Rule>,
    pub instances: Vec<Instance>,
    /// Each assigns every variable. If there are none, every state that meets `initially` is initial.
    pub inits: Vec<Rule>,
    /// The instances of `inits`.
    pub starts: Vec<Instance>,
    pub initially: Vec<Expr>,
    pub conjuncts: Vec<Conjunct>,
    pub progress: Vec<Progress>,
    pub assumptions: Vec<Assumption>,
    /// The function that tests all of `assumptions`, if there are any.
    pub assumed: Option<FunctionId>,
    pub covers: Vec<Cover>,
    /// The rules that have a fairness of their own.
    pub fairness: BTreeMap<RuleId, Fairness>,
    pub restrictions: Vec<Restriction>,
    pub checks: Vec<Check>,
    pub agents: Vec<Agent>,
    /// Filled only in a model whose streams are lists: see `Design::scripted`.
    pub litmus: Vec<Litmus>,
    /// An invariant reads a cell of a bag.
    pub reads_bag_by_position: bool,
}

/// What every named declaration has.
#[derive(Clone, Debug, Default)]
pub struct Header {
    pub name: String,
    /// Any words, without control characters.
    pub label: Option<String>,
    pub doc: String,
    /// The whole declaration.
    pub span: Span,
}

impl Header {
    pub fn new(name: &str, label: Option<&str>, span: Span) -> Header {
        let label = label.map(|label| label.replace(char::is_control, " ")).filter(|label| !label.trim().is_empty());
        Header { name: name.to_owned(), label, doc: String::new(), span }
    }

    /// What a person is shown: the label in quotes, or else the name. JSON and stored files have the name.
    pub fn title(&self) -> String {
        self.label.as_ref().map_or_else(|| self.name.clone(), |label| format!("\"{label}\""))
    }
}

#[derive(Clone, Debug)]
pub struct Var {
    pub header: Header,
    pub ty: TypeId,
    pub first_slot: SlotId,
    pub ghost: bool,
    /// Exempt from slicing.
    pub kept: bool,
}

#[derive(Clone, Debug)]
pub struct Local {
    pub name: String,
    pub ty: TypeId,
    /// Whether statements may assign it.
    pub mutable: bool,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub parameters: Vec<Parameter>,
    /// `None` for a procedure.
    pub result: Option<TypeId>,
    pub body: Body,
    /// It only reorders the cells of the bag that it is given, and nothing in the model depends on their order. No
    /// procedure has this mark in a model with an invariant that reads a bag by position.
    pub sorts_a_bag: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub local: LocalId,
    pub by_reference: bool,
}

#[derive(Clone, Debug)]
pub enum Body {
    Expr(Expr),
    Block(Vec<Stmt>),
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub header: Header,
    pub parameters: Binders,
    pub agent: Option<(AgentId, Vec<Expr>)>,
    pub guard: Expr,
    pub body: Vec<Stmt>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub rule: RuleId,
    pub arguments: Vec<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Property,
    Invariant,
}

#[derive(Clone, Debug)]
pub struct Conjunct {
    pub header: Header,
    pub role: Role,
    pub condition: Expr,
}

/// For all arguments, a state that meets `condition` can be reached from every reachable state, and under
/// fairness is reached.
#[derive(Clone, Debug)]
pub struct Progress {
    pub header: Header,
    pub parameters: Binders,
    pub condition: Expr,
}

#[derive(Clone, Debug)]
pub struct Restriction {
    pub header: Header,
}

/// A restriction to drop, in one rule or in all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relaxation {
    pub restriction: RestrictionId,
    pub rule: Option<RuleId>,
}

/// A safety check: something that must not go wrong while code runs.
#[derive(Clone, Debug)]
pub struct Check {
    /// What went wrong, such as "push on a full queue".
    pub message: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Agent {
    pub header: Header,
    pub parameters: Binders,
    pub places: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub struct Litmus {
    pub header: Header,
    pub relaxations: Vec<Relaxation>,
    /// Shaped like an `init`, and absent if the test starts from the model's own initial states.
    pub start: Option<Rule>,
    pub expectations: Vec<LitmusExpectation>,
    pub violates: Vec<ConjunctId>,
    pub states: Option<usize>,
    pub paths: Vec<Vec<PathStep>>,
}

#[derive(Clone, Debug)]
pub struct LitmusExpectation {
    pub when: Expectation,
    pub label: Option<String>,
    pub condition: Expr,
}

#[derive(Clone, Debug)]
pub struct PathStep {
    pub instance: InstanceId,
    pub then: Option<Expr>,
    pub span: Span,
}

impl Model {
    pub fn locate(&self, span: Span) -> Location {
        self.sources.locate(span)
    }

    /// The number of ways to start: one for each of [`Self::starts`], or just one in a model without `init`.
    pub fn start_count(&self) -> usize {
        if self.inits.is_empty() { 1 } else { self.starts.len() }
    }

    pub fn rule_of(&self, instance: InstanceId) -> &Rule {
        &self.rules[self.instances[instance].rule]
    }

    pub fn fairness_of(&self, rule: RuleId, otherwise: Fairness) -> Fairness {
        self.fairness.get(&rule).copied().unwrap_or(otherwise)
    }

    /// Each argument of an instance, with its type.
    pub fn arguments(&self, instance: InstanceId) -> impl Iterator<Item = (TypeId, i64)> {
        let types = self.rule_of(instance).parameters.locals.iter().map(|&local| self.locals[local].ty);
        types.zip(self.instances[instance].arguments.iter().copied())
    }

    /// The properties, and with `invariants` the helpers too.
    pub fn goals(&self, invariants: bool) -> Vec<ConjunctId> {
        self.conjuncts.iter().positions(|conjunct| invariants || conjunct.role == Role::Property).collect()
    }

    /// The error for a model whose initial conditions cannot be met.
    pub fn no_initial_state(&self) -> Error {
        let first =
            self.initially.first().map(|condition| condition.span).or(self.inits.first().map(|init| init.header.span));
        let message = "the initial conditions are contradictory: there is no initial state";
        self.sources.reject([Diagnostic::new(first.unwrap_or_default(), message)])
    }

    pub fn find_rule(&self, name: &str) -> Result<RuleId> {
        find("rule", name, self.rules.iter().map(|rule| &rule.header))
    }

    pub fn find_conjunct(&self, name: &str) -> Result<ConjunctId> {
        find("conjunct", name, self.conjuncts.iter().map(|conjunct| &conjunct.header))
    }

    /// Resolves `RESTRICTION` or `RESTRICTION@RULE`.
    pub fn find_relaxation(&self, text: &str) -> Result<Relaxation> {
        let (name, rule_name) = text.split_once('@').map_or((text, None), |(name, rule)| (name, Some(rule)));
        let restriction = find("restriction", name, self.restrictions.iter().map(|found| &found.header))?;
        let rule = rule_name.map(|name| self.find_rule(name)).transpose()?;
        match rule_name.zip(rule) {
            Some((rule_name, rule)) if !self.rules[rule].uses(restriction) => {
                Err(Error::Usage(format!("rule `{rule_name}` does not use the restriction `{name}`")))
            }
            _ => Ok(Relaxation { restriction, rule }),
        }
    }

    /// Replaces the uses of a restriction by `true`.
    pub fn relax(&mut self, relaxation: Relaxation) {
        for (id, rule) in self.rules.iter_mut().enumerate() {
            if relaxation.rule.is_none_or(|only| only == id) {
                rule.guard.drop_restriction(relaxation.restriction);
            }
        }
    }
}

impl Rule {
    pub fn uses(&self, restriction: RestrictionId) -> bool {
        Node::Expr(&self.guard).any(&mut |node| {
            matches!(node, Node::Expr(Expr { kind: ExprKind::Restricted(id, _), .. }) if *id == restriction)
        })
    }
}

/// By its name, or else by a label that no other has.
fn find<'a>(kind: &str, name: &str, headers: impl Iterator<Item = &'a Header> + Clone) -> Result<usize> {
    let names = headers.clone().map(|header| header.name.as_str());
    let by_label = || headers.positions(|header| header.label.as_deref() == Some(name)).exactly_one().ok();
    let found = names.clone().position(|candidate| candidate == name).or_else(by_label);
    found.ok_or_else(|| unknown_name(kind, name, names))
}
