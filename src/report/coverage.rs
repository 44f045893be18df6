//! What comes with every result: its model, its sizes, what was under test, and warnings.

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::conditions::Located;
use super::text::{caution, counted, dim, printable, some_of};
use crate::base::files::STANDARD_INPUT;
use crate::engines::scope::{LARGEST_SIZE_TRIED, Scope};
use crate::lang::model::Header;
use crate::load::design::{Size, Subject};
use crate::load::murphi::Dialect;

const NAMES_SHOWN: usize = 6;

/// It is filled in as a command learns more, so that a run that is stopped can still give a part.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    pub subject: Subject,
    pub scope: Option<Scope>,
    pub assumptions: Vec<Located>,
    /// Warnings that standard error has had, which JSON repeats.
    pub noted: Vec<String>,
}

impl Coverage {
    /// The lines that follow a verdict.
    pub fn text(&self) -> String {
        let scope = self.scope.iter().map(|scope| (dim("under test"), scope_text(scope)));
        let warnings = self.warnings().into_iter().map(|warning| (caution("warning"), warning));
        let assumed = (!self.assumptions.is_empty()).then(|| (caution("assuming"), Located::list(&self.assumptions)));
        let lines =
            [(dim("model"), subject_text(&self.subject))].into_iter().chain(assumed).chain(scope).chain(warnings);
        lines.map(|(label, text)| format!("{label}: {}\n", printable(&text).replace('\n', " "))).collect()
    }

    /// The common fields, and then a command's own `fields`. Its `warnings` come before the common ones.
    pub fn around(&self, mut fields: Map<String, Value>) -> Map<String, Value> {
        let Subject { name, sizes, relaxations, murphi_readings, .. } = &self.subject;
        let mut all = Map::from_iter([("model".into(), json!(name))]);
        let sizes = sizes.as_ref().map(|sizes| sizes.iter().map(|(name, size)| (name.clone(), size_json(*size))));
        // The `sizes` of `infer` are those of its last instance.
        let sizes_field = if fields.contains_key("sizes") { "model_sizes" } else { "sizes" };
        all.insert(sizes_field.into(), json!(sizes.map(Map::from_iter)));
        all.insert("relaxed".into(), json!(relaxations));
        all.insert("assumptions".into(), self.assumptions.iter().map(Located::json).collect());
        all.extend(murphi_readings.first().map(|(_, reading)| ("dialect".into(), json!(reading.dialect))));
        all.extend(self.scope.iter().flat_map(scope_json));
        let own = fields.shift_remove("warnings").and_then(|own| own.as_array().cloned()).unwrap_or_default();
        let others = self.warnings().into_iter().chain(self.noted.iter().cloned());
        all.insert("warnings".into(), own.into_iter().chain(others.map(Value::from)).collect());
        all.extend(fields);
        all
    }

    fn warnings(&self) -> Vec<String> {
        let of_murphi = self.subject.murphi_readings.iter().flat_map(|(_, reading)| reading.warnings.iter().cloned());
        let is_for_any_size = self.subject.sizes.iter().flatten().any(|(_, size)| *size == Size::Any);
        of_murphi.chain(self.scope.iter().flat_map(|scope| scope_warnings(scope, is_for_any_size))).collect()
    }
}

fn size_json(size: Size) -> Value {
    match size {
        Size::Number(number) => number.into(),
        Size::Truth(truth) => truth.into(),
        Size::Any => "any".into(),
    }
}

/// "builtin:paper (the default, as none was given), with Device=2, relaxing snoop_pushes_go"
fn subject_text(subject: &Subject) -> String {
    let name = match subject.name.as_str() {
        name if subject.is_default => format!("{name} (the default, as none was given)"),
        STANDARD_INPUT => format!("{STANDARD_INPUT} (standard input)"),
        name => name.to_owned(),
    };
    let size = |(name, size): &(String, Size)| format!("{name}={}", size_json(*size).to_string().trim_matches('"'));
    let sizes = subject.sizes.iter().flatten().map(size).join(", ");
    let lists = [("with", sizes), ("relaxing", subject.relaxations.join(", "))];
    let lists = lists.into_iter().filter(|(_, list)| !list.is_empty()).map(|(word, list)| format!("{word} {list}"));
    let readings = subject.murphi_readings.iter().map(|(file, reading)| {
        let file = if subject.murphi_readings.len() == 1 { String::new() } else { format!("{file} ") };
        let dialect = if reading.dialect == Dialect::Rumur { "rumur" } else { "cmurphi" };
        let guess = if reading.guessed { " (guessed; --dialect sets it)" } else { "" };
        format!("{file}read in the {dialect} dialect{guess}")
    });
    [name].into_iter().chain(lists).chain(readings).join(", ")
}

fn scope_text(scope: &Scope) -> String {
    let some = |number: usize, noun: &str| (number > 0).then(|| counted(number, noun));
    let parts = [
        (!scope.properties.is_empty()).then(|| some_of(scope.properties.iter().map(Header::title), NAMES_SHOWN)),
        some(scope.tested.invariants, "invariant"),
        scope.safety_checks.then(|| "the safety checks".into()),
        scope.deadlock.then(|| if scope.is_shared { "deadlock" } else { "deadlock and starvation" }.into()),
        some(scope.tested.progress_goals, "progress goal").map(|goals| goals + &fairness_text(scope)),
        some(scope.tested.covers, "cover"),
    ];
    match parts.into_iter().flatten().join(", ") {
        list if list.is_empty() => "nothing".into(),
        list if scope.is_partial => format!("a selection from {list}"),
        list => list,
    }
}

fn fairness_text(scope: &Scope) -> String {
    match (scope.fairness, scope.exceptions) {
        (None, _) => String::new(),
        (Some(fairness), 0) => format!(" under {fairness} fairness"),
        (Some(fairness), rules) => {
            format!(" under {fairness} fairness, or the model's own for {}", counted(rules, "rule"))
        }
    }
}

fn scope_json(scope: &Scope) -> [(String, Value); 2] {
    let mut tested = json!({
        "properties": scope.properties.iter().map(|property| &property.name).collect_vec(),
        "invariants": scope.tested.invariants,
        "safety_checks": scope.safety_checks,
        "deadlock": scope.deadlock,
        "starvation": scope.deadlock && !scope.is_shared,
        "progress_goals": scope.tested.progress_goals,
    });
    if let Some(fairness) = scope.fairness {
        tested["fairness"] = json!(fairness);
    }
    [("tested".into(), tested), ("skipped".into(), json!(scope.skipped))]
}

fn scope_warnings(scope: &Scope, is_for_any_size: bool) -> Vec<String> {
    let sizes = match is_for_any_size {
        true => format!("at each size up to {LARGEST_SIZE_TRIED}"),
        false => "at these sizes".into(),
    };
    let is_idle = scope.fairness.is_some() && scope.tested.progress_goals == 0;
    let idle = is_idle.then(|| "the model states no progress goal, so --fair tests nothing".to_owned());
    let aimless =
        (scope.properties.is_empty() && scope.tested.covers == 0).then(|| "the model states no property".to_owned());
    let constant = scope.constantly_true.iter().map(Header::title);
    let constant = constant.map(|name| format!("{name} is constantly true {sizes}, whatever the rules do"));
    let starvation = (scope.deadlock && scope.is_shared)
        .then(|| "starvation was not tested; that needs `explore --deadlock` in one process".to_owned());
    let skipped = [
        (scope.skipped.invariants, "invariant", "explore --invariants"),
        (scope.skipped.progress_goals, "progress goal", "explore --deadlock"),
        (scope.skipped.covers, "cover", "explore"),
    ];
    let skipped = skipped.into_iter().filter(|(number, ..)| *number > 0).map(|(number, noun, command)| {
        let verb = if number == 1 { "was" } else { "were" };
        let place = if scope.is_shared && noun != "invariant" { " in one process" } else { "" };
        format!("{} {verb} not tested; that needs `{command}`{place}", counted(number, noun))
    });
    aimless.into_iter().chain(idle).chain(constant).chain(starvation).chain(skipped).collect()
}
