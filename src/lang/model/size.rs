//! How large code is: written out, compiled, and as it runs.

use std::sync::OnceLock;

use super::{Body, Expr, ExprKind, FunctionId, Model, Node, Rule, Stmt, StmtKind};
use crate::base::budget::Stop;
use crate::base::limits;

/// The interpreter writes out a loop or a formula of at most this many operations, so that it can fold constants.
const SMALL_FORMULA: u64 = 1024;
/// The same for a function with statements, which gains less by it.
const SMALL_BLOCK: u64 = 128;

/// Numbers of operations. They saturate.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    /// With every call inlined and every loop unrolled, as a solver needs it.
    pub written_out: u64,
    /// With only the small calls and loops written out, and without the functions that are called.
    pub compiled: u64,
    /// On the longest path through the code.
    pub run: u64,
    /// Levels of nesting, through calls.
    pub depth: usize,
}

impl Size {
    fn then(self, next: Size) -> Size {
        Size {
            written_out: self.written_out.saturating_add(next.written_out),
            compiled: self.compiled.saturating_add(next.compiled),
            run: self.run.saturating_add(next.run),
            depth: self.depth.max(next.depth),
        }
    }

    fn or(self, other: Size) -> Size {
        Size { run: self.run.max(other.run), ..self.then(other) }
    }

    fn repeated(self, rounds: u64) -> Size {
        let written_out = self.written_out.saturating_mul(rounds);
        let compiled = if written_out <= SMALL_FORMULA { self.compiled * rounds } else { self.compiled };
        Size { written_out, compiled, run: self.run.saturating_mul(rounds), ..self }
    }
}

/// Measures the code of one model, and each of its functions only once.
#[derive(Default)]
pub struct Sizes {
    functions: Vec<OnceLock<Size>>,
}

impl Sizes {
    pub fn new(model: &Model) -> Sizes {
        Sizes { functions: vec![OnceLock::new(); model.functions.len()] }
    }

    /// Takes in the next function of a model that is still being built.
    pub fn add_function(&mut self, model: &Model, body: &Body) -> Size {
        let size = self.of(model, body.into());
        self.functions.push(size.into());
        size
    }

    pub fn of(&self, model: &Model, node: Node) -> Size {
        self.measure(model, node, true)
    }

    pub fn is_inlined(&self, model: &Model, function: FunctionId) -> bool {
        let is_formula = matches!(model.functions[function].body, Body::Expr(_));
        self.function(model, function).written_out <= if is_formula { SMALL_FORMULA } else { SMALL_BLOCK }
    }

    pub fn is_unrolled(&self, model: &Model, rounds: u64, body: Node) -> bool {
        self.of(model, body).written_out.saturating_mul(rounds) <= SMALL_FORMULA
    }

    fn function(&self, model: &Model, function: FunctionId) -> Size {
        *self.functions[function].get_or_init(|| self.of(model, (&model.functions[function].body).into()))
    }

    /// `whole` is false for a value of which only a part is read.
    fn measure(&self, model: &Model, node: Node, whole: bool) -> Size {
        let (mut own, mut whole_operands) = (1, true);
        if let Node::Expr(expr) = node {
            let is_place = expr.base().is_some() || matches!(expr.kind, ExprKind::Var(_) | ExprKind::Local(_));
            whole_operands = !is_place;
            if whole || !is_place {
                own = model.types.width(expr.ty) as u64;
            }
        }
        let operands = || {
            let mut size = Size::default();
            node.for_each_child(&mut |child| size = size.then(self.measure(model, child, whole_operands)));
            size
        };
        let parts = match node {
            Node::Expr(&Expr { kind: ExprKind::Call(function, _), .. })
            | Node::Stmt(&Stmt { kind: StmtKind::Call(function, _), .. }) => {
                let callee = self.function(model, function);
                let compiled = if self.is_inlined(model, function) { callee.compiled } else { 0 };
                operands().then(Size { compiled, ..callee })
            }
            Node::Expr(&Expr { kind: ExprKind::Quantified(_, local, _), .. })
            | Node::Stmt(&Stmt { kind: StmtKind::For(local, _), .. }) => {
                operands().repeated(model.types.domain(model.locals[local].ty).size())
            }
            Node::Stmt(Stmt { kind: StmtKind::If(condition, then, otherwise), .. }) => {
                let branches = self.of(model, Node::Block(then)).or(self.of(model, Node::Block(otherwise)));
                self.of(model, Node::Expr(condition)).then(branches)
            }
            _ => operands(),
        };
        parts.then(Size { written_out: own, compiled: own, run: own, depth: parts.depth + 1 })
    }
}

impl Model {
    /// Fails if the model is too large to write out for a solver.
    pub fn fits_a_solver(&self) -> Result<(), Stop> {
        if self.written_out_size() <= limits::EXPANSION {
            return Ok(());
        }
        Err(Stop::GaveUp(format!(
            "with its calls and loops written out for the solver, the model has more than {} operations",
            limits::EXPANSION
        )))
    }

    /// The operations of all rule instances, starts and conjuncts, with every call and loop written out.
    pub fn written_out_size(&self) -> u64 {
        let sizes = Sizes::new(self);
        let formula = |condition| sizes.of(self, Node::Expr(condition)).written_out;
        let steps = [(&self.rules, &self.instances), (&self.inits, &self.starts)].map(|(rules, instances)| {
            let size = |rule: &Rule| {
                sizes.of(self, Node::Expr(&rule.guard)).then(sizes.of(self, Node::Block(&rule.body))).written_out
            };
            let each: Vec<u64> = rules.iter().map(size).collect();
            instances.iter().map(|instance| each[instance.rule]).fold(0, u64::saturating_add)
        });
        let conditions = self.conjuncts.iter().map(|conjunct| &conjunct.condition).chain(&self.initially);
        conditions.map(formula).chain(steps).fold(0, u64::saturating_add)
    }
}
