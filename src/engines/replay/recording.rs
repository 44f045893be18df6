//! Reading a trace from a saved file, or from the JSON that a command printed.

use std::collections::BTreeMap;
use std::path::Path;

use itertools::Itertools;
use serde::Deserialize;
use serde_json::{Map, Value};

use crate::base::error::{Error, Result, unknown_name};
use crate::base::files;
use crate::base::source::{Diagnostic, Sources, Span};
use crate::lang::model::Fairness;

/// The newest `schema` that can be read.
const SCHEMA: u64 = 1;

#[derive(Clone, Deserialize)]
#[serde(expecting = "a trace, with `initial` and `steps`")]
pub struct RecordedTrace {
    #[serde(default)]
    pub initial: Map<String, Value>,
    pub steps: Vec<RecordedStep>,
    /// The number of steps before those that repeat for ever.
    #[serde(rename = "loop")]
    pub loop_start: Option<usize>,
}

#[derive(Clone, Deserialize)]
#[serde(expecting = "a step, with `rule`, `args` and `state`")]
pub struct RecordedStep {
    pub rule: String,
    #[serde(default)]
    pub args: Vec<Value>,
    #[serde(default)]
    pub state: Map<String, Value>,
    #[serde(default)]
    pub choices: Vec<i64>,
    /// Where the messages among `args` were, which tells equal ones in a queue apart.
    #[serde(default)]
    pub cells: Vec<usize>,
}

#[derive(Clone, Deserialize)]
#[serde(expecting = "a violation, with a `kind`")]
pub struct RecordedViolation {
    pub kind: String,
    pub conjunct: Option<String>,
    /// The goal that a cycle misses, with its arguments.
    pub name: Option<String>,
    pub fairness: Option<Fairness>,
}

/// What is read of a document, or of one of the results that it lists.
#[derive(Default, Deserialize)]
#[serde(default, expecting = "an object with a `trace`")]
struct Document {
    name: Option<String>,
    rule: Option<String>,
    test: Option<String>,
    set: BTreeMap<String, String>,
    relax: Vec<String>,
    violation: Option<RecordedViolation>,
    trace: Option<RecordedTrace>,
    tests: Vec<Document>,
    restrictions: Vec<Document>,
}

pub struct Recording {
    pub trace: RecordedTrace,
    pub violation: Option<RecordedViolation>,
    /// The litmus test that the run belongs to.
    pub test: Option<String>,
    pub settings: BTreeMap<String, String>,
    pub relaxations: Vec<String>,
}

impl Recording {
    /// For a run with a cycle, the fairness of the rules that have none of their own.
    pub fn fairness(&self) -> Option<Fairness> {
        let recorded = self.violation.as_ref().and_then(|violation| violation.fairness);
        self.trace.loop_start.map(|_| recorded.unwrap_or(Fairness::Weak))
    }

    /// `name` picks one of the tests or restrictions of a document that lists several.
    pub fn read(path: &Path, name: Option<&str>) -> Result<Recording> {
        let mut document = parse(path, &files::read_input(path)?)?;
        let chosen = choose(path, listed(&mut document), name)?.unwrap_or(document);
        let Document { trace, violation, test, set, relax, .. } = chosen;
        let trace = trace.ok_or_else(|| Error::Usage(format!("{} has no trace to replay", path.display())))?;
        let is_endless = violation.as_ref().is_some_and(|violation| violation.kind == "liveness");
        if trace.loop_start.map_or(is_endless, |start| start > trace.steps.len()) {
            let (path, steps) = (path.display(), trace.steps.len());
            return Err(Error::Usage(format!("{path} needs a `loop` from 0 to {steps}, the number of its steps")));
        }
        Ok(Recording { trace, violation, test, settings: set, relaxations: relax })
    }
}

fn parse(path: &Path, text: &str) -> Result<Document> {
    let located = |cause: serde_json::Error| syntax_error(path, text, &cause);
    let value: Value = serde_json::from_str(text).map_err(located)?;
    let problem = match value.get("schema").map(Value::as_u64) {
        _ if !value.is_object() => "is not a JSON object, so it has no trace to replay".into(),
        Some(Some(schema)) if schema > SCHEMA => format!("has schema {schema}, and this cxlprove reads up to {SCHEMA}"),
        Some(None) => "has a `schema` that is not a whole number".into(),
        _ if value.get("steps").is_some_and(Value::is_array) && value.get("trace").is_none() => {
            return Ok(Document { trace: Some(serde_json::from_str(text).map_err(located)?), ..Document::default() });
        }
        _ => return serde_json::from_str(text).map_err(located),
    };
    Err(Error::Usage(format!("{} {problem}", path.display())))
}

fn syntax_error(path: &Path, text: &str, cause: &serde_json::Error) -> Error {
    let line_start: usize = text.split_inclusive('\n').take(cause.line().saturating_sub(1)).map(str::len).sum();
    let at = (0..=line_start + cause.column().saturating_sub(1)).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
    let message = cause.to_string();
    let message = message.rsplit_once(" at line ").map_or(message.as_str(), |(message, _)| message);
    let mut sources = Sources::default();
    let span = Span::new(sources.add(path.display().to_string(), text), at..at);
    let diagnostic =
        Diagnostic::new(span, format!("this is not a trace: {}", message.escape_debug().take(200).join("")));
    sources.reject([diagnostic.with_help("`--save-trace FILE` writes one, and so does `--json`")])
}

/// The results of `litmus` or `restrictions` that have a trace, each under its full name.
fn listed(document: &mut Document) -> Vec<(String, Document)> {
    let tests =
        std::mem::take(&mut document.tests).into_iter().map(|test| Document { test: test.name.clone(), ..test });
    let restrictions = std::mem::take(&mut document.restrictions).into_iter().map(|restriction| {
        let name = restriction.name.iter().chain(&restriction.rule).join("@");
        Document { relax: vec![name.clone()], name: Some(name), ..restriction }
    });
    let results = tests.chain(restrictions).filter(|result| result.trace.is_some());
    results.map(|result| (result.name.clone().unwrap_or_default(), result)).collect()
}

fn choose(path: &Path, mut listed: Vec<(String, Document)>, name: Option<&str>) -> Result<Option<Document>> {
    let mut names = listed.iter().map(|(name, _)| name.as_str());
    let position = match name {
        Some(name) => {
            names.clone().position(|other| other == name).ok_or_else(|| unknown_name("trace", name, names))?
        }
        None if listed.is_empty() => return Ok(None),
        None if listed.len() == 1 => 0,
        None => {
            let (path, names) = (path.display(), names.join(", "));
            return Err(Error::Usage(format!("{path} has several traces; pick one with --name: {names}")));
        }
    };
    Ok(Some(listed.swap_remove(position).1))
}

impl RecordedStep {
    /// `Rule(1, S)`, as the model would name the instance.
    pub fn name(&self) -> String {
        match self.args.iter().map(argument_text).join(", ") {
            arguments if arguments.is_empty() => self.rule.clone(),
            arguments => format!("{}({arguments})", self.rule),
        }
    }
}

/// A recorded argument. Its type may be gone, so fields go by their names.
fn argument_text(value: &Value) -> String {
    match value {
        Value::Null => "none".to_owned(),
        Value::String(name) => name.clone(),
        Value::Object(fields) => {
            let field = |(name, value): (&String, &Value)| match value {
                Value::Object(_) => format!("{name}({})", argument_text(value)),
                _ => format!("{name}: {}", argument_text(value)),
            };
            fields.iter().map(field).join(", ")
        }
        other => other.to_string(),
    }
}
