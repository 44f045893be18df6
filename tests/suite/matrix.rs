//! `cxlprove matrix` on the paper's model and on small ones.

use std::collections::BTreeSet;

use crate::common::{Workspace, repository};
use serde_json::{Value, json};

const LOCK: &str = "
index Core = 2
enum Phase { Out, Waiting, In }
var phase: [Core]Phase
var locked: bool
rule Acquire(c: Core) when phase[c] == Out && !locked { locked = true  phase[c] = Waiting }
rule Enter(c: Core) when phase[c] == Waiting { phase[c] = In }
rule Leave(c: Core) when phase[c] == In { phase[c] = Out  locked = false }
property exclusive = forall c != o: Core. phase[c] == In ==> phase[o] != In
";
const HELPERS: &str = "
/// Nobody gets in without the lock.
invariant held = forall c: Core. phase[c] != Out ==> locked
invariant alone = forall c != o: Core. phase[c] != Out ==> phase[o] == Out
invariant idle = forall c: Core. !locked ==> phase[c] != In
";

fn names(list: &Value, field: &str) -> BTreeSet<String> {
    list.as_array().unwrap().iter().map(|entry| entry[field].as_str().unwrap_or("null").to_owned()).collect()
}

#[test]
fn proves_the_papers_model_and_then_needs_no_solver() {
    let workspace = Workspace::new();
    let cold = workspace.run("matrix --json").exits(0).json();
    assert_eq!(
        (&cold["verdict"], &cold["conjuncts"], &cold["rule_instances"]),
        (&json!("proved"), &json!(53), &json!(136))
    );
    assert_eq!(cold["cells"], json!({ "total": 7208, "holds": 7208, "fails": 0, "unknown": 0, "cached": 0 }));
    assert_eq!(cold["blocked_rules"], json!(["ISDSnpInv", "ISDIData", "HostMBData"]));
    assert!(cold["schema"] == 1 && cold["z3"].is_string() && cold["cxlprove"].is_string());
    let warm = workspace.json("matrix builtin:paper");
    assert_eq!((&warm["solver_calls"], &warm["cells"]["cached"]), (&json!(0), &json!(7208)));
    assert_eq!(warm["blocked_rules"], cold["blocked_rules"]);
}

#[test]
fn swmr_alone_fails_in_twelve_rule_instances_with_any_number_of_jobs() {
    let workspace = Workspace::new();
    for jobs in [1, 3] {
        let result =
            workspace.run(&format!("matrix builtin:paper-rules --no-cache --json --jobs {jobs}")).exits(1).json();
        assert_eq!(result["cells"], json!({ "total": 136, "holds": 124, "fails": 12, "unknown": 0, "cached": 0 }));
        let rules = ["IMAGO", "IMDData", "ISAGO", "ISDData", "SMAGO", "SMDData"];
        assert_eq!(names(&result["failures"], "rule"), rules.map(String::from).into());
        assert_eq!(names(&result["failures"], "diagnosis"), ["unreachable".to_owned()].into());
    }
    assert!(!workspace.path("cache").exists());
}

#[test]
fn a_failure_is_told_in_the_models_words() {
    let run = Workspace::with_model(LOCK).run("matrix model.cxl --show 1").exits(1);
    let expected = "\
fails: Enter(1) breaks exclusive
  before   phase[1] == Waiting
           phase[2] == In
  rule     Enter(1), at model.cxl:7
  changes  phase[1]: Waiting → In
  breaks   exclusive, at model.cxl:9
           property exclusive = forall c != o: Core. phase[c] == In ==> phase[o] != In
  part     `phase[c] == In ==> phase[o] != In` (model.cxl:9) is false for c = 1, o = 2
           where phase[1] = In, phase[2] = In
  why      no reachable state is like this, so the invariant is too weak
";
    assert!(run.stdout.starts_with(expected), "{}", run.stdout);
    run.says("exclusive  2      Enter").says("induction breaks in 2 rule instances");
}

#[test]
fn a_false_conjunct_comes_with_its_trace() {
    let workspace = Workspace::with_model(&format!("{LOCK}{HELPERS}invariant never_in = phase[2] != In"));
    let failure = &workspace.json("matrix model.cxl")["failures"][0];
    assert_eq!(
        (&failure["conjunct"], &failure["args"], &failure["diagnosis"]),
        (&json!("never_in"), &json!([2]), &json!("reachable"))
    );
    assert_eq!(failure["trace"]["steps"].as_array().unwrap().len(), 2);
}

#[test]
fn a_partial_run_never_says_proved() {
    let workspace = Workspace::with_model(&format!("{LOCK}{HELPERS}"));
    for (flags, cells) in
        [("--rule Enter", 8), ("--conjunct held", 6), ("--rule Leave --conjunct alone", 2), ("--shard 1/1", 24)]
    {
        let result = workspace.run(&format!("matrix model.cxl {flags} --json")).exits(0).json();
        assert_eq!((&result["verdict"], &result["cells"]["total"]), (&json!("unknown"), &json!(cells)), "{flags}");
        assert!(!workspace.run(&format!("matrix model.cxl {flags}")).stdout.contains("proved"));
    }
    workspace.run("matrix model.cxl --rule Entre").exits(2).says("did you mean `Enter`?");
}

#[test]
fn initiation_and_safety_count_towards_the_verdict() {
    let result =
        Workspace::with_model("var x: 0..3 init { x = any 0..3 } property small = x < 3").json("matrix model.cxl");
    assert_eq!((&result["verdict"], &result["initiation"]["fails"]), (&json!("failed"), &json!(1)));
    let faults = [
        ("var q: queue<bool, 1> rule R { q.push(true) }", "a push on a full queue"),
        ("var q: queue<bool, 1> rule R { q.pop() }", "a pop of an empty queue"),
        ("var x: 0..3 rule R { x = x + 1 }", "a value outside `0..3`"),
        ("var x: 0..3000 rule R { x = x + 1 }", "a value outside `0..3000`"),
        ("var x: nat rule R { x = x - 1 }", "a value outside `nat`"),
        ("var x: 0..3 rule R when 3 / x == 1 {}", "division by zero"),
        ("var x: option<bool> rule R when x! {}", "a read of a value that is `none`"),
        ("var x: 0..3 init { x = any 0..4 }", "a value outside `0..3`"),
    ];
    for (model, message) in faults {
        let result = Workspace::with_model(&format!("{model} property p = true")).json("matrix model.cxl");
        assert_eq!(result["verdict"], "failed", "{model}");
        assert_eq!(result["safety"]["failures"][0]["check"]["message"], message, "{model}");
    }
}

#[test]
fn numbers_never_wrap() {
    let cases = [
        ("var n: nat rule R { n = n + 1 } property p = n < 4294967296", "failed"),
        ("var n: nat rule R { n = n + 2 } property p = n % 2 == 0", "proved"),
        ("var n: int rule R { n = n - 2 } property p = n % 2 == 0 && (n == 0 || (n + 1) % 2 == 1)", "failed"),
        ("var n: int rule R { n = n - 2 } property p = n <= 0 && (n - 1) % 2 == -1 && (n - 1) / 2 * 2 == n", "proved"),
        ("var n: -500..500 rule R when n < 0 { n = n / 7 } property p = n <= 0 && n % 7 <= 0", "proved"),
        ("var n: 0..255 rule R when n + n < 256 { n = n + n + 1 } property p = n != 255", "failed"),
    ];
    for (model, verdict) in cases {
        assert_eq!(Workspace::with_model(model).json("matrix model.cxl")["verdict"], verdict, "{model}");
    }
}

#[test]
fn contradictory_initial_conditions_are_an_error_also_from_the_cache() {
    let workspace = Workspace::with_model("var x: 0..3\ninitially x > 1\ninitially x < 2\nproperty p = false");
    for _ in 0..2 {
        workspace.run("matrix model.cxl").exits(2).says("contradictory").says("model.cxl:2");
    }
}

#[test]
fn a_time_out_is_unknown_and_is_not_cached() {
    let workspace = Workspace::new();
    assert_eq!(workspace.run("matrix --timeout 0 --json").exits(3).json()["verdict"], "unknown");
    assert_eq!(workspace.json("matrix")["cells"]["cached"], 0);
}

#[test]
fn wrong_rules_are_caught() {
    let rules = std::fs::read_to_string(repository("rules/paper.cxl")).unwrap();
    let workspace = Workspace::new();
    for file in ["rules/paper-litmus.cxl", "invariants/paper.cxl"] {
        workspace.write(file, std::fs::read(repository(file)).unwrap());
    }
    let mutants = [
        ("line = S\n", "line = M\n"),
        ("line = I\n", "line = S\n"),
        ("line = MAD\n", "line = M\n"),
        ("dev[d].h2d_req.pop()", ""),
    ];
    for (right, wrong) in mutants {
        assert!(rules.contains(right), "{right}");
        workspace.write("rules/paper.cxl", rules.replacen(right, wrong, 1));
        workspace.run("matrix invariants/paper.cxl").exits(1);
    }
}

#[test]
fn missing_conjuncts_are_caught() {
    let workspace = Workspace::new();
    let kept = workspace.run("minimize builtin:paper -o minimal.cxl --json").exits(0).json()["kept"].clone();
    workspace.run("matrix minimal.cxl").exits(0);
    for name in kept.as_array().unwrap().iter().skip(1).step_by(4) {
        workspace
            .write("model.cxl", format!("use \"minimal.cxl\"\noverride invariant {} = true", name.as_str().unwrap()));
        workspace.run("matrix model.cxl --show 0").exits(1);
    }
}

#[test]
fn why_gives_minimal_premises_and_true_dependents() {
    let workspace = Workspace::with_model(&format!("{LOCK}{HELPERS}"));
    assert_eq!(workspace.json("why model.cxl exclusive")["relies_on"], json!(["alone"]));
    assert_eq!(workspace.json("why model.cxl exclusive Leave")["relies_on"], json!([]));
    let held = workspace.json("why model.cxl held");
    assert_eq!(
        (names(&held["relied_on_by"], "conjunct").contains("alone"), &held["relies_on"]),
        (true, &json!(["alone"]))
    );
    assert_eq!(workspace.json("why model.cxl idle")["relied_on_by"], json!([]));
    Workspace::with_model(LOCK).run("why model.cxl exclusive").exits(1).says("Enter(1) breaks exclusive");
}

#[test]
fn minimize_keeps_the_users_text_and_what_was_asked_for() {
    let workspace = Workspace::new();
    workspace.write("rules.cxl", LOCK);
    workspace.write(
        "helpers.cxl",
        format!("language 1\nuse \"rules.cxl\"\n{HELPERS}/// Dropped.\ninvariant spare = true\n"),
    );
    workspace.write("top.cxl", "use \"helpers.cxl\"\noverride invariant idle = locked || phase[1] == Out\n");
    workspace.write("out/.keep", "");
    assert_eq!(workspace.json("minimize top.cxl -o out/small.cxl")["kept"], json!(["exclusive", "held", "alone"]));
    let text = workspace.read("out/small.cxl");
    assert!(
        text.contains("use \"../rules.cxl\"") && text.contains("/// Nobody gets in") && !text.contains("Dropped"),
        "{text}"
    );
    assert_eq!(workspace.json("matrix out/small.cxl")["conjuncts"], 3);
    workspace.run("minimize top.cxl -o out/small.cxl").exits(2).says("--force");
    workspace.run("minimize top.cxl -o out/small.cxl --force --keep idle").exits(0);
    assert!(workspace.read("out/small.cxl").contains("\ninvariant idle = locked || phase[1] == Out"));
    workspace.run("minimize rules.cxl -o none.cxl").exits(1);
    assert!(!workspace.path("none.cxl").exists());
}

#[test]
fn a_suggestion_is_true_and_mends_its_cell() {
    let (workspace, cell) = (Workspace::new(), "--rule ISDData --conjunct swmr");
    let result = workspace.json(&format!("matrix builtin:paper-rules {cell} --suggest --show 1"));
    let suggestion = result["failures"][0]["suggestion"].as_str().unwrap();
    assert!(suggestion.contains("ISD"), "{suggestion}");
    workspace.write("model.cxl", format!("use \"builtin:paper-rules\"\n{suggestion}"));
    workspace.run("explore model.cxl --invariants").exits(0);
    workspace.run(&format!("matrix model.cxl {cell}")).exits(0);
}
