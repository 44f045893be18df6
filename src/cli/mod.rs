//! The command line. Each command has a module with its `Arguments` and its `run`.

mod allocator;
mod bmc;
mod cache;
mod check;
mod checkpoint;
mod completions;
mod explore;
mod export;
#[cfg(fuzzing)]
pub mod fuzz;
mod import_isabelle;
mod import_murphi;
mod induction;
mod infer;
mod init;
mod litmus;
mod matrix;
mod memory;
mod minimize;
mod models;
mod options;
mod page;
mod progress;
mod ranks;
mod replay;
mod restrictions;
mod session;
mod signals;
mod supervisor;
mod traces;
mod why;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::base::error::{Error, Result};
use options::Options;
use ranks::{Division, Ranks};
use session::{Exit, Session};

/// A verifier for cache-coherence protocols
#[derive(Parser)]
#[command(name = "cxlprove", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

const EXAMPLES: &str = "\
Examples:
  cxlprove matrix                          Prove SWMR for the paper's model of CXL.cache
  cxlprove init demo                       Start a protocol of your own

Exit codes: 0 holds, 1 refuted, 2 bad usage or input, 3 undecided, 70 internal error, 130 interrupted.";

#[derive(Subcommand)]
enum Command {
    Matrix(matrix::Arguments),
    Bmc(bmc::Arguments),
    Explore(explore::Arguments),
    Infer(infer::Arguments),
    Why(why::Arguments),
    Minimize(minimize::Arguments),
    Litmus(litmus::Arguments),
    Restrictions(restrictions::Arguments),
    Replay(replay::Arguments),
    Check(check::Arguments),
    /// Translate Isabelle theories or a Murphi model into a .cxl file
    #[command(subcommand, after_help = "Example:\n  cxlprove import murphi german.m -o german.cxl")]
    Import(Import),
    Export(export::Arguments),
    Init(init::Arguments),
    Cache(cache::Arguments),
    Completions(completions::Arguments),
}

#[derive(Subcommand)]
enum Import {
    Isabelle(import_isabelle::Arguments),
    Murphi(import_murphi::Arguments),
}

impl Command {
    fn division(&self) -> Division {
        match self {
            Command::Explore(_) => Division::Shared,
            Command::Matrix(arguments) if arguments.shard.is_some() => Division::Sharded,
            _ => Division::Repeated,
        }
    }

    fn run(&self, session: &Session) -> Result<Exit> {
        use Command::*;
        if session.options.html.is_some()
            && !matches!(self, Matrix(_) | Bmc(_) | Explore(_) | Litmus(_) | Restrictions(_) | Replay(_))
        {
            return Err(Error::Usage("this command has no page for --html to write".into()));
        }
        session.prepare_page()?;
        match self {
            Matrix(arguments) => matrix::run(arguments, session),
            Bmc(arguments) => bmc::run(arguments, session),
            Explore(arguments) => explore::run(arguments, session),
            Infer(arguments) => infer::run(arguments, session),
            Why(arguments) => why::run(arguments, session),
            Minimize(arguments) => minimize::run(arguments, session),
            Litmus(arguments) => litmus::run(arguments, session),
            Restrictions(arguments) => restrictions::run(arguments, session),
            Replay(arguments) => replay::run(arguments, session),
            Check(arguments) => check::run(arguments, session),
            Import(self::Import::Isabelle(arguments)) => import_isabelle::run(arguments, session),
            Import(self::Import::Murphi(arguments)) => import_murphi::run(arguments, session),
            Export(arguments) => export::run(arguments, session),
            Init(arguments) => init::run(arguments, session),
            Cache(arguments) => cache::run(arguments, session),
            Completions(arguments) => completions::run(arguments, session),
        }
    }
}

/// Runs `cxlprove` as the main job of this process, and returns its exit code. The first argument is the program's
/// name. It prints to the standard streams and handles signals, and work that it had to abandon ends with the process.
///
/// ```
/// let exit = cxlprove::run(["cxlprove", "check", "builtin:paper"]);
/// assert_eq!(exit, std::process::ExitCode::SUCCESS);
/// ```
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    let parsed = Cli::command()
        .try_get_matches_from(arguments)
        .and_then(|matches| Ok((Cli::from_arg_matches(&matches)?, matches)));
    let exit = match parsed {
        Ok((Cli { command, options }, matches)) => {
            signals::handle();
            let watches = matches!(&command, Command::Matrix(arguments) if arguments.watch);
            let session = |ranks| Session::new(matches.subcommand_name().unwrap_or_default(), options, watches, ranks);
            match Ranks::join(command.division()) {
                Ok(ranks) => supervisor::supervise(session(ranks), move |session| command.run(session)),
                Err(error) => supervisor::report(&session(Ranks::ALONE), &error) as u8,
            }
        }
        Err(usage) => {
            // A closed pipe leaves nobody to tell.
            let _ = usage.print();
            if usage.use_stderr() { Exit::BadInput as u8 } else { Exit::Holds as u8 }
        }
    };
    ExitCode::from(exit)
}
