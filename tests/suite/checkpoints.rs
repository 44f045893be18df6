//! `explore --checkpoint`

use std::fs;

use serde_json::Value;

use crate::common::random::{RandomModel, seeds};
use crate::common::running::{ENDLESS, Running};
use crate::common::{BINARY, Run, Workspace, repository};

const FILE: &str = "saved/search.checkpoint";
const SAVING: &str = "explore model.cxl --checkpoint saved";
/// 900 states in 59 levels.
const GRID: &str = "const LAST = 29\nvar x: 0..LAST\nvar y: 0..LAST\nkeep x, y\n\
                    rule Right when x < LAST { x = x + 1 }\nrule Up when y < LAST { y = y + 1 }\n";

/// Takes out of a result what a checkpoint may change, and gives `resumed_states`.
fn take_history(result: &mut Value) -> u64 {
    result["warnings"].take();
    result["resumed_states"].take().as_u64().unwrap()
}

/// Asserts that the search ends as one without a checkpoint does, and gives `resumed_states`.
#[track_caller]
fn resume(workspace: &Workspace, flags: &str) -> u64 {
    let mut resumed = workspace.json(&format!("{SAVING} {flags}"));
    let mut whole = workspace.json(&format!("explore model.cxl {flags}"));
    let states = take_history(&mut resumed);
    assert_eq!((take_history(&mut whole), resumed), (0, whole), "{}", workspace.read("model.cxl"));
    states
}

#[test]
fn a_random_search_ends_the_same_wherever_it_was_stopped() {
    for seed in seeds(12) {
        let workspace = Workspace::with_model(&RandomModel::new(seed).without_invariants().to_string());
        let flags = ["", "--symmetry", "--deadlock", "--deadlock --symmetry"][seed as usize % 4];
        let states = workspace.json(&format!("explore model.cxl {flags}"))["states"].as_u64().unwrap();
        for most in [states / 3, states * 2 / 3] {
            workspace.json(&format!("{SAVING} {flags} --max-states {most} --checkpoint-every {}", seed % 3));
        }
        resume(&workspace, flags);
    }
}

#[test]
fn a_search_goes_on_within_a_level_and_keeps_its_trace() {
    let model = "var a: 0..19999\nvar step: 0..2\nkeep a\nrule Spread when step == 0 { a = any 0..19999; step = 1 }\n\
                 rule Mark when step == 1 { step = 2 }\nproperty p = step < 2 || a != 19000";
    let workspace = Workspace::with_model(model);
    workspace.run(&format!("{SAVING} --max-states 38000")).exits(3).says("the search is saved in saved");
    assert_eq!(resume(&workspace, "--jobs 1"), 38_000);
    assert_eq!(resume(&workspace, ""), 40_001);
}

#[test]
fn a_search_that_starts_again_for_a_loop_is_resumed_too() {
    let model = fs::read_to_string(repository("tests/cases/explore/search-that-hides-a-check.cxl")).unwrap();
    let workspace = Workspace::with_model(&model);
    workspace.json(&format!("{SAVING} --symmetry"));
    assert!(workspace.path("saved/second-search.checkpoint").exists());
    assert!(resume(&workspace, "--symmetry") > 0);
}

#[test]
fn a_file_that_was_cut_or_damaged_loses_only_its_end() {
    let workspace = Workspace::with_model(GRID);
    workspace.run(&format!("{SAVING} --checkpoint-every 0")).exits(0);
    let whole = fs::read(workspace.path(FILE)).unwrap();
    let resumed = [0, 7, 24, 30, 100, whole.len() / 2, whole.len() - 1].map(|length| {
        workspace.write(FILE, &whole[..length]);
        resume(&workspace, "")
    });
    assert!(resumed[..5] == [0; 5] && (1..900).contains(&resumed[5]) && resumed[6] == 900, "{resumed:?}");
    for position in [31, whole.len() / 3, whole.len() / 2] {
        let mut damaged = whole.clone();
        damaged[position] ^= 0x40;
        workspace.write(FILE, damaged);
        let result = workspace.run(&format!("{SAVING} --json")).exits(0).says("is damaged").json();
        assert!(result["states"] == 900 && result["resumed_states"].as_u64() < Some(900), "{result}");
        assert_eq!(resume(&workspace, ""), 900);
    }
}

#[test]
fn a_full_disk_leaves_the_last_checkpoint() {
    let workspace = Workspace::with_model(GRID);
    let script = format!("ulimit -f 4; exec \"$0\" {SAVING} --checkpoint-every 0");
    let run = Run::of(workspace.command("sh").args(["-c", &script, BINARY])).exits(0).says("proved: 900 states");
    assert_eq!(run.stderr.matches("cannot save a checkpoint in saved").count(), 1, "{run:?}");
    let run = workspace.run(&format!("{SAVING} --json")).exits(0);
    assert!((1..900).contains(&run.json()["resumed_states"].as_u64().unwrap()) && !run.stderr.contains("damaged"));
}

#[test]
fn a_signal_saves_and_a_kill_keeps_what_was_saved() {
    let workspace = Workspace::with_model(ENDLESS);
    let start = |flags: &str| {
        let arguments = format!("{SAVING} --progress --json --jobs 1 --timeout 100 {flags}");
        let mut search = Running::start(workspace.command(BINARY).args(arguments.split_whitespace()));
        search.line_with(" states/s");
        search
    };
    let search = start("");
    workspace.run(SAVING).exits(2).says("another process is using it");
    workspace.signal(search.id(), "TERM");
    let stopped = search.finish().exits(130).json();
    let limited = workspace.run(&format!("{SAVING} --max-states 1 --json")).exits(3).json();
    assert_eq!(limited["resumed_states"], stopped["states"]);
    let search = start("--checkpoint-every 0");
    workspace.signal(search.id(), "KILL");
    search.finish().exits(-1);
    let run = workspace.run(&format!("{SAVING} --max-states 1 --json")).exits(3);
    assert!(run.json()["resumed_states"].as_u64() >= stopped["states"].as_u64() && !run.stderr.contains("damaged"));
}

#[test]
fn the_files_of_others_are_refused_and_left_alone() {
    let model = format!("{GRID}index Node = 2\nvar on: [Node]bool\nkeep on\nrule Set(n: Node) {{ on[n] = true }}\n");
    let workspace = Workspace::with_model(&model);
    workspace.run(&format!("{SAVING} --set LAST=3")).exits(0);
    let saved = fs::read(workspace.path(FILE)).unwrap();
    workspace.run(SAVING).exits(2).says("another model");
    workspace.run(&format!("{SAVING} --set LAST=3 --deadlock")).exits(2).says("another set of goals");
    workspace.run(&format!("{SAVING} --set LAST=3 --symmetry")).exits(2).says("another symmetry");
    workspace.write("model.cxl", model.replace("= true", "= !on[n]"));
    workspace.run(&format!("{SAVING} --set LAST=3 --force")).exits(2).says("another model");
    assert_eq!(fs::read(workspace.path(FILE)).unwrap(), saved);
    for (contents, complaint) in [("my notes", "some other file"), ("cxlprove checkpoint\n\x02\0\0\0", "format 2")] {
        workspace.write(FILE, contents);
        workspace.run(&format!("{SAVING} --force")).exits(2).says(complaint);
        assert_eq!(workspace.read(FILE), contents);
    }
    workspace.run("explore model.cxl --checkpoint model.cxl").exits(2).says("cannot use model.cxl");
    workspace.run("explore model.cxl --checkpoint-every 5").exits(2).says("--checkpoint <DIR>");
}

#[test]
fn a_checkpoint_of_format_1_still_opens() {
    let stored = |name: &str| fs::read(repository(&format!("tests/data/checkpoint-1/{name}"))).unwrap();
    let workspace = Workspace::new();
    workspace.write("model.cxl", stored("model.cxl"));
    workspace.write(FILE, stored("search.checkpoint"));
    assert_eq!(resume(&workspace, ""), 100);
}
