//! Refuses a model that the interpreter could not compile, or of which it could not finish one step.

use super::{Checked, Checker};
use crate::base::limits;
use crate::base::source::{Diagnostic, Span};
use crate::lang::model::{Body, Model, Node, Sizes};

#[derive(Default)]
pub struct Expansion {
    sizes: Sizes,
    compiled: u64,
    written_out: u64,
    /// The code that took `written_out` past the limit.
    past_the_limit: Option<Span>,
}

impl Expansion {
    pub fn add_function(&mut self, model: &Model, body: &Body) {
        self.compiled = self.compiled.saturating_add(self.sizes.add_function(model, body).compiled);
    }

    /// The check of who may read what writes out every call, so a model that needs it has a lower limit.
    pub fn too_large_for_access(&self, model: &Model) -> Option<Diagnostic> {
        let is_checked = !model.agents.is_empty() || model.vars.iter().any(|var| var.ghost);
        let message = format!(
            "with its calls, loops and quantifiers written out, this takes a model with agents or ghosts past the \
             limit of {} operations",
            limits::EXPANSION
        );
        self.past_the_limit.filter(|_| is_checked).map(|span| Diagnostic::new(span, message))
    }
}

impl Checker<'_> {
    /// Counts `copies` of some code towards the limits.
    pub(super) fn charge(&mut self, span: Span, code: &[Node], copies: u64) -> Checked<()> {
        for &node in code {
            let expansion = &mut self.expansion;
            let size = expansion.sizes.of(&self.model, node);
            let compiled = expansion.compiled.saturating_add(size.compiled.saturating_mul(copies));
            let excess = if size.run > limits::RUN {
                format!("one run of this can go past the limit of {} operations", limits::RUN)
            } else if compiled > limits::COMPILED {
                format!("with its instances, this takes the model past the limit of {} operations", limits::COMPILED)
            } else if size.depth > limits::EXPANDED_NESTING {
                format!("with its calls written out, this nests deeper than {} levels", limits::EXPANDED_NESTING)
            } else {
                expansion.compiled = compiled;
                expansion.written_out = expansion.written_out.saturating_add(size.written_out.saturating_mul(copies));
                if expansion.written_out > limits::EXPANSION {
                    expansion.past_the_limit.get_or_insert(span);
                }
                continue;
            };
            return self.fail(span, excess);
        }
        Ok(())
    }
}
