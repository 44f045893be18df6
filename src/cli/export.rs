//! `cxlprove export`

use std::path::PathBuf;

use clap::ValueEnum;
use serde_json::{Value, json};

use super::session::{Exit, ModelArgument, Session};
use crate::base::error::{Error, Result};
use crate::engines::any_size;
use crate::engines::matrix::{self, Verdict};
use crate::export::aiger::Syntax;
use crate::export::isar::{self, Outline};
use crate::export::smtlib::{self, Certificate};
use crate::export::{aiger, murphi};
use crate::lang::model::Model;
use crate::load::design::Design;
use crate::report::text::{counted, good};
use crate::semantics::streams::Copies;
use crate::semantics::symbolic::Ground;

/// Write a model or its proof for another tool to check
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cxlprove export --to smtlib -o proof.smt2 && cvc5 --incremental proof.smt2
  cxlprove export --to murphi -o paper.m && rumur-run --deadlock-detection off paper.m
  cxlprove export --to aiger -o paper.aig && berkeley-abc -c 'read paper.aig; pdr'")]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArgument,
    /// What to write
    #[arg(long, value_name = "FORMAT")]
    to: Format,
    /// The file to write
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// Have the helper invariants checked too (murphi, aiger)
    #[arg(long)]
    invariants: bool,
    /// How values are held: binary or one-hot latches (aiger), or datatypes (smtlib)
    #[arg(long)]
    encoding: Option<Encoding>,
    /// The proof method for each goal (isar) [default: auto]
    #[arg(long)]
    method: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
enum Format {
    /// A proof certificate, for any SMT solver
    Smtlib,
    /// The model, for Rumur
    Murphi,
    /// The model, for ABC. A file named *.aag is written as text
    Aiger,
    /// A proof outline for Isabelle, of a model that was imported from it
    Isar,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Encoding {
    /// The fewest latches (aiger, where it is the default)
    Binary,
    /// A latch for each value of a small scalar (aiger), or the lowering that `matrix` uses (smtlib, where it is the default)
    OneHot,
    /// Datatypes and bit-vectors, independent of that lowering (smtlib)
    Datatypes,
}

/// A file, and what to say about it.
struct Export {
    contents: Vec<u8>,
    summary: String,
    /// A JSON object.
    fields: Value,
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Exit> {
    let Arguments { to, output, .. } = arguments;
    let misplaced = match (arguments.encoding, to) {
        (None, _) | (Some(Encoding::Binary | Encoding::OneHot), Format::Aiger) => None,
        (Some(Encoding::OneHot | Encoding::Datatypes), Format::Smtlib) => None,
        (Some(Encoding::Binary), _) => Some("--encoding binary is only for --to aiger"),
        (Some(Encoding::OneHot), _) => Some("--encoding one-hot is only for --to aiger and --to smtlib"),
        (Some(Encoding::Datatypes), _) => Some("--encoding datatypes is only for --to smtlib"),
    };
    misplaced.map_or(Ok(()), |message| Err(Error::Usage(message.to_owned())))?;
    if arguments.method.is_some() && *to != Format::Isar {
        return Err(Error::Usage("--method is only for --to isar".to_owned()));
    }
    session.check_writable(output)?;
    let design = session.design(&arguments.model)?;
    let is_for_any_size = !design.open_sizes().is_empty() && *to == Format::Smtlib && arguments.encoding.is_none();
    let model = if is_for_any_size { any_size::Problem::new(&design)?.model } else { design.model()? };
    session.record_sizes(&design, &model);
    if Copies::of(&model, &session.budget)?.is_some() {
        session
            .warn("a copy of a stream is not kept equal to its source, so a counterexample to the export may be false");
    }
    if !model.covers.is_empty() {
        session.warn("the export leaves out the covers; `explore` tests them");
    }
    let Export { contents, summary, mut fields } = match to {
        Format::Smtlib if is_for_any_size => certificate_for_any_size(&design, session)?,
        Format::Smtlib => certificate(&model, arguments, session)?,
        Format::Isar => outline(&model, arguments, session)?,
        Format::Murphi | Format::Aiger => machine(&model, arguments, session)?,
    };
    session.write_file(output, &contents)?;
    (fields["format"], fields["output"]) = (json!(to), json!(output.to_string_lossy()));
    session.answer(Exit::Holds, || fields, || format!("{} {}: {summary}\n", good("wrote"), output.display()))
}

fn outline(model: &Model, arguments: &Arguments, session: &Session) -> Result<Export> {
    let theory = arguments.output.file_stem().unwrap_or_default().to_string_lossy();
    let method = arguments.method.as_deref().unwrap_or("auto");
    let Outline { text, goals, open } = isar::outline(model, &theory, method, &session.budget)?;
    let summary = format!("{}, {open} left to `sorry`", counted(goals, "goal"));
    Ok(Export { contents: text.into_bytes(), summary, fields: json!({ "goals": goals, "open": open }) })
}

fn machine(model: &Model, arguments: &Arguments, session: &Session) -> Result<Export> {
    let (ground, goals) = (Ground::new(model, &session.budget)?, model.goals(arguments.invariants));
    let contents = if arguments.to == Format::Murphi {
        murphi::text(model, ground, &goals, &session.budget)?.into_bytes()
    } else {
        let is_ascii = arguments.output.extension().is_some_and(|extension| extension == "aag");
        let syntax = if is_ascii { Syntax::Ascii } else { Syntax::Binary };
        let is_one_hot = arguments.encoding == Some(Encoding::OneHot);
        let latches = if is_one_hot { aiger::Encoding::OneHot } else { aiger::Encoding::Binary };
        aiger::bytes(model, ground, &goals, (latches, syntax), &session.budget)?
    };
    let summary = format!("{}, {}", counted(model.instances.len(), "rule instance"), counted(goals.len(), "conjunct"));
    Ok(Export {
        contents,
        summary,
        fields: json!({ "rule_instances": model.instances.len(), "conjuncts": goals.len() }),
    })
}

fn certificate(model: &Model, arguments: &Arguments, session: &Session) -> Result<Export> {
    let (budget, matrix) = (&session.budget, matrix::prove(model, &session.budget)?);
    let certificate = match arguments.encoding {
        Some(Encoding::Datatypes) => smtlib::datatypes::certificate(model, budget)?,
        _ => smtlib::certificate(model, &Ground::new(model, budget)?, &matrix, budget)?,
    };
    Ok(certified(certificate, matrix.verdict(), session))
}

fn certificate_for_any_size(design: &Design, session: &Session) -> Result<Export> {
    let options = any_size::Options { keeps_arguments: true, uses_all_time: false, store: None };
    let outcome = any_size::prove(design, options, &session.budget)?;
    Ok(certified(smtlib::any_size::certificate(&outcome, &session.budget)?, outcome.verdict(), session))
}

fn certified(Certificate { text, obligations }: Certificate, verdict: Verdict, session: &Session) -> Export {
    let warning = match verdict {
        Verdict::Proved => None,
        Verdict::Failed => {
            Some("the conjuncts are not inductive, so a solver will answer `sat`; see `cxlprove matrix`")
        }
        Verdict::Unknown => Some("some obligations are undecided, and assume every conjunct"),
    };
    warning.into_iter().for_each(|warning| session.warn(warning));
    let fields = json!({ "obligations": obligations, "verdict": verdict });
    Export { contents: text.into_bytes(), summary: counted(obligations, "obligation"), fields }
}
