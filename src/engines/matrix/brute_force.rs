//! Holds the matrix against the interpreter, run on every state of small random models.

#[path = "../../../tests/suite/common/random_containers.rs"]
mod random_containers;

use itertools::Itertools;

use super::{Cell, Matrix, Prepared, Selection, datatypes, prove, run};
use crate::base::budget::Budget;
use crate::engines::random;
use crate::lang::model::{Model, State};
use crate::load::design::Design;
use crate::semantics::concrete::{Interpreter, Odometer};

/// Every state, with 0 for the one unbounded counter, which nothing reads.
fn all_states(model: &Model) -> Vec<State> {
    let domains = model.slots.iter().map(|slot| if slot.domain.is_bounded() { slot.domain.values() } else { 0..=0 });
    let normalized = |mut state: State| {
        model.normalize(&mut state);
        state
    };
    domains.multi_cartesian_product().map(normalized).unique().collect()
}

/// For each rule instance: whether each cell holds, and last whether its safety checks do.
fn by_brute_force(model: &Model) -> Vec<Vec<bool>> {
    let (interpreter, rows) = (Interpreter::new(model), model.conjuncts.len());
    let mut columns = vec![vec![true; rows + 1]; model.instances.len()];
    for state in all_states(model).iter().filter(|state| (0..rows).all(|row| interpreter.holds(row, state).unwrap())) {
        for (instance, column) in columns.iter_mut().enumerate() {
            let mut odometer = Odometer::new(|_| true);
            loop {
                match interpreter.fire(instance, state, &mut odometer) {
                    Ok(Some(next)) => (0..rows).for_each(|row| column[row] &= interpreter.holds(row, &next).unwrap()),
                    Ok(None) => {}
                    Err(_) => column[rows] = false,
                }
                if !odometer.advance() {
                    break;
                }
            }
        }
    }
    columns
}

/// In the form of [`by_brute_force`].
fn holding(matrix: &Matrix) -> Vec<Vec<bool>> {
    let columns = matrix.rules.iter().zip(&matrix.safety).map(|(cells, safety)| cells.cells().chain(safety.cells()));
    columns.map(|cells| cells.map(|cell| matches!(cell, Cell::Holds(_))).collect()).collect()
}

#[test]
fn every_cell_of_a_random_model_agrees_with_brute_force() {
    /// The encoding with datatypes is slow, and gets one model in so many.
    const SAMPLE: u64 = 10;
    let (budget, mut verdicts) = (Budget::default(), Vec::new());
    for seed in random::seeds(300) {
        let text = random::RandomModel::new(seed).to_string();
        let model = Design::default().with_text("random", &text).unwrap().model().unwrap();
        let expected = by_brute_force(&model);
        assert_eq!(holding(&prove(&model, &budget).unwrap()), expected, "seed {seed}:\n{text}");
        if seed.is_multiple_of(SAMPLE) {
            let second = datatypes::run(&model, &Selection::default(), &budget, &|_| {}).unwrap();
            assert_eq!(holding(&second), expected, "with datatypes, seed {seed}:\n{text}");
        }
        verdicts.extend(expected.concat());
    }
    let counts = verdicts.into_iter().counts();
    assert!(counts[&true] > 1000 && counts[&false] > 1000, "{counts:?}");
}

/// The states include those in which a bag is not sorted.
#[test]
fn every_cell_of_a_model_with_containers_agrees_with_brute_force() {
    let budget = Budget::default();
    for seed in random::seeds(12) {
        let text = random_containers::model(seed, 2);
        let model = Design::default().with_text("random", &text).unwrap().model().unwrap();
        let expected = by_brute_force(&model);
        assert_eq!(holding(&prove(&model, &budget).unwrap()), expected, "seed {seed}:\n{text}");
        let second = datatypes::run(&model, &Selection::default(), &budget, &|_| {}).unwrap();
        assert_eq!(holding(&second), expected, "with datatypes, seed {seed}:\n{text}");
    }
}

#[test]
fn random_rules_that_are_lowered_one_by_one_agree_with_brute_force() {
    let (budget, plain) = (Budget::default(), random::seeds(60).map(|seed| random::RandomModel::new(seed).to_string()));
    for text in plain.chain(random::seeds(4).map(|seed| random_containers::model(seed, 2))) {
        let model = Design::default().with_text("random", &text).unwrap().model().unwrap();
        let (expected, only) = (by_brute_force(&model), |rule| Selection { rules: vec![rule], ..Selection::default() });
        let mut prepared = Prepared::for_selection(&model, &only(0), &budget).unwrap();
        for rule in 0..model.rules.len() {
            let found = holding(&run(&mut prepared, &only(rule), None, &budget, &|_| {}).unwrap());
            for instance in model.instances.iter().positions(|instance| instance.rule == rule) {
                assert_eq!(found[instance], expected[instance], "{}:\n{text}", model.instance_name(instance));
            }
            assert_eq!(prepared.ground.is_whole(), rule + 1 == model.rules.len());
        }
    }
}
