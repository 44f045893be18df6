//! The one entry to the matrix: a design in, a checked result out.
//!
//! It chooses between the finite engine and the one for any size, gets a second opinion if asked, and explains the
//! failures.

mod any_size;
mod details;

use itertools::Itertools;

pub use any_size::{AnySize, Details};
pub use details::Detail;

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::engines::cache::Store;
use crate::engines::matrix::{self, Certification, Matrix, Prepared, Selection, Shard};
use crate::lang::model::Model;
use crate::load::design::Design;
use crate::semantics::symbolic::Ground;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Encoding {
    /// A Boolean for each value, sliced and cached
    #[default]
    OneHot,
    /// Datatypes and bit-vectors, with no slicing and no cache: a slow second opinion
    Datatypes,
}

/// What to check, by the names in the design.
#[derive(Clone, Copy, Default)]
pub struct Request<'a> {
    /// As in [`Selection`].
    pub rules: &'a [String],
    pub conjuncts: &'a [String],
    pub shard: Option<Shard>,
    pub encoding: Encoding,
    pub certify: bool,
    pub store: Option<&'a Store>,
    pub explaining: Explaining,
}

#[derive(Clone, Copy, Default)]
pub struct Explaining {
    /// How many failures to explain.
    pub failures: usize,
    /// Search longer, and find a conjunct that excludes each.
    pub suggest: bool,
}

/// Hears how a check is going.
pub trait Observer: Sync {
    /// The design is well-formed, and this is to be decided.
    fn selected(&self, model: &Model, selection: &Selection);
    /// A stage of so many units starts.
    fn begin(&self, total: usize, unit: &'static str);
    fn advance(&self, units: usize);
}

pub enum Checked {
    Finite(Box<Finite>),
    AnySize(Box<AnySize>),
}

pub struct Finite {
    pub model: Model,
    /// After a selection of rules, the others may not be lowered yet.
    pub ground: Ground,
    pub matrix: Matrix,
    pub details: Vec<Detail>,
    /// Present if it was asked for.
    pub certification: Option<Certification>,
}

impl Request<'_> {
    fn selection(&self, model: &Model, observer: &dyn Observer) -> Result<Selection> {
        let selection = Selection {
            rules: self.rules.iter().map(|name| model.find_rule(name)).try_collect()?,
            conjuncts: self.conjuncts.iter().map(|name| model.find_conjunct(name)).try_collect()?,
            shard: self.shard,
        };
        observer.selected(model, &selection);
        Ok(selection)
    }
}

pub fn check(design: &Design, request: &Request, observer: &dyn Observer, budget: &Budget) -> Result<Checked> {
    if request.encoding == Encoding::Datatypes && request.certify {
        return Err(Error::Usage("--certify holds the two encodings against each other, so drop --encoding".into()));
    } else if request.encoding == Encoding::Datatypes && request.shard.is_some() {
        return Err(Error::Usage("--shard needs the cache, which the encoding with datatypes does not use".into()));
    }
    Ok(match design.open_sizes().is_empty() {
        true => Checked::Finite(Box::new(finite(design.model()?, request, observer, budget)?)),
        false => Checked::AnySize(Box::new(any_size::check(design, request, observer, budget)?)),
    })
}

/// [`check`] for a caller that needs sizes.
pub fn finite(model: Model, request: &Request, observer: &dyn Observer, budget: &Budget) -> Result<Finite> {
    let selection = request.selection(&model, observer)?;
    let mut prepared = Prepared::for_selection(&model, &selection, budget)?;
    let (cells, progress) = (selection.cells(&model), |cells| observer.advance(cells));
    observer.begin(cells, "cells");
    let matrix = match request.encoding {
        Encoding::OneHot => matrix::run(&mut prepared, &selection, request.store, budget, &progress)?,
        Encoding::Datatypes => matrix::datatypes::run(&model, &selection, budget, &progress)?,
    };
    let certify = || {
        observer.begin(cells, "cells certified");
        matrix::certify(&model, &selection, &matrix, budget, &progress)
    };
    let certification = request.certify.then(certify).transpose()?;
    let failures = details::most_telling(&model, &matrix, request.explaining.failures);
    let details = details::details(&mut prepared, failures, request.explaining, budget)?;
    Ok(Finite { ground: prepared.ground, model, matrix, details, certification })
}
