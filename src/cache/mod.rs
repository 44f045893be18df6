//! The cache of discharged cells. `docs/cache.md` gives the format and why reuse is sound.

mod digest;
mod segment;
mod store;

pub use digest::{Digest, Digester, Naming};
pub use segment::{Example, Group, Key, Record, Segment};
pub use store::{Store, Stored};
