//! Runs each file under `tests/cases` as a test. `tests/cases/README.md` gives the form of a case.

mod case;
#[path = "../suite/common/mod.rs"]
#[allow(dead_code)]
mod common;
mod engines;

use std::path::{Path, PathBuf};

use libtest_mimic::{Arguments, Trial};

use case::{Case, Check, Step};
use common::{BINARY, Run, Workspace};

fn main() {
    let root = PathBuf::from(common::repository("tests/cases"));
    let trials = files_under(&root).into_iter().filter(|path| !path.ends_with("README.md")).map(|path| {
        let name = path.strip_prefix(&root).unwrap().display().to_string();
        Trial::test(name, move || Case::read(&path).map(|case| run(&case)).map_err(Into::into))
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit();
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

fn run(case: &Case) {
    let [for_steps, for_engines] = [Workspace::new(), Workspace::new()];
    for workspace in [&for_steps, &for_engines] {
        workspace.write(&case.file_name, &case.contents);
    }
    case.steps.iter().for_each(|step| run_step(step, &for_steps));
    engines::run_all(case, &for_engines);
}

fn run_step(step: &Step, workspace: &Workspace) {
    let mut command = workspace.command(BINARY);
    command.args(&step.arguments);
    if let Some(input) = &step.input {
        command.stdin(std::fs::File::open(workspace.path(input)).unwrap());
    }
    let run = Run::of(&mut command);
    let says = |text: &str| run.stdout.contains(text) || run.stderr.contains(text);
    for check in &step.checks {
        let passes = match check {
            Check::Exit(code) => run.code == *code,
            Check::Says(text) => says(text),
            Check::Omits(text) => !says(text),
            Check::Json { pointer, value } => run.json().pointer(pointer) == Some(value),
            Check::FileHas { name, text } => workspace.read(name).contains(text),
            Check::FileLacks { name, text } => !workspace.read(name).contains(text),
        };
        let (command, Run { code, stdout, stderr }) = (step.arguments.join(" "), &run);
        assert!(passes, "`{command}` does not meet {check:?}\nexit code {code}\n{stdout}{stderr}");
    }
}
