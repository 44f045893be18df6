//! The arguments that commands share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueHint};

use crate::load::murphi::Dialect;

const DEFAULT_MODEL: &str = "builtin:paper";

#[derive(Args, Clone, Debug)]
pub struct ModelArgument {
    /// A .cxl file, a Murphi file, a built-in such as builtin:paper-rules, or - for standard input [default: builtin:paper]
    #[arg(value_hint = ValueHint::FilePath)]
    pub model: Option<PathBuf>,
}

impl ModelArgument {
    pub fn name(&self) -> &Path {
        self.model.as_deref().unwrap_or(Path::new(DEFAULT_MODEL))
    }
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Common options")]
pub struct Options {
    /// Print one JSON document
    #[arg(long, global = true)]
    pub json: bool,
    /// Also write a self-contained page (matrix, bmc, explore, litmus, restrictions, replay)
    #[arg(long, global = true, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Override a constant or the size of an index
    #[arg(long = "set", global = true, value_name = "NAME=VALUE", value_parser = parse_setting)]
    pub settings: Vec<(String, String)>,
    /// Drop a restriction, everywhere or in one rule
    #[arg(long = "relax", global = true, value_name = "RESTRICTION[@RULE]")]
    pub relaxations: Vec<String>,
    /// Whose Murphi a Murphi file is written in [default: a guess from its text]
    #[arg(long, global = true)]
    pub dialect: Option<Dialect>,
    /// Worker threads [default: one for each core]
    #[arg(long, short, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// Stop with exit code 3 after this long
    #[arg(long, global = true, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    /// Stop with exit code 3 rather than use more, such as 500M or 8G [default: 3/4 of what is available]
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse_size)]
    pub memory_limit: Option<usize>,
    /// Write progress to standard error as plain lines, also if it is not a terminal
    #[arg(long, global = true)]
    pub progress: bool,
    /// Where discharged cells are kept [default: cxlprove in the user's cache folder]
    #[arg(long, global = true, value_name = "DIR", env = "CXLPROVE_CACHE_DIR", hide_env_values = true)]
    pub cache_dir: Option<PathBuf>,
    /// Neither read nor write the cache
    #[arg(long, global = true)]
    pub no_cache: bool,
    /// Replace output files that already exist
    #[arg(long, global = true)]
    pub force: bool,
}

impl Options {
    /// The flags that change the model, as they would be typed.
    pub fn model_flags(&self) -> Vec<String> {
        let settings = self.settings.iter().map(|(name, value)| format!("--set {name}={value}"));
        settings.chain(self.relaxations.iter().map(|relaxation| format!("--relax {relaxation}"))).collect()
    }
}

fn parse_setting(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

pub fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds")
}

/// A bare number is in MiB.
pub fn parse_size(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().trim_end_matches("IB").trim_end_matches('B') {
        "K" => Some(10),
        "M" => Some(20),
        "G" => Some(30),
        "T" => Some(40),
        _ => unit.is_empty().then_some(20),
    };
    let number = number.trim().parse::<f64>().ok().filter(|number| *number > 0.0);
    number
        .zip(shift)
        .map(|(number, shift)| (number * (1u64 << shift) as f64) as usize)
        .ok_or("expected a size such as 500M or 8G")
}
