//! Prints rules, start states and properties.

use itertools::Itertools;

use super::Emitter;
use super::labels::{CONJUNCTS, INITS, RULES};
use crate::load::murphi::tree::{Rule, RuleKind, RuleParameter};

impl Emitter<'_> {
    pub(super) fn rule(&mut self, rule: &Rule) {
        let (namespace, keyword, unnamed) = match rule.kind {
            RuleKind::Start(_) => (INITS, "init", "Start"),
            RuleKind::Step(..) => (RULES, "rule", "Rule"),
            RuleKind::Invariant(_) => (CONJUNCTS, "property", "Invariant"),
            RuleKind::Liveness(_) => (CONJUNCTS, "progress", "Liveness"),
            RuleKind::Assumption(_) => (CONJUNCTS, "assume", "Assumption"),
            RuleKind::Cover(_) => (CONJUNCTS, "cover", "Cover"),
        };
        let name = self.labelled_name(namespace, rule.label.as_deref(), unnamed);
        let parameters = rule.parameters.iter().map(|parameter| self.rule_parameter(parameter)).collect_vec();
        let signature = if parameters.is_empty() { name.clone() } else { format!("{name}({})", parameters.join(", ")) };
        let body = match &rule.kind {
            RuleKind::Invariant(condition) | RuleKind::Assumption(condition) => {
                let quantifier = parameters.iter().map(|parameter| format!("forall {parameter}. ")).join("");
                let line = format!("{keyword} {name} = {quantifier}{}", self.under_aliases(&rule.aliases, condition));
                return self.lines.push(line);
            }
            RuleKind::Cover(condition) => {
                // Unlike `exists`, `count` evaluates every instance, as Rumur does.
                let counted = |inner, parameter| format!("(count {parameter}. {inner}) > 0");
                let condition = parameters.iter().rev().fold(self.under_aliases(&rule.aliases, condition), counted);
                return self.lines.push(format!("{keyword} {name} = {condition}"));
            }
            RuleKind::Liveness(condition) => {
                let line = format!("{keyword} {signature} = {}", self.under_aliases(&rule.aliases, condition));
                return self.lines.push(line);
            }
            RuleKind::Step(Some(guard), body) => {
                self.lines.push(format!("{keyword} {signature}"));
                let line = format!("  when {}", self.under_aliases(&rule.aliases, guard));
                self.lines.push(line);
                self.lines.open("");
                body
            }
            RuleKind::Start(body) | RuleKind::Step(None, body) => {
                self.lines.open(format!("{keyword} {signature}"));
                body
            }
        };
        rule.aliases.iter().for_each(|alias| self.bind(alias));
        self.block(body);
        self.lines.close();
    }

    fn rule_parameter(&mut self, parameter: &RuleParameter) -> String {
        match parameter {
            RuleParameter::Each(variable) => self.typed_name(*variable),
            RuleParameter::Chosen(entry, multiset) => {
                format!("{} in {}", self.program.variable(*entry).name, self.entries(multiset))
            }
        }
    }
}
