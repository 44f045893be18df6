//! Indented lines of output, each with the place that it comes from.

use crate::base::source::Span;
use crate::load::murphi::Translation;

const WIDTH: usize = 116;
/// Deeper blocks are not indented further, which keeps the output linear in the input.
const DEEPEST_INDENT: usize = 30;

pub struct Lines {
    /// Where the next lines come from.
    pub origin: Span,
    depth: usize,
    output: Translation,
}

impl Lines {
    pub fn new(origin: Span) -> Self {
        Lines { origin, depth: 0, output: Translation { text: String::new(), origins: Vec::new() } }
    }

    pub fn finish(self) -> Translation {
        self.output
    }

    /// Adds a line, broken into several if it is long.
    pub fn push(&mut self, line: impl AsRef<str>) {
        let (mut rest, mut hang) = (line.as_ref(), "");
        while let Some(end) = break_point(rest, WIDTH - 2 * self.depth.min(DEEPEST_INDENT) - hang.len()) {
            self.push_unbroken(format!("{hang}{}", &rest[..end]));
            (rest, hang) = (&rest[end + 1..], "    ");
        }
        self.push_unbroken(format!("{hang}{rest}"));
    }

    pub fn push_unbroken(&mut self, line: String) {
        if !line.is_empty() {
            self.output.text += &"  ".repeat(self.depth.min(DEEPEST_INDENT));
        }
        self.output.text += &line;
        self.output.text.push('\n');
        self.output.origins.push(self.origin);
    }

    /// Starts a block after `header`.
    pub fn open(&mut self, header: impl AsRef<str>) {
        self.push(format!("{} {{", header.as_ref()).trim_start());
        self.depth += 1;
    }

    /// Ends a block and starts another, as in `} else {`.
    pub fn reopen(&mut self, header: impl AsRef<str>) {
        self.depth -= 1;
        self.open(format!("}} {}", header.as_ref()));
    }

    pub fn close(&mut self) {
        self.depth -= 1;
        self.push("}");
    }
}

/// The space at which to break a line that is wider than `width`: a late one, inside few brackets, and in no string.
fn break_point(line: &str, width: usize) -> Option<usize> {
    if line.len() <= width {
        return None;
    }
    let (mut brackets, mut best) = (0, None);
    let (mut in_string, mut is_escaped) = (false, false);
    for (position, byte) in line.bytes().enumerate() {
        in_string ^= byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        if position > width && best.is_some() {
            break;
        }
        match byte {
            _ if in_string => {}
            b'(' | b'[' => brackets += 1,
            b')' | b']' => brackets -= 1,
            b' ' if position > width / 4 => {
                let (before, after) = (&line[..position], &line[position + 1..]);
                let is_joint =
                    before.ends_with([',', ';']) || ["&&", "||", "==>"].iter().any(|op| after.starts_with(op));
                if is_joint && best.is_none_or(|(fewest, _)| brackets <= fewest) {
                    best = Some((brackets, position));
                }
            }
            _ => {}
        }
    }
    best.map(|(_, position)| position)
}
