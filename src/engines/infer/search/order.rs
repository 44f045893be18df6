//! Which variable to guess next: of those that are offered, the one with the most part in recent conflicts.

use super::trail::{NONE, Var};

/// How much more each conflict counts than the one before.
const GROWTH: f64 = 1.05;
const MOST_WEIGHT: f64 = 1e100;

pub struct Order {
    activity: Vec<f64>,
    weight: f64,
    heap: Vec<Var>,
    /// For each variable, its position in the heap.
    positions: Vec<u32>,
}

impl Default for Order {
    fn default() -> Self {
        Order { activity: Vec::new(), weight: 1.0, heap: Vec::new(), positions: Vec::new() }
    }
}

impl Order {
    pub fn add_variable(&mut self) {
        self.activity.push(0.0);
        self.positions.push(NONE);
    }

    pub fn clear(&mut self) {
        self.heap.drain(..).for_each(|var| self.positions[var as usize] = NONE);
    }

    #[inline]
    pub fn offer(&mut self, var: Var) {
        if self.positions[var as usize] == NONE {
            self.heap.push(var);
            self.raise(var, self.heap.len() - 1);
        }
    }

    pub fn bump(&mut self, var: Var) {
        self.activity[var as usize] += self.weight;
        if self.positions[var as usize] != NONE {
            self.raise(var, self.positions[var as usize] as usize);
        }
    }

    pub fn decay(&mut self) {
        self.weight *= GROWTH;
        if self.weight > MOST_WEIGHT {
            self.activity.iter_mut().for_each(|activity| *activity /= MOST_WEIGHT);
            self.weight /= MOST_WEIGHT;
        }
    }

    pub fn pop(&mut self) -> Option<Var> {
        let (first, last) = (*self.heap.first()?, self.heap.pop()?);
        self.positions[first as usize] = NONE;
        if first != last {
            self.lower(last, 0);
        }
        Some(first)
    }

    fn precedes(&self, one: Var, other: Var) -> bool {
        self.activity[one as usize] > self.activity[other as usize]
    }

    fn place(&mut self, var: Var, position: usize) {
        (self.heap[position], self.positions[var as usize]) = (var, position as u32);
    }

    fn raise(&mut self, var: Var, mut position: usize) {
        while position > 0 && self.precedes(var, self.heap[(position - 1) / 2]) {
            self.place(self.heap[(position - 1) / 2], position);
            position = (position - 1) / 2;
        }
        self.place(var, position);
    }

    fn lower(&mut self, var: Var, mut position: usize) {
        while let Some(&left) = self.heap.get(2 * position + 1) {
            let is_right = self.heap.get(2 * position + 2).is_some_and(|&right| self.precedes(right, left));
            let child = 2 * position + 1 + usize::from(is_right);
            if !self.precedes(self.heap[child], var) {
                break;
            }
            self.place(self.heap[child], position);
            position = child;
        }
        self.place(var, position);
    }
}
