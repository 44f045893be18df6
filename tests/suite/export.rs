//! The exports, checked by the tools that they are for: cvc5, z3, Rumur and ABC.

use crate::common::random::{RandomModel, is_seeded_as_usual, seeds};
use crate::common::random_containers;
use crate::common::{Run, Workspace, repository};
use serde_json::Value;

const RELAXED: &str = "--relax perfect_tracking@HostSharedRdOwnSelf";

/// Numbers too wide to be written out by cases, with every operator on both signs.
const ARITHMETIC: &str = "
var x: -300..300
var y: -100..100
var steps: 0..6
init { x = -77  y = any 69..70 }
rule Halve when steps < 6 { x = x / -2 + y % 7  steps = steps + 1 }
rule Scale when steps < 6 && y != 0 { let old = x  x = (x * y) % 251 - x / y / 4  y = old % 101  steps = steps + 1 }
";

/// Initial states that only a condition picks, and parts that come and go.
const FILTERED: &str = "
enum Note { Blank, Sized(size: 1..3), Marked(mark: option<bool>) }
var notes: queue<Note, 2>
var limit: 0..99
var end: bool
initially notes.len < 2 && limit in {3, 70} && (notes.head is Sized ==> !end)
rule Add when !notes.full && !end { notes.push(any Note) }
rule Drop when notes.head is some(note) { notes.pop()  if note is Sized(size) { limit = size }  end = !end }
";

impl Workspace {
    /// The solver's answers to the certificate of `model`.
    fn certificate_answers(&self, solver: &str, model: &str) -> Vec<String> {
        let written = self.json(&format!("export {model} --to smtlib -o proof.smt2 --force"));
        let run = Run::of(self.command(solver).args((solver == "cvc5").then_some("--incremental")).arg("proof.smt2"));
        let answers: Vec<String> = run.exits(0).stdout.lines().map(str::to_owned).collect();
        assert_eq!(written["obligations"], answers.len());
        assert!(answers.iter().all(|answer| answer == "sat" || answer == "unsat"), "{answers:?}");
        answers
    }

    pub fn is_certified(&self, solver: &str, model: &str) -> bool {
        self.certificate_answers(solver, model).iter().all(|answer| answer == "unsat")
    }

    fn rumur(&self, model: &str) -> Run {
        self.run(&format!("export {model} --to murphi -o export.m --force")).exits(0);
        let flags = ["--threads", "1", "--deadlock-detection", "off", "export.m", "-o", "verifier.c"];
        Run::of(self.command("rumur").args(flags)).exits(0);
        let atomics = cfg!(target_arch = "x86_64").then_some("-mcx16");
        Run::of(self.command("cc").args(atomics).args(["-std=c11", "verifier.c", "-o", "verifier", "-lpthread"]))
            .exits(0);
        Run::of(&mut self.command(self.path("verifier").to_str().unwrap()))
    }

    /// The first frame in which ABC's `command` sets the output, or `None` if it finds that none does.
    fn abc(&self, model: &str, command: &str) -> Option<u64> {
        self.run(&format!("export {model} --to aiger -o export.aig --force")).exits(0);
        let run = Run::of(self.command("berkeley-abc").args(["-c", &format!("read export.aig; {command}")]));
        match run.stdout.split_once("was asserted in frame ") {
            Some((_, rest)) => Some(rest.split('.').next().unwrap().parse().unwrap()),
            None if run.stdout.contains("Property proved") || run.stdout.contains("No output asserted in") => None,
            None => panic!("{run:?}"),
        }
    }

    /// Checks that the Murphi export of `model.cxl`, imported again, has its verdict and its count.
    pub fn round_trip(&self, flags: &str) -> Value {
        self.run(&format!("export model.cxl --to murphi -o export.m --force {flags}")).exits(0);
        let (before, after) = (self.json(&format!("explore model.cxl {flags}")), self.json("explore export.m"));
        assert_eq!(before["verdict"], after["verdict"], "{}", self.read("model.cxl"));
        if before["verdict"] == "proved" {
            assert_eq!(before["states"], after["states"], "{}", self.read("model.cxl"));
        }
        before
    }

    /// Checks that ABC agrees with `explore` on `model.cxl`, also on the length of a violation.
    pub fn circuit_agrees(&self, encoding: &str, prover: &str) {
        let explored = self.json("explore model.cxl");
        let length = explored["trace"]["steps"].as_array().map(|steps| steps.len() as u64);
        let command = if length.is_some() { "bmc3 -F 30" } else { prover };
        let frame = self.abc(&format!("model.cxl --encoding {encoding}"), command);
        assert_eq!(frame, length, "{}", self.read("model.cxl"));
    }
}

#[test]
fn cvc5_accepts_the_papers_certificate() {
    let workspace = Workspace::new();
    let answers = workspace.certificate_answers("cvc5", "builtin:paper");
    // One initial state and 136 rule instances, each with its safety checks and 53 conjuncts.
    assert_eq!(answers, vec!["unsat"; 137 * 54]);
}

#[test]
fn cvc5_rejects_the_certificate_of_a_wrong_rule() {
    let wrong = "override rule InvalidStore(d: Device) when dev[d].line == I { dev[d].line = M }";
    let workspace = Workspace::with_model(&format!("use \"builtin:paper\"\n{wrong}"));
    assert!(!workspace.is_certified("cvc5", "model.cxl"));
    workspace.run("export model.cxl --to smtlib -o again.smt2").exits(0).says("will answer `sat`");
}

#[test]
fn a_certificate_names_only_the_premises_that_it_needs() {
    let workspace = Workspace::with_model(
        "var a: bool var b: bool var c: bool rule Copy { a = b }
         property not_a = !a invariant not_b = !b invariant not_c = !c",
    );
    assert!(workspace.is_certified("z3", "model.cxl"));
    let text = workspace.read("proof.smt2");
    let premises = |claim: &str| -> Vec<&str> {
        let obligation = text.split_once(claim).unwrap().1.lines().nth(1).unwrap();
        obligation.split("|premise ").skip(1).map(|rest| rest.split('|').next().unwrap()).collect()
    };
    assert_eq!(premises("not_a holds after rule Copy"), ["not_b"]);
    assert_eq!(premises("not_c holds after rule Copy"), ["not_c"]);
}

#[test]
fn a_certificate_covers_initiation_and_safety_checks() {
    for (model, holds) in [
        ("var n: nat rule Up { n = n + 2 } property even = n % 2 == 0", true),
        ("var n: nat init { n = 1 } rule Up { n = n + 2 } property even = n % 2 == 0", false),
        ("var n: 0..3 rule Up { n = n + 1 }", false),
        ("var n: 0..3 init { n = any 0..4 }", false),
        ("var n: int init { n = -7 } property towards_zero = n / 2 == -3 && n % 2 == -1 && n / -2 == 3", true),
    ] {
        for solver in ["cvc5", "z3"] {
            assert_eq!(Workspace::with_model(model).is_certified(solver, "model.cxl"), holds, "{solver}: {model}");
        }
    }
}

#[test]
fn certificates_of_random_models_agree_with_the_matrix() {
    let mut proved = 0;
    for seed in seeds(25) {
        let workspace = Workspace::with_model(&RandomModel::new(seed).to_string());
        let matrix = workspace.json("matrix model.cxl");
        let answers = workspace.certificate_answers("z3", "model.cxl");
        let failing = answers.iter().filter(|answer| *answer == "sat").count() as u64;
        assert!(failing >= matrix["cells"]["fails"].as_u64().unwrap(), "seed {seed}");
        assert_eq!(failing == 0, matrix["verdict"] == "proved", "seed {seed}");
        proved += answers.len() as u64 - failing;
    }
    assert!(!is_seeded_as_usual() || proved > 100);
}

#[test]
fn every_export_agrees_on_random_models_with_containers() {
    for seed in seeds(8) {
        let workspace = Workspace::with_model(&random_containers::model(seed, 0));
        workspace.round_trip("");
        workspace.circuit_agrees("binary", "pdr");
        let is_proved = workspace.json("matrix model.cxl")["verdict"] == "proved";
        assert_eq!(workspace.is_certified("z3", "model.cxl"), is_proved, "seed {seed}");
    }
}

#[test]
fn rumur_counts_the_papers_states() {
    Workspace::new().rumur("builtin:paper").exits(0).says("1277 states, 3370 rules fired");
}

#[test]
fn rumur_agrees_on_numbers_and_initial_conditions() {
    for model in [ARITHMETIC, FILTERED] {
        let workspace = Workspace::with_model(model);
        let explored = workspace.round_trip("");
        assert_eq!(explored["verdict"], "proved");
        workspace.rumur("model.cxl").exits(0).says(&format!("\t{} states", explored["states"]));
    }
    Workspace::with_model("var n: 0..3 rule Up { n = n + 1 }").rumur("model.cxl").exits(1).says("a safety check of Up");
}

#[test]
fn random_models_survive_a_round_trip_through_murphi() {
    let verdicts: Vec<Value> = (0..80)
        .map(|seed| {
            let workspace = Workspace::with_model(&RandomModel::new(seed).to_string());
            workspace.round_trip(if seed % 4 == 0 { "--invariants" } else { "" })["verdict"].clone()
        })
        .collect();
    for verdict in ["proved", "violated"] {
        assert!(verdicts.iter().filter(|found| *found == verdict).count() >= 10, "few are {verdict}");
    }
}

#[test]
fn the_shipped_protocols_survive_a_round_trip_through_murphi() {
    for name in ["german", "msi", "full"] {
        let workspace =
            Workspace::with_model(&std::fs::read_to_string(repository(&format!("rules/{name}.cxl"))).unwrap());
        assert_eq!(workspace.round_trip("")["verdict"], "proved");
    }
}

#[test]
fn abc_finds_the_violation_of_the_relaxed_model_in_frame_8() {
    for encoding in ["binary", "one-hot"] {
        assert_eq!(Workspace::new().abc(&format!("{RELAXED} --encoding {encoding}"), "bmc3 -F 10"), Some(8));
    }
}

#[test]
fn abc_agrees_on_random_models() {
    for seed in seeds(24) {
        let encoding = if seed % 2 == 0 { "binary" } else { "one-hot" };
        Workspace::with_model(&RandomModel::new(seed).to_string()).circuit_agrees(encoding, "pdr");
    }
}

#[test]
fn abc_agrees_on_numbers_and_initial_conditions() {
    for (model, property) in [
        (ARITHMETIC, "steps != 2 || x > -60"),
        (ARITHMETIC, "steps != 1 || x in {38, 44, -42, -119} && y in {69, 70, -77}"),
        (FILTERED, "limit in {1, 2, 3, 70}"),
        (FILTERED, "limit != 1 || !notes.full"),
    ] {
        Workspace::with_model(&format!("{model} property p = {property}")).circuit_agrees("binary", "bmc3 -F 4");
    }
}

#[test]
fn a_circuit_can_be_written_as_text() {
    let workspace = Workspace::with_model("var on: bool rule Set { on = true } property off = !on");
    workspace.run("export model.cxl --to aiger -o model.aag").exits(0);
    assert!(workspace.read("model.aag").starts_with("aag 4 0 3 1 1\n2 1\n4 1\n6 0\n9\n8 7 5\n"));
}

#[test]
fn what_cannot_be_exported_is_refused() {
    let workspace = Workspace::with_model("var n: nat rule Up { n = n + 1 } property small = n < 9");
    for format in ["murphi", "aiger"] {
        workspace
            .run(&format!("export model.cxl --to {format} -o out"))
            .exits(2)
            .says("`n`, which matters, has no bounds");
    }
    workspace.write("empty.cxl", "var a: bool var b: bool initially a != b && (a ==> b) && (b ==> a)");
    for format in ["murphi", "aiger", "smtlib"] {
        workspace.run(&format!("export empty.cxl --to {format} -o out")).exits(2).says("no initial state");
    }
    workspace.run("export model.cxl --to smtlib -o model.cxl").exits(2).says("--force");
    workspace.run("export model.cxl --to smtlib -o out --encoding binary").exits(2).says("only for --to aiger");
    assert!(!workspace.path("out").exists());
}
