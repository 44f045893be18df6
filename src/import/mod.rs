//! Translators from other languages into `.cxl` text.

pub mod isabelle;
pub mod murphi;
