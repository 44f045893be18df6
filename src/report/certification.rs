//! What came of `matrix --certify`.

use itertools::Itertools;
use serde_json::{Value, json};

use super::text::{caution, good};
use crate::engines::matrix::{Certification, Doubt};

fn reason(doubt: &Doubt) -> String {
    match doubt {
        Doubt::NotProved => "there is no proof to certify".into(),
        Doubt::Partial => "only a part of the matrix was selected".into(),
        Doubt::Undecided(stop) => stop.to_string(),
    }
}

pub fn text(Certification { solvers, doubt }: &Certification) -> String {
    let verb = if solvers.len() == 1 { "agrees" } else { "agree" };
    let agreement = format!("{} {verb} in the encoding with datatypes", solvers.iter().join(" and "));
    match doubt {
        None if solvers.len() == 1 => format!("{}: {agreement}; cvc5 is not on PATH\n", good("certified")),
        None => format!("{}: {agreement}\n", good("certified")),
        Some(doubt) if solvers.is_empty() => format!("{}: {}\n", caution("not certified"), reason(doubt)),
        Some(doubt) => format!("{}: {}; {agreement}\n", caution("not certified"), reason(doubt)),
    }
}

/// Adds to a matrix's fields.
pub fn add_json(fields: &mut Value, Certification { solvers, doubt }: &Certification) {
    fields["certified"] = json!(doubt.is_none());
    fields["certification"] = json!({ "agreeing": solvers, "reason": doubt.as_ref().map(reason) });
}
