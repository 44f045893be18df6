//! Which restrictions the goals need: each is dropped everywhere, and then in one rule at a time.

mod decide;

use itertools::Itertools;

use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::engines::explore::Query;
use crate::lang::model::{Model, Relaxation};
use crate::load::design::Design;
use crate::semantics::counterexample::Counterexample;
use decide::{Candidate, Reached};

/// How the goals were shown to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Proof {
    /// A complete search.
    Search,
    /// The model's own conjuncts are inductive.
    Matrix,
    /// An inductive invariant was inferred.
    Infer,
}

#[derive(Clone, Debug)]
pub enum Safety {
    Holds(Proof),
    /// With a shortest trace.
    Violated(Counterexample),
    Unknown(Stop),
}

/// The model with one restriction dropped. It is needed if this is violated, and redundant if this holds.
pub struct Row {
    pub relaxation: Relaxation,
    pub safety: Safety,
    /// The number of states, if a search found them all.
    pub states: Option<usize>,
    /// Whether more states become reachable, if that is known.
    pub changes_reachable: Option<bool>,
}

pub struct Analysis {
    /// Of the model as it is. If that is violated, there are no rows.
    pub safety: Safety,
    pub states: Option<usize>,
    pub rows: Vec<Row>,
}

pub struct Analyser<'a> {
    pub design: &'a Design,
    pub model: &'a Model,
    /// The goals, and how many states to search before turning to induction.
    pub query: Query<'a>,
    pub budget: &'a Budget,
    /// Told of each finished row.
    pub progress: &'a dyn Fn(),
}

impl Safety {
    pub fn counterexample(&self) -> Option<&Counterexample> {
        if let Safety::Violated(found) = self { Some(found) } else { None }
    }
}

impl Analysis {
    /// Of the model as it is, and then of each row.
    pub fn outcomes(&self) -> impl Iterator<Item = &Safety> {
        [&self.safety].into_iter().chain(self.rows.iter().map(|row| &row.safety))
    }
}

impl Relaxation {
    pub fn everywhere(self) -> Relaxation {
        Relaxation { rule: None, ..self }
    }
}

impl Model {
    /// Each restriction as a whole, followed by its use in each rule.
    pub fn relaxations(&self) -> Vec<Relaxation> {
        let of = |restriction| {
            let rules = self.rules.iter().positions(move |rule| rule.uses(restriction)).map(Some);
            [None].into_iter().chain(rules).map(move |rule| Relaxation { restriction, rule })
        };
        (0..self.restrictions.len()).flat_map(of).collect()
    }

    /// As `--relax` spells it.
    pub fn relaxation_name(&self, relaxation: Relaxation) -> String {
        let rule = relaxation.rule.map(|rule| &self.rules[rule].header.name);
        [&self.restrictions[relaxation.restriction].header.name].into_iter().chain(rule).join("@")
    }
}

impl Analyser<'_> {
    /// Every row is searched before any is left to induction, so that a hard one does not use up the time for all.
    pub fn analyse(&self, relaxations: &[Relaxation]) -> Result<Analysis> {
        let original = Candidate::new(self, None);
        let (safety, reached) = original.search(&[])?;
        let mut analysis = Analysis {
            safety: original.settle(safety)?,
            states: reached.as_ref().and_then(Reached::total),
            rows: Vec::new(),
        };
        if matches!(analysis.safety, Safety::Violated(_)) {
            return Ok(analysis);
        }
        for &relaxation in relaxations {
            let row = match analysis.rows.iter().find(|row| row.covers(relaxation)) {
                Some(whole) => Row { relaxation, safety: whole.safety.clone(), ..*whole },
                None => self.search(relaxation, &original, reached.as_ref())?,
            };
            if !matches!(row.safety, Safety::Unknown(_)) {
                (self.progress)();
            }
            analysis.rows.push(row);
        }
        for row in analysis.rows.iter_mut().filter(|row| matches!(row.safety, Safety::Unknown(_))) {
            row.safety = Candidate::new(self, Some(row.relaxation)).settle(row.safety.clone())?;
            (self.progress)();
        }
        Ok(analysis)
    }

    /// Dropping a restriction can change the slice, so both models are searched over the union of their slices.
    fn search(&self, relaxation: Relaxation, original: &Candidate, before: Option<&Reached>) -> Result<Row> {
        let relaxed = Candidate::new(self, Some(relaxation));
        let mut before = before.filter(|before| before.total().is_some()).cloned();
        let (safety, mut after) = relaxed.search(before.as_ref().map_or(&[], |before| &before.slots))?;
        let states = after.as_ref().and_then(Reached::total);
        if matches!(safety, Safety::Violated(_)) {
            return Ok(Row { relaxation, safety, states, changes_reachable: None });
        }
        while let Some((old, new)) = before.as_ref().zip(after.as_ref()).filter(|(old, new)| old.slots != new.slots) {
            match old.slots.len() < new.slots.len() {
                true => before = original.search(&new.slots)?.1,
                false => after = relaxed.search(&old.slots)?.1,
            }
        }
        let changes_reachable = before.zip(after).and_then(|(before, after)| after.exceeds(&before));
        Ok(Row { relaxation, safety, states, changes_reachable })
    }
}

impl Row {
    /// If dropping a restriction everywhere reaches nothing new, neither does dropping it in one rule.
    fn covers(&self, relaxation: Relaxation) -> bool {
        self.relaxation == relaxation.everywhere()
            && self.changes_reachable == Some(false)
            && matches!(self.safety, Safety::Holds(_))
    }
}
