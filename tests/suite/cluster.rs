//! `scripts/cluster/submit`, against an `sbatch` that runs each job at once.

use std::os::unix::fs::PermissionsExt;

use crate::common::{Run, Workspace, repository};

const MODEL: &str = "var on: bool\ninitially !on\nrule Off { on = false }\nrule Stay { on = on }\nproperty off = !on\n";

/// Logs the exit code of each job in `codes`.
const SBATCH: &str = r#"#!/usr/bin/env bash
last=1
while [[ $1 == --* ]]; do
  case $1 in
    --job-name=*) export SLURM_JOB_NAME=${1#*=} ;;
    --array=*) last=${1##*-} ;;
  esac
  shift
done
for task in $(seq "$last"); do
  SLURM_ARRAY_TASK_ID=$task SLURM_CPUS_PER_TASK=2 bash "$@" >>jobs.out 2>&1
  echo $? >>codes
done
echo 7
"#;

/// Logs its arguments in `calls`, and hands them to the real binary.
const LOGGER: &str = concat!("#!/bin/sh\necho \"$*\" >>calls\nexec '", env!("CARGO_BIN_EXE_cxlprove"), "' \"$@\"\n");

fn submit(flags: &str) -> (Workspace, Run) {
    let workspace = Workspace::with_model(MODEL);
    for (name, script) in [("sbatch", SBATCH), ("logger", LOGGER)] {
        workspace.write(name, script);
        std::fs::set_permissions(workspace.path(name), PermissionsExt::from_mode(0o755)).unwrap();
    }
    let path = format!("{}:{}", workspace.path("").display(), std::env::var("PATH").unwrap());
    let mut command = workspace.command(&repository("scripts/cluster/submit"));
    command.env("PATH", path).env("CXLPROVE", workspace.path("logger"));
    let run = Run::of(command.args(["2", "shared", "model.cxl"]).args(flags.split_whitespace()));
    (workspace, run)
}

#[test]
fn every_job_is_told_its_threads_once() {
    let given = ["--jobs 1", "--jobs=1", "-j 1", "-j1"].map(|flags| (flags, flags));
    for (flags, expected) in given.into_iter().chain([("", "--jobs 2"), ("--json", "--jobs 2")]) {
        let (workspace, run) = submit(flags);
        run.exits(0);
        assert_eq!(workspace.read("codes"), "0\n0\n0\n", "{flags}: {}", workspace.read("jobs.out"));
        let calls = workspace.read("calls");
        assert!(calls.lines().all(|call| call.contains(expected)), "{calls}");
        let shards: Vec<_> = calls.lines().map(|call| call.split("--shard ").nth(1).map(|rest| &rest[..3])).collect();
        assert_eq!(shards, [Some("1/2"), Some("2/2"), None]);
    }
}

#[test]
fn flags_that_the_scripts_decide_are_refused_before_any_job() {
    for flags in ["--shard 1/2", "--shard=1/2", "--cache-dir other", "--cache-dir=other", "--no-cache"] {
        let (workspace, run) = submit(flags);
        run.exits(2).says("leave out --");
        assert!(!workspace.path("codes").exists());
    }
}
