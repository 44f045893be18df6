//! The results of `why` and `minimize`.

use std::path::Path;

use itertools::Itertools;
use serde_json::{Value, json};

use super::conditions::proved;
use super::text::{bold, counted, grouped, some_of, table};
use super::trace::arguments_json;
use crate::engines::matrix::support::{Conjuncts, Obligation};
use crate::lang::model::{ConjunctId, Model, Type};

fn title(model: &Model, conjunct: ConjunctId) -> String {
    model.conjuncts[conjunct].header.title()
}

fn name(model: &Model, conjunct: ConjunctId) -> &str {
    &model.conjuncts[conjunct].header.name
}

pub struct Why<'a> {
    pub conjunct: ConjunctId,
    pub rule: Option<&'a str>,
    pub premises: Conjuncts,
    /// Sorted by conjunct.
    pub dependents: Vec<Obligation>,
}

impl Why<'_> {
    pub fn text(&self, model: &Model) -> String {
        let (subject, scope) = (bold(title(model, self.conjunct)), self.rule.unwrap_or("every rule"));
        let premises = self.premises.iter().map(|&id| {
            vec![format!("  {}", title(model, id)), model.locate(model.conjuncts[id].header.span).to_string()]
        });
        let relies = match self.premises.len() {
            0 => "no other conjunct.".to_owned(),
            count => format!("{}, of which none can be dropped:", counted(count, "other conjunct")),
        };
        let dependents = self.dependents.chunk_by(|a, b| a.0 == b.0).map(|cells| {
            let rules = cells.iter().map(|(_, instance)| model.rule_of(*instance).header.title()).dedup();
            vec![format!("  {}", cells[0].0.map_or("(safety checks)".into(), |id| title(model, id))), some_of(rules, 6)]
        });
        let effect = if self.dependents.is_empty() { "nothing else fails." } else { "these fail:" };
        let (premises, dependents) = (table(&premises.collect_vec()), table(&dependents.collect_vec()));
        format!("{subject} is kept by {scope}, given {relies}\n{premises}\nWithout {subject}, {effect}\n{dependents}")
    }

    pub fn json(&self, model: &Model) -> Value {
        let dependents = self.dependents.iter().map(|&(conjunct, instance)| {
            let rule = &model.rule_of(instance).header.name;
            json!({ "conjunct": conjunct.map(|id| name(model, id)), "rule": rule, "args": arguments_json(model, instance) })
        });
        json!({
            "conjunct": name(model, self.conjunct),
            "rule": self.rule,
            "relies_on": self.premises.iter().map(|&id| name(model, id)).collect_vec(),
            "relied_on_by": dependents.collect_vec(),
        })
    }
}

pub struct Minimized<'a> {
    pub kept: Conjuncts,
    pub output: &'a Path,
}

impl Minimized<'_> {
    fn names<'m>(&self, model: &'m Model, kept: bool) -> Vec<&'m str> {
        (0..model.conjuncts.len()).filter(|id| self.kept.contains(id) == kept).map(|id| name(model, id)).collect()
    }

    pub fn text(&self, model: &Model) -> String {
        let (kept, all) = (grouped(self.kept.len()), counted(model.conjuncts.len(), "conjunct"));
        let dropped = self.names(model, false);
        let dropped = if dropped.is_empty() { String::new() } else { format!("dropped: {}\n", some_of(dropped, 10)) };
        let size = |ty| {
            if let Type::Index { name, size } = &model.types[ty] { Some(format!("{name} = {size}")) } else { None }
        };
        let sizes = model.types.ids().filter_map(size).join(", ");
        let sizes = if sizes.is_empty() { sizes } else { format!(" for {sizes}") };
        format!("{}: {kept} of {all} suffice{sizes}; wrote {}\n{dropped}", proved(model), self.output.display())
    }

    pub fn json(&self, model: &Model) -> Value {
        json!({
            "verdict": "proved",
            "conjuncts": self.kept.len(),
            "kept": self.names(model, true),
            "dropped": self.names(model, false),
            "output": self.output.display().to_string(),
        })
    }
}
