//! Translators from other languages into `.cxl` text.

pub mod isabelle;
pub mod murphi;

/// How tightly a form of `.cxl` binds, from the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Open,
    Implication,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
    Postfix,
}
