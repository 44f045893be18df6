//! Parameters without `var`. Rumur copies their arguments, and CMurphi passes a variable by reference.
//!
//! That shows only where a call changes the variable and then reads the parameter. [`overlaps`] finds those calls. In
//! CMurphi's dialect their parameters become `var` parameters, and every other parameter stays a copy.

mod overlaps;

use rustc_hash::FxHashSet;

use super::dialect::{Clues, Dialect, Difference, Matters};
use super::tree::{Call, Expr, ExprKind, Item, Place, Program, Role, Rule, RuleKind, Stmt, StmtKind, VarId, Variable};
use crate::base::source::{Diagnostic, Span};

pub fn resolve(program: &mut Program, dialect: Dialect, clues: &mut Clues) -> Result<(), Diagnostic> {
    let mut parameters = FxHashSet::default();
    for overlap in overlaps::find(program) {
        let is_reference =
            |&id: &VarId| dialect == Dialect::Cmurphi || !program.is_scalar(program.variable(id).slot.ty);
        if overlap.route.chosen.iter().any(is_reference) {
            let message = "a `?:` argument is not supported where the call changes the variable that it chooses";
            return Err(Diagnostic::new(overlap.call, message).with_help("choose between two calls with `if`"));
        }
        clues.differs(Difference::ChangedArgument, overlap.call, Matters::Always);
        parameters.extend(overlap.route.parameters);
    }
    if dialect == Dialect::Cmurphi && !parameters.is_empty() {
        pass_by_reference(program, &parameters);
    }
    Ok(())
}

fn pass_by_reference(program: &mut Program, parameters: &FxHashSet<VarId>) {
    for parameter in parameters {
        program.variables[parameter.0].role = Role::VarParameter;
    }
    for position in 0..program.routines.len() {
        let mut body = std::mem::take(&mut program.routines[position].body);
        rewrite_calls(program, parameters, &mut body);
        program.routines[position].body = body;
    }
    let mut items = std::mem::take(&mut program.items);
    for (item, _) in &mut items {
        if let Item::Rule(Rule { kind: RuleKind::Start(body) | RuleKind::Step(_, body), .. }) = item {
            rewrite_calls(program, parameters, body);
        }
    }
    program.items = items;
}

/// A routine that changes something is only called from a statement, so expressions need no visit.
fn rewrite_calls(program: &mut Program, parameters: &FxHashSet<VarId>, block: &mut Vec<Stmt>) {
    for mut statement in std::mem::take(block) {
        match &mut statement.kind {
            StmtKind::Call(Call { routine, arguments, .. }, _) => {
                for (parameter, argument) in program.routines[routine.0].parameters.clone().into_iter().zip(arguments) {
                    if parameters.contains(&parameter) {
                        let place = place_for(program, parameter, argument, statement.span, block);
                        *argument = Expr { ty: place.slot.ty, kind: Box::new(ExprKind::Copy(place)), value: None };
                    }
                }
            }
            other => other.blocks_mut().into_iter().for_each(|body| rewrite_calls(program, parameters, body)),
        }
        block.push(statement);
    }
}

/// The place that `argument` names, or else a new local variable that `block` fills with its value.
fn place_for(program: &mut Program, parameter: VarId, argument: &Expr, span: Span, block: &mut Vec<Stmt>) -> Place {
    let slot = program.variable(parameter).slot;
    if let Some(place) = referent(program, parameter, argument).filter(|place| program.is_writable(place.root)) {
        program.flows.extend([(place.slot.cell, slot.cell), (slot.cell, place.slot.cell)]);
        return place.clone();
    }
    let name = program.names.fresh(&format!("{}_argument", program.variable(parameter).name));
    program.variables.push(Variable { name, slot, role: Role::Local });
    let copy = Place { root: VarId(program.variables.len() - 1), steps: Vec::new(), slot };
    let statements = [StmtKind::Declare(copy.root), StmtKind::Assign(copy.clone(), argument.clone())];
    block.extend(statements.map(|kind| Stmt { kind, span }));
    copy
}

/// The place that CMurphi passes. A scalar of another type than the parameter's is converted, and so copied.
fn referent<'e>(program: &Program, parameter: VarId, argument: &'e Expr) -> Option<&'e Place> {
    let ty = program.variable(parameter).slot.ty;
    argument.place().filter(|place| place.slot.ty == ty || !program.is_scalar(ty))
}
