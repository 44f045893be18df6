//! Turns what engines return into text, JSON and HTML. Text carries ANSI styles, which the CLI strips unless it
//! writes to a terminal.

pub mod any_size;
pub mod bmc;
pub mod certification;
pub mod conditions;
pub mod coverage;
pub mod diagnostics;
pub mod explore;
pub mod html;
pub mod infer;
pub mod litmus;
pub mod liveness;
pub mod matrix;
pub mod progress;
pub mod replay;
pub mod restrictions;
pub mod support;
mod template;
pub mod text;
pub mod trace;
