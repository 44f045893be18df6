//! Rules out most guards without running them, 64 at a time.

use std::collections::BTreeMap;

use super::code::{Action, Op};
use super::machine::Predicate;
use crate::lang::model::{Model, SlotId};

/// For a list of guards, tables that say which of them each value of a slot leaves possible.
pub struct Sieve {
    blocks: Vec<Block>,
}

/// Up to 64 guards, one to a bit.
struct Block {
    possible: u64,
    tables: Vec<Table>,
}

struct Table {
    slot: SlotId,
    low: i64,
    possible: Vec<u64>,
}

impl Sieve {
    pub fn new(model: &Model, guards: &[&Predicate]) -> Sieve {
        Sieve { blocks: guards.chunks(64).map(|guards| Block::new(model, guards)).collect() }
    }

    /// Lists guards in ascending order. All others are false in `state`, and fail no safety check there.
    pub fn sift(&self, state: &[i64], candidates: &mut Vec<usize>) {
        candidates.clear();
        for (position, block) in self.blocks.iter().enumerate() {
            let allowed = block.tables.iter().map(|table| table.possible[(state[table.slot] - table.low) as usize]);
            let mut possible = allowed.fold(block.possible, |all, allowed| all & allowed);
            while possible != 0 {
                candidates.push(position * 64 + possible.trailing_zeros() as usize);
                possible &= possible - 1;
            }
        }
    }
}

impl Block {
    fn new(model: &Model, guards: &[&Predicate]) -> Block {
        let (mut possible, mut tables) = (0, BTreeMap::new());
        for (bit, guard) in guards.iter().enumerate() {
            possible |= u64::from(!matches!(guard.test, Op::Constant(0))) << bit;
            guard.test.for_each_need(&mut |slot, base, mask| {
                let Some(domain) = model.slots.get(slot).map(|slot| slot.domain) else { return };
                if domain.size() <= 64 {
                    let everything = || Table { slot, low: domain.low, possible: vec![!0; domain.size() as usize] };
                    let table = tables.entry(slot).or_insert_with(everything);
                    for (value, possible) in domain.values().zip(&mut table.possible) {
                        if (0..64).contains(&(value - base)) && mask >> (value - base) & 1 == 0 {
                            *possible &= !(1 << bit);
                        }
                    }
                }
            });
        }
        Block { possible, tables: tables.into_values().collect() }
    }
}

impl Op {
    /// Gives the parts of each [`Op::Among`] without which this test is false, with no check failed on the way.
    fn for_each_need(&self, need: &mut impl FnMut(usize, i64, u64)) {
        match self {
            Op::Among { at, base, mask } => need(*at, *base, *mask),
            Op::After(actions, test) if !actions.iter().any(Action::may_halt) => test.for_each_need(need),
            Op::All(operands) => {
                for operand in operands {
                    operand.for_each_need(need);
                    if operand.may_halt() {
                        break;
                    }
                }
            }
            _ => {}
        }
    }
}
