//! The flags of `cxlprove matrix`.

use crate::cli::session::ModelArgument;
use crate::engines::induction::Encoding;
use crate::engines::matrix::Shard;

/// Check that the conjuncts are inductive: each against each rule instance
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cxlprove matrix                                  Prove the paper's model
  cxlprove matrix builtin:paper-rules --suggest    See why SWMR alone is not enough, and what to add
  cxlprove matrix proof.cxl --certify              Have a second encoding and a second solver confirm it
  cxlprove matrix proof.cxl --watch                Check again on every save
  cxlprove matrix builtin:full --set Device=any    Prove it for any number of devices")]
pub struct Arguments {
    #[command(flatten)]
    pub model: ModelArgument,
    /// Check only this rule's cells and safety checks (repeatable)
    #[arg(long = "rule", value_name = "NAME")]
    pub rules: Vec<String>,
    /// Check only this conjunct's cells and initiation (repeatable)
    #[arg(long = "conjunct", value_name = "NAME")]
    pub conjuncts: Vec<String>,
    /// Check only share I of N, from 1, for a later run to gather from the cache
    #[arg(long, value_name = "I/N", value_parser = parse_shard)]
    pub shard: Option<Shard>,
    /// For each failure shown, print a conjunct that excludes it
    #[arg(long)]
    pub suggest: bool,
    /// How many failures to show in full [default: 3, or 200 with --json]
    #[arg(long, value_name = "N")]
    pub show: Option<usize>,
    /// How state and rules are put to the solver
    #[arg(long, value_enum, default_value_t)]
    pub encoding: Encoding,
    /// Decide every obligation again with datatypes and without the cache, and with cvc5 if that is on PATH
    #[arg(long)]
    pub certify: bool,
    /// Check again whenever a file of the model is saved
    #[arg(long)]
    pub watch: bool,
}

fn parse_shard(text: &str) -> Result<Shard, &'static str> {
    let shard = text
        .split_once('/')
        .and_then(|(number, count)| Some(Shard { number: number.parse().ok()?, count: count.parse().ok()? }));
    shard.filter(|shard| (1..=shard.count).contains(&shard.number)).ok_or("expected I/N, with I from 1 to N")
}
