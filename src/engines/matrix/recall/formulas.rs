//! What the formulas of one segment are in the model at hand.

use fixedbitset::FixedBitSet;

use crate::lang::model::ConjunctId;

/// A segment refers to its formulas by position. One that is out of range equals nothing.
pub struct Translation {
    /// For each formula, the first conjunct that equals it.
    firsts: Vec<Option<u32>>,
    /// Each later conjunct that equals some formula, after the first that does.
    repeats: Vec<(ConjunctId, ConjunctId)>,
    /// The formulas that are `false`.
    falsehoods: FixedBitSet,
    /// The conjuncts that equal some formula.
    pub conjuncts: FixedBitSet,
}

impl Translation {
    /// `equals` has, for each formula, the conjuncts that equal it in ascending order, and then `count` if it is `false`.
    pub fn new<'a>(equals: impl Iterator<Item = &'a [usize]>, count: usize) -> Translation {
        let (mut firsts, mut repeats, mut falsehoods) = (Vec::new(), Vec::new(), FixedBitSet::new());
        let mut conjuncts = FixedBitSet::with_capacity(count);
        for (formula, equal) in equals.enumerate() {
            falsehoods.extend(equal.ends_with(&[count]).then_some(formula));
            let equal = equal.strip_suffix(&[count]).unwrap_or(equal);
            firsts.push(equal.first().map(|&first| first as u32));
            if let Some((&first, later)) = equal.split_first().filter(|&(&first, _)| !conjuncts.contains(first)) {
                repeats.extend(later.iter().map(|&repeat| (first, repeat)));
                conjuncts.extend(equal.iter().copied());
            }
        }
        Translation { firsts, repeats, falsehoods, conjuncts }
    }

    fn first(&self, formula: u32) -> Option<ConjunctId> {
        self.firsts.get(formula as usize)?.map(|conjunct| conjunct as usize)
    }

    /// A conjunct for each of the formulas, if all are conjuncts.
    pub fn premises(&self, formulas: &[u32]) -> Option<Vec<ConjunctId>> {
        let mut premises = Vec::with_capacity(formulas.len());
        for &formula in formulas {
            premises.push(self.first(formula)?);
        }
        Some(premises)
    }

    /// All conjuncts that equal one of the formulas.
    pub fn rows(&self, formulas: &[u32]) -> FixedBitSet {
        let mut rows = FixedBitSet::with_capacity(self.conjuncts.len());
        formulas.iter().filter_map(|&formula| self.first(formula)).for_each(|row| rows.insert(row));
        self.repeats.iter().for_each(|&(first, repeat)| rows.set(repeat, rows.contains(first)));
        rows
    }

    /// Whether one of the formulas is `false`, and if it is to be `assumed`, also a conjunct.
    pub fn has_falsehood(&self, formulas: &[u32], assumed: bool) -> bool {
        let is_usable = |formula: u32| !assumed || self.first(formula).is_some();
        formulas.iter().any(|&formula| self.falsehoods.contains(formula as usize) && is_usable(formula))
    }
}
