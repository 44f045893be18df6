//! Decides the matrix in the encoding with datatypes: no cache, no shortcut, and a new solver for each question.

use itertools::Itertools;
use rayon::prelude::*;

use super::column::{Column, Proof};
use super::outcome::Matrix;
use super::problem::{Selection, Subject};
use super::witness;
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::lang::model::{ConjunctId, Model};
use crate::semantics::concrete::Interpreter;
use crate::semantics::datatypes::{Encoding, Origin, Question, Step};
use crate::semantics::trace::disagreement;

/// As [`super::run`].
pub fn run(model: &Model, selection: &Selection, budget: &Budget, progress: &(dyn Fn(usize) + Sync)) -> Result<Matrix> {
    let (encoding, interpreter) = (Encoding::new(model, budget)?, Interpreter::new(model));
    let decide = |(subject, mut column): (Subject, Column)| {
        let mut decider = Decider { model, encoding: &encoding, interpreter: &interpreter, budget, calls: 0 };
        let cells = column.counts().total;
        match decider.decide(subject, &mut column) {
            Err(Error::Stopped(stop)) => column.stop = Some(stop),
            decided => decided?,
        }
        if let Subject::Rule(_) = subject {
            progress(cells);
        }
        Ok(((subject, column), decider.calls))
    };
    let decided = selection.columns(model).into_par_iter().with_max_len(1).map(decide);
    let (columns, calls): (Vec<_>, Vec<usize>) = decided.collect::<Result<_>>()?;
    Matrix::assemble(model, selection, columns, calls.into_iter().sum(), budget)
}

struct Decider<'a> {
    model: &'a Model,
    encoding: &'a Encoding<'a>,
    interpreter: &'a Interpreter<'a>,
    budget: &'a Budget,
    calls: usize,
}

impl Decider<'_> {
    fn decide(&mut self, subject: Subject, column: &mut Column) -> Result<()> {
        self.budget.check()?;
        match subject {
            Subject::Rule(instance) | Subject::Safety(instance) => self.step(subject, Origin::Rule(instance), column),
            Subject::Start(start) | Subject::StartSafety(start) => self.step(subject, Origin::Start(start), column),
            Subject::Blocked(rule) => {
                let instances = self.model.instances.iter().positions(|instance| instance.rule == rule);
                Ok(self.never_happen(instances.map(Origin::Rule), column)?)
            }
            Subject::NoStart => Ok(self.never_happen((0..self.model.start_count()).map(Origin::Start), column)?),
        }
    }

    fn never_happen(&mut self, origins: impl Iterator<Item = Origin>, column: &mut Column) -> Result<(), Stop> {
        for origin in origins {
            self.calls += 1;
            if self.encoding.is_possible(&self.encoding.step(origin), Question::Happens, self.budget)? {
                column.show_possible();
                return Ok(());
            }
        }
        column.prove_the_rest(Proof { premises: Vec::new(), assumes_goal: false, cached: false });
        Ok(())
    }

    /// Asks about all open rows at once. A counterexample fails the rows that it breaks, and the rest are asked again.
    fn step(&mut self, subject: Subject, origin: Origin, column: &mut Column) -> Result<()> {
        let step = self.encoding.step(origin);
        let mut rows = column.open_rows().ones().collect_vec();
        while !rows.is_empty() && self.refute(subject, &step, &rows, column)? {
            rows = column.open_rows().ones().collect_vec();
        }
        let premises = if let Origin::Rule(_) = origin { self.model.goals(true) } else { Vec::new() };
        column.prove_the_rest(Proof { premises, assumes_goal: false, cached: false });
        Ok(())
    }

    /// Fails some of the rows, unless all hold.
    fn refute(&mut self, subject: Subject, step: &Step, rows: &[ConjunctId], column: &mut Column) -> Result<bool> {
        let question = if subject.is_safety() { Question::Faults } else { Question::Breaks(rows) };
        self.calls += 1;
        let Some(example) = self.encoding.example(step, question, self.budget)? else { return Ok(false) };
        let trace = witness::replay(self.interpreter, subject, &example.before, example.choices, example.after)?;
        let mut broken = Vec::new();
        for &row in rows {
            if subject.is_safety() || !self.interpreter.holds(row, trace.last_state())? {
                broken.push(row);
            }
        }
        if broken.is_empty() {
            return Err(disagreement("it breaks no goal"));
        }
        column.refute(&broken, trace);
        Ok(true)
    }
}
