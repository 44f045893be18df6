//! Progress in a log, signals, and running out of memory.

use crate::common::running::{ENDLESS, Running};
use crate::common::{BINARY, Run, Workspace};

fn search_after(workspace: &Workspace, prelude: &str) -> Running {
    let script = format!("{prelude} exec \"$0\" explore model.cxl --jobs 1 --progress --json --timeout 100");
    Running::start(workspace.command("sh").args(["-c", &script, BINARY]))
}

#[test]
fn a_search_logs_its_progress_and_reports_on_a_signal() {
    let workspace = Workspace::with_model(ENDLESS);
    // The test may itself run under `nohup`, and a shell cannot undo that.
    let hangup_is_ignored = Run::of(workspace.command("sh").args(["-c", "kill -s HUP $$"])).code == 0;
    for signal in ["TERM", "HUP"].into_iter().filter(|&signal| signal != "HUP" || !hangup_is_ignored) {
        let mut search = search_after(&workspace, "");
        let line = search.line_with(" states/s");
        assert!(line.starts_with("progress: ") && line.contains(" states, depth "), "{line}");
        assert!(!cfg!(target_os = "linux") || line.ends_with(" MiB"), "{line}");
        workspace.signal(search.id(), signal);
        let result = search.finish().exits(130).json();
        assert!(result["reason"] == "interrupted" && result["states"].as_u64() > Some(40), "{result}");
    }
}

#[test]
fn an_ignored_hangup_stays_ignored() {
    let workspace = Workspace::with_model(ENDLESS);
    let mut search = search_after(&workspace, "trap '' HUP;");
    search.line_with("progress: ");
    workspace.signal(search.id(), "HUP");
    // An interrupted search would write one more line at most.
    (0..2).for_each(|_| _ = search.line_with("progress: "));
    workspace.signal(search.id(), "TERM");
    search.finish().exits(130);
}

#[test]
fn every_stage_gets_a_line_of_progress() {
    let model = "var n: 0..3\nkeep n\nrule Up { n = (n + 1) % 4 }\nproperty small = n <= 3\nprogress home = n == 0";
    let workspace = Workspace::with_model(model);
    for (command, line) in [
        ("explore model.cxl", "4 states, depth 3"),
        ("explore model.cxl --deadlock", "checking the progress goals in 4 states"),
        ("matrix model.cxl", " cells"),
        ("bmc model.cxl --depth 2", " of 2 steps"),
        ("infer model.cxl -o found.cxl", "progress: "),
        ("litmus --test dirty_evict", "1 of 1 tests"),
    ] {
        let run = workspace.run(&format!("{command} --progress --json")).exits(0);
        assert!(run.stderr.contains(line) && run.json().is_object(), "{command}: {run:?}");
        assert!(run.stderr.lines().all(|line| line.starts_with("progress: ")), "{command}: {run:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_allocation_gives_the_counts() {
    // Each step changes much of a large state, so that no store can keep it small.
    let model = "var a: [0..999]int\nkeep a\n\
                 rule Mix(k: 1..20) { for i: 0..999 { a[i] = a[i] * 21 + k * i } }";
    let workspace = Workspace::with_model(model);
    let script = "ulimit -v 720000; exec \"$0\" explore model.cxl --jobs 1 --memory-limit 100G --json --timeout 100";
    let result = Run::of(workspace.command("sh").args(["-c", script, BINARY])).exits(3).json();
    assert!(result["reason"] == "the memory limit was reached" && result["states"].as_u64() > Some(1), "{result}");
}
