//! The models embedded at build time.
//!
//! `invariants/X.cxl` is `builtin:X`. `rules/X.cxl` is `builtin:X-rules`, and also `builtin:X` if it has no invariant.

use crate::base::error::{Result, unknown_name};

pub const PREFIX: &str = "builtin:";

/// Each file's path in the repository, and its text.
pub type Builtin = (&'static str, &'static str);

const FILES: &[Builtin] = include!(concat!(env!("OUT_DIR"), "/builtins.rs"));

pub fn at_path(path: &str) -> Option<Builtin> {
    FILES.iter().copied().find(|(known, _)| *known == path)
}

pub fn named(name: &str) -> Result<Builtin> {
    let rules = name.strip_suffix("-rules").unwrap_or(name);
    let found = at_path(&format!("invariants/{name}.cxl")).or_else(|| at_path(&format!("rules/{rules}.cxl")));
    found
        .or_else(|| at_path(name))
        .ok_or_else(|| unknown_name("built-in model", name, names().iter().map(String::as_str)))
}

/// A built-in's name, without the prefix. A file in a subfolder is a part of another, and goes by its path.
pub fn name(&(path, _): &Builtin) -> Option<String> {
    let (directory, stem) = path.strip_suffix(".cxl")?.split_once('/').filter(|(_, stem)| !stem.contains('/'))?;
    let has_invariant = directory == "rules" && at_path(&format!("invariants/{stem}.cxl")).is_some();
    Some(if has_invariant { format!("{stem}-rules") } else { stem.to_owned() })
}

fn names() -> Vec<String> {
    FILES.iter().filter_map(name).collect()
}
