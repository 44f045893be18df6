//! Literals, places, calls and quantified expressions.

use super::copies::Transfer;
use super::types::Naming;
use super::{Parsed, Parser, Symbol};
use crate::base::source::{Diagnostic, Span};
use crate::load::murphi::Dialect;
use crate::load::murphi::lexer::Token;
use crate::load::murphi::tree::{
    BOOLEAN, Call, Expr, ExprKind, Operator, Place, Quantifier, Role, RoutineId, Slot, Step, TypeKind, VarId,
};

impl Parser<'_> {
    pub(super) fn operand(&mut self) -> Parsed<Expr> {
        let token = self.peek();
        if self.at_undeclared("ismember") {
            return self.membership();
        }
        if self.at_undeclared("multisetcount") {
            return self.multiset_count();
        }
        if self.at_undeclared("undefined") {
            return Err(Diagnostic::new(self.span(), "`undefined` can only be assigned or passed; try `isundefined`"));
        }
        match token {
            Token::Name(_) => return self.named_operand(),
            Token::Number(_) | Token::Fixed("true" | "false" | "(" | "forall" | "exists" | "isundefined") => {}
            _ => return Err(self.expected("an expression")),
        }
        self.advance();
        match token {
            Token::Number(number) => Ok(Expr::integer(number)),
            Token::Fixed("(") => {
                let inner = self.expression()?;
                self.expect(")")?;
                Ok(inner)
            }
            Token::Fixed("forall") => self.scoped(|parser| parser.quantified(Quantifier::Forall, "endforall")),
            Token::Fixed("exists") => self.scoped(|parser| parser.quantified(Quantifier::Exists, "endexists")),
            Token::Fixed("isundefined") => self.undefinedness(),
            _ => Ok(Expr::literal((token == Token::Fixed("true")).into(), BOOLEAN)),
        }
    }

    fn named_operand(&mut self) -> Parsed<Expr> {
        match self.symbol()? {
            (Symbol::Constant(constant), ..) => Ok(constant),
            (Symbol::Variable(root), ..) => {
                let place = self.nested(|parser| parser.place_from(root))?;
                let ty = place.slot.ty;
                Ok(Expr::new(ExprKind::Read(place), ty))
            }
            (Symbol::Routine(id), name, span) => {
                let call = self.call(id, span)?;
                let result = self.program.result_of(&call);
                let result = result.ok_or_else(|| Diagnostic::new(span, format!("`{name}` has no value")))?;
                Ok(Expr::new(ExprKind::Call(call), result.ty))
            }
            (Symbol::Position(_), name, span) => {
                Err(Diagnostic::new(span, format!("`{name}` can only index its multiset, or be removed from it")))
            }
            (_, name, span) => Err(Diagnostic::new(span, format!("expected a value, found the type `{name}`"))),
        }
    }

    pub(super) fn place(&mut self) -> Parsed<Place> {
        match self.symbol()? {
            (Symbol::Variable(root), ..) => self.place_from(root),
            (_, name, span) => Err(Diagnostic::new(span, format!("`{name}` is not a variable"))),
        }
    }

    fn place_from(&mut self, root: VarId) -> Parsed<Place> {
        let mut place = self.whole(root);
        while self.at(".") || self.at("[") {
            let step = match (self.peek(), self.program.kind(place.slot.ty)) {
                (Token::Fixed("["), &TypeKind::Array { index, .. }) => {
                    self.advance();
                    let position = self.expression_of(index)?;
                    self.expect("]")?;
                    Step::Index(position)
                }
                (Token::Fixed("["), TypeKind::Multiset { .. }) => {
                    place = self.entry_of(&place)?;
                    continue;
                }
                (Token::Fixed("."), TypeKind::Record(_)) => self.field(place.slot)?,
                (token, _) => {
                    let wanted = if token == Token::Fixed(".") { "a record" } else { "an array" };
                    let message = format!("expected {wanted} before this, found {}", self.describe(place.slot.ty));
                    return Err(Diagnostic::new(self.span(), message));
                }
            };
            place.slot = self.program.part(place.slot.ty, &step);
            place.steps.push(step);
        }
        Ok(place)
    }

    fn field(&mut self, record: Slot) -> Parsed<Step> {
        self.expect(".")?;
        let (name, span) = self.name()?;
        let TypeKind::Record(fields) = self.program.kind(record.ty) else { unreachable!("the caller checked") };
        let names = || fields.iter().map(|field| field.murphi_name.as_str());
        let missing = || Diagnostic::new(span, format!("this record has no field `{name}`")).suggesting(name, names());
        names().position(|field| field == name).map(Step::Field).ok_or_else(missing)
    }

    /// Records a write to `place`.
    pub(super) fn write(&mut self, place: &Place, span: Span) -> Parsed<()> {
        if !self.program.is_writable(place.root) {
            let message = "this cannot be changed: it is a quantified variable, a value, or a parameter without `var`";
            return Err(Diagnostic::new(span, message));
        }
        self.writes.push(self.program.storage(place.root));
        Ok(())
    }

    /// The arguments of a call whose name, at `span`, has been taken.
    pub(super) fn call(&mut self, routine: RoutineId, span: Span) -> Parsed<Call> {
        self.note_call(routine, span)?;
        let callee = &self.program.routines[routine.0];
        let (parameters, writes) = (callee.parameters.clone(), callee.writes.clone());
        let wrong_count = Diagnostic::new(span, format!("`{}` takes {} argument(s)", callee.name, parameters.len()));
        self.expect("(")?;
        let mut arguments = Vec::new();
        while !self.eat(")") {
            let &parameter = parameters.get(arguments.len()).ok_or_else(|| wrong_count.clone())?;
            arguments.push(self.nested(|parser| parser.argument(parameter, writes.contains(&parameter)))?);
            if !self.eat(",") && !self.at(")") {
                return Err(self.expected("`,` or `)`"));
            }
        }
        if arguments.len() < parameters.len() {
            return Err(wrong_count);
        }
        self.writes.extend(writes.into_iter().filter(|id| !parameters.contains(id)));
        Ok(Call { routine, arguments, is_copied: false })
    }

    fn argument(&mut self, parameter: VarId, is_written: bool) -> Parsed<Expr> {
        let (start, slot) = (self.span(), self.program.variable(parameter).slot);
        if self.program.variable(parameter).role == Role::ValueParameter {
            return self.value_for(slot, Transfer::Argument);
        }
        let place = self.place()?;
        let span = self.since(start);
        if is_written || !self.program.is_writable(place.root) {
            self.write(&place, span)?;
        }
        if !self.unify_slots(place.slot, slot, span) {
            return Err(self.mismatch(slot.ty, place.slot.ty, span));
        }
        Ok(Expr::new(ExprKind::Copy(place), slot.ty))
    }

    fn undefinedness(&mut self) -> Parsed<Expr> {
        self.expect("(")?;
        let start = self.span();
        let place = self.nested(Self::place)?;
        if !self.program.is_scalar(place.slot.ty) {
            return Err(Diagnostic::new(self.since(start), "`isundefined` does not apply to a record or an array"));
        }
        self.expect(")")?;
        let root = self.program.variable(self.program.storage(place.root));
        if root.role == Role::Bound && self.program.is_scalar(root.slot.ty) {
            return Ok(Expr::literal(0, BOOLEAN));
        }
        Ok(Expr::new(ExprKind::IsUndefined(place), BOOLEAN))
    }

    fn membership(&mut self) -> Parsed<Expr> {
        let start = self.span();
        self.advance();
        self.clues.only_in(Dialect::Cmurphi);
        self.expect("(")?;
        let value = self.expression()?;
        self.expect(",")?;
        let ty = self.type_expression(Naming::After("member"))?;
        self.expect(")")?;
        let members = self.program.members(ty);
        if !self.program.members(value.ty).iter().any(|member| members.contains(member)) {
            return Err(Diagnostic::new(self.since(start), "`ismember` takes a union and one of its member types"));
        }
        let mut calls = Vec::new();
        let mut value = self.name_unchecked_call(value, &mut calls);
        if let (ExprKind::Read(place), true) = (&*value.kind, self.is_unchecked(value.ty)) {
            *value.kind = ExprKind::Copy(place.clone());
        }
        Ok(Expr::new(ExprKind::IsMember(value, ty), BOOLEAN).under(calls))
    }

    fn quantified(&mut self, quantifier: Quantifier, long_end: &str) -> Parsed<Expr> {
        let domains = self.domains()?;
        let mut body = self.expression_of(BOOLEAN)?;
        self.expect_end(long_end)?;
        for domain in domains.into_iter().rev() {
            body = body.under(Vec::from_iter(domain.counter));
            body = match (domain.filter, quantifier) {
                (Some(filter), Quantifier::Forall) => filter.binary(Operator::Implies, body),
                (Some(filter), Quantifier::Exists) => Expr::all(vec![filter, body]),
                (None, _) => body,
            };
            body = Expr::new(ExprKind::Quantified(quantifier, domain.variable, body), BOOLEAN);
            body = body.under(domain.setup);
        }
        Ok(body)
    }
}
