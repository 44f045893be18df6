//! `cxlprove init`

use std::path::PathBuf;

use itertools::Itertools;
use serde_json::json;

use super::session::{Exit, Session};
use crate::base::error::{Error, Result};
use crate::base::files::{self, Existing};
use crate::report::text::printable;

const STARTER: [(&str, &str); 2] =
    [("protocol.cxl", include_str!("starter/protocol.cxl")), ("invariant.cxl", include_str!("starter/invariant.cxl"))];

/// Write a small commented protocol and its invariant, to start from
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cxlprove init my-protocol && cxlprove matrix my-protocol/invariant.cxl")]
pub struct Arguments {
    /// The folder to write to. It is made if need be, and no file in it is ever replaced
    #[arg(value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    folder: PathBuf,
}

pub fn run(Arguments { folder }: &Arguments, session: &Session) -> Result<Exit> {
    let paths = STARTER.map(|(name, _)| folder.join(name));
    if let Some(taken) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
        return Err(Error::Usage(format!("{} already exists, and `init` never replaces a file", taken.display())));
    }
    std::fs::create_dir_all(folder)
        .map_err(|cause| Error::Usage(format!("cannot make the folder {}: {cause}", folder.display())))?;
    for (path, (_, text)) in paths.iter().zip(STARTER) {
        files::write_output(path, text.as_bytes(), Existing::Refuse)?;
    }
    let names = paths.map(|path| path.to_string_lossy().into_owned());
    let text = || printable(&format!("Wrote {}. Each starts with commands to try.\n", names.iter().join(" and ")));
    session.answer(Exit::Holds, || json!({ "files": names }), text)
}
