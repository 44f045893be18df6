//! Who may read what: agents and ghost variables.

use crate::model::Model;
use crate::source::Diagnostic;

pub fn violations(_model: &Model) -> Vec<Diagnostic> {
    Vec::new()
}
