//! Every engine against every other, on models that are not well behaved.

use serde_json::Value;

use crate::cache::verdicts;
use crate::common::random::{is_seeded_as_usual, seeds};
use crate::common::{Workspace, unruly};

/// Runs a command on the model of a seed. Any exit code but a verdict's fails the test.
struct Subject<'a> {
    workspace: &'a Workspace,
    /// For the message of a failure.
    about: String,
}

impl<'a> Subject<'a> {
    fn new(workspace: &'a Workspace, seed: u64) -> Self {
        let text = unruly::model(seed);
        workspace.write("model.cxl", &text);
        Subject { workspace, about: format!("seed {seed}:\n{text}") }
    }

    fn run(&self, command: &str) -> Value {
        let run = self.workspace.run(&format!("{command} --jobs 1 --json"));
        assert!(matches!(run.code, 0 | 1), "`{command}` gave {run:?}, for {}", self.about);
        run.json()
    }
}

#[test]
fn one_shared_cache_no_cache_and_datatypes_agree_cell_by_cell() {
    let (workspace, mut proved, mut reused) = (Workspace::new(), 0, 0);
    for seed in seeds(60) {
        let subject = Subject::new(&workspace, seed);
        let cold = subject.run("matrix model.cxl --show 0 --no-cache");
        let [first, again, datatypes] =
            ["", "", "--encoding datatypes"].map(|flags| subject.run(&format!("matrix model.cxl --show 0 {flags}")));
        for other in [&first, &again, &datatypes] {
            assert_eq!(verdicts(other), verdicts(&cold), "{}", subject.about);
        }
        assert_eq!(again["solver_calls"], 0, "{}", subject.about);
        proved += usize::from(cold["verdict"] == "proved");
        reused += first["cells"]["cached"].as_u64().unwrap();
    }
    assert!(!is_seeded_as_usual() || ((5..55).contains(&proved) && reused > 20), "{proved} proved, {reused} reused");
}

#[test]
fn proofs_and_searches_agree() {
    const DEPTH: usize = 4;
    let (workspace, mut safe) = (Workspace::new(), 0);
    for seed in seeds(40) {
        let subject = Subject::new(&workspace, seed);
        let (about, length) = (&subject.about, |result: &Value| result["trace"]["steps"].as_array().map(Vec::len));
        let shortest = length(&subject.run("explore model.cxl --invariants"));
        let bounded = length(&subject.run(&format!("bmc model.cxl --invariants --depth {DEPTH}")));
        assert_eq!(bounded, shortest.filter(|&steps| steps <= DEPTH), "{about}");
        if subject.run("matrix model.cxl --show 0")["verdict"] == "proved" {
            assert_eq!(shortest, None, "a false proof, for {about}");
            subject.run("minimize model.cxl -o small.cxl --force");
            assert_eq!(subject.run("matrix small.cxl --certify")["certified"], true, "{about}");
        }
        safe += usize::from(shortest.is_none());
    }
    assert!(!is_seeded_as_usual() || (5..35).contains(&safe), "{safe} safe");
}
