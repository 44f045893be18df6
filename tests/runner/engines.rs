//! Holds every engine to what a case says is true of its model.

use serde_json::Value;

use crate::case::{Case, Expectation, Truth};
use crate::common::{Run, Workspace};

/// How deep `bmc` looks into a model that has no violation.
const SAFE_DEPTH: usize = 6;

#[derive(Clone, Copy)]
enum Kind {
    /// Finds a shortest violation.
    Search,
    /// Proves the properties, or finds some violation.
    Inference,
    /// Proves only what is inductive.
    Induction,
}

/// The name by which `@except` knows an engine, its kind, and its command.
const ENGINES: &[(&str, Kind, &str)] = &[
    ("explore", Kind::Search, "explore"),
    ("symmetry", Kind::Search, "explore --symmetry"),
    ("bmc", Kind::Search, "bmc --depth DEPTH"),
    ("infer", Kind::Inference, "infer -o inferred.cxl --drop-false --force"),
    ("matrix", Kind::Induction, "matrix"),
    ("matrix", Kind::Induction, "matrix --certify"),
    ("matrix", Kind::Induction, "matrix --encoding datatypes"),
];

pub fn run_all(case: &Case, workspace: &Workspace) {
    for expectation in &case.expectations {
        let is_known = |name: &String| ENGINES.iter().any(|(engine, ..)| engine == name);
        assert!(expectation.exceptions.iter().all(is_known), "no such engine in {:?}", expectation.exceptions);
        let flags: Vec<&str> = expectation.flags.iter().map(String::as_str).collect();
        if !case.file_name.ends_with(".thy") {
            run_engines(&[&[case.file_name.as_str()], &flags[..]].concat(), expectation, workspace);
            continue;
        }
        let import = workspace.run_with("import isabelle . -o imported.cxl --force".split(' ').chain(flags));
        if expectation.truth == Truth::Refused {
            import.exits(2).says(&case.file_name);
        } else {
            import.exits(0);
            run_engines(&["imported.cxl"], expectation, workspace);
        }
    }
}

/// `model` is the model's name and its flags.
fn run_engines(model: &[&str], expectation: &Expectation, workspace: &Workspace) {
    let Expectation { truth, exceptions, .. } = expectation;
    let depth = if let Truth::Violated(steps) = truth { steps + 1 } else { SAFE_DEPTH };
    for (_, kind, command) in ENGINES.iter().filter(|(name, ..)| !exceptions.iter().any(|left_out| left_out == name)) {
        let command = command.replace("DEPTH", &depth.to_string());
        let run = workspace.run_with(command.split(' ').chain(model.iter().copied()).chain(["--json"]));
        let Run { code, stdout, stderr } = &run;
        assert!(agrees(*kind, *truth, &run), "`{command}` on {model:?} is not {truth:?}: {code}\n{stdout}{stderr}");
    }
}

fn agrees(kind: Kind, truth: Truth, run: &Run) -> bool {
    let steps = |answer: Value| answer["trace"]["steps"].as_array().map(Vec::len);
    match (truth, kind) {
        (Truth::Refused, _) => run.code == 2,
        (Truth::Unknown, _) => run.code == 3,
        (Truth::Safe, Kind::Induction) => run.code == 1,
        (Truth::Inductive | Truth::Safe, _) => run.code == 0,
        (Truth::Violated(shortest), Kind::Search) => run.code == 1 && steps(run.json()) == Some(shortest),
        (Truth::Violated(_), _) => run.code == 1,
    }
}
