//! A verifier for cache-coherence protocols.

mod budget;
mod error;
mod files;
mod import;
mod limits;
mod source;
mod syntax;
