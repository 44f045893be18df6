//! Bags, sets, unions and queues that can be overtaken: every engine against `explore`, on random models.

use serde_json::Value;

use crate::cache::verdicts;
use crate::common::random::{is_seeded_as_usual, seeds};
use crate::common::{Workspace, random_containers};

pub fn trace_length(result: &Value) -> Option<usize> {
    result["trace"]["steps"].as_array().map(Vec::len)
}

#[test]
fn searches_agree_and_their_traces_replay() {
    const DEPTH: usize = 4;
    let mut safe = 0;
    for seed in seeds(30) {
        let text = random_containers::model(seed, 0);
        let workspace = Workspace::with_model(&text);
        let shortest = trace_length(&workspace.json("explore model.cxl"));
        let reduced = workspace.json("explore model.cxl --symmetry --save-trace trace.json");
        assert_eq!(trace_length(&reduced), shortest, "seed {seed}:\n{text}");
        let bounded = trace_length(&workspace.json(&format!("bmc model.cxl --depth {DEPTH}")));
        assert_eq!(bounded, shortest.filter(|&steps| steps <= DEPTH), "seed {seed}:\n{text}");
        if shortest.is_some() {
            let replayed = workspace.json("replay model.cxl --trace trace.json");
            assert_eq!(replayed["trace"], reduced["trace"], "seed {seed}:\n{text}");
        }
        safe += usize::from(shortest.is_none());
    }
    assert!(!is_seeded_as_usual() || (4..26).contains(&safe), "{safe} safe");
}

#[test]
fn infer_agrees_with_explore() {
    for seed in seeds(12) {
        let text = random_containers::model(seed, 0);
        let workspace = Workspace::with_model(&text);
        let inferred = workspace.json("infer model.cxl -o inferred.cxl");
        assert_eq!(inferred["verdict"], workspace.json("explore model.cxl")["verdict"], "seed {seed}:\n{text}");
    }
}

#[test]
fn both_encodings_of_the_matrix_agree() {
    for seed in seeds(8) {
        let text = random_containers::model(seed, 2);
        let workspace = Workspace::with_model(&text);
        let [first, second] = ["", "--encoding datatypes"]
            .map(|flags| verdicts(&workspace.json(&format!("matrix model.cxl --show 0 --no-cache {flags}"))));
        assert_eq!(first, second, "seed {seed}:\n{text}");
    }
}

/// A cell that has a proof for any size and fails at a small one makes the command exit with 70.
#[test]
fn proofs_for_any_size_hold_at_small_sizes() {
    let mut answered = 0;
    for seed in seeds(20) {
        let text = random_containers::model(seed, 1);
        let workspace = Workspace::with_model(&text);
        let run = workspace.run("matrix model.cxl --set Node=any --show 0 --json");
        if run.code == 2 {
            run.says("cannot check this for any size");
            continue;
        }
        assert!(matches!(run.code, 0 | 1 | 3), "seed {seed}: {run:?}\n{text}");
        for size in (1..=3).filter(|_| run.code == 0) {
            workspace.run(&format!("matrix model.cxl --set Node={size}")).exits(0);
        }
        answered += 1;
    }
    assert!(!is_seeded_as_usual() || answered >= 3, "{answered} answered");
}

/// There are C(n + k, k) bags of up to k messages of n kinds, whatever a message is made of.
#[test]
fn equal_bags_are_one_state() {
    let declarations = "index Node = 2  enum Note { Blank, From(node: Node), Both(flag: bool, node: Node) }
        record Pair { first: option<bool>, second: -1..0 }";
    for (message, kinds) in [
        ("Note", 7),
        ("Pair", 6),
        ("option<Pair>", 7),
        ("option<option<Node>>", 4),
        ("queue<bool, 2>", 7),
        ("set<Node>", 4),
    ] {
        let workspace = Workspace::with_model(&format!(
            "{declarations}  var net: bag<{message}, 3>  keep net
             rule Add when !net.full {{ net.add(any {message}) }}  rule Take(m in net) {{ net.remove(m) }}"
        ));
        let states = (kinds + 3) * (kinds + 2) * (kinds + 1) / 6;
        assert_eq!(workspace.json("explore model.cxl")["states"], states, "{message}");
    }
}
