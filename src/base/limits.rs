//! Bounds on input, far above real use. `docs/limits.md` lists them.

/// Bytes in one input file.
pub const FILE_BYTES: u64 = 64 << 20;
/// Depth of brackets, blocks, types, calls and `use` chains.
pub const NESTING: usize = 1000;
/// Rule instances in a model.
pub const INSTANCES: usize = 1_000_000;
/// Scalar components in one type, and in the whole state.
pub const STATE_SLOTS: usize = 65_536;
/// Magnitude of the bounds of a range.
pub const RANGE_BOUND: i64 = 1 << 40;
/// Magnitude of a number in a model.
pub const NUMBER: i64 = 1 << 60;
/// Names in one `a, b, c: T`.
pub const BOUND_NAMES: usize = 32;
/// Errors reported in one run.
pub const DIAGNOSTICS: usize = 50;
/// Depth of expressions and statements after calls are inlined.
pub const EXPANDED_NESTING: usize = 10_000;
/// Expressions and statements after calls are inlined and loops unrolled, for a solver.
pub const EXPANSION: u64 = 20_000_000;
/// Expressions and statements that the interpreter compiles, with a copy of a rule for each instance.
pub const COMPILED: u64 = 40_000_000;
/// Operations in one run of a rule or a condition.
pub const RUN: u64 = 1_000_000_000_000;
/// Stack of every thread that walks a model. Pages that are never touched cost nothing.
pub const STACK_BYTES: usize = 512 << 20;
