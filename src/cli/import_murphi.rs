//! `cxlprove import murphi`

use std::path::PathBuf;
use std::sync::Arc;

use serde_json::json;

use super::session::{Exit, Session};
use crate::base::error::Result;
use crate::base::files;
use crate::base::source::Sources;
use crate::lang::check::{Streams, check};
use crate::lang::syntax;
use crate::load::murphi::{self, Translation};
use crate::report::text::{counted, good};

/// Translate a Murphi model
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cxlprove import murphi german.m -o german.cxl --set NODE_NUM=3")]
pub struct Arguments {
    /// The Murphi model
    #[arg(value_hint = clap::ValueHint::FilePath)]
    file: PathBuf,
    /// The .cxl file to write
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
}

pub fn run(Arguments { file, output }: &Arguments, session: &Session) -> Result<Exit> {
    session.protect(file);
    session.check_writable(output)?;
    let (mut sources, settings) = (Sources::default(), &session.options.settings);
    let original = sources.add(file.display().to_string(), files::read_input(file)?);
    let (Translation { text, origins }, reading) =
        murphi::translate(&sources, original, settings, session.options.dialect)?;
    // The checker has limits of its own, and knows which settings exist. Its errors point into the Murphi file too.
    let (parsed, faults) = syntax::parse(sources.add_translation(original, text.clone(), origins), &text);
    if !faults.is_empty() {
        return Err(sources.reject(faults));
    }
    let model = check(&sources, &[Arc::new(parsed)], settings, &[], Streams::Arbitrary)?;
    session.write_file(output, text.as_bytes())?;
    let (rules, conjuncts) = (model.rules.len(), model.conjuncts.len());
    let fields = || {
        json!({
            "model": file.to_string_lossy(),
            "dialect": reading.dialect,
            "warnings": reading.warnings,
            "output": output.to_string_lossy(),
            "rules": rules,
            "conjuncts": conjuncts,
        })
    };
    session.answer(Exit::Holds, fields, || {
        let warnings: String = reading.warnings.iter().map(|warning| format!("warning: {warning}\n")).collect();
        let counts = format!("{}, {}", counted(rules, "rule"), counted(conjuncts, "conjunct"));
        let dialect =
            format!("{}'s dialect{}", reading.dialect.tool(), if reading.guessed { " (guessed)" } else { "" });
        format!("{warnings}{} {}: {counts}, from {} in {dialect}\n", good("wrote"), output.display(), file.display())
    })
}
