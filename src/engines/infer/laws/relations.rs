//! The linear relations that hold in every row of a table, after Karr.

use itertools::{EitherOrBoth, Itertools};

/// Columns in ascending order, each with a factor that is not 0. In each row the products add up to 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relation(pub Vec<(usize, i64)>);

fn greatest_divisor(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { greatest_divisor(b, a % b) }
}

impl Relation {
    pub fn factor(&self, column: usize) -> i64 {
        self.0.iter().find(|(own, _)| *own == column).map_or(0, |(_, factor)| *factor)
    }

    pub fn value(&self, row: &[i64]) -> i64 {
        self.0.iter().map(|&(column, factor)| row[column].saturating_mul(factor)).fold(0, i64::saturating_add)
    }

    /// `self × own - other × theirs` in its lowest terms, unless that overflows.
    fn combined(&self, own: i64, other: &Relation, theirs: i64) -> Option<Relation> {
        let mut terms = Vec::new();
        for pair in self.0.iter().merge_join_by(&other.0, |a, b| a.0.cmp(&b.0)) {
            let (column, a, b) = match pair {
                EitherOrBoth::Left(a) => (a.0, a.1, 0),
                EitherOrBoth::Right(b) => (b.0, 0, b.1),
                EitherOrBoth::Both(a, b) => (a.0, a.1, b.1),
            };
            terms.push((column, a.checked_mul(own)?.checked_sub(b.checked_mul(theirs)?).filter(|&it| it != i64::MIN)?));
        }
        terms.retain(|(_, factor)| *factor != 0);
        let divisor = terms.iter().fold(0, |divisor, (_, factor)| greatest_divisor(divisor, *factor));
        Some(Relation(terms.into_iter().map(|(column, factor)| (column, factor / divisor)).collect()))
    }

    fn weight(&self) -> u64 {
        self.0.iter().map(|(_, factor)| factor.unsigned_abs()).fold(0, u64::saturating_add)
    }
}

/// A basis of the relations among `columns`.
pub fn basis<'a>(columns: &[usize], rows: impl Iterator<Item = &'a Vec<i64>>) -> Vec<Relation> {
    let mut basis = columns.iter().map(|&column| Relation(vec![(column, 1)])).collect_vec();
    for row in rows {
        let broken = basis.iter().positions(|relation| relation.value(row) != 0);
        let Some(shortest) = broken.min_by_key(|&position| basis[position].weight()) else { continue };
        let pivot = basis.remove(shortest);
        let mend = |relation: Relation| match relation.value(row) {
            0 => Some(relation),
            excess => relation.combined(pivot.value(row), &pivot, excess),
        };
        basis = basis.into_iter().filter_map(mend).collect();
    }
    basis
}

/// A short relation that has `column` with a positive factor, if any has it.
pub fn shortest_with(basis: &[Relation], column: usize) -> Option<Relation> {
    let shorter = |known: &Relation| {
        let steps = basis.iter().cartesian_product(&known.0).filter(|(other, (common, _))| other.factor(*common) != 0);
        let others = steps.filter_map(|(other, &(common, factor))| known.combined(other.factor(common), other, factor));
        others.filter(|it| it.factor(column) != 0 && it.weight() < known.weight()).min_by_key(Relation::weight)
    };
    let starts = basis.iter().filter(|relation| relation.factor(column) != 0).cloned();
    let shortest =
        starts.filter_map(|start| std::iter::successors(Some(start), shorter).last()).min_by_key(Relation::weight)?;
    shortest.combined(shortest.factor(column).signum(), &shortest, 0)
}

#[cfg(test)]
mod tests {
    use super::{Relation, basis, shortest_with};

    #[test]
    fn the_shorter_of_two_relations_is_found() {
        // Column 0 is both 1 + 2 + 3 and 4 - 5, and column 6 is free.
        let row = |[a, b, c, d, e]: [i64; 5]| vec![a + b + c, a, b, c, a + b + c + d, d, e];
        let rows: Vec<_> = (0..200).map(|n: i64| row([n % 2, n % 3, n % 5, n % 7, n % 11])).collect();
        let found = basis(&[0, 1, 2, 3, 4, 5, 6], rows.iter());
        assert_eq!(shortest_with(&found, 0), Some(Relation(vec![(0, 1), (4, -1), (5, 1)])));
        assert_eq!(shortest_with(&found, 6), None);
    }
}
