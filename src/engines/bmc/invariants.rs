//! The model's own conjuncts as lemmas. A relaxation may have broken some, so none is used before it is proved.

use itertools::Itertools;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::engines::matrix::{self, Cell, Verdict};
use crate::lang::model::{ConjunctId, Model};
use crate::semantics::symbolic::{Bool, Reach, Slice, Terms};

pub struct Proved {
    pub conjuncts: Vec<ConjunctId>,
    /// They also show that no rule ever fails a safety check.
    pub rules_out_faults: bool,
}

/// The conjuncts that read nothing outside the slice.
pub fn within_slice(terms: &Terms, conjuncts: &[Bool], slice: &Slice) -> Vec<ConjunctId> {
    let is_within = |&conjunct: &Bool| {
        let mut reach = Reach::default();
        reach.bool(terms, conjunct);
        reach.variables.iter().all(|&variable| slice.contains(variable)) && !(reach.unbounded && slice.is_finite())
    };
    conjuncts.iter().positions(is_within).collect()
}

/// Houdini: drops the rows of the matrix that do not hold, until all do.
pub fn largest_inductive_subset(model: &Model, mut conjuncts: Vec<ConjunctId>, budget: &Budget) -> Result<Proved> {
    let mut subset = model.clone();
    while !conjuncts.is_empty() {
        subset.conjuncts = conjuncts.iter().map(|&conjunct| model.conjuncts[conjunct].clone()).collect();
        let matrix = matrix::prove(&subset, budget)?;
        budget.check()?;
        let columns = matrix.starts.iter().chain(&matrix.rules);
        let holds = |row: usize| columns.clone().all(|column| matches!(column.cell(row), Cell::Holds(_)));
        let kept = (0..conjuncts.len()).filter(|&row| holds(row)).map(|row| conjuncts[row]).collect_vec();
        if kept == conjuncts {
            return Ok(Proved { conjuncts, rules_out_faults: matrix.verdict() == Verdict::Proved });
        }
        conjuncts = kept;
    }
    Ok(Proved { conjuncts, rules_out_faults: false })
}
