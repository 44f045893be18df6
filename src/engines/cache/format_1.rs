//! Reads the body of a file of format 1, in which each example lists every variable.

use serde::Deserialize;

use super::{Codes, Example, Key, Record, Segment};

#[derive(Deserialize)]
struct Body {
    formulas: Vec<Key>,
    records: Vec<Record>,
    examples: Vec<(Key, Vec<(Key, Codes)>)>,
}

pub fn decode(body: &[u8]) -> Option<Segment> {
    let Body { formulas, records, examples } = postcard::from_bytes(body).ok()?;
    let examples = examples.into_iter().map(|(context, values)| Example { context, step: Key::default(), values });
    Some(Segment { formulas, records, examples: examples.collect() })
}
