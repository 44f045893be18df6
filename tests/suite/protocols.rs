//! The German protocol, the directory MSI and MESI, and the extensions of the paper's model.

use crate::common::Workspace;
use serde_json::json;

#[test]
fn german_and_msi_are_proved_for_any_number_of_nodes() {
    let workspace = Workspace::new();
    for model in ["german", "msi"] {
        for nodes in ["2", "3", "5", "any"] {
            workspace.run(&format!("matrix builtin:{model} --set Node={nodes}")).exits(0);
        }
        workspace.run(&format!("matrix builtin:{model}-rules")).exits(1);
    }
}

#[test]
fn german_and_msi_fire_every_rule_and_never_get_stuck() {
    for (model, states) in [("german", 58_077), ("msi", 33_324)] {
        let found = Workspace::new().run(&format!("explore builtin:{model} --invariants --deadlock --json")).exits(0);
        assert_eq!(found.json()["states"], states, "{model}");
        assert_eq!(found.json()["never_fired"], json!([]), "{model}");
    }
}

#[test]
fn mesi_is_proved_and_never_gets_stuck() {
    let workspace = Workspace::new();
    for caches in [2, 3] {
        workspace.run(&format!("matrix builtin:mesi --set Cache={caches}")).exits(0);
    }
    workspace.run("matrix builtin:mesi-rules").exits(1);
    let found = workspace.run("explore builtin:mesi-rules --deadlock --json").exits(0).json();
    assert_eq!(found["states"], 62_828);
    assert_eq!(found["never_fired"], json!([]));
}

#[test]
fn the_papers_scenarios_pass() {
    for (model, tests) in [("paper", 9), ("early-snoops", 1)] {
        let report = Workspace::new().run(&format!("litmus builtin:{model} --json")).exits(0).json();
        assert_eq!(report["tests"].as_array().unwrap().len(), tests);
    }
}

#[test]
fn the_papers_model_keeps_the_last_value_written() {
    let report = Workspace::new().run("explore builtin:paper-data --json").exits(0).json();
    assert_eq!(report["states"], 10_722);
}

#[test]
fn the_data_value_check_of_the_papers_model_can_fail() {
    let forgetful_host = r#"
        use "builtin:paper-data"
        override proc host_take_data(d: Device) { dev[d].d2h_data.pop() }"#;
    let report = Workspace::with_model(forgetful_host).run("explore model.cxl --json").exits(1).json();
    assert_eq!(report["violation"]["conjunct"], "data_value");
}
