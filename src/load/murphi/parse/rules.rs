//! Rules, start states and properties, and the groups around them.

use super::{Parsed, Parser};
use crate::base::source::{Diagnostic, Span};
use crate::load::murphi::Dialect;
use crate::load::murphi::lexer::Token;
use crate::load::murphi::tree::{BOOLEAN, Expr, ExprKind, Item, Rule, RuleKind, RuleParameter, Stmt, StmtKind};

impl Parser<'_> {
    pub(super) fn rule(&mut self) -> Parsed<()> {
        let start = self.span();
        let keyword = match self.peek() {
            Token::Fixed(keyword @ ("ruleset" | "alias" | "rule" | "startstate" | "invariant" | "assert")) => keyword,
            _ if self.at_undeclared("liveness") => "liveness",
            _ if self.at_undeclared("assume") => "assume",
            _ if self.at_undeclared("cover") => "cover",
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
        let mut aliases = self.aliases.clone();
        let kind = match keyword {
            "rule" => {
                let earlier_writes = self.writes.len();
                let guard = self.guard()?;
                let mut body = self.body()?;
                self.track_chosen(&mut body, header)?;
                self.expect_end("endrule")?;
                if let Some(ExprKind::Trial(call)) = guard.as_ref().map(|guard| &*guard.kind) {
                    // The side effects come first, and may change what the aliases name.
                    let effects = StmtKind::Call(call.clone(), self.result_variable("ignored", call));
                    let start = [effects].into_iter().chain(aliases.drain(..).map(StmtKind::Bind));
                    body.splice(0..0, start.map(|kind| Stmt { kind, span: header }));
                }
                if self.program.discarded.is_some_and(|flag| self.writes[earlier_writes..].contains(&flag)) {
                    body.splice(
                        0..0,
                        aliases.iter().map(|alias| Stmt { kind: StmtKind::Bind(alias.clone()), span: header }),
                    );
                    self.unless_discarded(guard, body, earlier_writes, header)
                } else {
                    RuleKind::Step(guard, body)
                }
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
                match keyword {
                    "liveness" => RuleKind::Liveness(condition),
                    "assume" => RuleKind::Assumption(condition),
                    "cover" => RuleKind::Cover(condition),
                    _ => RuleKind::Invariant(condition),
                }
            }
        };
        if keyword == "rule" {
            self.priorities.push((self.program.items.len(), priority));
        }
        let rule = Rule { label, parameters: self.parameters.clone(), aliases, kind };
        self.program.items.push((Item::Rule(rule), header));
        Ok(())
    }

    pub(super) fn pure_condition(&mut self, position: &str) -> Parsed<Expr> {
        let start = self.span();
        let condition = self.expression_of(BOOLEAN)?;
        self.refuse_effects(&condition, position, self.since(start))?;
        Ok(condition)
    }

    pub(super) fn refuse_effects(&self, value: &Expr, position: &str, span: Span) -> Parsed<()> {
        if self.program.has_effects(value) {
            let cause = if self.program.discarded.is_some() { "side effects or `assume`" } else { "side effects" };
            return Err(Diagnostic::new(span, format!("a function with {cause} is not supported in {position}")));
        }
        Ok(())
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
