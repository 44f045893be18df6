//! Rules, start states and properties, and the groups around them.

use itertools::Itertools;

use super::{Parsed, Parser};
use crate::base::source::{Diagnostic, Span};
use crate::load::murphi::Dialect;
use crate::load::murphi::lexer::Token;
use crate::load::murphi::tree::{
    BOOLEAN, Call, Expr, ExprKind, INTEGER, Item, Operator, Quantifier, Routine, RoutineId, Rule, RuleKind,
    RuleParameter, Stmt, StmtKind,
};

impl Parser<'_> {
    pub(super) fn rule(&mut self) -> Parsed<()> {
        let start = self.span();
        let keyword = match self.peek() {
            Token::Fixed(keyword @ ("ruleset" | "alias" | "rule" | "startstate" | "invariant" | "assert")) => keyword,
            _ if self.at_undeclared("liveness") => "liveness",
            _ if self.at_undeclared("choose") => "choose",
            _ => return Err(self.expected("a declaration or a rule")),
        };
        self.advance();
        if matches!(keyword, "ruleset" | "alias" | "choose") {
            return self.scoped(|parser| parser.rule_group(keyword));
        }
        if matches!(keyword, "startstate" | "liveness") && !self.chosen.is_empty() {
            return Err(Diagnostic::new(start, format!("`{keyword}` cannot be inside `choose`")));
        }
        let priority = if keyword == "rule" { self.priority() } else { 0 };
        let mut label = self.text();
        let header = self.since(start);
        let kind = match keyword {
            "rule" => {
                let guard = self.guard()?;
                let mut body = self.body()?;
                self.track_chosen(&mut body, header)?;
                self.expect_end("endrule")?;
                RuleKind::Step(guard, body)
            }
            "startstate" => {
                let body = self.body()?;
                self.expect_end("endstartstate")?;
                RuleKind::Start(body)
            }
            _ => {
                let condition = self.pure_condition("a property")?;
                if keyword != "invariant" || matches!(self.peek(), Token::Text(_)) {
                    self.clues.only_in(Dialect::Rumur);
                }
                label = label.or_else(|| self.text());
                if keyword == "liveness" { RuleKind::Liveness(condition) } else { RuleKind::Invariant(condition) }
            }
        };
        if keyword == "rule" {
            self.priorities.push((self.program.items.len(), priority));
        }
        let rule = Rule { label, parameters: self.parameters.clone(), aliases: self.aliases.clone(), kind };
        self.program.items.push((Item::Rule(rule), header));
        Ok(())
    }

    /// CMurphi's number after `rule`. A number that an operator follows starts the guard.
    fn priority(&mut self) -> i64 {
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
                outranked = Some(self.predicate(&format!("enabled_up_to_priority_{level}"), Expr::any(enabled), span));
            }
        }
    }

    /// A call of a new function whose value is `condition`.
    fn predicate(&mut self, name: &str, condition: Expr, span: Span) -> Expr {
        let (routine, name) = (RoutineId(self.program.routines.len()), self.program.names.fresh(name));
        let result = Some(self.temporary("result", BOOLEAN));
        let body = vec![Stmt { kind: StmtKind::Return(Some(condition)), span }];
        let (parameters, writes) = (Vec::new(), Vec::new());
        self.program.routines.push(Routine { name, parameters, result, body, writes, depth_limit: None });
        self.program.items.push((Item::Routine(routine), span));
        Expr::new(ExprKind::Call(Call { routine, arguments: Vec::new(), is_copied: false }), BOOLEAN)
    }

    pub(super) fn pure_condition(&mut self, position: &str) -> Parsed<Expr> {
        let start = self.span();
        let condition = self.expression_of(BOOLEAN)?;
        self.refuse_effects(&condition, position, self.since(start))?;
        Ok(condition)
    }

    pub(super) fn refuse_effects(&self, value: &Expr, position: &str, span: Span) -> Parsed<()> {
        if self.program.has_effects(value) {
            return Err(Diagnostic::new(span, format!("a function with side effects is not supported in {position}")));
        }
        Ok(())
    }

    fn guard(&mut self) -> Parsed<Option<Expr>> {
        // A guard and a statement can start alike. Only a guard is followed by an arrow before the next rule.
        let mut ahead = self.tokens[self.position..].iter().map(|(token, _)| *token);
        if ahead.find(|token| matches!(token, Token::Fixed("==>" | "rule" | "begin"))) != Some(Token::Fixed("==>")) {
            return Ok(None);
        }
        let guard = self.pure_condition("a guard")?;
        self.expect("==>")?;
        Ok(Some(guard))
    }

    /// The rest of a `ruleset`, a `choose`, or an `alias` around rules.
    fn rule_group(&mut self, keyword: &str) -> Parsed<()> {
        let (outer_parameters, outer_aliases) = (self.parameters.len(), self.aliases.len());
        let (start, earlier_writes) = (self.span(), self.writes.len());
        if keyword == "alias" {
            let aliases = self.alias_list()?;
            for alias in &aliases {
                self.refuse_effects(&alias.value, "an alias around rules", self.since(start))?;
            }
            self.aliases.extend(aliases);
        } else if keyword == "choose" {
            self.choose()?;
        } else {
            for domain in self.domains()? {
                if domain.filter.is_some() {
                    return Err(Diagnostic::new(self.since(start), "the bounds of a ruleset must be constant"));
                }
                self.parameters.push(RuleParameter::Each(domain.variable));
                self.aliases.extend(domain.counter);
            }
        }
        let long_end = format!("end{keyword}");
        while !self.at("end") && !self.at(&long_end) && !self.at_undeclared(&long_end) {
            self.rule()?;
            self.skip_semicolons();
        }
        self.advance();
        if keyword == "choose" {
            self.end_choose(earlier_writes, start)?;
        }
        self.keep_unchanged(&self.chosen_by(&self.aliases[outer_aliases..]), earlier_writes, start)?;
        self.parameters.truncate(outer_parameters);
        self.aliases.truncate(outer_aliases);
        Ok(())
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
