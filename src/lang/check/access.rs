//! Who may read what: agents and ghost variables.
//!
//! Each rule is walked with its calls written out, keeping of every value only what these two questions need.

mod places;
mod walk;

use itertools::Itertools;

use crate::base::source::{Diagnostic, Span};
use crate::lang::model::{Model, Rule};
use walk::Walk;

pub fn violations(model: &Model) -> Vec<Diagnostic> {
    if model.agents.is_empty() && !model.vars.iter().any(|var| var.ghost) {
        return Vec::new();
    }
    let anonymous = model.rules.iter().filter(|rule| rule.agent.is_none() && !model.agents.is_empty());
    let rules = model.rules.iter().map(|rule| (rule, format!("rule `{}`", rule.header.name)));
    let inits = model.inits.iter().map(|init| (init, "an `init`".to_owned()));
    let accesses = rules.chain(inits).flat_map(|(rule, title)| Walk::violations(model, rule, title));
    // A fault in a procedure is reported for the first rule that meets it.
    anonymous.map(|rule| missing_agent(model, rule)).chain(accesses.unique_by(|found| found.span)).collect()
}

fn missing_agent(model: &Model, rule: &Rule) -> Diagnostic {
    let Rule { header, .. } = rule;
    let text = model.sources.text(header.span);
    let first_line = Span { end: header.span.start + text.find('\n').unwrap_or(text.len()) as u32, ..header.span };
    let agents = model.agents.iter().map(|agent| format!("`{}`", agent.header.name)).join(", ");
    Diagnostic::new(first_line, format!("rule `{}` does not name its agent", header.name))
        .with_help(format!("write `by AGENT` before its guard; the agents are {agents}"))
}
