//! What a result says of a model's assumptions and covers.

use itertools::Itertools;
use serde_json::{Value, json};

use super::text::{bad, caution, counted, good, some_of};
use crate::base::source::Location;
use crate::engines::explore::Verdict;
use crate::lang::model::{CoverId, Header, Model};

const NAMES_SHOWN: usize = 6;

/// A declaration, with its place.
#[derive(Clone, Debug)]
pub struct Located(Header, Location);

impl Located {
    fn new(model: &Model, header: &Header) -> Located {
        Located(header.clone(), model.locate(header.span))
    }

    pub fn assumptions(model: &Model) -> Vec<Located> {
        model.assumptions.iter().map(|assumption| Located::new(model, &assumption.header)).collect()
    }

    /// `"x is small" (model.m:12), Assumption (model.m:14)`
    pub fn list(all: &[Located]) -> String {
        some_of(all.iter().map(|Located(header, place)| format!("{} ({place})", header.title())), NAMES_SHOWN)
    }

    pub fn json(&self) -> Value {
        json!({ "name": self.0.name, "label": self.0.label, "location": self.1 })
    }
}

/// What follows a verdict that rests on assumptions.
pub fn under_assumptions(model: &Model) -> String {
    match model.assumptions.len() {
        0 => String::new(),
        number => format!(", {}", caution(format!("under {}", counted(number, "assumption")))),
    }
}

/// "proved", or "proved, under 2 assumptions".
pub fn proved(model: &Model) -> String {
    good("proved") + &under_assumptions(model)
}

/// Unknown unless the search found no violation.
fn is_hit(verdict: &Verdict, cover: CoverId) -> Option<bool> {
    match verdict {
        Verdict::Proved => Some(true),
        Verdict::Uncovered(missed) => Some(!missed.contains(&cover)),
        Verdict::Violated(..) | Verdict::Unknown(_) => None,
    }
}

pub fn cover_lines(model: &Model, verdict: &Verdict) -> Vec<String> {
    let lines = model.covers.iter().enumerate().filter_map(|(id, cover)| {
        let outcome = if is_hit(verdict, id)? { good("hit") } else { bad("never hit") };
        Some(format!("cover {}: {outcome}", Located::list(&[Located::new(model, &cover.header)])))
    });
    lines.collect_vec()
}

pub fn covers_json(model: &Model, verdict: &Verdict) -> Value {
    let entries = model.covers.iter().enumerate().map(|(id, cover)| {
        let mut entry = Located::new(model, &cover.header).json();
        entry["hit"] = json!(is_hit(verdict, id));
        entry
    });
    entries.collect()
}

/// The `violation` of a search that missed covers.
pub fn missed_json(model: &Model, missed: &[CoverId]) -> Value {
    json!({ "kind": "cover", "missed": missed.iter().map(|&id| &model.covers[id].header.name).collect_vec() })
}
