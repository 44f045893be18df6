//! Prints rules, start states and properties.

use itertools::Itertools;

use super::Emitter;
use crate::load::murphi::tree::{Rule, RuleKind, RuleParameter};

impl Emitter<'_> {
    pub(super) fn rule(&mut self, rule: &Rule) {
        let (namespace, keyword, unnamed) = match rule.kind {
            RuleKind::Start(_) => (0, "init", "Start"),
            RuleKind::Step(..) => (1, "rule", "Rule"),
            RuleKind::Invariant(_) => (2, "property", "Invariant"),
            RuleKind::Liveness(_) => (2, "progress", "Liveness"),
        };
        let label = rule.label.as_deref().unwrap_or_default();
        let name = self.rule_names[namespace].fresh(&identifier(label, unnamed));
        if !label.trim().is_empty() && label != name {
            self.lines.push_unbroken(format!("/// {}", label.replace(char::is_control, " ").trim()));
        }
        let parameters = rule.parameters.iter().map(|parameter| self.rule_parameter(parameter)).collect_vec();
        let signature = if parameters.is_empty() { name.clone() } else { format!("{name}({})", parameters.join(", ")) };
        let body = match &rule.kind {
            RuleKind::Invariant(condition) => {
                let quantifier = parameters.iter().map(|parameter| format!("forall {parameter}. ")).join("");
                let line = format!("{keyword} {name} = {quantifier}{}", self.under_aliases(&rule.aliases, condition));
                return self.lines.push(line);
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

/// The words of a rule's label, as a name.
fn identifier(label: &str, unnamed: &str) -> String {
    let words = label.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| !word.is_empty()).join("_");
    match words.chars().next() {
        None => unnamed.to_owned(),
        Some('0'..='9') => format!("{unnamed}_{words}"),
        Some(_) => words,
    }
}
