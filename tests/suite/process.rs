//! How the process behaves: signals, pipes, terminals, help and watching.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;
use std::time::Duration;

use crate::common::{BINARY, Run, Workspace};
use serde_json::{Value, json};

/// One cell that no solver finishes: twenty pigeons do not fit in nineteen holes.
const PIGEONS: &str = "
var hole: [1..20]1..19
var count: 0..3
var crowded: bool
rule Easy when count < 3 { count = count + 1 }
rule Hard { crowded = crowded || forall p != q: 1..20. hole[p] != hole[q] }
property roomy = !crowded
property small = count <= 3
";

#[test]
fn a_stopped_run_keeps_what_it_finished() {
    for (name, code) in [("INT", Some(130)), ("KILL", None)] {
        let workspace = Workspace::with_model(PIGEONS);
        let child = workspace
            .command(BINARY)
            .args(["matrix", "model.cxl", "--timeout", "120"])
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let saved = || workspace.json("matrix model.cxl --rule Easy --cache-dir copy")["cells"]["cached"] == 2;
        let is_saved = (0..600).any(|_| {
            std::thread::sleep(Duration::from_millis(100));
            Run::of(workspace.command("sh").args(["-c", "rm -rf copy; cp -r cache copy"]));
            saved()
        });
        workspace.signal(child.id(), name);
        assert_eq!((is_saved, child.wait_with_output().unwrap().status.code()), (true, code));
        assert_eq!(workspace.json("matrix model.cxl --rule Easy")["solver_calls"], 0);
    }
}

#[test]
fn a_time_limit_reaches_into_the_solver() {
    let workspace = Workspace::with_model(PIGEONS);
    for _ in 0..2 {
        let result = workspace.run("matrix model.cxl --timeout 1.5 --json").exits(3).json();
        assert_eq!((&result["verdict"], &result["reason"]), (&json!("unknown"), &json!("the time limit was reached")));
    }
}

#[test]
fn a_closed_pipe_is_no_crash() {
    let workspace = Workspace::new();
    for (arguments, code) in [("matrix builtin:paper-rules --json", 1), ("completions bash", 0), ("--help", 0)] {
        let mut child = workspace
            .command(BINARY)
            .args(arguments.split(' '))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        drop(child.stdout.take());
        let mut errors = String::new();
        child.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
        assert_eq!((child.wait().unwrap().code(), errors.as_str()), (Some(code), ""), "{arguments}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_limit_on_the_address_space_gives_unknown() {
    let model = "var a: [0..39]bool\nvar pad: [0..999]0..255\nkeep a, pad\nrule F(i: 0..39) { a[i] = !a[i] }";
    let workspace = Workspace::with_model(model);
    for jobs in ["--jobs 1", ""] {
        let script = format!("ulimit -v 1000000; exec \"$0\" explore model.cxl {jobs}");
        Run::of(workspace.command("sh").args(["-c", &script, BINARY])).exits(3).says("the memory limit was reached");
    }
}

#[test]
fn colour_and_progress_are_for_terminals() {
    let workspace = Workspace::new();
    let plain = workspace.run("matrix").exits(0);
    assert!(!plain.stdout.contains('\x1b') && plain.stderr.is_empty());
    let forced = |no_colour| {
        Run::of(workspace.command(BINARY).arg("check").env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_colour))
    };
    assert!(forced("").stdout.contains('\x1b') && !forced("1").stdout.contains('\x1b'));
}

#[test]
fn every_help_has_an_example() {
    let workspace = Workspace::new();
    let help = workspace.run("--help").exits(0).says("Examples:").stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<_> =
        listed.filter(|line| !line.starts_with("   ")).filter_map(|line| line.split_whitespace().next()).collect();
    assert!(commands.len() > 12, "{help}");
    for command in commands.into_iter().filter(|command| *command != "help").chain(["import isabelle", "import murphi"])
    {
        workspace.run(&format!("{command} --help")).exits(0).says("Example").says(&format!("  cxlprove {command}"));
    }
    for shell in ["bash", "zsh", "fish"] {
        workspace.run(&format!("completions {shell}")).exits(0).says("matrix");
    }
}

#[test]
fn errors_are_json_too() {
    let workspace = Workspace::with_model("var x: bol");
    let error = &workspace.run("check model.cxl --json").exits(2).json()["errors"][0];
    assert_eq!((&error["file"], &error["line"], &error["column"]), (&json!("model.cxl"), &json!(1), &json!(8)));
    workspace.run("matrix builtin:papr").exits(2).says("did you mean `paper`?");
    workspace.run("matrix --set Devices=2").exits(2).says("did you mean `Device`?");
    workspace.run("matrix --set Device=3").exits(2).says("requirement");
    workspace.run("matrix --relax snoop_pushes_go@InvalidLoad").exits(2).says("does not use");
}

#[test]
fn watching_survives_errors_and_replaced_files() {
    let workspace = Workspace::with_model("use \"parts/rules.cxl\"\nproperty p = !a");
    workspace.write("parts/rules.cxl", "var a: bool var b: bool rule R { a = b }");
    let mut child = workspace
        .command(BINARY)
        .args(["matrix", "model.cxl", "--watch", "--json"])
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut next = || serde_json::from_str::<Value>(&lines.next().unwrap().unwrap()).unwrap();
    let replace = |name: &str, text: &str| {
        workspace.write("saving", text);
        std::fs::rename(workspace.path("saving"), workspace.path(name)).unwrap();
    };
    assert_eq!(next()["verdict"], "failed");
    replace("parts/rules.cxl", "var a: bool rule R { a = ");
    assert_eq!(next()["errors"][0]["file"], "parts/rules.cxl");
    replace("parts/rules.cxl", "var a: bool rule R { a = false }");
    assert_eq!(next()["changes"], json!({ "fixed": ["R breaks p"], "broken": [] }));
    replace("model.cxl", "use \"parts/rules.cxl\"\nproperty p = a");
    assert_eq!(next()["changes"]["broken"], json!(["R breaks p", "an initial state breaks p"]));
    workspace.signal(child.id(), "INT");
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

#[test]
fn an_empty_model_is_not_proved() {
    let workspace = Workspace::with_model("// Nothing yet.\n");
    for command in ["matrix", "explore", "bmc --depth 1", "infer -o found.cxl"] {
        workspace.run(&format!("{command} model.cxl")).exits(2).says("no variable, rule or conjunct");
    }
}

#[test]
fn no_output_replaces_an_input() {
    let workspace = Workspace::with_model("use \"rules.cxl\" property p = !x");
    workspace.write("rules.cxl", "var x: bool rule R { x = false }");
    for command in ["minimize -o", "infer -o", "export --to murphi -o", "matrix --html", "explore --graph"] {
        workspace.run(&format!("{command} ./rules.cxl model.cxl --force")).exits(2).says("a part of the model");
    }
    workspace.write("model.m", "var x: boolean; startstate x := false; end;");
    workspace.run("import murphi model.m -o model.m --force").exits(2).says("a part of the model");
}
