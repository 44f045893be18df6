//! Which model a result is about.

use itertools::Itertools;

use super::Design;
use crate::lang::model::{Model, Type};
use crate::load::murphi::Reading;

#[derive(Clone, Debug, Default)]
pub struct Subject {
    /// As on the command line.
    pub name: String,
    /// The user named no model.
    pub is_default: bool,
    /// Each index, and then each other constant that is set. Unknown until the model has been checked.
    pub sizes: Option<Vec<(String, Size)>>,
    pub relaxations: Vec<String>,
    pub murphi_readings: Vec<(String, Reading)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    Number(i64),
    Truth(bool),
    Any,
}

impl Size {
    /// The value of a `--set` that the checker has accepted.
    fn of_setting(text: &str) -> Size {
        let truth = || text.to_lowercase().parse().map(Size::Truth);
        text.parse().map(Size::Number).or_else(|_| truth()).unwrap_or(Size::Any)
    }
}

impl Design {
    /// See [`Subject::sizes`]. `model` is one of this design's.
    pub fn sizes(&self, model: &Model) -> Vec<(String, Size)> {
        let declared = model.types.ids().filter_map(|ty| match &model.types[ty] {
            Type::Index { name, size } => Some((name.clone(), Size::Number(*size))),
            _ => None,
        });
        let mut sizes = declared.collect_vec();
        for index in self.indices_that_follow_a_constant() {
            sizes.iter_mut().filter(|(name, _)| *name == index).for_each(|(_, size)| *size = Size::Any);
        }
        for (name, text) in &self.settings {
            match sizes.iter_mut().find(|(known, _)| known == name) {
                Some((_, size)) => *size = Size::of_setting(text),
                None => sizes.push((name.clone(), Size::of_setting(text))),
            }
        }
        sizes
    }

    /// The indices that have no setting, and whose sizes are open all the same.
    fn indices_that_follow_a_constant(&self) -> Vec<String> {
        let open = self.open_sizes();
        let Some(Ok(model)) = (!open.is_empty()).then(|| self.without_open_sizes().open_model(&open)) else {
            return Vec::new();
        };
        model.types.growth.indices.iter().map(|index| model.types.name(index.ty)).collect()
    }
}
