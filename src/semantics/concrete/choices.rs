//! Where free choices get their values.

use crate::lang::model::{ChoiceId, Domain};

/// Answers each scalar of each `any`, in the order in which the code asks. Absent slots are not asked for.
pub trait Chooser {
    fn choose(&mut self, id: ChoiceId, domain: Domain) -> i64;
}

/// Gives recorded values, and then defaults. A value that does not fit its domain becomes the default too.
pub struct Script<'a>(pub &'a [i64]);

impl Chooser for Script<'_> {
    fn choose(&mut self, _: ChoiceId, domain: Domain) -> i64 {
        self.0.split_off_first().copied().filter(|value| domain.contains(*value)).unwrap_or(domain.default_value())
    }
}

/// Goes through every combination of the choices that matter, one combination for each run of the code.
///
/// Run the code, read [`Self::values`], and run it again from the same state while [`Self::advance`] is true. After
/// that the odometer is ready for other code.
pub struct Odometer<F> {
    matters: F,
    values: Vec<i64>,
    /// The last value to try at each position.
    limits: Vec<i64>,
    position: usize,
    /// Set once a choice that matters has had no end of values, so that not all were tried.
    pub incomplete: bool,
}

impl<F: FnMut(ChoiceId) -> bool> Odometer<F> {
    pub fn new(matters: F) -> Self {
        Odometer { matters, values: Vec::new(), limits: Vec::new(), position: 0, incomplete: false }
    }

    /// The choices of the latest run, for a [`Script`].
    pub fn values(&self) -> &[i64] {
        &self.values
    }

    pub fn advance(&mut self) -> bool {
        self.position = 0;
        while let (Some(value), Some(limit)) = (self.values.last_mut(), self.limits.last()) {
            if *value < *limit {
                *value += 1;
                return true;
            }
            self.values.pop();
            self.limits.pop();
        }
        false
    }
}

impl<F: FnMut(ChoiceId) -> bool> Chooser for Odometer<F> {
    fn choose(&mut self, id: ChoiceId, domain: Domain) -> i64 {
        if self.position == self.values.len() {
            let matters = (self.matters)(id);
            self.incomplete |= matters && !domain.is_bounded();
            let (first, last) = match matters && domain.is_bounded() {
                true => (domain.low, domain.high),
                false => (domain.sample_value(), domain.sample_value()),
            };
            self.values.push(first);
            self.limits.push(last);
        }
        self.position += 1;
        self.values[self.position - 1]
    }
}
