//! Rumur's Murphi and CMurphi's: which one a text is in, and where the two would read it differently.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::tree::Cell;
use crate::base::source::{Sources, Span};

/// Whose Murphi a model is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Dialect {
    #[default]
    Rumur,
    Cmurphi,
}

impl Dialect {
    /// The name of the tool.
    pub fn tool(self) -> &'static str {
        match self {
            Dialect::Rumur => "Rumur",
            Dialect::Cmurphi => "CMurphi",
        }
    }
}

/// Something that both tools accept, with different meanings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Difference {
    LeadingZero,
    ChangedArgument,
    SignedVariable,
    BackwardLoop,
    BackwardStep,
    SkippedBranch,
    OperandOrder,
    UndefinedAssigned,
    UndefinedPassed,
    UndefinedCompared,
}

impl Difference {
    fn explanation(self) -> &'static str {
        match self {
            Self::LeadingZero => "a number with a leading 0 is octal in Rumur, and decimal in CMurphi",
            Self::ChangedArgument => {
                "this call may change a variable that it also passes without `var`: \
                 the parameter is a copy in Rumur, and sees the change in CMurphi"
            }
            Self::SignedVariable => {
                "an alias of `+x` is the variable itself in Rumur, and its present value in CMurphi"
            }
            Self::BackwardLoop => {
                "this loop's last value may be below its first: Rumur then counts down, and CMurphi runs no round"
            }
            Self::BackwardStep => {
                "this loop's step may lead away from its last value: that is a violation in Rumur, \
                 and CMurphi runs no round"
            }
            Self::SkippedBranch => {
                "this branch of `?:` has a connective or a quantifier that may fail: \
                 Rumur evaluates it only if the branch is taken, and CMurphi always"
            }
            Self::OperandOrder => {
                "an operand here has side effects, and the order of evaluation is left to the C compiler: \
                 with GCC, Rumur's order is not CMurphi's"
            }
            Self::UndefinedAssigned => {
                "the value assigned or returned may be undefined: that is a violation in Rumur, and CMurphi copies it"
            }
            Self::UndefinedPassed => {
                "this value may be undefined: Rumur passes it on, and in CMurphi that is a violation"
            }
            Self::UndefinedCompared => {
                "a scalarset value compared here may be undefined: that is a violation in Rumur, \
                 and in CMurphi it equals only another undefined value"
            }
        }
    }
}

/// When a [`Difference`] can show.
#[derive(Clone, Copy)]
pub enum Matters {
    Always,
    IfUndefined(Cell),
}

/// What reading a text has shown about its dialect.
#[derive(Default)]
pub struct Clues {
    needs_cmurphi: bool,
    only_rumur_accepts: bool,
    only_cmurphi_accepts: bool,
    differences: Vec<(Difference, Span, Matters)>,
}

impl Clues {
    /// Records a construct that the other tool rejects.
    pub fn only_in(&mut self, dialect: Dialect) {
        match dialect {
            Dialect::Rumur => self.only_rumur_accepts = true,
            Dialect::Cmurphi => self.only_cmurphi_accepts = true,
        }
    }

    /// A union or a multiset outweighs any other clue, as only CMurphi gives it a meaning.
    pub fn union_or_multiset(&mut self) {
        self.needs_cmurphi = true;
        self.only_in(Dialect::Cmurphi);
    }

    pub fn needs_cmurphi(&self) -> bool {
        self.needs_cmurphi
    }

    pub fn differs(&mut self, difference: Difference, span: Span, matters: Matters) {
        self.differences.push((difference, span, matters));
    }

    pub fn guess(&self) -> Dialect {
        let is_cmurphi = self.needs_cmurphi || self.only_cmurphi_accepts && !self.only_rumur_accepts;
        if is_cmurphi { Dialect::Cmurphi } else { Dialect::Rumur }
    }

    /// One warning for each kind of difference that can show, unless the text settles its dialect.
    /// `optional` are the cells that may be seen undefined.
    pub fn warnings(&self, guess: Dialect, optional: &FxHashSet<Cell>, sources: &Sources) -> Vec<String> {
        if self.only_rumur_accepts != self.only_cmurphi_accepts {
            return Vec::new();
        }
        let can_show = |matters: &Matters| match matters {
            Matters::Always => true,
            Matters::IfUndefined(cell) => optional.contains(cell),
        };
        let places = (self.differences.iter().filter(|(.., matters)| can_show(matters)))
            .map(|&(difference, span, _)| (difference, span))
            .sorted_by_key(|(_, span)| span.bytes().start)
            .unique_by(|(difference, span)| (*difference, span.bytes().start))
            .collect_vec();
        let counts = places.iter().counts_by(|(difference, _)| *difference);
        let warning = |&(difference, span): &(Difference, Span)| {
            let elsewhere = match counts[&difference] - 1 {
                0 => String::new(),
                1 => " (and in 1 more place)".to_owned(),
                others => format!(" (and in {others} more places)"),
            };
            format!(
                "{}: {}{elsewhere}. It was read as {} reads it; pass --dialect rumur or --dialect cmurphi",
                sources.locate(span),
                difference.explanation(),
                guess.tool()
            )
        };
        places.iter().unique_by(|(difference, _)| *difference).map(warning).collect()
    }
}
