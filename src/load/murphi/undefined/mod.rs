//! Finds the scalars whose undefinedness can be seen, which become options.
//!
//! Each start state and rule is run abstractly, with calls followed. A cell is optional if a part of it may be undefined
//! where it is read, copied, or left in the state. So any other cell is defined whenever a rule starts, and what it holds
//! between an `undefine` and the next assignment does not matter.
//!
//! A cell that is known to be optional is no longer tracked. So most routines soon have nothing to tell, and are skipped.

mod calls;
mod holes;
mod regions;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use self::holes::{Elements, Holes, Leaf};
use super::tree::{
    Binding, Cell, Expr, ExprKind, Item, Program, Role, RoutineId, Rule, RuleKind, RuleParameter, Slot, Stmt, StmtKind,
    TypeId, TypeKind, VarId,
};
use crate::base::limits;

/// Steps after which the analysis gives up, and everything that can be undefined in Murphi becomes an option.
const EFFORT: usize = 20_000_000;

pub fn optional_cells(program: &Program) -> FxHashSet<Cell> {
    let mut analysis = Analysis {
        program,
        optional: FxHashSet::default(),
        flows: program.flows.iter().copied().into_group_map().into_iter().collect(),
        harmless: FxHashSet::default(),
        has_multiset: program.types.iter().any(|ty| matches!(ty.kind, TypeKind::Multiset { .. })),
        holes: None,
        returned: None,
        meanings: FxHashMap::default(),
        undone: Vec::new(),
        recursing: Vec::new(),
        symbols: 0,
        effort: 0,
        depth: 0,
    };
    let rules =
        program.items.iter().filter_map(|(item, _)| if let Item::Rule(rule) = item { Some(rule) } else { None });
    let mut starts_first = rules.sorted_by_key(|rule| !matches!(rule.kind, RuleKind::Start(_)));
    if starts_first.try_for_each(|rule| analysis.rule(rule)).is_err() {
        let bound = program.variables.iter().filter(|variable| variable.role == Role::Bound);
        let never: FxHashSet<Cell> = bound.map(|variable| variable.slot.cell).collect();
        analysis.make_optional((0..program.cell_count).map(Cell).filter(|cell| !never.contains(cell)).collect());
    }
    program.discarded.inspect(|&flag| _ = analysis.optional.remove(&program.variable(flag).slot.cell));
    analysis.optional
}

struct TooLarge;
type Progress<T = ()> = Result<T, TooLarge>;

/// A place, with aliases and `var` parameters followed.
#[derive(Clone)]
struct Region {
    start: Leaf,
    elements: Elements,
    slot: Slot,
}

#[derive(Clone)]
enum Meaning {
    Region(Region),
    /// A value that does not change, and the type of the loop or ruleset that it comes from.
    Symbol(usize, TypeId),
}

struct Analysis<'a> {
    program: &'a Program,
    optional: FxHashSet<Cell>,
    flows: FxHashMap<Cell, Vec<Cell>>,
    /// Routines that have run with all that they can reach defined, and undefined none of it.
    harmless: FxHashSet<RoutineId>,
    /// An undefined scalarset that is no option holds its first value. Beside a bag, the check of symmetry cannot tell
    /// that this value does not matter, so such a scalarset becomes an option.
    has_multiset: bool,
    /// `None` after a `return` or an `error`.
    holes: Option<Holes>,
    /// What holds at the `return` statements of the current routine or rule.
    returned: Option<Holes>,
    meanings: FxHashMap<VarId, Meaning>,
    /// Everything undefined so far in this rule.
    undone: Vec<(Leaf, Elements)>,
    /// The recursive routines that are running. Their inner calls are not followed, so whatever is undefined on entry
    /// or becomes so inside is taken to be seen.
    recursing: Vec<RoutineId>,
    symbols: usize,
    effort: usize,
    depth: usize,
}

impl Analysis<'_> {
    fn rule(&mut self, rule: &Rule) -> Progress {
        self.holes = Some(Holes::default());
        self.undone.clear();
        let program = self.program;
        if let RuleKind::Start(_) = rule.kind {
            for id in (0..program.variables.len()).map(VarId) {
                self.spend(1)?;
                if program.variable(id).role == Role::Global {
                    self.undefine(&self.whole(id))?;
                }
            }
        }
        for parameter in &rule.parameters {
            match parameter {
                RuleParameter::Each(variable) => _ = self.name_symbol(*variable),
                RuleParameter::Chosen(_, multiset) => self.observe(multiset)?,
            }
        }
        rule.aliases.iter().try_for_each(|alias| self.bind(alias))?;
        match &rule.kind {
            RuleKind::Invariant(condition)
            | RuleKind::Liveness(condition)
            | RuleKind::Assumption(condition)
            | RuleKind::Cover(condition) => self.evaluate(condition)?,
            RuleKind::Start(body) => self.run_to_return(body)?,
            RuleKind::Step(guard, body) => {
                guard.iter().try_for_each(|guard| self.evaluate(guard))?;
                self.run_to_return(body)?;
            }
        }
        let left = self.holes.iter().flat_map(Holes::cells);
        let in_state = left.filter(|(id, _)| program.variable(*id).role == Role::Global);
        self.make_optional(in_state.map(|(_, cell)| cell).collect());
        Ok(())
    }

    /// Makes `cells` optional, and all that they flow into.
    fn make_optional(&mut self, mut cells: Vec<Cell>) {
        while let Some(cell) = cells.pop() {
            if self.optional.insert(cell) {
                cells.extend(self.flows.get(&cell).into_iter().flatten());
            }
        }
    }

    fn spend(&mut self, effort: usize) -> Progress {
        self.effort += effort;
        if self.effort > EFFORT || self.depth > 2 * limits::NESTING { Err(TooLarge) } else { Ok(()) }
    }

    fn deeper(&mut self, visit: impl FnOnce(&mut Self) -> Progress) -> Progress {
        self.depth += 1;
        self.spend(1)?;
        visit(self)?;
        self.depth -= 1;
        Ok(())
    }

    fn snapshot(&mut self) -> Progress<Option<Holes>> {
        self.spend(self.holes.as_ref().map_or(0, Holes::size))?;
        Ok(self.holes.clone())
    }

    fn run_to_return(&mut self, body: &[Stmt]) -> Progress {
        let outer = self.returned.take();
        self.run(body)?;
        self.holes = Holes::join(self.holes.take(), std::mem::replace(&mut self.returned, outer));
        Ok(())
    }

    fn run(&mut self, block: &[Stmt]) -> Progress {
        block.iter().try_for_each(|statement| self.deeper(|analysis| analysis.statement(&statement.kind)))
    }

    fn statement(&mut self, statement: &StmtKind) -> Progress {
        match statement {
            StmtKind::Declare(local) => self.undefine(&self.whole(*local))?,
            StmtKind::Bind(binding) => self.bind(binding)?,
            StmtKind::Assign(place, value) => {
                self.evaluate(value)?;
                let region = self.region(place)?;
                self.store(&region, value)?;
            }
            StmtKind::Clear(place) => self.region(place).and_then(|region| self.define(&region))?,
            StmtKind::Add(..) | StmtKind::Remove(..) | StmtKind::RemoveIf(..) => {
                statement.expressions().into_iter().try_for_each(|value| self.evaluate(value))?
            }
            StmtKind::Call(call, _) => self.call(call)?,
            StmtKind::If(clauses, otherwise) => {
                clauses.iter().try_for_each(|(condition, _)| self.evaluate(condition))?;
                self.branch(clauses.iter().map(|(_, body)| body).chain([otherwise]))?;
            }
            StmtKind::Switch(subject, cases, otherwise) => {
                self.evaluate(subject)?;
                self.branch(cases.iter().map(|(_, body)| body).chain([otherwise]))?;
            }
            StmtKind::For(variable, body) => self.repeat(*variable, body)?,
            StmtKind::Assert(condition, _) | StmtKind::Assume(condition) | StmtKind::Cover(condition, _) => {
                self.evaluate(condition)?
            }
            StmtKind::Error(_) => self.holes = None,
            StmtKind::Return(value) => {
                value.iter().try_for_each(|value| self.evaluate(value))?;
                self.returned = Holes::join(self.returned.take(), self.holes.take());
            }
        }
        Ok(())
    }

    fn branch<'b>(&mut self, bodies: impl Iterator<Item = &'b Vec<Stmt>>) -> Progress {
        let mut after = None;
        for body in bodies {
            let before = self.snapshot()?;
            self.run(body)?;
            after = Holes::join(after, std::mem::replace(&mut self.holes, before));
        }
        self.holes = after;
        Ok(())
    }

    /// A loop runs at least once, as no type is empty.
    fn repeat(&mut self, variable: VarId, body: &[Stmt]) -> Progress {
        let (before, undone_before) = (self.snapshot()?, self.undone.len());
        let mut symbol = self.name_symbol(variable);
        self.run(body)?;
        if self.undone.len() > undone_before {
            // Later rounds start with what earlier ones undefined.
            self.holes = Holes::join(before, self.holes.take());
            self.undone.truncate(undone_before);
            symbol = self.name_symbol(variable);
            self.run(body)?;
        }
        self.spend(self.holes.as_ref().map_or(0, Holes::size) * (self.undone.len() - undone_before) / 16)?;
        self.holes.iter_mut().for_each(|holes| holes.generalise(symbol, &self.undone[undone_before..]));
        Ok(())
    }

    fn bind(&mut self, Binding { variable, value }: &Binding) -> Progress {
        let meaning = match &*value.kind {
            ExprKind::Copy(place) => Meaning::Region(self.region(place)?),
            _ => self.evaluate(value).map(|()| self.symbol_of(value))?,
        };
        self.meanings.insert(*variable, meaning);
        Ok(())
    }

    fn evaluate(&mut self, expression: &Expr) -> Progress {
        self.deeper(|analysis| match &*expression.kind {
            ExprKind::Read(place) | ExprKind::Copy(place) => analysis.observe(place),
            ExprKind::IsUndefined(place) => {
                analysis.make_optional(vec![place.slot.cell]);
                analysis.observe(place)
            }
            ExprKind::Let(binding, body) => analysis.bind(binding).and_then(|()| analysis.evaluate(body)),
            ExprKind::Call(call) => analysis.call(call),
            ExprKind::Trial(call) => {
                let before = analysis.snapshot()?;
                analysis.call(call).map(|()| analysis.holes = before)
            }
            _ => expression.operands().into_iter().try_for_each(|operand| analysis.evaluate(operand)),
        })
    }
}
