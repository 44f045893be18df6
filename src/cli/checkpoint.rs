//! `explore --checkpoint`

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::ValueHint;

use super::options::parse_seconds;
use super::session::Session;
use crate::base::error::Result;
use crate::engines::explore::{Checkpoints, Exploration, Notice, Query, explore};
use crate::lang::model::Model;
use crate::load::design::Design;
use crate::report::text::{counted, printable};

#[derive(clap::Args)]
pub struct CheckpointOptions {
    /// Save the search in this folder, and go on from what is saved there
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub checkpoint: Option<PathBuf>,
    /// The time between checkpoints. One is also saved when the search ends or is stopped
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, default_value = "60", requires = "checkpoint")]
    checkpoint_every: Duration,
}

impl CheckpointOptions {
    /// The search in one process, with checkpoints if they were asked for.
    pub fn explore<'m>(
        &self,
        session: &Session,
        design: &Design,
        model: &'m Model,
        query: &Query,
    ) -> Result<Exploration<'m>> {
        let Some(folder) = &self.checkpoint else { return explore(model, query, &session.budget) };
        let (notify, set_saving) =
            (&|notice| tell(session, folder, notice), &|is_saving| session.set_saving(is_saving));
        let checkpoints = Checkpoints { folder, interval: self.checkpoint_every, notify, set_saving };
        checkpoints.explore(model, design.digest(), query, &session.budget)
    }
}

fn tell(session: &Session, folder: &Path, notice: Notice) {
    let folder = printable(&folder.display().to_string());
    match notice {
        Notice::Resumed { states } => {
            session.note(&format!("note: going on from the {} saved in {folder}\n", counted(states, "state")));
        }
        Notice::SavedAtStop => session.note(&format!("note: the search is saved in {folder}\n")),
        Notice::Damaged => {
            session.warn(&format!("the checkpoint in {folder} is damaged; the part that is lost is searched again"))
        }
        Notice::Unlocked(cause) => session.warn(&format!("cannot lock {folder}: {cause}; let no other process use it")),
        Notice::Unsaved(cause) => {
            session.warn(&format!("cannot save a checkpoint in {folder}: {cause}; any earlier one stays as it is"));
        }
    }
}
