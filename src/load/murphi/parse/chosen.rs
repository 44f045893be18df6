//! Keeps a rule's copy of a chosen entry in step with the multiset.
//!
//! A change of the copy is written back at once. A use of it after the entry has left the multiset is a violation.

use std::mem::discriminant;

use rustc_hash::FxHashSet;

use super::multisets::Position;
use super::{Parsed, Parser};
use crate::base::source::{Diagnostic, Span};
use crate::load::murphi::tree::{
    BOOLEAN, Expr, ExprKind, Operator, Place, Role, RoutineId, Stmt, StmtKind, TypeId, TypeKind, VarId,
};

/// What may have happened to an entry since it was last known to be in its multiset.
#[derive(Clone, Copy, Default)]
struct Doubts {
    removed: bool,
    /// One statement may have removed it and put an equal entry in, which a bag cannot tell from keeping it.
    replaced: bool,
    /// The entry of another `choose` was removed, and the two may be one.
    twin_removed: bool,
}

impl Doubts {
    fn or(self, other: Doubts) -> Doubts {
        Doubts {
            removed: self.removed || other.removed,
            replaced: self.replaced || other.replaced,
            twin_removed: self.twin_removed || other.twin_removed,
        }
    }
}

/// Some code with all its parts, and all that it calls.
#[derive(Default)]
struct Code<'c> {
    values: Vec<&'c Expr>,
    statements: Vec<&'c StmtKind>,
}

struct Tracked {
    position: Position,
    /// The entries of the other `choose`s that may be over the same multiset.
    twins: Vec<VarId>,
    /// Records the removal, in a rule that may go on to use the entry.
    is_removed: Option<VarId>,
}

impl Parser<'_> {
    /// Adds to a rule's `body` what the `choose`s around it need.
    pub(super) fn track_chosen(&mut self, body: &mut Vec<Stmt>, span: Span) -> Parsed<()> {
        for position in self.chosen.clone() {
            let is_twin =
                |other: &&Position| other.entry != position.entry && self.may_hold(&other.multiset, &position.multiset);
            let twins = self.chosen.iter().filter(is_twin).map(|other| other.entry).collect();
            let mut tracked = Tracked { position, twins, is_removed: None };
            self.track_block(&mut tracked, body, Doubts::default())?;
            if let Some(flag) = tracked.is_removed {
                self.record_removals(&tracked, flag, body);
                let start = [StmtKind::Declare(flag), StmtKind::Assign(self.whole(flag), Expr::literal(0, BOOLEAN))];
                body.splice(0..0, start.map(|kind| Stmt { kind, span }));
            }
        }
        Ok(())
    }

    fn track_block(&mut self, tracked: &mut Tracked, block: &mut Vec<Stmt>, mut doubts: Doubts) -> Parsed<Doubts> {
        let Position { multiset, entry } = tracked.position.clone();
        for Stmt { mut kind, span } in std::mem::take(block) {
            let is_used = self.mentions(&kind, entry);
            if is_used {
                self.check_presence(tracked, std::mem::take(&mut doubts), span, block)?;
            }
            let before =
                if matches!(kind, StmtKind::For(..)) { doubts.or(self.doubts_from(tracked, &kind)) } else { doubts };
            for inner in kind.blocks_mut() {
                doubts = doubts.or(self.track_block(tracked, inner, before)?);
            }
            let own_doubts = self.own_doubts_from(tracked, &kind);
            if self.changes(&kind, entry) {
                if !tracked.twins.is_empty() || self.call_may_look_into(&kind, &multiset) {
                    let message =
                        "a change of a chosen entry is not supported where another part of the rule may see it";
                    return Err(Diagnostic::new(span, message).with_help("remove the entry, and add a changed copy"));
                }
                let old = self.snapshot("old_entry", self.whole(entry), span, block);
                let remove = StmtKind::Remove(multiset.clone(), Expr::copy(old));
                let add = StmtKind::Add(multiset.clone(), Expr::copy(self.whole(entry)));
                block.extend([kind, remove, add].map(|kind| Stmt { kind, span }));
            } else if is_used && matches!(kind, StmtKind::Call(..) | StmtKind::RemoveIf(..)) {
                // A callee or a condition holds the entry by reference, and may have read it after it was gone.
                block.push(Stmt { kind, span });
                self.check_presence(tracked, own_doubts, span, block)?;
            } else {
                block.push(Stmt { kind, span });
                doubts = doubts.or(own_doubts);
            }
        }
        Ok(doubts)
    }

    fn check_presence(
        &mut self,
        tracked: &mut Tracked,
        doubts: Doubts,
        span: Span,
        block: &mut Vec<Stmt>,
    ) -> Parsed<()> {
        if doubts.twin_removed {
            let message = "a chosen entry cannot be used after the removal of another one that may be the same";
            return Err(Diagnostic::new(span, message));
        }
        if doubts.replaced {
            let message = "a chosen entry cannot be used after a statement that may both empty and refill its multiset";
            return Err(
                Diagnostic::new(span, message).with_help("copy the entry, and remove it, before that statement")
            );
        }
        if doubts.removed {
            let flag = *tracked.is_removed.get_or_insert_with(|| self.temporary_local("is_removed", BOOLEAN));
            let message = "the chosen entry is used after it has left its multiset".to_owned();
            block.push(Stmt { kind: StmtKind::Assert(self.read(flag).not(), Some(message)), span });
        }
        Ok(())
    }

    /// A statement that names no entry removes all the equal ones or none, so the value tells until the next addition.
    fn record_removals(&self, tracked: &Tracked, flag: VarId, block: &mut Vec<Stmt>) {
        let Position { multiset, entry } = &tracked.position;
        for Stmt { mut kind, span } in std::mem::take(block) {
            kind.blocks_mut().into_iter().for_each(|inner| self.record_removals(tracked, flag, inner));
            let (may_remove, names_it) =
                (self.own_doubts_from(tracked, &kind).removed, matches!(kind, StmtKind::Remove(..)));
            let mut record = StmtKind::Assign(self.whole(flag), Expr::literal(1, BOOLEAN));
            if !names_it {
                let is_gone = Expr::copy(self.whole(*entry)).binary(Operator::In, Expr::copy(multiset.clone())).not();
                record = StmtKind::If(vec![(is_gone, vec![Stmt { kind: record, span }])], Vec::new());
            }
            block.push(Stmt { kind, span });
            block.extend(may_remove.then_some(Stmt { kind: record, span }));
        }
    }

    fn doubts_from(&self, tracked: &Tracked, statement: &StmtKind) -> Doubts {
        let inner = statement.blocks().into_iter().flatten().map(|inner| self.doubts_from(tracked, &inner.kind));
        inner.fold(self.own_doubts_from(tracked, statement), Doubts::or)
    }

    /// What `statement` may do to the entry, outside its blocks.
    fn own_doubts_from(&self, tracked: &Tracked, statement: &StmtKind) -> Doubts {
        let Position { multiset, entry } = &tracked.position;
        match statement {
            StmtKind::Remove(_, value) => {
                let removed = value.place().map(|place| place.root);
                let twin_removed = removed.is_some_and(|removed| tracked.twins.contains(&removed));
                Doubts { removed: removed == Some(*entry), replaced: false, twin_removed }
            }
            _ if !self.changes(statement, self.program.storage(multiset.root)) => Doubts::default(),
            _ => {
                let called = if let StmtKind::Call(call, _) = statement { vec![call.routine] } else { Vec::new() };
                let mut writes = self.code_reached(&[], &called).statements;
                writes.push(statement);
                writes.retain(|kind| kind.target().is_some_and(|target| self.may_hold(target, multiset)));
                let removed = writes.iter().any(|kind| !matches!(kind, StmtKind::Add(..)));
                let adds = writes.iter().any(|kind| match kind {
                    StmtKind::Assign(_, value) => *value.kind != ExprKind::Undefined,
                    kind => matches!(kind, StmtKind::Add(..)),
                });
                Doubts { removed, replaced: removed && adds, twin_removed: false }
            }
        }
    }

    /// Whether `statement`, outside its blocks, uses a part of `variable`.
    fn mentions(&self, statement: &StmtKind, variable: VarId) -> bool {
        let is_part = |place: &Place| self.program.storage(place.root) == variable;
        let uses = |value: &Expr| value.contains(&mut |inner| inner.used_place().is_some_and(is_part));
        statement.target().is_some_and(is_part) || statement.expressions().into_iter().any(uses)
    }

    /// Whether `statement`, outside its blocks, may change a part of `variable`.
    fn changes(&self, statement: &StmtKind, variable: VarId) -> bool {
        let is_part = |place: &Place| self.program.storage(place.root) == variable;
        let StmtKind::Call(call, _) = statement else { return statement.target().is_some_and(is_part) };
        let routine = &self.program.routines[call.routine.0];
        let mut written = routine.parameters.iter().zip(&call.arguments).filter(|(id, _)| routine.writes.contains(id));
        routine.writes.contains(&variable) || written.any(|(_, argument)| argument.place().is_some_and(is_part))
    }

    fn call_may_look_into(&self, statement: &StmtKind, multiset: &Place) -> bool {
        let StmtKind::Call(call, _) = statement else { return false };
        self.may_look_into(&statement.expressions(), &[call.routine], multiset)
    }

    /// Whether `values` or `routines`, with all that they call, may do more with `multiset` than add to it.
    pub(super) fn may_look_into(&self, values: &[&Expr], routines: &[RoutineId], multiset: &Place) -> bool {
        let Code { values, statements } = self.code_reached(values, routines);
        let targets =
            statements.into_iter().filter(|kind| !matches!(kind, StmtKind::Add(..))).filter_map(StmtKind::target);
        values.into_iter().filter_map(Expr::place).chain(targets).any(|place| self.may_hold(place, multiset))
    }

    fn code_reached<'c>(&'c self, values: &[&'c Expr], routines: &[RoutineId]) -> Code<'c> {
        let (mut values, mut routines) = (values.to_vec(), routines.to_vec());
        let (mut statements, mut seen, mut code): (Vec<&Stmt>, _, _) =
            (Vec::new(), FxHashSet::default(), Code::default());
        loop {
            if let Some(value) = values.pop() {
                values.extend(value.operands());
                if let ExprKind::Call(call) = &*value.kind {
                    routines.push(call.routine);
                }
                code.values.push(value);
            } else if let Some(Stmt { kind, .. }) = statements.pop() {
                values.extend(kind.expressions());
                statements.extend(kind.blocks().into_iter().flatten());
                if let StmtKind::Call(call, _) = kind {
                    routines.push(call.routine);
                }
                code.statements.push(kind);
            } else if let Some(routine) = routines.pop() {
                if seen.insert(routine) {
                    statements.extend(&self.program.routines[routine.0].body);
                }
            } else {
                return code;
            }
        }
    }

    /// Whether `multiset` may be `place` or a part of it.
    fn may_hold(&self, place: &Place, multiset: &Place) -> bool {
        let [a, b] = [place, multiset].map(|place| self.program.storage(place.root));
        let is_parameter = |id| matches!(self.program.variable(id).role, Role::VarParameter | Role::ValueParameter);
        let TypeKind::Multiset { element, .. } = self.program.kind(multiset.slot.ty) else { return false };
        (a == b || is_parameter(a) || is_parameter(b)) && self.has_multiset_of(place.slot.ty, element.ty)
    }

    fn has_multiset_of(&self, ty: TypeId, entry: TypeId) -> bool {
        match self.program.kind(ty) {
            TypeKind::Multiset { element, .. } => {
                let may_unify = |a, b| discriminant(self.program.kind(a)) == discriminant(self.program.kind(b));
                may_unify(element.ty, entry)
            }
            TypeKind::Array { element, .. } => self.has_multiset_of(element.ty, entry),
            TypeKind::Record(fields) => fields.iter().any(|field| self.has_multiset_of(field.slot.ty, entry)),
            _ => false,
        }
    }
}
