//! Replaying.
