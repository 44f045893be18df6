//! The values within a variable, at every depth.

use std::ops::Range;

use super::{Model, PathPart, SlotId, Type, TypeId, VarId};

/// A variable, or a field, an element or an option's content within one. What is in a queue or a stream is no part.
#[derive(Clone, Debug)]
pub struct Part {
    pub var: VarId,
    pub path: Vec<PathPart>,
    pub ty: TypeId,
    pub first_slot: SlotId,
}

impl Part {
    pub fn slots(&self, model: &Model) -> Range<SlotId> {
        self.first_slot..self.first_slot + model.types.width(self.ty)
    }

    pub fn name(&self, model: &Model) -> String {
        model.path_name(self.var, &self.path, |ty, value| model.types.tag_name(ty, value))
    }
}

impl Model {
    /// Each comes before those within it.
    pub fn parts_of(&self, var: VarId) -> Vec<Part> {
        let (types, mut found) = (&self.types, Vec::new());
        let mut pending =
            vec![Part { var, path: Vec::new(), ty: self.vars[var].ty, first_slot: self.vars[var].first_slot }];
        while let Some(whole) = pending.pop() {
            let inner: Vec<(PathPart, TypeId, usize)> = match types[whole.ty] {
                Type::Array { index, element } => {
                    let values = types.domain(index).values().enumerate();
                    values
                        .map(|(at, value)| (PathPart::Element(index, value), element, at * types.width(element)))
                        .collect()
                }
                Type::Option(content) => vec![(PathPart::Content, content, types.content_offset(whole.ty))],
                _ => types
                    .fields(whole.ty)
                    .iter()
                    .map(|it| (PathPart::Field(it.name.clone()), it.ty, it.offset))
                    .collect(),
            };
            pending.extend(inner.into_iter().rev().map(|(step, ty, offset)| {
                let path = whole.path.iter().cloned().chain([step]).collect();
                Part { var, path, ty, first_slot: whole.first_slot + offset }
            }));
            found.push(whole);
        }
        found
    }
}
