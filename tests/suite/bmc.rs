//! `cxlprove bmc`: the known answers, the corners of its semantics, and agreement with `explore`.

use crate::common::Workspace;
use crate::common::random::{RandomModel, is_seeded_as_usual, seeds};
use serde_json::{Value, json};

const LONG_VIOLATION: &str = "--relax perfect_tracking@HostShared_CleanEvictNoData_Last";

/// The steps of the violation, or `None` if there is none.
#[track_caller]
fn steps(answer: &Value) -> Option<usize> {
    assert_ne!(answer["verdict"], "unknown", "{answer}");
    answer["trace"]["steps"].as_array().map(Vec::len)
}

/// The same with and without lemmas.
#[track_caller]
fn shortest(model: &str, options: &str) -> Option<usize> {
    let workspace = Workspace::with_model(model);
    let [fast, plain] = ["", "--plain"].map(|how| steps(&workspace.json(&format!("bmc model.cxl {options} {how}"))));
    assert_eq!(fast, plain, "{model}");
    fast
}

#[test]
fn finds_the_known_violations_and_nothing_shorter() {
    for (model, length) in [
        ("builtin:paper-rules --relax perfect_tracking@HostSharedRdOwnSelf", 8),
        ("builtin:early-snoops --relax snoop_pushes_go", 10),
        (&format!("builtin:paper {LONG_VIOLATION}"), 15),
    ] {
        let answer = Workspace::new().run(&format!("bmc {model} --depth 20 --json")).exits(1).json();
        assert_eq!((steps(&answer), &answer["violation"]["conjunct"]), (Some(length), &json!("swmr")), "{model}");
        assert_eq!(answer["depth_covered"], length - 1);
    }
}

#[test]
fn the_safe_models_are_safe_past_their_deepest_state() {
    for model in ["builtin:paper", "builtin:paper-rules --relax snoop_pushes_go", "builtin:early-snoops"] {
        let answer = Workspace::new().run(&format!("bmc {model} --depth 25 --json")).exits(0).json();
        assert_eq!((&answer["verdict"], &answer["trace"]), (&json!("safe_to_depth"), &Value::Null), "{model}");
        assert_eq!(answer["depth_covered"], 25);
    }
}

#[test]
fn a_bounded_result_is_not_worded_as_a_proof() {
    let run = Workspace::new().run("bmc builtin:early-snoops --relax snoop_pushes_go --depth 9").exits(0);
    assert!(!run.says("no violation within 9 steps").stdout.contains("prove"));
}

#[test]
fn the_result_does_not_depend_on_jobs() {
    let run = |jobs| Workspace::new().json(&format!("bmc --relax perfect_tracking --depth 9 --jobs {jobs}"));
    assert_eq!(run(1), run(3));
}

#[test]
fn a_time_limit_gives_unknown_and_the_depth_covered() {
    let model = "var n: nat rule Up { n = n + 1 } property p = n != 1000000000";
    let answer = Workspace::with_model(model).run("bmc model.cxl --depth 999999999 --timeout 2 --json").exits(3).json();
    assert_eq!(answer["verdict"], "unknown");
    assert!(answer["depth_covered"].is_u64(), "{answer}");
}

#[test]
fn a_run_that_gets_stuck_hides_nothing() {
    let counter = "var n: 0..200 rule Up when n < 3 { n = n + 1 }";
    assert_eq!(shortest(&format!("{counter} property p = n != 3"), "--depth 10"), Some(3));
    assert_eq!(shortest(&format!("{counter} property p = n != 4"), "--depth 4000000000"), None);
    assert_eq!(shortest("var b: bool property p = b", "--depth 5"), Some(0));
}

#[test]
fn a_faulting_step_counts_as_a_step() {
    let model = "var q: queue<bool, 2> rule Push { q.push(any bool) }";
    assert_eq!(shortest(model, "--depth 2"), None);
    assert_eq!(shortest(model, "--depth 3"), Some(3));
    assert_eq!(shortest("var o: option<bool> rule Look when o! { }", "--depth 3"), Some(1));
    assert_eq!(shortest("var n: 0..3 init { n = any 0..3; n = n + 1 }", "--depth 0"), Some(0));
}

#[test]
fn no_initial_state_is_an_error() {
    Workspace::with_model("var b: bool initially b && !b").run("bmc model.cxl --depth 3").exits(2).says("no initial");
}

#[test]
fn wide_and_unbounded_numbers_are_solved() {
    for ty in ["0..100000", "int"] {
        let model = format!(
            "var n: {ty} var k: 0..1000 initially n == 1 && k > 500
             rule Triple when n < 30000 {{ n = 3 * n }} rule Add when n < 30000 {{ n = n + k }}
             property p = n != 9009"
        );
        assert_eq!(shortest(&model, "--depth 6"), Some(3), "{ty}");
    }
}

#[test]
fn invariants_are_tested_only_when_asked_and_assumed_only_when_proved() {
    let model = "var n: 0..200 rule Up when n < 100 { n = n + 1 }
                 invariant wrong = n < 7 invariant leans_on_it = n < 8 invariant right = n <= 100
                 property p = n != 12";
    assert_eq!(shortest(model, "--depth 20"), Some(12));
    assert_eq!(shortest(model, "--depth 20 --invariants"), Some(7));
}

#[test]
fn a_proved_invariant_covers_any_depth_but_excuses_no_fault() {
    let even = "var n: 0..200 invariant even = n % 2 == 0 property p = n != 199";
    let workspace = Workspace::with_model(&format!("{even} rule Up {{ n = (n + 2) % 200 }}"));
    assert_eq!(workspace.json("bmc model.cxl --depth 1000000")["depth_covered"], 1_000_000);
    assert_eq!(shortest(&format!("{even} rule Up {{ n = n + 20 }}"), "--depth 20"), Some(11));
}

#[test]
fn searches_a_model_with_too_many_states_to_list() {
    let model = "index Cell = 24 var level: [Cell]0..3 initially level[1] == 0 && level[2] == 0
                 rule Raise(c: Cell) when level[c] < 3 { level[c] = level[c] + 1 }
                 property p = level[1] + level[2] < 5";
    assert_eq!(steps(&Workspace::with_model(model).json("bmc model.cxl --depth 8")), Some(5));
}

#[test]
fn agrees_with_explore_on_random_models() {
    const DEPTH: usize = 12;
    let mut lengths = std::collections::BTreeSet::new();
    for seed in seeds(60) {
        let model = RandomModel::new(seed).to_string();
        let (workspace, goals) = (Workspace::with_model(&model), if seed % 2 == 0 { "--invariants" } else { "" });
        let expected = steps(&workspace.json(&format!("explore model.cxl {goals}"))).filter(|&steps| steps <= DEPTH);
        let found = steps(&workspace.json(&format!("bmc model.cxl --depth {DEPTH} {goals}")));
        assert_eq!(found, expected, "seed {seed}:\n{model}");
        lengths.insert(found);
    }
    let is_varied = lengths.contains(&None) && lengths.len() > 4;
    assert!(is_varied || !is_seeded_as_usual(), "the models are too much alike: {lengths:?}");
}
