//! Assumptions and covers. The checker has turned both into plain code, so only reports and `explore` look at these.

use super::{Body, Check, CheckId, Conjunct, ConjunctId, Expr, ExprKind, FunctionId, Header, Model, Role};

pub type CoverId = usize;

/// No state that breaks it is initial, and a step that leads to one changes nothing.
#[derive(Clone, Debug)]
pub struct Assumption {
    pub header: Header,
    pub condition: Expr,
}

/// Something that has to happen at least once.
#[derive(Clone, Debug)]
pub struct Cover {
    pub header: Header,
    /// The cover is hit when this function is called. It only returns `true`.
    pub marker: FunctionId,
    /// For a declaration, the code to run in each state. It is true unless it fails a check.
    pub test: Option<Expr>,
}

impl Model {
    /// The same model in which no step is taken back, if it has assumptions.
    pub fn without_assumptions(&self) -> Option<Model> {
        let (assumed, mut model) = (self.assumed?, self.clone());
        model.functions[assumed].body = Body::Expr(Expr::truth(self.assumptions[0].header.span, true));
        Some(model)
    }

    /// Adds a conjunct for each declared cover, which is false where its condition fails a check.
    pub fn add_cover_tests(&mut self) -> std::ops::Range<ConjunctId> {
        let first = self.conjuncts.len();
        for Cover { header, test, .. } in &self.covers {
            let label = format!("the cover {} can be evaluated", header.label.as_ref().unwrap_or(&header.name));
            let header = Header { label: Some(label), ..header.clone() };
            self.conjuncts.extend(test.clone().map(|condition| Conjunct { header, role: Role::Property, condition }));
        }
        first..self.conjuncts.len()
    }

    /// The same model in which hitting one of `covers` fails a check. Those checks are new, and are given in order.
    pub fn with_traps(&self, covers: &[CoverId]) -> (Model, std::ops::Range<CheckId>) {
        let mut model = self.clone();
        for &cover in covers {
            let Cover { header, marker, .. } = &self.covers[cover];
            model.functions[*marker].body = Body::Expr(Expr::boolean(header.span, ExprKind::Fail(model.checks.len())));
            model.checks.push(Check { message: format!("a hit of {}", header.title()), span: header.span });
        }
        (model, self.checks.len()..self.checks.len() + covers.len())
    }
}
