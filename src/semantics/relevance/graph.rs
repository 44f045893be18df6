//! What may depend on what.

use fixedbitset::FixedBitSet;

use crate::lang::model::{Type, TypeId, Types};

/// A field of a variable, a free choice, an intermediate value, or the fact that some code runs.
pub type Vertex = usize;

/// Depends on all that matters.
pub const OUTCOME: Vertex = 0;
/// Depends on nothing.
pub const FIXED: Vertex = 1;

pub struct Graph {
    sources: Vec<Vec<Vertex>>,
}

impl Graph {
    pub fn new() -> Graph {
        Graph { sources: vec![Vec::new(); 2] }
    }

    pub fn vertex(&mut self) -> Vertex {
        self.sources.push(Vec::new());
        self.sources.len() - 1
    }

    pub fn vertices(&mut self, count: usize) -> Vec<Vertex> {
        (0..count).map(|_| self.vertex()).collect()
    }

    pub fn depend(&mut self, vertex: Vertex, sources: impl IntoIterator<Item = Vertex>) {
        self.sources[vertex].extend(sources.into_iter().filter(|&source| source != FIXED));
    }

    /// A vertex that depends on all of `sources`. Nothing may be added to it.
    pub fn join(&mut self, sources: impl IntoIterator<Item = Vertex>) -> Vertex {
        let sources: Vec<_> = sources.into_iter().filter(|&source| source != FIXED).collect();
        match sources[..] {
            [] => FIXED,
            [only] => only,
            _ => {
                self.sources.push(sources);
                self.sources.len() - 1
            }
        }
    }

    /// All that [`OUTCOME`] depends on.
    pub fn relevant(&self) -> FixedBitSet {
        let (mut relevant, mut pending) = (FixedBitSet::with_capacity(self.sources.len()), vec![OUTCOME]);
        while let Some(vertex) = pending.pop() {
            pending.extend(self.sources[vertex].iter().filter(|&&source| !relevant.put(source)));
        }
        relevant
    }
}

/// Numbers the *strands* of each type: its slots, where all elements of an array or a queue count as one.
pub struct Strands {
    of_slots: rustc_hash::FxHashMap<TypeId, (Vec<usize>, usize)>,
}

impl Strands {
    pub fn new(types: &Types) -> Strands {
        let mut strands = Strands { of_slots: Default::default() };
        // A type comes after its parts.
        for ty in types.ids() {
            let (mut of_slots, mut count) = (Vec::new(), 0);
            let mut append = |part: Option<TypeId>, slots: usize| {
                let (own, own_count) = part.map_or((&[0][..], 1), |part| (strands.of_slots(part), strands.count(part)));
                of_slots.extend(own.iter().cycle().take(slots).map(|strand| count + strand));
                count += own_count;
            };
            if types.content_offset(ty) > 0 {
                append(None, 1);
            }
            match types[ty] {
                Type::Bool | Type::Int(_) | Type::Index { .. } | Type::Enum { .. } => append(None, 1),
                Type::Option(part) | Type::Stream(part) => append(Some(part), types.width(part)),
                Type::Array { element: part, .. } | Type::Queue { cell: part, .. } => {
                    append(Some(part), types.width(ty))
                }
                Type::Record { .. } => {}
            }
            types.fields(ty).iter().for_each(|field| append(Some(field.ty), types.width(field.ty)));
            strands.of_slots.insert(ty, (of_slots, count));
        }
        strands
    }

    /// The strand of each slot.
    pub fn of_slots(&self, ty: TypeId) -> &[usize] {
        &self.of_slots[&ty].0
    }

    pub fn count(&self, ty: TypeId) -> usize {
        self.of_slots[&ty].1
    }

    /// The first strand of a field.
    pub fn of_field(&self, types: &Types, ty: TypeId, field: usize) -> usize {
        let earlier = types.fields(ty)[..field].iter().map(|field| self.count(field.ty));
        usize::from(types.has_tag(ty)) + earlier.sum::<usize>()
    }
}
