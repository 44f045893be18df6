//! The templates of pages and pictures.

use minijinja::value::Serde;
use serde::Serialize;

use crate::base::error::{Error, Result};

/// Fills in a template, escaping every value.
pub fn render(template: &str, values: &impl Serialize) -> Result<String> {
    let rendered = minijinja::Environment::new().render_named_str("template.html", template, Serde(values));
    rendered.map(|text| text + "\n").map_err(|cause| Error::Internal(format!("a template failed: {cause}")))
}
