//! The names and labels of rules and properties, and the messages of assertions.

use itertools::Itertools;

use super::Emitter;
use crate::load::murphi::tree::Expr;

/// Positions in [`Emitter::rule_names`].
pub const INITS: usize = 0;
pub const RULES: usize = 1;
pub const CONJUNCTS: usize = 2;

impl Emitter<'_> {
    /// A new name in `namespace`, and then the label if that says more.
    pub(super) fn labelled_name(&mut self, namespace: usize, label: Option<&str>, unnamed: &str) -> String {
        let label = label.unwrap_or_default();
        let name = self.rule_names[namespace].fresh(&identifier(label, unnamed));
        if label.trim().is_empty() || label == name { name } else { format!("{name} {}", quoted(label)) }
    }

    pub(super) fn cover_statement(&mut self, condition: &Expr, label: Option<&str>) -> String {
        let place = self.lines.origin;
        let name =
            self.cover_names.get(&place).cloned().unwrap_or_else(|| self.labelled_name(CONJUNCTS, label, "Cover"));
        self.cover_names.insert(place, name.clone());
        format!("cover {name} = {}", self.expression(condition))
    }
}

/// The words of a label, as a name.
fn identifier(label: &str, unnamed: &str) -> String {
    let words = label.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| !word.is_empty()).join("_");
    match words.chars().next() {
        None => unnamed.to_owned(),
        Some('0'..='9') => format!("{unnamed}_{words}"),
        Some(_) => words,
    }
}

/// A Murphi string as a `.cxl` string on one line.
pub fn quoted(text: &str) -> String {
    let (mut characters, mut plain) = (text.chars().peekable(), String::new());
    while let Some(character) = characters.next() {
        let escaped = characters.next_if(|next| character == '\\' && matches!(next, 'n' | 't' | '"' | '”' | '\\'));
        plain.push(match escaped {
            Some('n' | 't') => ' ',
            None if character.is_control() => ' ',
            _ => escaped.unwrap_or(character),
        });
    }
    format!("\"{}\"", plain.trim().replace('\\', "\\\\").replace('"', "\\\""))
}
