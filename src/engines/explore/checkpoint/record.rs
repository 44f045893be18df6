//! What one record of a checkpoint holds: where the search stood, and what it has gained since the record before.

use std::io::{self, Read, Write};

use serde::{Deserialize, Serialize};

use crate::base::budget::Stop;
use crate::engines::explore::fingerprint::{Difference, Fingerprint};
use crate::engines::explore::search::Level;
use crate::engines::explore::store::Mark;
use crate::engines::explore::{Exploration, Origin};

/// A search between two batches, with no violation in sight.
///
/// The store may be saved later, with some of the next batch's successors. Doing that batch again finds those stored, and
/// gives the rest the numbers that they would have had.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    pub level: Level,
    initial: usize,
    expanded: usize,
    transitions: usize,
    depth: usize,
    deadlocks: usize,
    fired: Vec<usize>,
    /// Why the search will not be complete.
    gap: Option<String>,
}

/// It is preceded by its length in eight bytes, and followed by an increment of the store.
#[derive(Serialize, Deserialize)]
struct Heading {
    fingerprint: Fingerprint,
    position: Position,
    new_origins: Vec<(u32, u32)>,
    new_deadlocks: Vec<u32>,
}

/// How much of a search the log has.
#[derive(Default)]
pub struct Saved {
    pub position: Option<Position>,
    pub states: usize,
    store: Mark,
    origins: usize,
}

fn inconsistent() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, "its parts do not fit together")
}

impl Exploration<'_> {
    pub(super) fn position(&self, level: Level) -> Position {
        Position {
            level,
            initial: self.initial,
            expanded: self.expanded,
            transitions: self.transitions,
            depth: self.depth,
            deadlocks: self.deadlocks.len(),
            fired: self.fired.ones().collect(),
            gap: self.stopped.as_ref().map(Stop::to_string),
        }
    }

    pub(super) fn saved_at(&self, position: Position) -> Saved {
        Saved { position: Some(position), states: self.len(), store: self.store.mark(), origins: self.origins.len() }
    }

    pub(super) fn write_record(
        &self,
        fingerprint: &Fingerprint,
        position: &Position,
        since: &Saved,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let saved_deadlocks = since.position.as_ref().map_or(0, |earlier| earlier.deadlocks);
        let heading = Heading {
            fingerprint: fingerprint.clone(),
            position: position.clone(),
            new_origins: self.origins[since.origins..].iter().map(|it| (it.first_child, it.first_parent)).collect(),
            new_deadlocks: self.deadlocks[saved_deadlocks..position.deadlocks].to_vec(),
        };
        let heading = postcard::to_stdvec(&heading).map_err(io::Error::other)?;
        out.write_all(&(heading.len() as u64).to_le_bytes())?;
        out.write_all(&heading)?;
        self.store.write_since(&since.store, out)
    }

    /// Goes on to the record's position, unless it is of another search.
    pub(super) fn read_record(
        &mut self,
        own: &Fingerprint,
        mut input: impl Read,
    ) -> io::Result<Result<Position, Difference>> {
        let (mut length, mut heading) = ([0; 8], Vec::new());
        input.read_exact(&mut length)?;
        input.by_ref().take(u64::from_le_bytes(length)).read_to_end(&mut heading)?;
        let Heading { fingerprint, position, new_origins, new_deadlocks } =
            postcard::from_bytes(&heading).map_err(|_| inconsistent())?;
        if let Some(difference) = fingerprint.difference(own) {
            return Ok(Err(difference));
        }
        self.store.read_more(input)?;
        self.origins
            .extend(new_origins.into_iter().map(|(first_child, first_parent)| Origin { first_child, first_parent }));
        self.deadlocks.extend(new_deadlocks);
        if !self.can_stand_at(&position) {
            return Err(inconsistent());
        }
        let Position { initial, expanded, transitions, depth, .. } = position;
        (self.initial, self.expanded, self.transitions, self.depth) = (initial, expanded, transitions, depth);
        self.fired.extend(position.fired.iter().copied());
        self.stopped = position.gap.clone().map(Stop::GaveUp);
        Ok(Ok(position))
    }

    fn can_stand_at(&self, position: &Position) -> bool {
        position.initial.max(position.expanded) <= position.level.end
            && position.level.end <= self.len()
            && position.deadlocks == self.deadlocks.len()
            && position.fired.iter().all(|&rule| rule < self.fired.len())
            && self.origins.first().map_or(self.len(), |first| first.first_child as usize) == position.initial
    }
}
