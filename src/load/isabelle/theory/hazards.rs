//! Commands whose effect is not followed. Each refuses the later terms and types that it could change.

use super::tokens::Token;
use super::{Scope, View};
use crate::base::source::{Diagnostic, Sources, Span};
use crate::load::isabelle::{Fallible, symbols};

#[derive(Clone, Debug)]
pub struct Hazard {
    pub span: Span,
    pub cause: String,
    pub trigger: Trigger,
}

/// Which texts a hazard could change.
#[derive(Clone, Debug)]
pub enum Trigger {
    Everything,
    /// Those that have all of these.
    Delimiters(Vec<String>),
    /// Those that have this name, or notation for a constant of this name.
    Name(String),
}

impl Hazard {
    pub fn everywhere(span: Span, cause: String) -> Self {
        Hazard { span, cause, trigger: Trigger::Everything }
    }

    pub(super) fn unknown_command(keyword: &Token) -> Self {
        Hazard::everywhere(keyword.span, format!("the command `{}` is not known to be harmless", keyword.text))
    }
}

/// Whether `text` has `part`, other than in the middle of a name.
pub(super) fn mentions(text: &str, part: &str) -> bool {
    let is_letter = |symbol: char| symbols::is_letter(symbol) && part.starts_with(symbols::is_letter);
    let goes_on = |symbol: char| symbols::continues_name(symbol) && part.chars().all(symbols::continues_name);
    text.match_indices(part)
        .any(|(at, _)| !text[..at].ends_with(is_letter) && !text[at + part.len()..].starts_with(goes_on))
}

impl Scope {
    /// Refuses the text at `span` if a hazard could change it. `uses` says whether it stands for a named constant.
    pub fn check_hazards(
        &self,
        sources: &Sources,
        span: Span,
        view: View,
        uses: impl Fn(&str) -> bool,
    ) -> Fallible<()> {
        let mut visible = self.hazards.iter().filter(|(_, declared)| self.sees(view, *declared)).peekable();
        if visible.peek().is_none() {
            return Ok(());
        }
        let text = symbols::normalize(sources.text(span));
        let applies = |hazard: &&Hazard| match &hazard.trigger {
            Trigger::Everything => true,
            Trigger::Delimiters(delimiters) => delimiters.iter().all(|delimiter| mentions(&text, delimiter)),
            Trigger::Name(name) => mentions(&text, name) || uses(name),
        };
        let Some(hazard) = visible.map(|(hazard, _)| hazard).find(applies) else { return Ok(()) };
        let help = format!("it may change what {} means; move it after that, or remove it", sources.locate(span));
        Err(Box::new(Diagnostic::new(hazard.span, &hazard.cause).with_help(help)))
    }
}
