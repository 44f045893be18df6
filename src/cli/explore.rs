//! `cxlprove explore`

use std::path::PathBuf;

use super::checkpoint::CheckpointOptions;
use super::progress::SearchStatus;
use super::session::{Exit, ModelArgument, Session};
use super::traces::TraceOptions;
use crate::base::error::{Error, Result};
use crate::base::files;
use crate::engines::explore::{Deadlock, Failure, Query, Reduction, Verdict, cover_slots};
use crate::engines::scope::Tested;
use crate::lang::model::Fairness;
use crate::report;

/// Visit every reachable state, breadth first
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cxlprove explore builtin:full-rules --set Device=3 --symmetry --deadlock")]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArgument,
    /// Test the helper invariants as well as the properties
    #[arg(long)]
    invariants: bool,
    /// Also fail on a state with no enabled rule, or from which a queue, a stream or a `progress` goal is stuck
    #[arg(long, value_name = "KIND", num_args = 0..=1, require_equals = true, default_missing_value = "stuck")]
    deadlock: Option<DeadlockKind>,
    /// Also fail on a fair run that misses a `progress` goal for ever. A rule that `fair` does not name has this fairness
    #[arg(long, value_name = "FAIRNESS")]
    fair: Option<Fair>,
    /// Store one state for all that differ only by a permutation of an index type, once that is checked to be sound
    #[arg(long, value_name = "HOW", num_args = 0..=1, require_equals = true, default_missing_value = "check")]
    #[arg(conflicts_with = "graph")]
    symmetry: Option<Trust>,
    /// Stop with exit code 3 rather than store more states
    #[arg(long, value_name = "N")]
    max_states: Option<usize>,
    /// Write every state and transition as JSON
    #[arg(long, value_name = "FILE")]
    graph: Option<PathBuf>,
    #[command(flatten)]
    saving: CheckpointOptions,
    #[command(flatten)]
    traces: TraceOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum DeadlockKind {
    /// No rule is enabled
    Stuck,
    /// No enabled rule leads to another state, as in Rumur and CMurphi
    Stuttering,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Fair {
    /// A rule instance that stays enabled is taken
    Weak,
    /// A rule instance that is enabled again and again is taken
    Strong,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Trust {
    /// Reduce by the index types that are shown to be symmetric
    Check,
    /// Reduce by the others too, and name them in the verdict
    Assume,
}

impl Arguments {
    /// Refuses what several ranks cannot do.
    fn check_shareable(&self) -> Result<()> {
        let needs_one_process = [
            (self.graph.is_some(), "--graph"),
            (self.fair.is_some(), "--fair"),
            (self.saving.checkpoint.is_some(), "--checkpoint"),
            (files::is_standard_input(self.model.name()), "a model on standard input"),
        ];
        match needs_one_process.into_iter().find(|(is_given, _)| *is_given) {
            Some((_, what)) => Err(Error::Usage(format!("{what} needs one process, and there are several ranks"))),
            None => Ok(()),
        }
    }
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Exit> {
    let team = session.ranks.team.as_ref();
    team.map_or(Ok(()), |_| arguments.check_shareable())?;
    arguments.traces.prepare(session)?;
    arguments.graph.iter().try_for_each(|path| session.check_writable(path))?;
    let design = session.design(&arguments.model)?;
    let mut model = design.model()?;
    let fairness = arguments.fair.map(|fair| match fair {
        Fair::Weak => Fairness::Weak,
        Fair::Strong => Fairness::Strong,
    });
    let tested = Tested {
        progress: arguments.deadlock.is_some(),
        covers: true,
        is_shared: team.is_some(),
        fairness,
        ..Tested::goals(model.goals(arguments.invariants))
    };
    session.record_scope(&design, &model, &tested);
    let goals = Vec::from_iter(tested.goals.into_iter().chain(model.add_cover_tests()));
    let kept = cover_slots(&model, &goals);
    if tested.is_shared {
        model.covers.clear();
    }
    let status = SearchStatus::new(session);
    let show = |counts| status.show(counts);
    let query = Query {
        goals,
        kept: &kept,
        deadlock: arguments.deadlock.map(|kind| match kind {
            DeadlockKind::Stuck => Deadlock::Stuck,
            DeadlockKind::Stuttering => Deadlock::Stuttering,
        }),
        fair: fairness,
        symmetry: match arguments.symmetry {
            None => Reduction::Off,
            Some(Trust::Check) => Reduction::Checked,
            Some(Trust::Assume) => Reduction::Assumed,
        },
        most_states: arguments.max_states,
        on_progress: Some(&show),
        ..Query::default()
    };
    let exploration = match team {
        Some(team) => team.explore(&model, design.digest(), &query, &session.budget)?,
        None => arguments.saving.explore(session, &design, &model, &query)?,
    };
    if session.is_muted() {
        // Rank 0 gives the verdict, and the exit code of all.
        return Ok(Exit::Undecided);
    }
    let checks = status.finish(&exploration);
    let verdict = exploration.with_covers(exploration.verdict(&session.budget)?, &session.budget)?;
    drop(checks);
    if let Some(path) = &arguments.graph {
        session.budget.check_memory(report::explore::graph_bytes(&exploration))?;
        session.write_file(path, session.document(report::explore::graph_json(&exploration)).to_string().as_bytes())?;
    }
    if let Verdict::Violated(Failure::Liveness(livelock), trace) = &verdict {
        let about = serde_json::json!({ "violation": report::liveness::json(&model, livelock, trace) });
        arguments.traces.save_as(session, &model, trace, about)?;
    } else if let Some(trace) = verdict.trace() {
        arguments.traces.save(session, &model, trace)?;
    }
    let exit = match &verdict {
        Verdict::Proved => Exit::Holds,
        Verdict::Violated(..) | Verdict::Uncovered(_) => Exit::Refuted,
        Verdict::Unknown(stop) => stop.into(),
    };
    session.write_page(exit, &arguments.model, || report::explore::page(&exploration, &verdict))?;
    let text = || report::explore::text(&exploration, &verdict, |trace| arguments.traces.text(&model, trace));
    session.answer(exit, || report::explore::json(&exploration, &verdict), text)
}
