//! The check of an invariant at one size, on which `proved` rests.

use super::bounds::is_large;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::engines::matrix::{self, Matrix, Prepared, Selection};
use crate::lang::model::Model;
use crate::semantics::symbolic::Ground;

/// The whole matrix, of which only the verdict counts: a cell's premises are not worked out.
pub fn whole_matrix(model: &Model, budget: &Budget) -> Result<Matrix> {
    let lower = if is_large(model) { Ground::confined_by_conjuncts } else { Ground::unsorted };
    verdicts(model, lower(model, budget)?, budget)
}

fn verdicts(model: &Model, ground: Ground, budget: &Budget) -> Result<Matrix> {
    let mut prepared = Prepared::new(model, ground);
    prepared.skips_premises = true;
    matrix::run(&mut prepared, &Selection::default(), None, budget, &|_| {})
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::engines::matrix::Cell;
    use crate::engines::random::{Random, RandomModel, seeds};
    use crate::load::design::Design;

    fn holding(matrix: &Matrix) -> Vec<bool> {
        let cells = matrix.rules.iter().chain(&matrix.safety).flat_map(|column| column.cells());
        cells.map(|cell| matches!(cell, Cell::Holds(_))).collect()
    }

    /// Requires the confined reading of each model to give the cells that `other` gives, and both verdicts to be common.
    fn agrees_with(other: impl Fn(&Model, &Budget) -> Result<Matrix>, texts: impl Iterator<Item = String>) {
        let (budget, mut all) = (Budget::default(), Vec::new());
        for text in texts {
            let model = Design::default().with_text("random", &text).unwrap().model().unwrap();
            let ground = Ground::confined_by_conjuncts(&model, &budget).unwrap();
            assert!(!ground.stated_confinement().is_empty(), "{text}");
            let expected = holding(&other(&model, &budget).unwrap());
            assert_eq!(holding(&verdicts(&model, ground, &budget).unwrap()), expected, "{text}");
            all.extend(expected);
        }
        assert!([true, false].iter().all(|verdict| all.iter().filter(|it| *it == verdict).count() > 20));
    }

    #[test]
    fn confining_a_random_model_changes_no_cell() {
        let text = |seed| {
            let (mut model, mut random) = (RandomModel::new(seed), Random(!seed));
            let facts = ["count != 1", "count < 2", "forall n: Node. phase[n] != Done", "owner == none", "inbox.empty"];
            model.conjuncts.extend((0..2).map(|_| random.pick(&facts).to_owned()));
            // Enough for the goals to be asked one by one.
            model.conjuncts.extend((0..if seed % 4 == 0 { 80 } else { 0 }).map(|_| random.conjunct()));
            model.to_string()
        };
        agrees_with(matrix::prove, seeds(120).map(text));
    }

    fn with_a_large_enum(seed: u64) -> String {
        let mut random = Random(seed);
        let variant = |random: &mut Random| random.pick(&["V0", "V1", "V62", "V63", "V64", "V69"]);
        let fact = |random: &mut Random| match random.below(5) {
            0 => random.pick(&["a == b", "a != b", "c == a", "c == none"]).to_owned(),
            1 => format!("c == {}", variant(random)),
            _ => {
                let (place, test) = (random.pick(&["a", "b"]), random.pick(&["in", "!in"]));
                format!("{place} {test} {{{}}}", [(); 3].map(|()| variant(random)).iter().unique().join(", "))
            }
        };
        let statement = |random: &mut Random| {
            let value = if random.below(2) == 0 { variant(random) } else { random.pick(&["a", "b", "c!", "any E"]) };
            format!("if {} {{ {} = {value} }}", fact(random), random.pick(&["a", "b", "c"]))
        };
        let mut text = format!("enum E {{ {} }}\n", (0..70).map(|number| format!("V{number}")).join(", "));
        text += "var a: E\nvar b: E\nvar c: option<E>\ninvariant few = a in {V0, V1, V63, V64}\n";
        for number in 0..4 {
            let body = (0..=random.below(8)).map(|_| statement(&mut random)).join("\n");
            text += &format!("rule R{number} when {} {{ {body} }}\n", fact(&mut random));
            text += &format!("invariant c{number} = {} || {}\n", fact(&mut random), fact(&mut random));
        }
        text
    }

    #[test]
    fn random_models_with_a_large_enum_agree_with_the_second_encoding() {
        let second =
            |model: &Model, budget: &Budget| matrix::datatypes::run(model, &Selection::default(), budget, &|_| {});
        agrees_with(second, seeds(20).map(with_a_large_enum));
        agrees_with(matrix::prove, seeds(20).map(with_a_large_enum));
    }
}
