//! The cache of discharged cells. `docs/cache.md` gives the format and why reuse is sound.

mod digest;
mod examples;
mod format_1;
mod labels;
mod segment;
mod store;

pub use digest::Digester;
pub use examples::{Codes, Example, Examples};
pub use labels::{Digest, Labels, Naming};
pub use segment::{Format, Group, Key, Record, Segment};
pub use store::{Store, Stored};
