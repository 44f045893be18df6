//! Second opinions: `matrix --certify`, and the certificate with datatypes.

use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use crate::common::{BINARY, Run, Workspace};

const MODEL: &str = "var n: 0..3 rule Up when n < 2 { n = n + 1 } property low = n <= 2";

/// Certifies `MODEL` with a `PATH` that has only this script as cvc5, or nothing.
fn certify_with(cvc5: Option<&str>, flags: &[&str]) -> Run {
    let workspace = Workspace::with_model(MODEL);
    if let Some(script) = cvc5 {
        workspace.write("bin/cvc5", format!("#!/bin/sh\n[ \"$1\" = --version ] && exit\n{script}\n"));
        std::fs::set_permissions(workspace.path("bin/cvc5"), PermissionsExt::from_mode(0o755)).unwrap();
    }
    let mut command = workspace.command(BINARY);
    Run::of(command.env("PATH", workspace.path("bin")).args(["matrix", "model.cxl", "--certify"]).args(flags))
}

#[test]
fn both_solvers_confirm_a_built_in() {
    let result = Workspace::new().json("matrix builtin:german --certify");
    assert_eq!((&result["certified"], &result["certification"]["agreeing"]), (&json!(true), &json!(["z3", "cvc5"])));
}

#[test]
fn without_cvc5_z3_certifies_alone() {
    certify_with(None, &[]).exits(0).says("certified: z3 agrees").says("cvc5 is not on PATH");
}

#[test]
fn a_solver_that_disagrees_is_an_internal_error() {
    certify_with(Some("printf 'unsat\\nunsat\\nunsat\\nsat\\n'"), &[]).exits(70).says("disagree about rule Up");
}

#[test]
fn a_solver_that_does_not_answer_certifies_nothing() {
    for (script, reason) in [
        ("echo unknown", "cvc5 answered `unknown`"),
        ("echo unsat", "cvc5 answered 1 of 4 questions"),
        ("printf 'unsat\\nunsat\\nunsat\\nunsat\\n'; exit 1", "ended with exit status: 1"),
    ] {
        certify_with(Some(script), &[]).exits(3).says("not certified").says(reason);
    }
    let late = certify_with(Some("exec /bin/sleep 60"), &["--timeout", "3", "--json"]).exits(3).json();
    assert_ne!(late["certified"], true);
}

#[test]
fn other_solvers_read_the_certificate_with_datatypes() {
    let workspace = Workspace::with_model(&MODEL.replace("n < 2", "n < 3"));
    for (model, failing) in [("builtin:german", 0), ("model.cxl", 1)] {
        let export = workspace.json(&format!("export {model} --to smtlib --encoding datatypes -o proof.smt2 --force"));
        for solver in [&["z3"][..], &["cvc5", "--incremental"]] {
            let answers = Run::of(workspace.command(solver[0]).args(&solver[1..]).arg("proof.smt2")).exits(0).stdout;
            let count = |wanted| answers.lines().filter(|answer| *answer == wanted).count();
            assert_eq!((count("sat"), json!(count("unsat") + failing)), (failing, export["obligations"].clone()));
        }
    }
}
