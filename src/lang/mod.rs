//! The `.cxl` language: `syntax` makes a tree of text, and `check` a typed `model` of trees.

pub mod check;
pub mod model;
pub mod syntax;
