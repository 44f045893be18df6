//! A message sequence chart in box-drawing characters.
//!
//! A message leaves its sender on a line of its own, runs down a track beside its receiver while it waits in its queue,
//! and turns into the receiver's lane just above the step that takes it.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::chart::{Chart, Message};
use crate::report::text::{bold, dim};

/// Where everything goes, in columns of characters.
struct Layout {
    lanes: Vec<usize>,
    /// For each message, its track and the start of its label.
    wires: Vec<(usize, usize)>,
    width: usize,
}

/// The side of its receiver on which a message waits.
const LEFT: usize = 0;
const RIGHT: usize = 1;

fn side(message: &Message) -> usize {
    if message.from < message.to { LEFT } else { RIGHT }
}

/// The gap in which a message has its track and its label. Gap `n` is to the right of lane `n`.
fn gap(message: &Message) -> usize {
    message.to - usize::from(side(message) == LEFT)
}

impl Layout {
    fn new(chart: &Chart) -> Layout {
        // For each side of each lane, the row until which each track is in use.
        let mut busy = vec![[Vec::new(), Vec::new()]; chart.lanes.len()];
        let tracks = chart.messages.iter().map(|message| {
            let busy: &mut Vec<usize> = &mut busy[message.to][side(message)];
            let track = busy.iter().position(|&until| until <= message.sent).unwrap_or(busy.len());
            busy.resize(busy.len().max(track + 1), 0);
            busy[track] = message.taken.unwrap_or(usize::MAX);
            track
        });
        let tracks = tracks.collect_vec();
        let states = chart.rows.iter().flat_map(|row| row.states.iter().flatten());
        let margin = states.map(|state| state.len() / 2 + 3).fold(3, usize::max);
        let beside = |lane: usize, side: usize| busy.get(lane).map_or(0, |sides| margin + 2 * sides[side].len());

        let (mut lanes, mut width) = (Vec::new(), chart.lanes.first().map_or(0, |name| margin.max(name.len() / 2)));
        for (lane, name) in chart.lanes.iter().enumerate() {
            lanes.push(width);
            let labels = chart.messages.iter().filter(|message| gap(message) == lane);
            let label = labels.map(|message| message.label.len() + 3).max().unwrap_or(0);
            let names = (name.len() + chart.lanes.get(lane + 1).map_or(0, String::len)) / 2 + 3;
            width += names.max(beside(lane, RIGHT) + label + beside(lane + 1, LEFT));
        }
        let wires = chart.messages.iter().zip(tracks).map(|(message, track)| {
            let (lane, distance) = (lanes[message.to], margin + 2 * track);
            let track = if side(message) == LEFT { lane - distance } else { lane + distance };
            (track, lanes[gap(message)] + beside(gap(message), RIGHT) + 1)
        });
        Layout { wires: wires.collect(), lanes, width }
    }
}

/// One line of the picture.
struct Line(Vec<char>);

impl Line {
    fn write(&mut self, column: usize, text: &str) {
        self.0.iter_mut().skip(column).zip(text.chars()).for_each(|(cell, character)| *cell = character);
    }

    fn centre(&mut self, column: usize, text: &str) {
        self.write(column.saturating_sub(text.len() / 2), text);
    }

    /// A horizontal stroke between two columns, with the given ends. It passes over what it crosses.
    fn stroke(&mut self, (a, at_a): (usize, char), (b, at_b): (usize, char)) {
        self.0[a.min(b)..a.max(b)].fill('─');
        (self.0[a], self.0[b]) = (at_a, at_b);
    }
}

struct Drawing<'a> {
    chart: &'a Chart,
    layout: Layout,
    /// The messages that have been sent and not taken.
    waiting: Vec<usize>,
    /// Each with the caption to its left.
    lines: Vec<(String, Line)>,
}

impl Drawing<'_> {
    /// Starts a line with the lanes and the tracks in use.
    fn line(&mut self, caption: String) -> &mut Line {
        let mut line = Line(vec![' '; self.layout.width]);
        self.layout.lanes.iter().for_each(|&column| line.0[column] = '│');
        self.waiting.iter().for_each(|&id| line.0[self.layout.wires[id].0] = '┆');
        self.lines.push((caption, line));
        let last = self.lines.len() - 1;
        &mut self.lines[last].1
    }

    fn heading(&mut self) {
        let mut line = Line(vec![' '; self.layout.width]);
        self.layout.lanes.iter().zip(&self.chart.lanes).for_each(|(&column, name)| line.centre(column, name));
        self.lines.push((String::new(), line));
    }

    fn step(&mut self, number: usize) {
        let (row, lanes) = (&self.chart.rows[number], self.layout.lanes.clone());
        let digits = (self.chart.rows.len() - 1).to_string().len();
        let line = self.line(format!("{number:<digits$}  {}", row.rule));
        row.actor.iter().for_each(|&lane| line.write(lanes[lane], "●"));
        for (column, state) in lanes.into_iter().zip(&row.states) {
            state.iter().for_each(|state| line.centre(column, &format!("[{state}]")));
        }
    }

    /// A line across the chart, behind the lanes and the tracks.
    fn divider(&mut self, caption: &str) {
        let end = self.layout.lanes.last().map_or(0, |lane| lane + 3);
        self.line(caption.into()).0.iter_mut().take(end).filter(|cell| **cell == ' ').for_each(|cell| *cell = '═');
    }

    fn send(&mut self, id: usize) {
        let (message, (track, label)) = (&self.chart.messages[id], self.layout.wires[id]);
        let lane = self.layout.lanes[message.from];
        let (start, corner) = if lane < track { ('├', '┐') } else { ('┤', '┌') };
        let line = self.line(String::new());
        line.stroke((lane, start), (track, corner));
        line.write(label, &format!(" {} ", message.label));
        self.waiting.push(id);
    }

    fn take(&mut self, id: usize) {
        self.waiting.retain(|&other| other != id);
        let (lane, track) = (self.layout.lanes[self.chart.messages[id].to], self.layout.wires[id].0);
        let (corner, head) = if track < lane { ('└', (lane - 1, '▶')) } else { ('┘', (lane + 1, '◀')) };
        self.line(String::new()).stroke((track, corner), head);
    }
}

impl Chart {
    pub fn text(&self) -> String {
        let mut drawing = Drawing { chart: self, layout: Layout::new(self), waiting: Vec::new(), lines: Vec::new() };
        let mut unsent = self.messages.iter().enumerate().peekable();
        drawing.heading();
        for row in 0..self.rows.len() {
            let taken =
                drawing.waiting.iter().copied().filter(|&id| self.messages[id].taken == Some(row)).collect_vec();
            taken.into_iter().for_each(|id| drawing.take(id));
            drawing.step(row);
            unsent.peeking_take_while(|(_, message)| message.sent == row).for_each(|(id, _)| drawing.send(id));
            if self.cycle.as_ref().is_some_and(|cycle| cycle.start == row && row < cycle.last) {
                drawing.divider("(cycle)");
            }
        }
        if let Some(cycle) = &self.cycle {
            drawing.divider(if cycle.start < cycle.last { "(and again)" } else { "(for ever)" });
        }
        if !drawing.waiting.is_empty() {
            let tracks = drawing.waiting.iter().map(|&id| drawing.layout.wires[id].0).collect_vec();
            let goes_on = self.cycle.as_ref().is_some_and(|cycle| cycle.start < cycle.last);
            let line = drawing.line(if goes_on { "(under way)" } else { "(not taken)" }.into());
            tracks.into_iter().for_each(|track| line.write(track, "○"));
        }
        let indent = drawing.lines.iter().map(|(caption, _)| caption.width()).max().unwrap_or(0);
        let lines = drawing.lines.iter().enumerate().map(|(number, (caption, line))| {
            let line = format!("{caption}{}  {}", " ".repeat(indent - caption.width()), String::from_iter(&line.0));
            if number == 0 { bold(line.trim_end()) } else { line.trim_end().to_owned() }
        });
        lines.chain(self.remark.map(dim)).map(|line| line + "\n").collect()
    }
}
