//! Constants, types, variables, routines and rules.

use itertools::Itertools;

use super::types::Naming;
use super::{Parsed, Parser, Symbol};
use crate::base::source::{Diagnostic, Span};
use crate::load::murphi::Dialect;
use crate::load::murphi::lexer::Token;
use crate::load::murphi::tree::{
    BOOLEAN, Expr, ExprKind, INTEGER, Item, Role, Routine, RoutineId, Rule, RuleKind, Stmt, StmtKind, TypeId, VarId,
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
            if let Some(&call) = self.buried_calls.first() {
                let help = "make the call a whole right-hand side, `if` condition, `switch` subject or `return` value";
                let message = "a function with side effects is not supported in this position";
                return Err(Diagnostic::new(call, message).with_help(help));
            }
        }
        let is_start = |item: &Item| matches!(item, Item::Rule(Rule { kind: RuleKind::Start(_), .. }));
        if !self.program.items.iter().any(|(item, _)| is_start(item)) {
            return Err(Diagnostic::new(self.span(), "the model has no `startstate`"));
        }
        Ok(())
    }

    /// Reads `const`, `type` and `var` sections, and returns the variables.
    fn declarations(&mut self, role: Role) -> Parsed<Vec<(VarId, Span)>> {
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
                _ if value.value.is_none() => return Err(not_constant(span)),
                _ => {
                    let cxl_name = self.global_name(name.0);
                    self.add_constant(cxl_name, value.clone(), name.1)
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
        if value.value.is_some() { Ok(value) } else { Err(not_constant(self.since(start))) }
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

    fn variable_declaration(&mut self, role: Role) -> Parsed<Vec<(VarId, Span)>> {
        let (names, ty) = self.typed_names()?;
        let declare = |name| {
            let slot = self.new_slot(ty);
            Ok((self.declare_variable(name, slot, role)?, name.1))
        };
        names.into_iter().map(declare).collect()
    }

    fn routine(&mut self) -> Parsed<()> {
        let name = self.name()?;
        let cxl_name = self.global_name(name.0);
        self.declare(name, Symbol::Unfinished)?;
        self.writes.clear();
        let (parameters, body) = self.scoped(|parser| {
            let parameters = parser.parameter_list()?;
            if parser.eat(":") {
                let ty = parser.type_expression(Naming::After(name.0))?;
                parser.result = Some(parser.temporary(&format!("{}_result", name.0), ty));
            }
            parser.skip_semicolons();
            Ok((parameters, parser.body()?))
        })?;
        if !self.eat("endfunction") {
            self.expect_end("endprocedure")?;
        }
        let outlives_call = |id: &VarId| self.program.variable(*id).role != Role::Local;
        let writes = self.writes.iter().copied().filter(outlives_call).unique().collect();
        let id = RoutineId(self.program.routines.len());
        self.program.routines.push(Routine { name: cxl_name, parameters, result: self.result.take(), body, writes });
        self.program.items.push((Item::Routine(id), name.1));
        self.declare(name, Symbol::Routine(id))
    }

    fn parameter_list(&mut self) -> Parsed<Vec<VarId>> {
        self.expect("(")?;
        let mut parameters = Vec::new();
        while !self.eat(")") {
            let role = if self.eat("var") { Role::VarParameter } else { Role::ValueParameter };
            parameters.extend(self.variable_declaration(role)?.into_iter().map(|(id, _)| id));
            self.skip_semicolons();
        }
        Ok(parameters)
    }

    /// Local declarations and statements.
    fn body(&mut self) -> Parsed<Vec<Stmt>> {
        self.scoped(|parser| {
            let locals = parser.declarations(Role::Local)?;
            parser.eat("begin");
            let mut body =
                locals.into_iter().map(|(id, span)| Stmt { kind: StmtKind::Declare(id), span }).collect_vec();
            body.extend(parser.block()?);
            Ok(body)
        })
    }

    fn rule(&mut self) -> Parsed<()> {
        let start = self.span();
        let Token::Fixed(keyword @ ("ruleset" | "alias" | "rule" | "startstate" | "invariant" | "assert")) =
            self.peek()
        else {
            return Err(self.expected("a declaration or a rule"));
        };
        self.advance();
        if matches!(keyword, "ruleset" | "alias") {
            return self.scoped(|parser| parser.rule_group(keyword));
        }
        let mut label = self.text();
        let header = self.since(start);
        let kind = match keyword {
            "rule" => {
                let guard = self.guard()?;
                let body = self.body()?;
                self.expect_end("endrule")?;
                RuleKind::Step(guard, body)
            }
            "startstate" => {
                let body = self.body()?;
                self.expect_end("endstartstate")?;
                RuleKind::Start(body)
            }
            _ => {
                let condition = self.expression_of(BOOLEAN)?;
                if keyword == "assert" || matches!(self.peek(), Token::Text(_)) {
                    self.clues.only_in(Dialect::Rumur);
                }
                label = label.or_else(|| self.text());
                RuleKind::Invariant(condition)
            }
        };
        let rule = Rule { label, parameters: self.parameters.clone(), aliases: self.aliases.clone(), kind };
        self.program.items.push((Item::Rule(rule), header));
        Ok(())
    }

    fn guard(&mut self) -> Parsed<Option<Expr>> {
        // A guard and a statement can start alike. Only a guard is followed by an arrow before the next rule.
        let mut ahead = self.tokens[self.position..].iter().map(|(token, _)| *token);
        if ahead.find(|token| matches!(token, Token::Fixed("==>" | "rule" | "begin"))) != Some(Token::Fixed("==>")) {
            return Ok(None);
        }
        let guard = self.expression_of(BOOLEAN)?;
        self.expect("==>")?;
        Ok(Some(guard))
    }

    /// The rest of a `ruleset`, or of an `alias` around rules.
    fn rule_group(&mut self, keyword: &str) -> Parsed<()> {
        let (outer_parameters, outer_aliases) = (self.parameters.len(), self.aliases.len());
        let (start, earlier_writes) = (self.span(), self.writes.len());
        if keyword == "alias" {
            let aliases = self.alias_list()?;
            self.aliases.extend(aliases);
        } else {
            for domain in self.domains()? {
                if domain.filter.is_some() {
                    return Err(Diagnostic::new(self.since(start), "the bounds of a ruleset must be constant"));
                }
                self.parameters.push(domain.variable);
                self.aliases.extend(domain.counter);
            }
        }
        while !self.eat("end") && !self.eat(&format!("end{keyword}")) {
            self.rule()?;
            self.skip_semicolons();
        }
        self.keep_unchanged(&self.chosen_by(&self.aliases[outer_aliases..]), earlier_writes, start)?;
        self.parameters.truncate(outer_parameters);
        self.aliases.truncate(outer_aliases);
        Ok(())
    }
}

fn not_constant(span: Span) -> Diagnostic {
    Diagnostic::new(span, "expected a constant; this depends on a variable or a call, overflows, or divides by zero")
}
