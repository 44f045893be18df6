//! Conjuncts that may need an unspecified value. Such a conjunct must count as true where it is assumed, and as false
//! where it is to be shown. So it equals a variable there, which is false at the start and after every step, and which
//! only the state before an inductive step leaves open.

use itertools::Itertools;

use super::Emitter;
use crate::load::isabelle::Fallible;
use crate::load::isabelle::reduce::{Conjunct, Term};
use crate::load::precedence::Level;

/// Conjuncts that a warning names.
const MOST_NAMED: usize = 5;

impl Emitter<'_, '_, '_> {
    fn doubtful(&self) -> impl Iterator<Item = &Conjunct> {
        let conjuncts = self.system.conjuncts.iter().chain(&self.system.properties);
        conjuncts.filter(|conjunct| self.evaluator.terms.has_unspecified(conjunct.term))
    }

    /// Declares the variable if it is needed, and returns its initial condition.
    pub(super) fn declare_doubt(&mut self) -> Option<String> {
        self.doubtful().next()?;
        let name = self.values.claim("unspecified_holds");
        self.variables.push(format!(
            "/// The value of a conjunct that needs an unspecified value. Induction assumes either, and must show it with false.\n\
             var {name}: bool"
        ));
        Some(format!("initially !{}", self.doubt.insert(name)))
    }

    /// The conjunct `term`, whose text is `formula`.
    pub(super) fn unless_unspecified(&mut self, term: Term, formula: String) -> Fallible<String> {
        let is_specified = self.evaluator.terms.is_specified(term);
        Ok(match (is_specified, self.doubt.clone()) {
            (Term::TRUE, _) | (_, None) => formula,
            (Term::FALSE, Some(doubt)) => doubt,
            (_, Some(doubt)) => {
                format!("if {} then ({formula}) else {doubt}", self.condition(is_specified, Level::Implication)?)
            }
        })
    }

    pub(super) fn doubt_warning(&self) -> Option<String> {
        let mut names = self.doubtful().map(|conjunct| conjunct.name.as_str());
        let named = names.by_ref().take(MOST_NAMED).join(", ");
        let others = if names.next().is_some() { " and others" } else { "" };
        self.doubt.is_some().then(|| {
            format!(
                "{named}{others} may need an unspecified value; there, a conjunct counts as true where it is assumed and \
                 as false where it is to be shown, so a failure may not be one in HOL"
            )
        })
    }
}
