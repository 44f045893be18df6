//! The places that an agent owns, and whether an access is provably among them.

use itertools::Itertools;

use crate::lang::model::{Agent, Expr, ExprKind, LocalId, Model, VarId};

/// A value that is the same wherever the rule names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Known {
    Constant(i64),
    /// A parameter of the rule.
    Argument(LocalId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Field(usize),
    Element(Option<Known>),
}

/// A part of the state.
#[derive(Clone, Debug)]
pub struct Path {
    pub var: VarId,
    pub steps: Vec<Step>,
}

/// What one rule's agent may touch.
pub struct Territory<'a> {
    agent: &'a Agent,
    paths: Vec<Path>,
}

impl<'a> Territory<'a> {
    pub fn new(agent: &'a Agent, arguments: &[Option<Known>]) -> Self {
        let known = |local| arguments[agent.parameters.locals.iter().position(|&parameter| parameter == local)?];
        Territory { agent, paths: agent.places.iter().filter_map(|place| path(place, &known)).collect() }
    }

    pub fn agent_name(&self) -> &str {
        &self.agent.header.name
    }

    pub fn includes(&self, access: &Path) -> bool {
        self.paths.iter().any(|own| own.var == access.var && access.steps.starts_with(&own.steps))
    }

    /// Why `access` is not included.
    pub fn explain(&self, model: &Model, access: &Path) -> String {
        let places = self.agent.places.iter().map(|place| format!("`{}`", model.sources.text(place.span))).join(", ");
        let alike = |steps: (&Step, &Step)| steps.0 == steps.1 || matches!(steps, (Step::Element(_), Step::Element(_)));
        let differs_by_index = |own: &Path| {
            own.var == access.var
                && own.steps.len() <= access.steps.len()
                && own.steps.iter().zip(&access.steps).all(alike)
        };
        let reason = match self.paths.iter().any(differs_by_index) {
            true => ", and the index here must be the argument that `by` gives it",
            false => "",
        };
        format!("`{}` may touch only {places}{reason}", self.agent_name())
    }
}

/// The path of one of an agent's places, unless it has an index that no access can be shown to share.
fn path(place: &Expr, argument: &impl Fn(LocalId) -> Option<Known>) -> Option<Path> {
    if let ExprKind::Var(var) = place.kind {
        return Some(Path { var, steps: Vec::new() });
    }
    let mut path = path(place.base()?, argument)?;
    match &place.kind {
        ExprKind::Field(_, field) => path.steps.push(Step::Field(*field)),
        ExprKind::Index(_, index) => path.steps.push(Step::Element(Some(known(index, argument)?))),
        _ => {}
    }
    Some(path)
}

fn known(index: &Expr, argument: &impl Fn(LocalId) -> Option<Known>) -> Option<Known> {
    match &index.kind {
        ExprKind::Constant(value) => Some(Known::Constant(*value)),
        ExprKind::Local(local) => argument(*local),
        ExprKind::Some(same) | ExprKind::Content(same) | ExprKind::Require(same, ..) => known(same, argument),
        _ => None,
    }
}
