//! Every engine and export against `explore`, on random Murphi models and on random models with `assume`.

use serde_json::Value;

use crate::cache::verdicts;
use crate::common::random::{is_seeded_as_usual, seeds};
use crate::common::{Workspace, random_containers, random_murphi};
use crate::containers::trace_length;

/// A workspace with a model in `model.cxl`, and words for the message of a failure.
fn subject(seed: u64) -> (Workspace, String) {
    let workspace = Workspace::new();
    let text = if seed % 4 == 3 {
        let fact = ["!net.full", "seen.len < 2", "level < 2", "!busy[Home]"][(seed / 4 % 4) as usize];
        let text = format!("{}assume limit = {fact}\n", random_containers::model(seed, 0));
        workspace.write("model.cxl", &text);
        text
    } else {
        let text = random_murphi::model(seed);
        workspace.write("model.m", &text);
        workspace.run("import murphi model.m -o model.cxl --set RECURSION_LIMIT=3").exits(0);
        text
    };
    (workspace, format!("seed {seed}:\n{text}"))
}

/// The same without its covers, which only `explore` tests.
fn subject_without_covers(seed: u64) -> (Workspace, String) {
    let (workspace, about) = subject(seed);
    let text = workspace.read("model.cxl");
    let lines = text.lines().map(|line| match line.trim_start().strip_prefix("cover ") {
        Some(rest) if line.starts_with(' ') => format!("let {rest}\n"),
        Some(rest) => format!("progress {rest}\n"),
        None => format!("{line}\n"),
    });
    workspace.write("model.cxl", lines.collect::<String>());
    (workspace, about)
}

#[test]
fn searches_agree_on_random_models() {
    const DEPTH: usize = 4;
    let mut safe = 0;
    for seed in seeds(16) {
        let (workspace, about) = subject(seed);
        for flags in ["", "--deadlock=stuttering"] {
            let [plain, reduced] =
                ["", "--symmetry"].map(|by| workspace.json(&format!("explore model.cxl {flags} {by}")));
            let answer = |result: &Value| (result["verdict"].clone(), trace_length(result), result["covers"].clone());
            assert_eq!(answer(&plain), answer(&reduced), "{flags}, {about}");
            assert_ne!(plain["verdict"], "unknown", "{about}");
        }
        let shortest = trace_length(&workspace.json("explore model.cxl --save-trace trace.json"));
        let bounded = trace_length(&workspace.json(&format!("bmc model.cxl --depth {DEPTH}")));
        assert_eq!(bounded, shortest.filter(|&steps| steps <= DEPTH), "{about}");
        if shortest.is_some() {
            assert_eq!(trace_length(&workspace.json("replay model.cxl --trace trace.json")), shortest, "{about}");
        }
        safe += usize::from(shortest.is_none());
    }
    assert!(!is_seeded_as_usual() || (3..14).contains(&safe), "{safe} safe");
}

#[test]
fn proofs_agree_on_random_models() {
    for seed in seeds(8) {
        let (workspace, about) = subject(seed);
        let is_safe = trace_length(&workspace.json("explore model.cxl")).is_none();
        let inferred = workspace.json("infer model.cxl -o inferred.cxl");
        assert_eq!(inferred["verdict"], if is_safe { "proved" } else { "violated" }, "{about}");
        let [first, second] = ["", "--encoding datatypes"]
            .map(|flags| workspace.json(&format!("matrix model.cxl --show 0 --no-cache {flags}")));
        assert_eq!(verdicts(&first), verdicts(&second), "{about}");
        assert!(is_safe || first["verdict"] == "failed", "{about}");
        let any_size = workspace.run("matrix model.cxl --set Node=any --show 0");
        match any_size.code {
            0 => assert_eq!(first["verdict"], "proved", "{about}"),
            2 => _ = any_size.says("for any size"),
            code => assert!(matches!(code, 1 | 3), "{any_size:?}, {about}"),
        }
    }
}

#[test]
fn exports_agree_on_random_models() {
    for seed in seeds(4) {
        let (workspace, about) = subject_without_covers(seed);
        workspace.round_trip("");
        workspace.circuit_agrees("binary", "pdr");
        let is_proved = workspace.json("matrix model.cxl")["verdict"] == "proved";
        assert_eq!(workspace.is_certified("z3", "model.cxl"), is_proved, "{about}");
    }
}
