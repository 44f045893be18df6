//! What the readers need to know to write `.cxl` with no more brackets than it takes.

/// How tightly a form of `.cxl` binds, from the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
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
