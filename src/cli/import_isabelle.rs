//! `cxlprove import isabelle`

use std::convert::Infallible;
use std::path::{Path, PathBuf};

use clap::ValueHint;
use clap::builder::RangedU64ValueParser;
use serde_json::json;

use super::session::{Exit, Session};
use crate::base::error::Result;
use crate::base::files::{self, Existing};
use crate::load::isabelle::{self, MAX_CAPACITY, Options, Property};
use crate::report::text::{caution, counted, good};

const MAX_DEVICES: u64 = 64;
const SEAL: &str = "// While this checksum matches, another import may replace the file: ";

/// Translate the rules and the invariant of Isabelle theories
#[derive(clap::Args)]
#[command(after_help = "\
A NAME may be qualified by its theory, as in Rules.all_rules.

Examples:
  cxlprove import isabelle CXLcacheFormalisation -o theories.cxl
  cxlprove import isabelle CXLcacheFormalisation -o bad.cxl --rules allTransitions --rules badTransitions")]
pub struct Arguments {
    /// The folder with the .thy files
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    directory: PathBuf,
    /// The .cxl file to write. It replaces an earlier import that has not been edited
    #[arg(long, short, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// A list of rules, or one rule (repeatable)
    #[arg(long, value_name = "NAME", default_value = "allTransitions'")]
    rules: Vec<String>,
    /// The invariant. Its first conjunct is the property
    #[arg(long, value_name = "NAME", default_value = "SWMR_state_machine")]
    invariant: String,
    /// The initial states: a predicate, a state, or a list or a set of states
    #[arg(long, value_name = "NAME", default_value = "initial_state")]
    initial: String,
    /// A further property: the number of a conjunct, `all`, or another predicate (repeatable)
    #[arg(long = "property", value_name = "N|all|NAME", value_parser = parse_property)]
    properties: Vec<Property>,
    /// How many values a rule's parameter of type nat takes
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = up_to(MAX_DEVICES))]
    devices: usize,
    /// The capacity of every queue [default: one step beyond the invariant's bound on its length]
    #[arg(long, value_name = "N", value_parser = up_to(MAX_CAPACITY as u64))]
    capacity: Option<usize>,
}

fn up_to(most: u64) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most)
}

fn parse_property(text: &str) -> Result<Property, Infallible> {
    Ok(match text.parse() {
        Ok(number) => Property::Conjunct(number),
        Err(_) if text == "all" => Property::All,
        Err(_) => Property::Predicate(text.to_owned()),
    })
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Exit> {
    let Arguments { directory, output, .. } = arguments;
    let options = Options {
        rules: arguments.rules.clone(),
        invariant: arguments.invariant.clone(),
        initial: arguments.initial.clone(),
        properties: arguments.properties.clone(),
        devices: arguments.devices,
        capacity: arguments.capacity,
    };
    let import = isabelle::import(directory, &options, &session.budget)?;
    let sealed = format!("{}\n{SEAL}{}\n", import.text, checksum(&import.text));
    if is_unedited_import(output) {
        files::write_output(output, sealed.as_bytes(), Existing::Replace)?;
    } else {
        session.write_file(output, sealed.as_bytes())?;
    }
    for note in &import.notes {
        session.note(&format!("{}: {note}\n", caution("note")));
    }
    for warning in &import.warnings {
        session.note(&format!("{}: {warning}\n", caution("warning")));
    }
    let output = output.display().to_string();
    let fields = || {
        json!({
            "model": directory.display().to_string(),
            "output": output,
            "rules": import.rules,
            "conjuncts": import.conjuncts,
            "notes": import.notes,
            "warnings": import.warnings,
        })
    };
    let (rules, conjuncts) = (counted(import.rules, "rule"), counted(import.conjuncts, "conjunct"));
    session.answer(Exit::Holds, fields, || format!("{} {output}: {rules}, {conjuncts}\n", good("wrote")))
}

fn checksum(text: &str) -> String {
    blake3::hash(text.trim_end().as_bytes()).to_hex()[..16].to_owned()
}

fn is_unedited_import(path: &Path) -> bool {
    let is_intact = |text: String| text.rsplit_once(SEAL).is_some_and(|(body, seal)| checksum(body) == seal.trim_end());
    path.is_file() && files::read_text(path).is_ok_and(is_intact)
}
