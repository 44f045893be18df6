//! The sort of each type.
//!
//! | type | sort |
//! | --- | --- |
//! | `bool` | `Bool` |
//! | a range, an index | a signed bit-vector |
//! | `nat`, `int` | `Int` |
//! | enum, option | a datatype with a constructor for each variant |
//! | record, array | a datatype with one constructor, which has each field or element |
//! | `queue<T, N>` | the same, with `N` options that are filled from the first |
//! | `stream<T>` | that of its head |

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::numbers;
use super::terms::{Sort, symbol};
use crate::lang::model::{Type, TypeId, Types};

/// The positions of an option's constructors. A record, an array or a queue has only `ONLY`.
pub const NONE: usize = 0;
pub const SOME: usize = 1;
pub const ONLY: usize = 0;

pub struct Constructor {
    pub name: String,
    pub selectors: Vec<Selector>,
}

pub struct Selector {
    pub name: String,
    pub ty: TypeId,
}

pub struct Sorts<'m> {
    pub types: &'m Types,
    datatypes: FxHashMap<TypeId, Vec<Constructor>>,
}

impl<'m> Sorts<'m> {
    pub fn new(types: &'m Types) -> Self {
        Sorts { types, datatypes: types.ids().map(|ty| (ty, constructors(types, ty))).collect() }
    }

    pub fn of(&self, ty: TypeId) -> Sort {
        match self.types[ty] {
            Type::Bool => Sort::Bool,
            Type::Int(_) | Type::Index { .. } => numbers::sort_of(self.types.domain(ty)),
            Type::Stream(head) => self.of(head),
            _ => Sort::Datatype(ty),
        }
    }

    /// There are none unless the type is a datatype of its own.
    pub fn constructors(&self, ty: TypeId) -> &[Constructor] {
        &self.datatypes[&ty]
    }

    pub fn name(&self, sort: Sort) -> String {
        match sort {
            Sort::Bool => "Bool".into(),
            Sort::Integer => "Int".into(),
            Sort::Bits(width) => format!("(_ BitVec {width})"),
            Sort::Datatype(ty) => symbol(&format!("type {}", self.types.name(ty))),
        }
    }

    pub fn declaration(&self, name: &str, constructors: &[Constructor]) -> String {
        let selector = |Selector { name, ty }: &Selector| format!(" ({name} {})", self.name(self.of(*ty)));
        let constructor = |Constructor { name, selectors }: &Constructor| {
            format!("({name}{})", selectors.iter().map(selector).join(""))
        };
        format!("(declare-datatypes (({name} 0)) (({})))\n", constructors.iter().map(constructor).join(" "))
    }
}

fn constructors(types: &Types, ty: TypeId) -> Vec<Constructor> {
    let name = types.name(ty);
    // cvc5 1.0 cannot test for a constructor whose name is quoted.
    let plain = name.replace('[', "array<").replace(']', ">").replace(", ", "*");
    let constructor = |label: &str, parts: Vec<(String, TypeId)>| {
        let selector = |(part, ty)| Selector { name: symbol(&format!("{name}/{label}{part}")), ty };
        Constructor { name: format!("{plain}/{label}"), selectors: parts.into_iter().map(selector).collect() }
    };
    let field = |position: usize| (format!(".{}", types.fields(ty)[position].name), types.fields(ty)[position].ty);
    match types[ty] {
        Type::Bool | Type::Int(_) | Type::Index { .. } | Type::Stream(_) => Vec::new(),
        Type::Enum { ref variants, .. } => variants
            .iter()
            .map(|variant| constructor(&variant.name, variant.fields.iter().copied().map(field).collect()))
            .collect(),
        Type::Option(content) => {
            vec![constructor("none", Vec::new()), constructor("some", vec![("!".into(), content)])]
        }
        Type::Record { ref fields, .. } => vec![constructor("new", (0..fields.len()).map(field).collect())],
        Type::Array { index, element } => {
            let elements = types.domain(index).values().map(|at| (format!("[{}]", types.tag_name(index, at)), element));
            vec![constructor("new", elements.collect())]
        }
        Type::Queue { cell, capacity, .. } => {
            vec![constructor("new", (0..capacity).map(|at| (format!("[{at}]"), cell)).collect())]
        }
    }
}
