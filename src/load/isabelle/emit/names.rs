//! Turns Isabelle's names into distinct names of `.cxl`.

use rustc_hash::FxHashSet;

use crate::lang::syntax::RESERVED_WORDS;
use crate::load::isabelle::symbols;

/// Words with a meaning after a dot, or at the start of a declaration.
const CONTEXTUAL_WORDS: &[&str] = &["head", "len", "empty", "full", "push", "pop", "language", "by", "reads"];
const LONGEST: usize = 120;

#[derive(Default)]
pub struct Namespace {
    taken: FxHashSet<String>,
    last_suffix: rustc_hash::FxHashMap<String, usize>,
}

impl Namespace {
    /// A new name, as close to `wanted` as can be.
    pub fn claim(&mut self, wanted: &str) -> String {
        let base = identifier(wanted);
        let mut name = base.clone();
        while !self.taken.insert(name.clone()) {
            let suffix = self.last_suffix.entry(base.clone()).or_insert(1);
            *suffix += 1;
            name = format!("{base}_{suffix}");
        }
        name
    }
}

fn identifier(wanted: &str) -> String {
    let spelled = symbols::to_ascii(&wanted.replace('⇩', "_")).replace("\\<", "").replace('>', "");
    let kept = spelled.chars().take(LONGEST).map(|symbol| if symbol.is_ascii_alphanumeric() { symbol } else { '_' });
    let mut name: String = kept.collect();
    if !name.starts_with(|symbol: char| symbol.is_ascii_alphabetic()) {
        name.insert(0, 'x');
    }
    if RESERVED_WORDS.contains(&&*name) || CONTEXTUAL_WORDS.contains(&&*name) {
        name.push('_');
    }
    name
}

pub fn capitalize(name: &str) -> String {
    let mut name = name.to_owned();
    name.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    name
}

/// `TransactionID` as `transactionID`, and `MESI_State` as `mesi_State`.
pub fn uncapitalize(name: &str) -> String {
    let capitals = name.bytes().take_while(u8::is_ascii_uppercase).count();
    format!("{}{}", name[..capitals].to_ascii_lowercase(), &name[capitals..])
}
