//! The model for any number of devices: its proof, its races, its variant and its seeded faults.

use crate::common::{Workspace, repository};
use serde_json::{Value, json};

fn steps(report: &Value) -> usize {
    report["trace"]["steps"].as_array().expect("a trace").len()
}

#[test]
fn one_invariant_serves_every_number_of_devices() {
    let workspace = Workspace::new();
    for devices in ["2", "3", "4", "8", "any"] {
        workspace.run(&format!("matrix builtin:full --set Device={devices}")).exits(0);
    }
    workspace.run("matrix builtin:full --set Value=3").exits(0);
    workspace.run("matrix builtin:full-rules").exits(1);
}

#[test]
fn every_rule_fires_and_nothing_gets_stuck() {
    let report = Workspace::new().run("explore builtin:full --invariants --deadlock --json").exits(0).json();
    assert_eq!(report["states"], 21_100);
    assert_eq!(report["deadlocks"], 0);
    assert_eq!(report["never_fired"], json!([]));
}

#[test]
fn every_race_is_reachable() {
    for model in ["full", "full --set Device=3", "full-drop"] {
        let report = Workspace::new().run(&format!("litmus builtin:{model} --json")).exits(0).json();
        assert_eq!(report["tests"].as_array().unwrap().len(), 10);
    }
}

#[test]
fn both_ordering_rules_are_needed() {
    for (restriction, length) in [("snoop_pushes_go", 11), ("go_cannot_tailgate_snoop", 10)] {
        let run = Workspace::new().run(&format!("explore builtin:full-rules --relax {restriction} --json"));
        assert_eq!(steps(&run.exits(1).json()), length, "{restriction}");
    }
}

#[test]
fn no_agent_may_look_inside_another() {
    for rule in [
        "by Host when cache[d].line == I",
        "by Cache(d) when host.sharers[d]",
        "by Cache(d) when link[o].h2d_req.empty",
    ] {
        let model = format!("use \"builtin:full-rules\"\nrule Peek(d != o: Device) {rule} {{}}");
        Workspace::with_model(&model).run("check model.cxl").exits(2).says("model.cxl:2");
    }
}

#[test]
fn dropping_stale_write_backs_keeps_every_property_and_saves_the_bogus_data() {
    let workspace = Workspace::new();
    workspace.run("matrix builtin:full-drop").exits(0).says("no_bogus_data");
    let report = workspace.run("explore builtin:full-drop --invariants --deadlock --json").exits(0).json();
    assert_eq!(report["never_fired"], json!(["IIAGO_WritePull", "HostBogusData"]));
}

/// A workspace whose `model.cxl` is the seeded fault.
fn fault(name: &str) -> Workspace {
    Workspace::with_model(&std::fs::read_to_string(repository(&format!("tests/data/faults/{name}.cxl"))).unwrap())
}

#[test]
fn unsafe_faults_break_the_proof_and_have_a_trace() {
    let faults = [
        ("sharer-not-snooped", "swmr", 12),
        ("stale-data-accepted", "data_value", 24),
        ("stale-data-unmarked", "data_value", 22),
    ];
    for (name, property, length) in faults {
        let workspace = fault(name);
        workspace.run("matrix model.cxl").exits(1);
        let report = workspace.run("explore model.cxl --json").exits(1).json();
        assert_eq!((&report["violation"]["conjunct"], steps(&report)), (&json!(property), length), "{name}");
    }
}

#[test]
fn faults_that_only_stall_need_the_deadlock_check() {
    for name in ["response-dropped", "one-device-starves"] {
        let workspace = fault(name);
        workspace.run("explore model.cxl").exits(0);
        workspace.run("explore model.cxl --deadlock").exits(1);
    }
}

#[test]
fn one_fault_takes_three_devices_to_show() {
    let workspace = fault("first-response-grants");
    workspace.run("explore model.cxl --deadlock").exits(0);
    workspace.run("explore model.cxl --set Device=3").exits(1);
}

#[test]
fn a_go_that_tailgates_a_snoop_deadlocks_even_with_a_deeper_channel() {
    let workspace = fault("deeper-data-channel");
    workspace.run("explore model.cxl --deadlock").exits(0);
    workspace.run("explore model.cxl --relax go_cannot_tailgate_snoop").exits(0);
    workspace.run("explore model.cxl --relax go_cannot_tailgate_snoop --deadlock").exits(1);
}
