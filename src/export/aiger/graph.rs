//! An and-inverter graph, and its file format (AIGER 20071012).

use std::io::Write;
use std::ops::Not;

use rustc_hash::FxHashMap;

/// Twice a node's number, plus one if it is inverted.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Wire(usize);

impl Wire {
    pub const FALSE: Wire = Wire(0);
    pub const TRUE: Wire = Wire(1);

    pub fn of(truth: bool) -> Self {
        Wire(truth.into())
    }

    pub fn inverted_if(self, invert: bool) -> Self {
        Wire(self.0 ^ usize::from(invert))
    }

    fn node(self) -> usize {
        self.0 / 2
    }
}

impl Not for Wire {
    type Output = Wire;

    fn not(self) -> Wire {
        self.inverted_if(true)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    Binary,
    Ascii,
}

#[derive(Default)]
pub struct Graph {
    /// The operands of each node after the constant, or `None` for an input or a latch.
    nodes: Vec<Option<[Wire; 2]>>,
    gates: FxHashMap<[Wire; 2], Wire>,
    inputs: Vec<(Wire, String)>,
    latches: Vec<(Wire, String)>,
    next_values: FxHashMap<usize, Wire>,
}

impl Graph {
    fn add(&mut self, operands: Option<[Wire; 2]>) -> Wire {
        self.nodes.push(operands);
        Wire(2 * self.nodes.len())
    }

    pub fn input(&mut self, name: String) -> Wire {
        let wire = self.add(None);
        self.inputs.push((wire, name));
        wire
    }

    /// A latch that starts at `reset`. The format's latches start at 0, so one that starts at 1 is stored inverted.
    pub fn latch(&mut self, name: String, reset: bool) -> Wire {
        let wire = self.add(None);
        self.latches.push((wire, if reset { format!("!{name}") } else { name }));
        wire.inverted_if(reset)
    }

    pub fn set_next(&mut self, latch: Wire, next: Wire) {
        self.next_values.insert(latch.node(), next.inverted_if(latch.0 % 2 == 1));
    }

    pub fn and(&mut self, a: Wire, b: Wire) -> Wire {
        match [a.max(b), a.min(b)] {
            [a, b] if b == Wire::FALSE || a == !b => Wire::FALSE,
            [a, b] if b == Wire::TRUE || a == b => a,
            operands => self.gates.get(&operands).copied().unwrap_or_else(|| {
                let gate = self.add(Some(operands));
                self.gates.insert(operands, gate);
                gate
            }),
        }
    }

    pub fn or(&mut self, a: Wire, b: Wire) -> Wire {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        self.select(a, !b, b)
    }

    pub fn select(&mut self, condition: Wire, yes: Wire, no: Wire) -> Wire {
        match (yes, no) {
            _ if yes == no => yes,
            (Wire::TRUE, _) => self.or(condition, no),
            (_, Wire::TRUE) => self.or(!condition, yes),
            _ => {
                let (yes, no) = (self.and(condition, yes), self.and(!condition, no));
                self.or(yes, no)
            }
        }
    }

    pub fn all(&mut self, wires: impl IntoIterator<Item = Wire>) -> Wire {
        wires.into_iter().fold(Wire::TRUE, |all, wire| self.and(all, wire))
    }

    pub fn any(&mut self, wires: impl IntoIterator<Item = Wire>) -> Wire {
        !self.all(wires.into_iter().map(Not::not))
    }

    /// The gates that the output or a latch depends on, each after its operands.
    fn used_gates(&self, output: Wire) -> Vec<(usize, [Wire; 2])> {
        let mut used = vec![false; self.nodes.len() + 1];
        self.next_values.values().chain([&output]).for_each(|wire| used[wire.node()] = true);
        let mut gates = Vec::new();
        for node in (1..used.len()).rev() {
            if let Some(operands) = self.nodes[node - 1].filter(|_| used[node]) {
                operands.iter().for_each(|operand| used[operand.node()] = true);
                gates.push((node, operands));
            }
        }
        gates.reverse();
        gates
    }

    /// The file, whose one output is named `bad`.
    pub fn write(&self, output: Wire, syntax: Syntax, comment: &str, out: &mut impl Write) -> std::io::Result<()> {
        let gates = self.used_gates(output);
        let sources = self.inputs.iter().chain(&self.latches).map(|(wire, _)| wire.node());
        let mut numbers = vec![0; self.nodes.len() + 1];
        sources.chain(gates.iter().map(|&(node, _)| node)).zip(1..).for_each(|(node, number)| numbers[node] = number);
        let literal = |wire: Wire| 2 * numbers[wire.node()] + wire.0 % 2;
        let (inputs, latches, is_ascii) = (self.inputs.len(), self.latches.len(), syntax == Syntax::Ascii);
        let magic = if is_ascii { "aag" } else { "aig" };
        writeln!(out, "{magic} {} {inputs} {latches} 1 {}", inputs + latches + gates.len(), gates.len())?;
        self.inputs.iter().filter(|_| is_ascii).try_for_each(|(wire, _)| writeln!(out, "{}", literal(*wire)))?;
        for (wire, _) in &self.latches {
            let own = if is_ascii { format!("{} ", literal(*wire)) } else { String::new() };
            writeln!(out, "{own}{}", literal(self.next_values[&wire.node()]))?;
        }
        writeln!(out, "{}", literal(output))?;
        for (node, operands) in gates {
            let (own, [a, b]) = (2 * numbers[node], operands.map(literal));
            if is_ascii {
                writeln!(out, "{own} {a} {b}")?;
            } else {
                write_delta(out, own - a.max(b))?;
                write_delta(out, a.abs_diff(b))?;
            }
        }
        for (kind, named) in [('i', &self.inputs), ('l', &self.latches)] {
            named.iter().enumerate().try_for_each(|(position, (_, name))| writeln!(out, "{kind}{position} {name}"))?;
        }
        write!(out, "o0 bad\nc\n{comment}")
    }
}

/// Seven bits a byte, lowest first. The top bit says that more follow.
fn write_delta(out: &mut impl Write, mut delta: usize) -> std::io::Result<()> {
    while delta >= 0x80 {
        out.write_all(&[delta as u8 | 0x80])?;
        delta >>= 7;
    }
    out.write_all(&[delta as u8])
}
