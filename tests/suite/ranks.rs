//! `explore` under a launcher. The tests with a real `mpirun` need the feature `mpi`, as `scripts/test-mpi` gives it.

use crate::common::{BINARY, Run, Workspace};

const RING: &str = "var n: 0..9\nkeep n\nrule Up { n = (n + 1) % 10 }";

#[test]
fn ranks_that_repeat_the_work_are_warned_of() {
    let workspace = Workspace::with_model(RING);
    let warns = |command: &str, size: &str, rank: &str| {
        let mut process = workspace.command(BINARY);
        process.args(command.split(' ')).args(["model.cxl", "--json"]);
        let run = Run::of(process.env("SLURM_STEP_NUM_TASKS", size).env("SLURM_PROCID", rank)).exits(0);
        let warned = run.stderr.contains("each of the 4 ranks runs the whole command");
        assert_eq!(run.json()["warnings"].to_string().contains("each of the 4 ranks"), warned, "{run:?}");
        warned
    };
    assert!(warns("matrix", "4", "0") && !warns("matrix", "4", "1") && !warns("matrix --shard 1/4", "4", "0"));
    assert!(!warns("explore", "1", "0"));
    assert!(cfg!(feature = "mpi") || warns("explore", "4", "0"));
}

#[cfg(feature = "mpi")]
mod mpirun {
    use std::process::Command;

    use serde_json::json;

    use super::*;
    use crate::common::running::{ENDLESS, Running};

    /// On this machine alone. Each rank runs `script`, in which `$0` is cxlprove and `$RANK` its number, and leaves its
    /// exit code in a file, since `mpirun` gives only the first that is not 0.
    fn mpirun(workspace: &Workspace, ranks: usize, script: &str) -> Command {
        let mut command = workspace.command("mpirun");
        if Run::of(workspace.command("id").arg("-u")).stdout.trim() == "0" {
            command.arg("--allow-run-as-root");
        }
        command.args("--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo --oversubscribe".split(' '));
        let script = format!("RANK=$OMPI_COMM_WORLD_RANK; {script}; echo $? > exit-$RANK");
        command.args(["--timeout", "200", "-n", &ranks.to_string(), "sh", "-c", &script, BINARY]);
        command
    }

    /// The run with the exit code that every rank had.
    #[track_caller]
    fn agreed(workspace: &Workspace, ranks: usize, run: Run) -> Run {
        let run = run.exits(0);
        let codes: Vec<i32> =
            (0..ranks).map(|rank| workspace.read(&format!("exit-{rank}")).trim().parse().unwrap()).collect();
        assert!(codes.iter().all(|&code| code == codes[0]), "{codes:?}: {run:?}");
        Run { code: codes[0], ..run }
    }

    #[track_caller]
    fn explore(workspace: &Workspace, ranks: usize, arguments: &str) -> Run {
        agreed(workspace, ranks, Run::of(&mut mpirun(workspace, ranks, &format!("\"$0\" explore {arguments}"))))
    }

    #[test]
    fn ranks_give_the_result_of_one_process() {
        // One step has so many successors that a message goes in several pieces.
        let workspace = Workspace::with_model("var n: 0..99999\nkeep n\nrule Any when n == 0 { n = any 0..99999 }");
        for (ranks, arguments) in
            [(2, "model.cxl"), (3, "builtin:paper-rules"), (4, "builtin:german-rules --set Node=3 --symmetry")]
        {
            let shared = explore(&workspace, ranks, &format!("{arguments} --json")).exits(0);
            assert_eq!(shared.json(), workspace.json(&format!("explore {arguments}")));
        }
    }

    #[test]
    fn rank_0_saves_a_shortest_trace() {
        let (workspace, model) = (Workspace::new(), "builtin:early-snoops --relax snoop_pushes_go");
        let shared = explore(&workspace, 3, &format!("{model} --json --save-trace trace-$RANK.json")).exits(1).json();
        let steps = |result: &serde_json::Value| result["trace"]["steps"].as_array().unwrap().len();
        assert_eq!(steps(&shared), steps(&workspace.json(&format!("explore {model}"))));
        workspace.run(&format!("replay {model} --trace trace-0.json")).exits(1);
        assert!(!workspace.path("trace-1.json").exists());
    }

    #[test]
    fn what_ranks_cannot_do_is_refused_or_named() {
        let workspace = Workspace::with_model(&format!("{RING}\nprogress never = n > 9"));
        let result = explore(&workspace, 2, "model.cxl --deadlock --json").exits(0).says("starvation was not").json();
        assert_eq!((&result["tested"]["starvation"], &result["skipped"]["progress_goals"]), (&json!(false), &json!(1)));
        explore(&workspace, 2, "model.cxl --graph graph.json").exits(2).says("--graph needs one process");
        explore(&workspace, 2, "model.cxl --checkpoint saved").exits(2).says("--checkpoint needs one process");
        workspace.write("cover.m", "var x: boolean; startstate x := false; end; rule x := !x; end; cover x & !x;");
        let result = explore(&workspace, 2, "cover.m --json").exits(0).says("1 cover was not tested").json();
        assert_eq!(result["covers"], json!([]));
        workspace.write("0.cxl", RING);
        explore(&workspace, 2, "$RANK.cxl").exits(2).says("on rank 1: ").says("1.cxl");
        workspace.write("1.cxl", RING.replace("+ 1", "+ 2"));
        explore(&workspace, 2, "$RANK.cxl").exits(2).says("rank 1 has another model");
    }

    #[test]
    fn a_limit_or_a_signal_on_one_rank_ends_them_all() {
        let workspace = Workspace::with_model(ENDLESS);
        explore(&workspace, 2, "model.cxl --timeout $((100 - 99 * RANK))").exits(3).says("the time limit");
        explore(&workspace, 2, "model.cxl --memory-limit $((1000 - 999 * RANK))").exits(3).says("the memory limit");
        let script = "\"$0\" explore model.cxl --progress --json & echo $! > process-$RANK; wait $!";
        let mut search = Running::start(&mut mpirun(&workspace, 2, script));
        search.line_with(" states/s");
        workspace.signal(workspace.read("process-1").trim().parse().unwrap(), "TERM");
        let result = agreed(&workspace, 2, search.finish()).exits(130).json();
        assert!(result["reason"] == "interrupted" && result["states"].as_u64() > Some(40), "{result}");
    }
}
