//! `cxlprove completions`

use clap::CommandFactory;
use serde_json::json;

use super::Cli;
use super::session::{Exit, Session};
use crate::base::error::Result;

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cxlprove completions bash > ~/.local/share/bash-completion/completions/cxlprove")]
pub struct Arguments {
    shell: clap_complete::Shell,
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Cli::command(), "cxlprove", &mut script);
    let script = String::from_utf8_lossy(&script);
    session.answer(Exit::Holds, || json!({ "script": script }), || script.to_string())
}
