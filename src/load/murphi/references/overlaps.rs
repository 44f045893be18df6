//! Finds the calls that may change an argument before they last read its parameter.
//!
//! Each routine is summarised once, in terms of its parameters and the global variables. A call puts its arguments in.
//! A recursive routine is summarised again until its summary stops growing.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::referent;
use crate::base::source::Span;
use crate::load::murphi::tree::{
    Binding, Call, Expr, ExprKind, Item, Place, Program, Role, RuleKind, Step, Stmt, StmtKind, VarId,
};

pub struct Overlap {
    pub call: Span,
    pub route: Route,
}

/// How an argument reaches a read.
#[derive(Clone, Default, PartialEq)]
pub struct Route {
    /// The parameters without `var` that it goes through.
    pub parameters: BTreeSet<VarId>,
    /// Those of them whose argument is a `?:`.
    pub chosen: BTreeSet<VarId>,
}

pub fn find(program: &Program) -> Vec<Overlap> {
    let (mut summaries, mut found) = (Vec::new(), Vec::new());
    for routine in &program.routines {
        let own = summaries.len();
        summaries.push(Summary::default());
        loop {
            let mut walk = Walk::new(program, &summaries, &mut found);
            walk.block(&routine.body);
            let summary = walk.summary;
            let is_settled = routine.depth_limit.is_none() || summary == summaries[own];
            summaries[own] = summary;
            if is_settled {
                break;
            }
        }
    }
    for (item, _) in &program.items {
        if let Item::Rule(rule) = item
            && let RuleKind::Start(body) | RuleKind::Step(_, body) = &rule.kind
        {
            let mut walk = Walk::new(program, &summaries, &mut found);
            rule.aliases.iter().for_each(|alias| walk.bind(alias));
            walk.block(body);
        }
    }
    found
}

/// A part of a variable that is no alias. Each step is a field's position or a literal index, or else unknown.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Path {
    root: VarId,
    steps: Vec<Option<i64>>,
}

impl Path {
    fn then(&self, steps: impl IntoIterator<Item = Option<i64>>) -> Path {
        Path { root: self.root, steps: self.steps.iter().copied().chain(steps).collect() }
    }

    fn may_overlap(&self, other: &Path) -> bool {
        let may_agree = |(a, b): (&Option<i64>, &Option<i64>)| a.is_none() || b.is_none() || a == b;
        self.root == other.root && self.steps.iter().zip(&other.steps).all(may_agree)
    }
}

/// A read through a parameter without `var`, after a write. It matters if a caller makes the two one place.
#[derive(PartialEq, Eq, Hash)]
struct LateRead {
    read: Path,
    written: Path,
}

#[derive(Default, PartialEq)]
struct Summary {
    writes: FxHashSet<Path>,
    late_reads: FxHashMap<LateRead, Route>,
}

struct Walk<'a> {
    program: &'a Program,
    summaries: &'a [Summary],
    found: &'a mut Vec<Overlap>,
    summary: Summary,
    aliases: FxHashMap<VarId, Path>,
    /// What may have been written on the way here.
    written: FxHashSet<Path>,
    /// Every read so far of a parameter without `var`.
    reads: Vec<Path>,
}

impl<'a> Walk<'a> {
    fn new(program: &'a Program, summaries: &'a [Summary], found: &'a mut Vec<Overlap>) -> Self {
        let (summary, aliases, written, reads) = Default::default();
        Walk { program, summaries, found, summary, aliases, written, reads }
    }

    fn role(&self, path: &Path) -> Role {
        self.program.variable(path.root).role
    }

    fn block(&mut self, block: &[Stmt]) {
        for Stmt { kind, span } in block {
            match kind {
                StmtKind::Declare(_) | StmtKind::Error(_) | StmtKind::Return(None) => {}
                StmtKind::Assert(value, _)
                | StmtKind::Assume(value)
                | StmtKind::Cover(value, _)
                | StmtKind::Return(Some(value)) => self.evaluate(value),
                StmtKind::Bind(binding) => self.bind(binding),
                StmtKind::Assign(place, value)
                | StmtKind::Add(place, value)
                | StmtKind::Remove(place, value)
                | StmtKind::RemoveIf(place, _, value) => {
                    self.evaluate(value);
                    self.assign(place);
                }
                StmtKind::Clear(place) => self.assign(place),
                StmtKind::Call(call, _) => self.call(call, *span),
                StmtKind::If(clauses, otherwise) => {
                    clauses.iter().for_each(|(condition, _)| self.evaluate(condition));
                    self.branch(clauses.iter().map(|(_, body)| body).chain([otherwise]));
                }
                StmtKind::Switch(subject, cases, otherwise) => {
                    self.evaluate(subject);
                    self.branch(cases.iter().map(|(_, body)| body).chain([otherwise]));
                }
                StmtKind::For(_, body) => {
                    let earlier_reads = self.reads.len();
                    self.block(body);
                    // The next round reads again, after this round's writes.
                    let again: FxHashSet<Path> = self.reads.drain(earlier_reads..).collect();
                    again.into_iter().for_each(|path| self.read(path));
                }
            }
        }
    }

    fn branch<'b>(&mut self, bodies: impl Iterator<Item = &'b Vec<Stmt>>) {
        let before = self.written.clone();
        let mut after = before.clone();
        for body in bodies {
            self.block(body);
            let written = std::mem::replace(&mut self.written, before.clone());
            if !matches!(body.last(), Some(Stmt { kind: StmtKind::Return(_) | StmtKind::Error(_), .. })) {
                after.extend(written);
            }
        }
        self.written = after;
    }

    fn bind(&mut self, Binding { variable, value }: &Binding) {
        if let ExprKind::Copy(place) = &*value.kind {
            place.indices().for_each(|index| self.evaluate(index));
            self.aliases.insert(*variable, self.path(place));
        } else {
            self.evaluate(value);
        }
    }

    fn path(&self, place: &Place) -> Path {
        let start = self.aliases.get(&place.root).cloned().unwrap_or(Path { root: place.root, steps: Vec::new() });
        start.then(place.steps.iter().map(|step| match step {
            Step::Field(position) => Some(*position as i64),
            Step::Index(index) => index.value.filter(|_| *index.kind == ExprKind::Literal),
        }))
    }

    fn evaluate(&mut self, value: &Expr) {
        if let ExprKind::Read(place) | ExprKind::Copy(place) | ExprKind::IsUndefined(place) = &*value.kind {
            self.read(self.path(place));
        }
        value.operands().into_iter().for_each(|operand| self.evaluate(operand));
    }

    fn read(&mut self, path: Path) {
        if self.role(&path) == Role::ValueParameter {
            for written in &self.written {
                let late = LateRead { read: path.clone(), written: written.clone() };
                self.summary.late_reads.entry(late).or_default().parameters.insert(path.root);
            }
            self.reads.push(path);
        }
    }

    fn assign(&mut self, place: &Place) {
        place.indices().for_each(|index| self.evaluate(index));
        self.write(self.path(place));
    }

    fn write(&mut self, path: Path) {
        if matches!(self.role(&path), Role::Global | Role::VarParameter) {
            self.summary.writes.insert(path.clone());
            self.written.insert(path);
        }
    }

    fn call(&mut self, call: &Call, span: Span) {
        call.arguments.iter().for_each(|argument| self.evaluate(argument));
        let callee = &self.summaries[call.routine.0];
        for (late, route) in &callee.late_reads {
            let mut route = route.clone();
            if self.argument(call, late.read.root).is_some_and(|argument| argument.place().is_none()) {
                route.chosen.insert(late.read.root);
            }
            for read in self.in_caller(call, &late.read) {
                for written in self.in_caller(call, &late.written) {
                    self.late_read(LateRead { read: read.clone(), written }, &route, span);
                }
            }
        }
        for written in &callee.writes {
            self.in_caller(call, written).into_iter().for_each(|path| self.write(path));
        }
    }

    fn argument<'c>(&self, call: &'c Call, parameter: VarId) -> Option<&'c Expr> {
        let parameters = &self.program.routines[call.routine.0].parameters;
        parameters.iter().position(|&id| id == parameter).map(|position| &call.arguments[position])
    }

    /// What the callee's `path` may stand for in this call.
    fn in_caller(&self, call: &Call, path: &Path) -> Vec<Path> {
        let Some(argument) = self.argument(call, path.root) else { return vec![path.clone()] };
        let places = argument.choices().into_iter().filter_map(|choice| match self.role(path) {
            Role::VarParameter => choice.place(),
            _ => referent(self.program, path.root, choice),
        });
        places.map(|place| self.path(place).then(path.steps.iter().copied())).collect()
    }

    fn late_read(&mut self, late: LateRead, route: &Route, call: Span) {
        if late.read.may_overlap(&late.written) {
            return self.found.push(Overlap { call, route: route.clone() });
        }
        let (root, read_role) = (late.read.root, self.role(&late.read));
        let caller_decides = matches!(
            (read_role, self.role(&late.written)),
            (Role::ValueParameter | Role::VarParameter, Role::Global | Role::VarParameter)
                | (Role::Global, Role::VarParameter)
        );
        if caller_decides && root != late.written.root {
            let known = self.summary.late_reads.entry(late).or_default();
            known.parameters.extend(route.parameters.iter().copied());
            known.parameters.extend((read_role == Role::ValueParameter).then_some(root));
            known.chosen.extend(route.chosen.iter().copied());
        }
    }
}
