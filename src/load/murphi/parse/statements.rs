//! Statements. One Murphi statement may become several.

use itertools::Itertools;

use super::copies::Transfer;
use super::{Parsed, Parser, Symbol};
use crate::base::source::{Diagnostic, Span};
use crate::load::murphi::Dialect;
use crate::load::murphi::dialect::{Difference, Matters};
use crate::load::murphi::lexer::Token;
use crate::load::murphi::tree::{
    BOOLEAN, Binding, Call, Expr, ExprKind, Operator, Place, Role, Step, Stmt, StmtKind, TypeKind,
};

type Case = (Vec<(Expr, Span)>, Vec<Stmt>);

impl<'a> Parser<'a> {
    /// Statements that become one block of `.cxl`.
    pub(super) fn block(&mut self) -> Parsed<Vec<Stmt>> {
        let outer_names = self.block_names.len();
        let block = self.nested(Self::statements);
        self.block_names.truncate(outer_names);
        block
    }

    fn statements(&mut self) -> Parsed<Vec<Stmt>> {
        let mut block = Vec::new();
        self.skip_semicolons();
        while !self.at_block_end() {
            self.statement(&mut block)?;
            if !self.skip_semicolons() && !self.at_block_end() {
                return Err(self.expected("`;`"));
            }
        }
        Ok(block)
    }

    fn at_block_end(&self) -> bool {
        matches!(self.peek(), Token::Fixed(word) if word.starts_with("end") || ["else", "elsif", "case"].contains(&word))
    }

    fn statement(&mut self, block: &mut Vec<Stmt>) -> Parsed<()> {
        let start = self.span();
        let kind = if let Some(operation) = self.multiset_statement()? {
            operation
        } else if self.at_undeclared("assume") {
            self.assume_statement()?
        } else if self.at_undeclared("cover") {
            let (condition, label) = self.labelled_condition()?;
            StmtKind::Cover(condition, label)
        } else if matches!(self.peek(), Token::Name(_)) {
            self.assignment_or_call()?
        } else if self.eat("if") {
            let conditional = self.nested(Self::if_clauses)?;
            self.expect_end("endif")?;
            conditional
        } else if self.eat("switch") {
            self.switch(block)?
        } else if self.eat("for") {
            return self.scoped(|parser| parser.for_loop(block, start));
        } else if self.eat("while") {
            return self.while_loop(block, start);
        } else if self.eat("alias") {
            return self.alias_statement(block, start);
        } else if self.eat("put") {
            return self.put(block);
        } else if self.eat("clear") {
            let place = self.target()?;
            block.extend(self.clear(place, self.since(start)));
            return Ok(());
        } else if self.eat("undefine") {
            let place = self.target()?;
            let undefined = Expr::new(ExprKind::Undefined, place.slot.ty);
            StmtKind::Assign(place, undefined)
        } else if self.at("assert") || self.at("invariant") {
            if self.at("invariant") || matches!(self.peek_second(), Token::Text(_)) {
                self.clues.only_in(Dialect::Rumur);
            }
            self.advance();
            let message = self.text();
            StmtKind::Assert(self.expression_of(BOOLEAN)?, message.or_else(|| self.text()))
        } else if self.eat("error") {
            StmtKind::Error(self.text().ok_or_else(|| self.expected("a string"))?)
        } else if self.eat("return") {
            let value = self.result.map(|result| self.value_for(self.program.variable(result).slot, Transfer::Return));
            StmtKind::Return(value.transpose()?)
        } else {
            return Err(self.expected("a statement"));
        };
        let is_compound = matches!(kind, StmtKind::If(..) | StmtKind::Switch(..));
        block.push(Stmt { kind, span: if is_compound { start } else { self.since(start) } });
        Ok(())
    }

    pub(super) fn target(&mut self) -> Parsed<Place> {
        let start = self.span();
        let place = self.place()?;
        self.write(&place, self.since(start))?;
        Ok(place)
    }

    fn assignment_or_call(&mut self) -> Parsed<StmtKind> {
        if self.peek_second() != Token::Fixed("(") {
            let place = self.target()?;
            self.expect(":=")?;
            let value = self.value_for(place.slot, Transfer::Assignment)?;
            return Ok(StmtKind::Assign(place, value));
        }
        let (symbol, name, span) = self.symbol()?;
        let Symbol::Routine(id) = symbol else {
            return Err(Diagnostic::new(span, format!("`{name}` is not a procedure")));
        };
        let call = self.call(id, span)?;
        let result = self.result_variable("ignored", &call);
        Ok(StmtKind::Call(Call { is_copied: true, ..call }, result))
    }

    /// From the first condition of an `if` to just before its `end`.
    fn if_clauses(&mut self) -> Parsed<StmtKind> {
        let mut clauses = Vec::new();
        while clauses.is_empty() || self.eat("elsif") {
            self.deepen()?;
            let condition = self.expression_of(BOOLEAN)?;
            self.expect("then")?;
            clauses.push((condition, self.block()?));
        }
        Ok(StmtKind::If(clauses, if self.eat("else") { self.block()? } else { Vec::new() }))
    }

    fn switch(&mut self, block: &mut Vec<Stmt>) -> Parsed<StmtKind> {
        let (subject, span) = self.spanned_expression()?;
        if !self.program.is_scalar(subject.ty) {
            return Err(Diagnostic::new(span, "`switch` does not apply to a record or an array"));
        }
        let mut cases: Vec<Case> = Vec::new();
        while self.eat("case") {
            let mut labels = vec![self.spanned_expression()?];
            while self.eat(",") && !self.at(":") {
                labels.push(self.spanned_expression()?);
            }
            if labels.iter().any(|(label, _)| label.place().is_some()) {
                self.clues.only_in(Dialect::Rumur);
            }
            self.expect(":")?;
            cases.push((labels, self.block()?));
        }
        let otherwise = if self.eat("else") { self.block()? } else { Vec::new() };
        self.expect_end("endswitch")?;
        if let Some(labels) = self.distinct_constants(&subject, &cases) {
            let bodies = cases.into_iter().map(|(_, body)| body);
            return Ok(StmtKind::Switch(subject, labels.into_iter().zip(bodies).collect(), otherwise));
        }
        let mut bindings = Vec::new();
        let subject = self.name_unchecked_call(subject, &mut bindings);
        let named = match subject.place() {
            Some(place) if self.is_unchecked(subject.ty) => self.reference("subject", place.clone()),
            _ => Binding { variable: self.temporary("subject", subject.ty), value: subject },
        };
        let variable = named.variable;
        block.extend(bindings.into_iter().chain([named]).map(|binding| Stmt { kind: StmtKind::Bind(binding), span }));
        let mut clauses = Vec::new();
        for (labels, body) in cases {
            let test = |(label, span)| self.compare(self.read(variable), Operator::Equal, label, span);
            clauses.push((Expr::any(labels.into_iter().map(test).try_collect()?), body));
        }
        Ok(StmtKind::If(clauses, otherwise))
    }

    /// The labels of each case, if they are all different constants of the subject's enum.
    fn distinct_constants(&self, subject: &Expr, cases: &[Case]) -> Option<Vec<Vec<String>>> {
        let constant = |(label, _): &(Expr, Span)| match &*label.kind {
            ExprKind::Variant(name) if label.ty == subject.ty => Some(name.clone()),
            _ => None,
        };
        let labels =
            cases.iter().map(|(labels, _)| labels.iter().map(constant).collect()).collect::<Option<Vec<_>>>()?;
        let is_enum = matches!(self.program.kind(subject.ty), TypeKind::Enum(_));
        (is_enum && labels.iter().flatten().all_unique()).then_some(labels)
    }

    /// `a: x; b: y do`
    pub(super) fn alias_list(&mut self) -> Parsed<Vec<Binding>> {
        let mut bindings = Vec::new();
        while !self.eat("do") {
            let names = self.name_list()?;
            self.expect(":")?;
            let (has_sign, value) = (self.is_before_plus_sign(), self.expression()?);
            for name in names {
                if has_sign && value.value.is_none() {
                    self.clues.differs(Difference::SignedVariable, name.1, Matters::Always);
                }
                if value.value.is_some() {
                    let cxl_name = self.global_name(name.0);
                    let constant = self.add_constant(cxl_name, value.clone(), name.1);
                    self.declare(name, Symbol::Constant(constant))?;
                } else {
                    self.deepen()?;
                    bindings.push(self.alias(name, value.clone())?);
                }
            }
            self.skip_semicolons();
        }
        Ok(bindings)
    }

    pub(super) fn bind(&mut self, name: (&'a str, Span), mut value: Expr) -> Parsed<Binding> {
        let (slot, role) = match &*value.kind {
            ExprKind::Read(place) => (place.slot, Role::Alias(self.program.storage(place.root))),
            _ => (self.new_slot(value.ty), Role::Bound),
        };
        let variable = self.declare_variable(name, slot, role)?;
        self.remember_interval(variable, &value);
        if let ExprKind::Read(place) = *value.kind {
            self.referents.insert(variable, place.clone());
            *value.kind = ExprKind::Copy(place);
        }
        Ok(Binding { variable, value })
    }

    fn alias_statement(&mut self, block: &mut Vec<Stmt>, span: Span) -> Parsed<()> {
        self.scoped(|parser| {
            let bindings = parser.alias_list()?;
            let (chosen, earlier_writes) = (parser.chosen_by(&bindings), parser.writes.len());
            let starts = bindings.into_iter().flat_map(|alias| parser.alias_statements(alias));
            block.extend(starts.map(|kind| Stmt { kind, span }));
            block.extend(parser.statements()?);
            parser.keep_unchanged(&chosen, earlier_writes, span)?;
            parser.block_names.extend(parser.scopes.last().into_iter().flat_map(|scope| scope.keys()));
            parser.expect_end("endalias")
        })
    }

    /// Nothing is printed, but what could fail on the way is still evaluated.
    fn put(&mut self, block: &mut Vec<Stmt>) -> Parsed<()> {
        if self.text().is_some() {
            return Ok(());
        }
        let (mut value, span) = self.spanned_expression()?;
        match *value.kind {
            ExprKind::Read(place) if self.put_reads(&place, span) => *value.kind = ExprKind::Read(place),
            ExprKind::Read(place) if place.steps.iter().all(|step| matches!(step, Step::Field(_))) => return Ok(()),
            ExprKind::Read(place) => *value.kind = ExprKind::Copy(place),
            ExprKind::Literal | ExprKind::Constant(_) | ExprKind::Variant(_) => return Ok(()),
            other => *value.kind = other,
        }
        let variable = self.temporary("printed", value.ty);
        block.push(Stmt { kind: StmtKind::Bind(Binding { variable, value }), span });
        Ok(())
    }
}
