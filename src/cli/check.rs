//! `cxlprove check`

use serde_json::json;

use super::session::{Exit, ModelArgument, Session};
use crate::base::error::Result;
use crate::report::text::{counted, good};

/// Parse and type-check a model
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cxlprove check my-protocol.cxl")]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArgument,
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Exit> {
    let mut design = session.empty_design();
    session.load_even_if_empty(&mut design, &arguments.model)?;
    let model = design.model()?;
    session.record_sizes(&design, &model);
    let tests = if design.has_litmus_tests() { design.scripted()?.litmus.len() } else { 0 };
    let (rules, instances, conjuncts) = (model.rules.len(), model.instances.len(), model.conjuncts.len());
    let properties = model.goals(false).len();
    let fields = || json!({ "rules": rules, "rule_instances": instances, "conjuncts": conjuncts, "properties": properties, "litmus_tests": tests });
    let counts = [
        counted(rules, "rule"),
        counted(instances, "rule instance"),
        counted(conjuncts, "conjunct"),
        counted(tests, "litmus test"),
    ];
    session.answer(Exit::Holds, fields, || format!("{}: {}\n", good("well-formed"), counts.join(", ")))
}
