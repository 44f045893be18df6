//! Building values, testing them, and reading and replacing their parts.

use itertools::Itertools;

use super::sorts::{NONE, ONLY, SOME, Sorts};
use super::terms::{Sort, Term, Terms, symbol};
use crate::lang::model::{Domain, Tags, Type, TypeId};

/// One step from a value of the given type to a part of it.
#[derive(Clone, Copy)]
pub enum Part {
    /// By its position among the type's fields.
    Field(TypeId, usize),
    Element(TypeId, Term),
    /// Of an option, or the head of a stream.
    Content(TypeId),
}

/// A selector, by its position and that of its constructor.
#[derive(Clone, Copy)]
pub struct Position {
    pub constructor: usize,
    pub selector: usize,
}

/// A number may be in any sort that holds it, until it is put into a datatype.
pub struct Values<'s> {
    pub sorts: &'s Sorts<'s>,
    pub terms: Terms,
}

/// The function that says whether a term of the type's sort is a value of the type.
pub fn validity_name(sorts: &Sorts, ty: TypeId) -> String {
    symbol(&format!("valid {}", sorts.types.name(ty)))
}

impl<'s> Values<'s> {
    pub fn new(sorts: &'s Sorts<'s>) -> Self {
        Values { sorts, terms: Terms::new() }
    }

    pub fn stored(&mut self, ty: TypeId, value: Term) -> Term {
        self.terms.converted(value, self.sorts.of(ty))
    }

    pub fn construct(&mut self, ty: TypeId, constructor: usize, parts: &[Term]) -> Term {
        let constructor = &self.sorts.constructors(ty)[constructor];
        let parts = parts.iter().zip(&constructor.selectors).map(|(&part, to)| self.stored(to.ty, part)).collect_vec();
        self.terms.apply(Sort::Datatype(ty), &constructor.name, &parts)
    }

    pub fn is(&mut self, ty: TypeId, constructor: usize, value: Term) -> Term {
        match self.sorts.constructors(ty) {
            [_] => Term::TRUE,
            all => self.terms.apply(Sort::Bool, &format!("(_ is {})", all[constructor].name), &[value]),
        }
    }

    fn select(&mut self, ty: TypeId, at: Position, value: Term) -> Term {
        let selector = &self.sorts.constructors(ty)[at.constructor].selectors[at.selector];
        self.terms.apply(self.sorts.of(selector.ty), &selector.name, &[value])
    }

    /// What each selector of a constructor gives.
    pub fn parts(&mut self, ty: TypeId, constructor: usize, value: Term) -> Vec<Term> {
        let selectors = 0..self.sorts.constructors(ty)[constructor].selectors.len();
        selectors.map(|selector| self.select(ty, Position { constructor, selector }, value)).collect()
    }

    /// The type's default. `head` gives the head of each stream in it, by the stream's type.
    pub fn default_with(&mut self, ty: TypeId, head: &mut impl FnMut(&mut Self, TypeId) -> Term) -> Term {
        match (&self.sorts.types[ty], self.sorts.constructors(ty).first()) {
            (Type::Stream(_), _) => head(self, ty),
            (_, Some(first)) => {
                let parts = first.selectors.iter().map(|part| self.default_with(part.ty, head)).collect_vec();
                self.construct(ty, 0, &parts)
            }
            _ => self.constant(ty, self.sorts.types.domain(ty).default_value()),
        }
    }

    /// The default, with a default for each stream's head too.
    pub fn default(&mut self, ty: TypeId) -> Term {
        match self.sorts.types[ty] {
            Type::Stream(head) => self.default(head),
            _ => self.default_with(ty, &mut Self::default),
        }
    }

    /// The value with this tag, whose other parts have their defaults.
    pub fn constant(&mut self, ty: TypeId, tag: i64) -> Term {
        let types = self.sorts.types;
        let literal = match types[ty] {
            Type::Bool => return Term::of(tag != 0),
            Type::Int(_) | Type::Index { .. } => return self.terms.number(tag),
            Type::Enum { .. } => {
                let selectors = &self.sorts.constructors(ty)[tag as usize].selectors;
                let fields = selectors.iter().map(|field| self.default(field.ty)).collect_vec();
                self.construct(ty, tag as usize, &fields)
            }
            Type::Option(content) if tag != types.domain(ty).low => {
                let content = if types.has_tag(content) { self.constant(content, tag) } else { self.default(content) };
                self.construct(ty, SOME, &[content])
            }
            _ => self.default(ty),
        };
        self.terms.with_tag(literal, tag)
    }

    /// Whether the value's tag, which is its first slot in the layout of `model::types`, is one of these.
    pub fn has_tag(&mut self, ty: TypeId, value: Term, tags: &Tags) -> Term {
        let (types, mut cases) = (self.sorts.types, Vec::new());
        match types[ty] {
            Type::Int(_) | Type::Index { .. } => cases.push(self.terms.is_among(value, tags)),
            Type::Bool => {
                cases.extend(tags.contains(0).then(|| self.terms.not(value)));
                cases.extend(tags.contains(1).then_some(value));
            }
            Type::Enum { ref variants, .. } => {
                let wanted = (0..variants.len()).filter(|&variant| tags.contains(variant as i64));
                cases.extend(wanted.map(|variant| self.is(ty, variant, value)));
            }
            Type::Option(content) => {
                cases.extend(tags.contains(types.domain(ty).low).then(|| self.is(ty, NONE, value)));
                let inside = self.read(Part::Content(ty), value);
                let is_wanted = if types.has_tag(content) {
                    self.has_tag(content, inside, tags)
                } else {
                    Term::of(tags.contains(0))
                };
                let is_some = self.is(ty, SOME, value);
                cases.extend((is_wanted != Term::FALSE).then(|| self.terms.and([is_some, is_wanted])));
            }
            Type::Stream(head) => cases.push(self.has_tag(head, value, tags)),
            Type::Record { .. } | Type::Array { .. } | Type::Queue { .. } => {
                let first = self.select(ty, Position { constructor: ONLY, selector: 0 }, value);
                cases.push(self.has_tag(self.sorts.constructors(ty)[ONLY].selectors[0].ty, first, tags));
            }
        }
        self.terms.or(cases)
    }

    /// Where the part may be in `whole`, each with the condition under which it is there.
    fn positions(&mut self, part: Part, whole: Term) -> Vec<(Term, Position)> {
        let types = self.sorts.types;
        let only = |selector| Position { constructor: ONLY, selector };
        match part {
            Part::Content(ty) => vec![(self.is(ty, SOME, whole), Position { constructor: SOME, selector: 0 })],
            Part::Field(ty, field) => {
                let Type::Enum { variants, .. } = &types[ty] else { return vec![(Term::TRUE, only(field))] };
                let owners = variants.iter().enumerate().filter_map(|(constructor, variant)| {
                    Some(Position { constructor, selector: variant.fields.iter().position(|&own| own == field)? })
                });
                owners.map(|at| (self.is(ty, at.constructor, whole), at)).collect()
            }
            Part::Element(ty, index) => {
                let Type::Array { index: index_type, .. } = types[ty] else { return Vec::new() };
                let domain = types.domain(index_type);
                if let Some(known) = self.terms.known_tag(index).filter(|&tag| domain.contains(tag)) {
                    return vec![(Term::TRUE, only((known - domain.low) as usize))];
                }
                let at = |(selector, tag)| (self.has_tag(index_type, index, &Tags::one_of([tag])), only(selector));
                domain.values().enumerate().map(at).collect()
            }
        }
    }

    /// Any value, if `whole` does not have the part.
    pub fn read(&mut self, part: Part, whole: Term) -> Term {
        let (Part::Field(ty, _) | Part::Element(ty, _) | Part::Content(ty)) = part;
        if let Type::Stream(_) = self.sorts.types[ty] {
            return whole;
        }
        let mut value = None;
        for (is_here, at) in self.positions(part, whole).into_iter().rev() {
            let here = self.select(ty, at, whole);
            value = Some(value.map_or(here, |elsewhere| self.terms.if_then_else(is_here, here, elsewhere)));
        }
        value.unwrap_or(whole)
    }

    /// `whole` with what `change` makes of the value at the end of `path`, if it has one.
    pub fn replace(&mut self, path: &[Part], whole: Term, change: &impl Fn(&mut Self, Term) -> Term) -> Term {
        let Some((&part, rest)) = path.split_first() else { return change(self, whole) };
        let (Part::Field(ty, _) | Part::Element(ty, _) | Part::Content(ty)) = part;
        if let Type::Stream(_) = self.sorts.types[ty] {
            return self.replace(rest, whole, change);
        }
        let (positions, mut result) = (self.positions(part, whole), whole);
        for group in positions.chunk_by(|(_, a), (_, b)| a.constructor == b.constructor) {
            let constructor = group[0].1.constructor;
            let mut parts = self.parts(ty, constructor, whole);
            for &(is_here, Position { selector, .. }) in group {
                let changed = self.replace(rest, parts[selector], change);
                parts[selector] = self.terms.if_then_else(is_here, changed, parts[selector]);
            }
            let (applies, rebuilt) = (self.is(ty, constructor, whole), self.construct(ty, constructor, &parts));
            result = self.terms.if_then_else(applies, rebuilt, result);
        }
        result
    }

    pub fn is_valid(&mut self, ty: TypeId, value: Term) -> Term {
        self.terms.apply(Sort::Bool, &validity_name(self.sorts, ty), &[value])
    }

    /// The definition of [`Self::is_valid`]: numbers are within their ranges, and queues have no gaps.
    pub fn validity(&mut self, ty: TypeId, value: Term) -> Term {
        let (types, mut needs) = (self.sorts.types, Vec::new());
        match types[ty] {
            Type::Int(Domain::INT) => {}
            Type::Int(_) | Type::Index { .. } => needs.push(self.terms.is_among(value, &Tags::Range(types.domain(ty)))),
            Type::Stream(head) => needs.push(self.is_valid(head, value)),
            Type::Queue { .. } => needs.push(self.has_no_gap(ty, value)),
            _ => {}
        }
        for (id, constructor) in self.sorts.constructors(ty).iter().enumerate() {
            let applies = self.is(ty, id, value);
            for (part, selector) in self.parts(ty, id, value).into_iter().zip(&constructor.selectors) {
                let is_valid = self.is_valid(selector.ty, part);
                needs.push(self.terms.if_then_else(applies, is_valid, Term::TRUE));
            }
        }
        self.terms.and(needs)
    }
}
