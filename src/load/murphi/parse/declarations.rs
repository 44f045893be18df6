//! Constants, types and variables.

use super::types::Naming;
use super::{Parsed, Parser, Symbol};
use crate::base::source::{Diagnostic, Span};
use crate::load::murphi::Dialect;
use crate::load::murphi::lexer::Token;
use crate::load::murphi::tree::{
    BOOLEAN, BitOperator, Expr, ExprKind, INTEGER, Item, Operator, Role, Rule, RuleKind, TypeId, VarId,
};

impl<'a> Parser<'a> {
    pub(super) fn model(&mut self) -> Parsed<()> {
        while self.peek() != Token::End {
            if self.at("const") || self.at("type") || self.at("var") {
                let variables = self.declarations(Role::Global)?;
                self.program.items.extend(variables.into_iter().map(|(id, span)| (Item::Variable(id), span)));
            } else if self.eat("procedure") || self.eat("function") {
                self.routine()?;
            } else if !self.skip_semicolons() {
                self.rule()?;
            }
        }
        let is_start = |item: &Item| matches!(item, Item::Rule(Rule { kind: RuleKind::Start(_), .. }));
        if !self.program.items.iter().any(|(item, _)| is_start(item)) {
            return Err(Diagnostic::new(self.span(), "the model has no `startstate`"));
        }
        self.apply_priorities();
        self.declare_assume_statements();
        Ok(())
    }

    /// Reads `const`, `type` and `var` sections, and returns the variables.
    pub(super) fn declarations(&mut self, role: Role) -> Parsed<Vec<(VarId, Span)>> {
        let mut variables = Vec::new();
        while let Token::Fixed(section @ ("const" | "type" | "var")) = self.peek() {
            self.advance();
            while matches!((self.peek(), self.peek_second()), (Token::Name(_), Token::Fixed(":" | ","))) {
                match section {
                    "const" => self.constant_declaration()?,
                    "type" => self.type_declaration()?,
                    _ => variables.extend(self.variable_declaration(role)?),
                }
                self.skip_semicolons();
            }
        }
        Ok(variables)
    }

    pub(super) fn name_list(&mut self) -> Parsed<Vec<(&'a str, Span)>> {
        let mut names = vec![self.name()?];
        while self.eat(",") && matches!(self.peek(), Token::Name(_)) {
            names.push(self.name()?);
        }
        Ok(names)
    }

    /// `a, b: T`
    pub(super) fn typed_names(&mut self) -> Parsed<(Vec<(&'a str, Span)>, TypeId)> {
        let names = self.name_list()?;
        self.expect(":")?;
        let ty = self.type_expression(Naming::After(names[0].0))?;
        Ok((names, ty))
    }

    fn constant_declaration(&mut self) -> Parsed<()> {
        let names = self.name_list()?;
        self.expect(":")?;
        let (value, span) = self.spanned_expression()?;
        for name in names {
            let constant = match &*value.kind {
                ExprKind::Variant(_) => value.clone(),
                _ => {
                    let value = self.as_constant(&value, span).ok_or_else(|| not_constant(span))?;
                    let cxl_name = self.global_name(name.0);
                    self.add_constant(cxl_name, value, name.1)
                }
            };
            self.declare(name, Symbol::Constant(constant))?;
        }
        Ok(())
    }

    /// Adds a `const` to the translation, and returns a use of it.
    pub(super) fn add_constant(&mut self, name: String, value: Expr, span: Span) -> Expr {
        let value = self.with_setting(&name, value);
        let ty = if value.ty == BOOLEAN { BOOLEAN } else { INTEGER };
        let constant = Expr { value: value.value, ..Expr::new(ExprKind::Constant(name.clone()), ty) };
        self.program.items.push((Item::Constant(name, value), span));
        constant
    }

    /// What `--set` gives `name`, or else `value`. The loader reports a setting that makes no sense.
    pub(super) fn with_setting(&self, name: &str, value: Expr) -> Expr {
        let Some((_, setting)) = self.settings.iter().rfind(|(set, _)| set == name) else { return value };
        match value.ty {
            BOOLEAN => {
                setting.to_lowercase().parse::<bool>().map_or(value, |truth| Expr::literal(truth.into(), BOOLEAN))
            }
            _ => setting.parse().map_or(value, Expr::integer),
        }
    }

    pub(super) fn constant_integer(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let value = self.expression_of(INTEGER)?;
        let span = self.since(start);
        self.as_constant(&value, span).ok_or_else(|| not_constant(span))
    }

    /// Where a constant is needed, Rumur takes `0 * x`, `0 / x` and the like for 0 without looking at `x`.
    /// Nor does it look at the branch of a `?:` that is not taken.
    fn as_constant(&mut self, value: &Expr, span: Span) -> Option<Expr> {
        let absorbing = match &*value.kind {
            _ if value.value.is_some() => return Some(value.clone()),
            ExprKind::Binary(Operator::Multiply, left, right) => vec![left, right],
            ExprKind::Binary(Operator::Divide | Operator::Remainder, left, right) if right.value.is_none() => {
                vec![left]
            }
            ExprKind::Bitwise(shift, left, _) if matches!(shift.operator, BitOperator::Shift { .. }) => vec![left],
            ExprKind::Conditional(condition, yes, no) => {
                let truth = Expr::literal(condition.value?, BOOLEAN);
                self.rely_on(condition, Operator::Equal, &truth, span);
                return self.as_constant(if truth.value == Some(1) { yes } else { no }, span);
            }
            _ => Vec::new(),
        };
        if let Some(zero) = absorbing.into_iter().find(|operand| operand.value == Some(0)) {
            self.clues.only_in(Dialect::Rumur);
            self.rely_on(zero, Operator::Equal, &Expr::integer(0), span);
            return Some(Expr::integer(0));
        }
        let ExprKind::Binary(operator, left, right) = &*value.kind else { return None };
        let folded = self.as_constant(left, span)?.binary(*operator, self.as_constant(right, span)?);
        folded.value.is_some().then_some(folded)
    }

    fn type_declaration(&mut self) -> Parsed<()> {
        let names = self.name_list()?;
        self.expect(":")?;
        let known_types = self.program.types.len();
        let ty = self.type_expression(Naming::Declared(names[0].0))?;
        for (position, name) in names.into_iter().enumerate() {
            if position > 0 || ty.0 < known_types {
                let alias = Item::TypeAlias(self.global_name(name.0), ty);
                self.program.items.push((alias, name.1));
            }
            self.declare(name, Symbol::Type(ty))?;
        }
        Ok(())
    }

    pub(super) fn variable_declaration(&mut self, role: Role) -> Parsed<Vec<(VarId, Span)>> {
        let (names, ty) = self.typed_names()?;
        let declare = |name| {
            let slot = self.new_slot(ty);
            Ok((self.declare_variable(name, slot, role)?, name.1))
        };
        names.into_iter().map(declare).collect()
    }
}

fn not_constant(span: Span) -> Diagnostic {
    Diagnostic::new(span, "expected a constant; this depends on a variable or a call, overflows, or divides by zero")
}
