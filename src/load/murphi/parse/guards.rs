//! When a rule is enabled: its guard, and CMurphi's priorities.

use itertools::Itertools;

use super::{Parsed, Parser};
use crate::base::source::Span;
use crate::load::murphi::Dialect;
use crate::load::murphi::lexer::Token;
use crate::load::murphi::tree::{
    BOOLEAN, Call, Expr, ExprKind, INTEGER, Item, Operator, Quantifier, Routine, RoutineId, Rule, RuleKind,
    RuleParameter, Stmt, StmtKind, VarId,
};

impl Parser<'_> {
    pub(super) fn guard(&mut self) -> Parsed<Option<Expr>> {
        // A guard and a statement can start alike. Only a guard is followed by an arrow before the next rule.
        let mut ahead = self.tokens[self.position..].iter().map(|(token, _)| *token);
        if ahead.find(|token| matches!(token, Token::Fixed("==>" | "rule" | "begin"))) != Some(Token::Fixed("==>")) {
            return Ok(None);
        }
        let (start, earlier_writes) = (self.span(), self.writes.len());
        let guard = self.expression_of(BOOLEAN)?;
        let span = self.since(start);
        self.expect("==>")?;
        if self.is_cmurphi() || !self.chosen.is_empty() {
            self.refuse_effects(&guard, "a guard in CMurphi", span)?;
        }
        if !self.program.has_effects(&guard) {
            return Ok(Some(guard));
        }
        // Rumur keeps the side effects of a guard only if it holds.
        self.clues.only_in(Dialect::Rumur);
        let statements = self.aliases.iter().cloned().map(StmtKind::Bind).chain([StmtKind::Return(Some(guard))]);
        let mut body = statements.map(|kind| Stmt { kind, span }).collect();
        self.sequence_effects(&mut body);
        let parameters = self.parameters.iter().map(RuleParameter::variable).collect();
        let writes = self.writes[earlier_writes..].iter().copied().unique().collect();
        let call = self.predicate("guard", parameters, body, writes, span);
        Ok(Some(Expr::new(ExprKind::Trial(call), BOOLEAN)))
    }

    /// CMurphi's number after `rule`. A number that an operator follows starts the guard.
    pub(super) fn priority(&mut self) -> i64 {
        let starts_rule = match self.peek_second() {
            Token::Fixed(next) => next == "(" || next == "!" || next.starts_with(char::is_alphabetic),
            _ => true,
        };
        let (Token::Number(priority), true) = (self.peek(), starts_rule) else { return 0 };
        self.advance();
        self.clues.only_in(Dialect::Cmurphi);
        priority
    }

    /// Of the rules that are enabled, CMurphi fires only those with the least priority number.
    pub(super) fn apply_priorities(&mut self) {
        let levels = std::mem::take(&mut self.priorities).into_iter().map(|(item, level)| (level, item));
        let mut levels = levels.into_group_map().into_iter().sorted().peekable();
        let mut outranked: Option<Expr> = None;
        while let Some((level, positions)) = levels.next() {
            let (mut enabled, span) = (Vec::from_iter(outranked.clone()), self.program.items[positions[0]].1);
            for position in positions {
                let Item::Rule(rule) = &mut self.program.items[position].0 else { continue };
                enabled.extend(levels.peek().map(|_| some_instance_is_enabled(rule)));
                if let (RuleKind::Step(guard, _), Some(outranked)) = (&mut rule.kind, &outranked) {
                    *guard = Some(Expr::all(guard.take().into_iter().chain([outranked.clone().not()]).collect()));
                }
            }
            if levels.peek().is_some() {
                let body = vec![Stmt { kind: StmtKind::Return(Some(Expr::any(enabled))), span }];
                let call =
                    self.predicate(&format!("enabled_up_to_priority_{level}"), Vec::new(), body, Vec::new(), span);
                outranked = Some(Expr::new(ExprKind::Call(call), BOOLEAN));
            }
        }
    }

    /// Adds a Boolean function, and calls it with the variables that are its `parameters`.
    pub(super) fn predicate(
        &mut self,
        name: &str,
        parameters: Vec<VarId>,
        body: Vec<Stmt>,
        writes: Vec<VarId>,
        span: Span,
    ) -> Call {
        let (routine, name) = (RoutineId(self.program.routines.len()), self.program.names.fresh(name));
        let arguments = parameters.iter().map(|&parameter| Expr::copy(self.whole(parameter))).collect();
        let result = Some(self.temporary("result", BOOLEAN));
        self.program.routines.push(Routine { name, parameters, result, body, writes, depth_limit: None });
        self.program.items.push((Item::Routine(routine), span));
        Call { routine, arguments, is_copied: false }
    }
}

fn some_instance_is_enabled(rule: &Rule) -> Expr {
    let guard = if let RuleKind::Step(Some(guard), _) = &rule.kind { guard.clone() } else { Expr::literal(1, BOOLEAN) };
    let quantify = |body, parameter: &RuleParameter| match parameter {
        RuleParameter::Each(variable) => Expr::new(ExprKind::Quantified(Quantifier::Exists, *variable, body), BOOLEAN),
        RuleParameter::Chosen(entry, multiset) => {
            let count = Expr::new(ExprKind::Count(*entry, Expr::copy(multiset.clone()), body), INTEGER);
            count.binary(Operator::Greater, Expr::integer(0))
        }
    };
    rule.parameters.iter().rev().fold(guard.under(rule.aliases.clone()), quantify)
}
