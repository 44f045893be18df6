//! A message sequence chart as SVG. This file places things, and `chart.svg` draws them.

use itertools::Itertools;
use serde::Serialize;

use super::chart::{Chart, Message};
use crate::error::Result;
use crate::report::html::render;

/// Lengths, in pixels. The text is monospaced.
const CHARACTER: i64 = 7;
const ROW: i64 = 42;
const TOP: i64 = 58;
const LABEL_HEIGHT: i64 = 18;
const LEAST_GAP: i64 = 150;
/// How far a message from a lane to itself swings out.
const LOOP: i64 = 46;
/// The places to try for a label, in hundredths of the way along its arrow.
const LABEL_PLACES: [i64; 9] = [50, 38, 62, 28, 72, 20, 80, 14, 86];
/// Labels that were placed longer ago than this many are too far up to be in the way.
const RECENT_LABELS: usize = 64;

#[derive(Serialize)]
struct Picture<'a> {
    width: i64,
    height: i64,
    bottom: i64,
    lanes: Vec<Label>,
    rows: Vec<Row<'a>>,
    arrows: Vec<Arrow>,
    remark: Option<&'a str>,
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
    text.len() as i64 * CHARACTER
}

fn row_y(row: usize) -> i64 {
    TOP + row as i64 * ROW
}

impl Label {
    fn new(text: &str, x: i64, y: i64) -> Label {
        Label { text: text.to_owned(), x, y, half_width: text_width(text) / 2 + 7 }
    }

    fn overlap(&self, other: &Label) -> i64 {
        let across = self.half_width + other.half_width - (self.x - other.x).abs();
        across.max(0) * (LABEL_HEIGHT - (self.y - other.y).abs()).max(0)
    }
}

impl Chart {
    /// A whole document, which can also stand inside HTML.
    pub fn svg(&self) -> Result<String> {
        let bundles = self.bundles();
        let states = self.rows.iter().flat_map(|row| row.states.iter().flatten());
        let node = states.chain(&self.lanes).map(|text| text_width(text) + 14).max().unwrap_or(0);
        let longest = bundles.iter().map(|(_, label)| text_width(label)).max().unwrap_or(0);
        let gap = LEAST_GAP.max(longest + node + 50);
        let left = 60 + self.rows.iter().map(|row| text_width(&row.rule)).max().unwrap_or(0) + node / 2;
        let xs = (0..self.lanes.len() as i64).map(|lane| left + lane * gap).collect_vec();

        let mut arrows: Vec<Arrow> = Vec::new();
        for (message, label) in &bundles {
            arrows.push(self.arrow(message, label, &xs, &arrows[arrows.len().saturating_sub(RECENT_LABELS)..]));
        }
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
        let picture = Picture {
            width: right + 24,
            height: bottom + if self.remark.is_some() { 36 } else { 12 },
            bottom,
            lanes: self.lanes.iter().zip(&xs).map(|(name, &x)| Label::new(name, x, 22)).collect(),
            rows: rows.collect(),
            arrows,
            remark: self.remark,
        };
        render(include_str!("chart.svg"), &picture)
    }

    /// Messages that would share an arrow, as the first of them and a label for all.
    fn bundles(&self) -> Vec<(&Message, String)> {
        let course = |message: &&Message| (message.sent, message.from, message.to, message.taken);
        let sorted = self.messages.iter().sorted_by_key(course).collect_vec();
        let bundles = sorted.chunk_by(|a, b| course(a) == course(b));
        bundles.map(|bundle| (bundle[0], bundle.iter().map(|message| &message.label).join(" + "))).collect()
    }

    fn arrow(&self, message: &Message, text: &str, xs: &[i64], earlier: &[Arrow]) -> Arrow {
        let (leftward, is_loop) = (message.to < message.from, message.to == message.from);
        let edge = |lane: usize, row: usize, on_right: bool| {
            let state = self.rows.get(row).and_then(|row| row.states[lane].as_ref());
            let reach = state.map_or(6, |state| text_width(state) / 2 + 8);
            Point { x: xs[lane] + if on_right { reach } else { -reach }, y: row_y(row) }
        };
        let from = edge(message.from, message.sent, !leftward);
        let to = edge(message.to, message.taken.unwrap_or(self.rows.len()), leftward || is_loop);
        let via = Point { x: (from.x + to.x) / 2 + if is_loop { LOOP } else { 0 }, y: (from.y + to.y) / 2 };
        let places = LABEL_PLACES.iter().map(|place| {
            let along = |from: i64, to: i64| from + (to - from) * place / 100;
            let aside = if is_loop { LOOP / 2 + text_width(text) / 2 + 8 } else { 0 };
            Label::new(text, along(from.x, to.x) + aside, along(from.y, to.y))
        });
        let crowding = |label: &Label| {
            let on_lanes = xs.iter().filter(|&&x| (x - label.x).abs() < label.half_width + 12).count() as i64;
            on_lanes * 40 + earlier.iter().map(|arrow| label.overlap(&arrow.label)).sum::<i64>()
        };
        let label = places.min_by_key(crowding).unwrap_or_else(|| Label::new(text, via.x, via.y));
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
