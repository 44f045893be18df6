//! Second opinions on a matrix: Z3 on the encoding with datatypes, and then cvc5 on the same text.

use itertools::Itertools;
use rayon::prelude::*;

use super::column::{Cell, Column};
use super::outcome::{Matrix, Verdict};
use super::problem::Selection;
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::lang::model::{ConjunctId, Model};
use crate::semantics::datatypes::{self, Encoding, Origin, Question};
use crate::semantics::solvers::{Answer, cvc5};

/// cvc5 slows down as the questions of finished steps pile up in it.
const STEPS_PER_PROCESS: usize = 4;

pub struct Certification {
    /// The solvers that confirmed all that they were asked.
    pub solvers: Vec<&'static str>,
    /// Why there is no certified proof.
    pub doubt: Option<Doubt>,
}

pub enum Doubt {
    /// The second opinions agree with a matrix that is no proof.
    NotProved,
    /// They agree with a matrix of which only a part was selected.
    Partial,
    Undecided(Stop),
}

impl Certification {
    pub fn undecided(stop: Stop) -> Self {
        Certification { solvers: Vec::new(), doubt: Some(Doubt::Undecided(stop)) }
    }
}

/// Decides the selected obligations again. An answer that differs from `first`'s is an internal error.
pub fn certify(
    model: &Model,
    selection: &Selection,
    first: &Matrix,
    budget: &Budget,
    progress: &(dyn Fn(usize) + Sync),
) -> Result<Certification> {
    let mut solvers = Vec::new();
    let confirm = |solvers: &mut Vec<_>| {
        let second = match super::datatypes::run(model, selection, budget, progress) {
            Err(Error::Input { .. }) if first.start_undecided.is_none() => {
                return Err(Error::Internal("the two encodings differ on whether there is an initial state".into()));
            }
            second => second?,
        };
        compare(model, first, &second)?;
        first.stop().or(second.stop()).map_or(Ok(()), |stop| Err(stop.clone()))?;
        solvers.push("z3");
        if cvc5::is_on_path() {
            ask_cvc5(model, &second, budget)?;
            solvers.push("cvc5");
        }
        Ok(())
    };
    let doubt = match (confirm(&mut solvers), first.verdict()) {
        (Err(Error::Stopped(stop)), _) => Some(Doubt::Undecided(stop)),
        (Err(error), _) => return Err(error),
        (Ok(()), Verdict::Proved) => None,
        (Ok(()), Verdict::Failed) => Some(Doubt::NotProved),
        (Ok(()), Verdict::Unknown) => Some(Doubt::Partial),
    };
    Ok(Certification { solvers, doubt })
}

/// A step's cells, and its safety check.
fn columns(matrix: &Matrix, origin: Origin) -> (&Column, &Column) {
    match origin {
        Origin::Start(start) => (&matrix.starts[start], &matrix.start_safety[start]),
        Origin::Rule(instance) => (&matrix.rules[instance], &matrix.safety[instance]),
    }
}

fn compare(model: &Model, first: &Matrix, second: &Matrix) -> Result<()> {
    let difference = |first: Cell, second: Cell| match (first, second) {
        (Cell::Holds(proof), Cell::Fails(_)) if proof.cached => Some("holds by the cache, and fails with datatypes"),
        (Cell::Holds(_), Cell::Fails(_)) => Some("holds in the one-hot encoding, and fails with datatypes"),
        (Cell::Fails(_), Cell::Holds(_)) => Some("fails in the one-hot encoding, and holds with datatypes"),
        _ => None,
    };
    for origin in Origin::all(model) {
        let ((cells, safety), (other_cells, other_safety)) = (columns(first, origin), columns(second, origin));
        let differ = |what: &str, how| {
            Err(Error::Internal(format!("the two encodings disagree: {what} of {} {how}", origin.name(model))))
        };
        if let Some(how) = difference(safety.cell(0), other_safety.cell(0)) {
            return differ("the safety", how);
        }
        for (row, conjunct) in model.conjuncts.iter().enumerate() {
            if let Some(how) = difference(cells.cell(row), other_cells.cell(row)) {
                return differ(&format!("the cell for {}", conjunct.header.name), how);
            }
        }
    }
    Ok(())
}

/// Asks about all that holds. What fails has been replayed by the interpreter already.
fn ask_cvc5(model: &Model, matrix: &Matrix, budget: &Budget) -> Result<()> {
    let (encoding, origins) = (Encoding::new(model, budget)?, Origin::all(model).collect_vec());
    let ask = |share: &[Origin]| {
        let (mut script, mut asked) = (format!("{}{}", datatypes::LOGIC, encoding.prelude), Vec::new());
        for &origin in share {
            budget.check()?;
            let (cells, safety) = columns(matrix, origin);
            let rows: Vec<ConjunctId> = cells.cells().positions(|cell| matches!(cell, Cell::Holds(_))).collect();
            let faults = matches!(safety.cell(0), Cell::Holds(_)).then_some(Question::Faults);
            let questions = faults.into_iter().chain((!rows.is_empty()).then_some(Question::Breaks(&rows)));
            let queries = questions.map(|question| encoding.query(origin, question)).collect_vec();
            if !queries.is_empty() {
                script += &format!("(push 1)\n{}{}(pop 1)\n", encoding.step(origin).text, queries.concat());
                asked.extend(queries.iter().map(|_| origin));
            }
        }
        match cvc5::answers(&script, asked.len(), budget)?.iter().position(|&answer| answer == Answer::Sat) {
            Some(at) => Err(Error::Internal(format!("cvc5 and Z3 disagree about {}", asked[at].name(model)))),
            None => Ok(()),
        }
    };
    let results: Vec<Result<()>> = origins.par_chunks(STEPS_PER_PROCESS).with_max_len(1).map(ask).collect();
    // A disagreement matters more than a share that was left undecided.
    results
        .into_iter()
        .filter_map(Result::err)
        .min_by_key(|error| !matches!(error, Error::Internal(_)))
        .map_or(Ok(()), Err)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::matrix::prove;
    use crate::load::design::Design;

    #[test]
    fn a_wrong_answer_of_the_first_encoding_is_an_internal_error() {
        let model = |value: bool| {
            let text = format!("var x: bool rule Set {{ x = {value} }} property clear = !x");
            Design::default().with_text("model", &text).unwrap().model().unwrap()
        };
        let budget = Budget::default();
        for value in [true, false] {
            let wrong = prove(&model(!value), &budget).unwrap();
            let result = certify(&model(value), &Selection::default(), &wrong, &budget, &|_| {});
            assert!(matches!(result, Err(Error::Internal(text)) if text.contains("the cell for clear of rule Set")));
        }
    }
}
