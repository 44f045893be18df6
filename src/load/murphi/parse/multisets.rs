//! CMurphi's multisets, which become bags. A bag has no positions, so `m[i]` becomes a variable for the entry at `i`.

use super::copies::Transfer;
use super::types::Naming;
use super::{Parsed, Parser, Symbol};
use crate::base::source::{Diagnostic, Span};
use crate::load::murphi::lexer::Token;
use crate::load::murphi::tree::{Binding, Expr, ExprKind, Place, Role, RuleParameter, Slot, StmtKind, TypeKind, VarId};

/// What the `i` of `i: m` stands for.
#[derive(Clone)]
pub struct Position {
    pub multiset: Place,
    /// The variable that `m[i]` is.
    pub entry: VarId,
}

impl<'a> Parser<'a> {
    /// `multiset [N] of T`
    pub(super) fn multiset_type(&mut self, owner: &'a str) -> Parsed<TypeKind> {
        let start = self.span();
        self.advance();
        self.clues.union_or_multiset();
        self.expect("[")?;
        let capacity = self.constant_integer()?;
        self.expect("]")?;
        if capacity.value < Some(1) {
            return Err(Diagnostic::new(self.since(start), "a multiset needs room for at least one entry"));
        }
        self.expect("of")?;
        let element = self.type_expression(Naming::After(owner))?;
        Ok(TypeKind::Multiset { capacity, element: self.new_slot(element) })
    }

    /// The capacity and the entries of `place`, which began at `start`.
    fn multiset_shape(&self, place: &Place, start: Span) -> Parsed<(Expr, Slot)> {
        let TypeKind::Multiset { capacity, element } = self.program.kind(place.slot.ty) else {
            let message = format!("expected a multiset, found {}", self.describe(place.slot.ty));
            return Err(Diagnostic::new(self.since(start), message));
        };
        Ok((capacity.clone(), *element))
    }

    /// Reads `i: m`, and declares `i`. The entry has `role`.
    fn position_in(&mut self, role: Role) -> Parsed<Position> {
        let name = self.name()?;
        self.expect(":")?;
        let (start, multiset) = (self.span(), self.place()?);
        let (_, element) = self.multiset_shape(&multiset, start)?;
        let entry_name = self.program.names.fresh(&format!("{}_entry", name.0));
        let position = Position { multiset, entry: self.add_variable(entry_name, element, role) };
        self.declare(name, Symbol::Position(position.clone()))?;
        Ok(position)
    }

    /// `(i: m, condition)`
    fn selection(&mut self) -> Parsed<(Position, Expr)> {
        self.scoped(|parser| {
            parser.expect("(")?;
            let position = parser.position_in(Role::Entry)?;
            parser.expect(",")?;
            let condition = parser.pure_condition("a condition on the entries of a multiset")?;
            parser.expect(")")?;
            Ok((position, condition))
        })
    }

    pub(super) fn multiset_count(&mut self) -> Parsed<Expr> {
        let start = self.span();
        self.advance();
        let (Position { multiset, entry }, condition) = self.selection()?;
        let (capacity, _) = self.multiset_shape(&multiset, start)?;
        let ty = self.add_type(TypeKind::Range(Expr::integer(0), capacity), None)?;
        Ok(Expr::new(ExprKind::Count(entry, Expr::copy(multiset), condition), ty))
    }

    /// The operation on a multiset that starts here, if one does.
    pub(super) fn multiset_statement(&mut self) -> Parsed<Option<StmtKind>> {
        let operation = if self.at_undeclared("multisetadd") {
            Self::multiset_add
        } else if self.at_undeclared("multisetremove") {
            Self::multiset_remove
        } else if self.at_undeclared("multisetremovepred") {
            Self::multiset_remove_if
        } else {
            return Ok(None);
        };
        self.advance();
        operation(self).map(Some)
    }

    fn multiset_add(&mut self) -> Parsed<StmtKind> {
        self.expect("(")?;
        let (value, span) = self.spanned_expression()?;
        self.expect(",")?;
        let (start, multiset) = (self.span(), self.target()?);
        let (_, element) = self.multiset_shape(&multiset, start)?;
        self.expect(")")?;
        Ok(StmtKind::Add(multiset, self.transferred(value, span, element, Transfer::Addition)?))
    }

    fn multiset_remove(&mut self) -> Parsed<StmtKind> {
        self.expect("(")?;
        let (start, position) = (self.span(), self.position()?);
        self.expect(",")?;
        let multiset = self.target()?;
        let entry = self.entry(&position, &multiset, self.since(start))?;
        self.expect(")")?;
        Ok(StmtKind::Remove(multiset, Expr::copy(entry)))
    }

    fn multiset_remove_if(&mut self) -> Parsed<StmtKind> {
        let start = self.span();
        let (Position { multiset, entry }, condition) = self.selection()?;
        self.write(&multiset, self.since(start))?;
        if self.may_look_into(&[&condition], &[], &multiset) {
            let message = "a condition of `MultiSetRemovePred` that reads its whole multiset is not supported";
            return Err(Diagnostic::new(self.since(start), message).with_help("its result depends on CMurphi's order"));
        }
        Ok(StmtKind::RemoveIf(multiset, entry, condition))
    }

    /// `[i]` after `multiset`.
    pub(super) fn entry_of(&mut self, multiset: &Place) -> Parsed<Place> {
        self.expect("[")?;
        let (span, position) = (self.span(), self.position()?);
        self.expect("]")?;
        self.entry(&position, multiset, span)
    }

    fn position(&mut self) -> Parsed<Position> {
        let expected = self.expected("a name that `choose` or an operation on a multiset declares");
        if let Ok((Symbol::Position(position), ..)) = self.symbol() { Ok(position) } else { Err(expected) }
    }

    /// The entry at `position`, if `multiset` is surely the one that it was declared for.
    fn entry(&self, position: &Position, multiset: &Place, span: Span) -> Parsed<Place> {
        let resolved = self.resolved(multiset);
        let is_same = *multiset == position.multiset
            || resolved == self.resolved(&position.multiset) && !self.may_move(&resolved, |_| true);
        if !is_same {
            let message = "this is a position in another multiset, or in one that is named in another way";
            return Err(Diagnostic::new(span, message));
        }
        Ok(self.whole(position.entry))
    }

    /// `place` with the aliases at its root replaced by what they name.
    pub(super) fn resolved(&self, place: &Place) -> Place {
        let mut place = place.clone();
        while let Some(referent) = self.referents.get(&place.root) {
            place.root = referent.root;
            place.steps.splice(0..0, referent.steps.iter().cloned());
        }
        place
    }

    /// Whether an index of `place` calls a function, or reads a variable that `may_change`.
    fn may_move(&self, place: &Place, may_change: impl Fn(VarId) -> bool) -> bool {
        let is_unstable = |root| self.program.is_writable(root) && may_change(self.program.storage(root));
        let mut varies = |value: &Expr| {
            matches!(*value.kind, ExprKind::Call(_)) || value.used_place().is_some_and(|read| is_unstable(read.root))
        };
        place.indices().any(|index| index.contains(&mut varies))
    }

    /// `i: m do`. The rules inside get a parameter for the entry, and work on a copy of it.
    pub(super) fn choose(&mut self) -> Parsed<()> {
        let (start, name) = (self.span(), self.peek());
        let position = self.position_in(Role::Local)?;
        self.refuse_effects(&Expr::copy(position.multiset.clone()), "a `choose`", self.since(start))?;
        let mut source = self.resolved(&position.multiset);
        if self.program.variable(source.root).role != Role::Global {
            return Err(Diagnostic::new(self.since(start), "`choose` is only supported over a part of a variable"));
        }
        self.expect("do")?;
        let is_alias = |place: &Place| self.aliases.iter().any(|alias| alias.variable == place.root);
        for index in source.indices_mut() {
            if index.contains(&mut |value| value.used_place().is_some_and(is_alias)) {
                *index = index.clone().under(self.aliases.clone());
            }
        }
        let Token::Name(name) = name else { unreachable!("a position has been read") };
        let (name, slot) = (self.program.names.fresh(&format!("{name}_chosen")), self.whole(position.entry).slot);
        let parameter = self.add_variable(name, slot, Role::Entry);
        self.parameters.push(RuleParameter::Chosen(parameter, source));
        self.aliases.push(Binding { variable: position.entry, value: Expr::copy(self.whole(parameter)) });
        self.chosen.push(position);
        Ok(())
    }

    /// Ends a `choose` at `span`, inside which are the writes after the first `earlier_writes`.
    pub(super) fn end_choose(&mut self, earlier_writes: usize, span: Span) -> Parsed<()> {
        let position = self.chosen.pop().expect("a `choose` is open");
        if self.may_move(&position.multiset, |root| self.writes[earlier_writes..].contains(&root)) {
            let message = "a `choose` is not supported where an index of its multiset may change";
            return Err(Diagnostic::new(span, message).with_help("name the multiset with an `alias` first"));
        }
        Ok(())
    }
}
