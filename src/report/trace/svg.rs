//! A message sequence chart as SVG. This file places things, and `chart.svg` draws them.

use itertools::Itertools;
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::chart::{Chart, Message};
use crate::base::error::Result;
use crate::report::template::render;

/// Lengths, in pixels. The text is monospaced.
const CHARACTER: i64 = 7;
const ROW: i64 = 42;
const TOP: i64 = 58;
const LABEL_HEIGHT: i64 = 18;
const LEAST_GAP: i64 = 110;
/// Lanes with arrows between them spread out over at least this much.
const SPREAD: i64 = 660;
/// How far a message from a lane to itself swings out.
const LOOP: i64 = 46;
/// The room for the arrow that closes a cycle.
const CYCLE_MARGIN: i64 = 24;
/// The places to try for a label, in hundredths of the way along its arrow.
const LABEL_PLACES: [i64; 13] = [50, 44, 56, 38, 62, 32, 68, 26, 74, 20, 80, 14, 86];
/// How many arrows before and after its own a label keeps clear of.
const NEIGHBOURS: usize = 32;

#[derive(Serialize)]
struct Picture<'a> {
    width: i64,
    height: i64,
    bottom: i64,
    lanes: Vec<Label>,
    rows: Vec<Row<'a>>,
    arrows: Vec<Arrow>,
    remark: Option<&'a str>,
    cycle: Option<Bracket<'a>>,
    /// Room to the left of the steps' numbers.
    margin: i64,
}

/// The rows that repeat, with an arrow from their end back to the row whose state that is.
#[derive(Serialize)]
struct Bracket<'a> {
    caption: &'a str,
    target: i64,
    top: i64,
    bottom: i64,
}

/// Text in a box, by its centre.
#[derive(Clone, Serialize)]
struct Label {
    text: String,
    x: i64,
    y: i64,
    half_width: i64,
}

#[derive(Serialize)]
struct Row<'a> {
    rule: &'a str,
    y: i64,
    actor_x: Option<i64>,
    states: Vec<Label>,
}

#[derive(Serialize)]
struct Arrow {
    from: Point,
    /// The control point of a quadratic curve.
    via: Point,
    to: Point,
    degrees: i64,
    label: Label,
    title: String,
    leftward: bool,
    sent: usize,
    taken: Option<usize>,
}

#[derive(Clone, Copy, Serialize)]
struct Point {
    x: i64,
    y: i64,
}

fn text_width(text: &str) -> i64 {
    text.width() as i64 * CHARACTER
}

fn row_y(row: usize) -> i64 {
    TOP + row as i64 * ROW
}

impl Label {
    fn new(text: &str, x: i64, y: i64) -> Label {
        Label { text: text.to_owned(), x, y, half_width: text_width(text) / 2 + 7 }
    }

    fn overlaps(&self, other: &Label) -> bool {
        (self.x - other.x).abs() < self.half_width + other.half_width && (self.y - other.y).abs() < LABEL_HEIGHT
    }
}

impl Arrow {
    /// Whether the straight line between its ends passes behind a label.
    fn crosses(&self, label: &Label) -> bool {
        let (from, to) = (self.from, self.to);
        let left = from.x.min(to.x).max(label.x - label.half_width);
        let right = from.x.max(to.x).min(label.x + label.half_width);
        let heights = || [left, right].map(|x| from.y + (to.y - from.y) * (x - from.x) / (to.x - from.x) - label.y);
        left < right
            && heights().iter().any(|&y| y < LABEL_HEIGHT / 2)
            && heights().iter().any(|&y| y > -LABEL_HEIGHT / 2)
    }
}

/// Slides each label along its arrow to where it covers least. `margin` is the room that states take beside a lane.
fn place_labels(arrows: &mut [Arrow], lanes: &[i64], margin: i64) {
    for id in 0..arrows.len() {
        let Arrow { from, to, label, .. } = &arrows[id];
        let earlier = &arrows[id.saturating_sub(NEIGHBOURS)..id];
        let later = &arrows[id + 1..arrows.len().min(id + NEIGHBOURS)];
        let places = LABEL_PLACES.iter().map(|place| {
            let shift = |from: i64, to: i64| (to - from) * (place - 50) / 100;
            Label { x: label.x + shift(from.x, to.x), y: label.y + shift(from.y, to.y), ..label.clone() }
        });
        let crowding = |label: &Label| {
            let on_lanes = lanes.iter().filter(|&&x| (x - label.x).abs() < label.half_width + margin).count();
            let on_arrows = earlier.iter().chain(later).filter(|arrow| arrow.crosses(label)).count();
            let on_labels = earlier.iter().filter(|arrow| label.overlaps(&arrow.label)).count();
            on_arrows + 3 * on_lanes + 6 * on_labels
        };
        if let Some(label) = places.min_by_key(crowding) {
            arrows[id].label = label;
        }
    }
}

impl Chart {
    /// A whole document, which can also stand inside HTML.
    pub fn svg(&self) -> Result<String> {
        let bundles = self.bundles();
        let states = self.rows.iter().flat_map(|row| row.states.iter().flatten());
        let node = states.clone().chain(&self.lanes).map(|text| text_width(text) + 14).max().unwrap_or(0);
        let longest = bundles.iter().map(|(_, label)| text_width(label)).max().unwrap_or(0);
        let spread = if bundles.is_empty() { 0 } else { SPREAD / (self.lanes.len() as i64 - 1).max(2) };
        let gap = LEAST_GAP.max(spread).max(longest + node + 50);
        let left = 60 + self.rows.iter().map(|row| text_width(&row.rule)).max().unwrap_or(0) + node / 2;
        let xs = (0..self.lanes.len() as i64).map(|lane| left + lane * gap).collect_vec();

        let mut arrows = bundles.iter().map(|(message, label)| self.arrow(message, label, &xs)).collect_vec();
        place_labels(&mut arrows, &xs, states.map(|text| text_width(text) / 2 + 4).max().unwrap_or(0));
        let rows = self.rows.iter().enumerate().map(|(number, row)| {
            let states = xs.iter().zip(&row.states);
            let states = states.filter_map(|(&x, state)| Some(Label::new(state.as_ref()?, x, row_y(number))));
            let actor_x = row.actor.map(|lane| xs[lane]);
            Row { rule: &row.rule, y: row_y(number), actor_x, states: states.collect() }
        });
        let right = arrows.iter().map(|arrow| arrow.label.x + arrow.label.half_width);
        let right =
            right.chain(xs.last().map(|x| x + node / 2)).chain(self.remark.map(text_width)).fold(left, i64::max);
        let bottom =
            row_y(self.rows.len()) - if self.messages.iter().all(|m| m.taken.is_some()) { ROW / 2 } else { -8 };
        let cycle = self.cycle.as_ref().map(|cycle| Bracket {
            caption: &cycle.caption,
            target: row_y(cycle.start),
            top: row_y(cycle.start) + ROW / 2,
            bottom: row_y(cycle.last) + ROW - 4,
        });
        let (right, bottom, margin) = match &cycle {
            Some(cycle) => (right.max(34 + text_width(cycle.caption)), bottom.max(cycle.bottom + 4), CYCLE_MARGIN),
            None => (right, bottom, 0),
        };
        let picture = Picture {
            width: right + 24,
            height: bottom + if self.remark.is_some() { 36 } else { 12 },
            bottom,
            lanes: self.lanes.iter().zip(&xs).map(|(name, &x)| Label::new(name, x, 22)).collect(),
            rows: rows.collect(),
            arrows,
            remark: self.remark,
            cycle,
            margin,
        };
        render(include_str!("chart.svg"), &picture)
    }

    /// Messages that would share an arrow, as the first of them and a label for all. They come in the order taken.
    fn bundles(&self) -> Vec<(&Message, String)> {
        let course = |message: &&Message| (message.taken.unwrap_or(usize::MAX), message.sent, message.from, message.to);
        let sorted = self.messages.iter().sorted_by_key(course).collect_vec();
        let bundles = sorted.chunk_by(|a, b| course(a) == course(b));
        bundles.map(|bundle| (bundle[0], bundle.iter().map(|message| &message.label).join(" + "))).collect()
    }

    fn arrow(&self, message: &Message, text: &str, xs: &[i64]) -> Arrow {
        let (leftward, is_loop) = (message.to < message.from, message.to == message.from);
        let edge = |lane: usize, row: usize, on_right: bool| {
            let state = self.rows.get(row).and_then(|row| row.states[lane].as_ref());
            let reach = state.map_or(6, |state| text_width(state) / 2 + 8);
            Point { x: xs[lane] + if on_right { reach } else { -reach }, y: row_y(row) }
        };
        let from = edge(message.from, message.sent, !leftward);
        let to = edge(message.to, message.taken.unwrap_or(self.rows.len()), leftward || is_loop);
        let via = Point { x: (from.x + to.x) / 2 + if is_loop { LOOP } else { 0 }, y: (from.y + to.y) / 2 };
        let label = Label::new(text, via.x + if is_loop { text_width(text) / 2 - LOOP / 4 } else { 0 }, via.y);
        let fate = message.taken.map_or("not taken".into(), |row| format!("taken in step {row}"));
        let origin =
            if message.sent == 0 { "there at the start".into() } else { format!("sent in step {}", message.sent) };
        Arrow {
            degrees: ((to.y - via.y) as f64).atan2((to.x - via.x) as f64).to_degrees().round() as i64,
            title: format!("{text} in {}: {origin}, {fate}", message.queue),
            from,
            via,
            to,
            label,
            leftward,
            sent: message.sent,
            taken: message.taken,
        }
    }
}
