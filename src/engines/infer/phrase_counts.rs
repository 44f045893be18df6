//! Counts of messages in the model's own words.

use itertools::Itertools;

use super::channels::Kind;
use super::count::Count;
use super::mask::{Mask, innermost};
use super::phrase::Speaker;
use crate::lang::model::{PathPart, Type};

impl Speaker<'_> {
    pub fn count(&self, count: &Count, negated: bool) -> String {
        let (binder, mut tests) = self.binder_and_tests(count, false);
        let (threshold, is_upper) = (count.bound.threshold(), count.bound.is_upper() != negated);
        let bound = if is_upper { format!("<= {}", threshold - 1) } else { format!(">= {threshold}") };
        if tests.is_empty() {
            let queue = self.path(count.channel.first, count.channel.depth(self.model));
            return match threshold {
                1 => format!("{}{queue}.empty", if is_upper { "" } else { "!" }),
                _ => format!("{queue}.len {bound}"),
            };
        }
        match (threshold, is_upper) {
            (1, false) => format!("(exists {binder}. {})", tests.join(" && ")),
            (1, true) => {
                let conclusion = self.binder_and_tests(count, true).1.pop().unwrap_or_default();
                tests.pop();
                let premises = if tests.is_empty() { String::new() } else { tests.join(" && ") + " ==> " };
                format!("(forall {binder}. {premises}{conclusion})")
            }
            _ => format!("(count {binder}. {}) {bound}", tests.join(" && ")),
        }
    }

    /// What runs through the messages, and the tests that one passes if it matches, or with `negated` their opposites.
    fn binder_and_tests(&self, count: &Count, negated: bool) -> (String, Vec<String>) {
        let (channel, types) = (count.channel, &self.model.types);
        let (depth, mut tests) = (channel.depth(self.model), Vec::new());
        let (container, first_cell) = (self.path(channel.first, depth), self.path(channel.first, depth + 1));
        let (binder, message) = match self.model.slots[channel.first].path[depth] {
            PathPart::Element(index, low) => {
                let position = self.fresh_name("i");
                if let Some(counter) = channel.counter() {
                    let (place, is_option) = (self.place(counter), self.model.slots[counter].domain.low < 0);
                    let operator = [["<", ">="], ["<=", ">"]][low as usize][usize::from(negated)];
                    tests.extend(is_option.then(|| format!("{place} != none")));
                    tests.push(format!("{position} {operator} {place}{}", if is_option { "!" } else { "" }));
                }
                (format!("{position}: {}", types.name(index)), format!("{container}[{position}]"))
            }
            _ => (format!("{} in {container}", self.fresh_name("m")), self.fresh_name("m")),
        };
        for &(slot, mask) in count.pattern() {
            let (mut ty, mut mask, place) = (self.model.slots[slot].ty, mask, self.place(slot));
            let mut part = &place[first_cell.len()..];
            // The name is bound to what a cell holds.
            if let (Kind::Queue, Type::Option(content)) = (channel.kind, &types[self.model.slots[channel.first].ty]) {
                part = part.strip_prefix('!').unwrap_or(part);
                if slot == channel.first && mask | Mask::bit(0) == Mask::full(types.domain(ty)) {
                    continue;
                } else if slot == channel.first {
                    (ty, mask) = (*content, mask.bits().filter_map(|bit| bit.checked_sub(1)).map(Mask::bit).collect());
                }
            }
            let mask = if negated { mask.others(types.domain(ty)) } else { mask };
            tests.push(self.among(&format!("{message}{part}"), ty, mask));
        }
        (binder, tests)
    }

    /// Such as `GetS_in_requests` or `no_Inv_in_forwards`.
    pub fn count_summary(&self, count: &Count, negated: bool) -> String {
        let (types, first) = (&self.model.types, &self.model.slots[count.channel.first]);
        let kind = count.pattern().iter().find_map(|&(slot, mask)| {
            let slot = &self.model.slots[slot];
            let is_kind = matches!(types[innermost(types, slot.ty)], Type::Enum { .. }) && mask.len() <= 2;
            let name = |bit| types.tag_name(slot.ty, slot.domain.low + bit as i64).replace('(', "_").replace(')', "");
            is_kind.then(|| mask.bits().map(name).join("_or_"))
        });
        let (threshold, is_upper) = (count.bound.threshold(), count.bound.is_upper() != negated);
        let number = match (threshold, is_upper) {
            (1, false) => String::new(),
            (1, true) => "no_".to_owned(),
            (_, false) => format!("at_least_{threshold}_"),
            (_, true) => format!("at_most_{}_", threshold - 1),
        };
        let channel = &self.model.vars[first.var].header.name;
        if count.channel.is_roster()
            && let Some(&(field, _)) = count.pattern().first()
        {
            return format!("{}_{}", if is_upper { "no" } else { "some" }, kind.unwrap_or_else(|| self.subject(field)));
        }
        format!("{number}{}_in_{channel}", kind.as_deref().unwrap_or("message"))
    }
}
