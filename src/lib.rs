//! A verifier for cache-coherence protocols.
//!
//! The product is the `cxlprove` command, and [`run`] is the whole public interface. Each module here is a layer, which
//! uses only those before it. `docs/architecture.md` gives an order in which to read them.

mod base;

mod lang;

mod load;

mod semantics;

mod engines;

mod export;

mod report;

mod cli;

#[cfg(fuzzing)]
pub use cli::fuzz;
pub use cli::run;
