//! Types, each stored once, and their unification.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::limits;
use crate::load::isabelle::theory::{Scope, TypeName};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Named(TypeName, Rc<[Type]>),
    /// The types that replace the parameters of a constant.
    Arguments(Rc<[Type]>),
    Parameter(usize),
    /// A type that inference has yet to find.
    Unknown(usize),
    /// Stands for a type with more than [`LARGEST`] parts, and unifies with nothing.
    TooLarge,
}

const LARGEST: usize = limits::NESTING;

struct Entry {
    shape: Shape,
    size: usize,
    has_parameters: bool,
    has_unknowns: bool,
}

#[derive(Default)]
pub struct Types {
    entries: Vec<Entry>,
    ids: FxHashMap<Shape, Type>,
    solutions: Vec<Option<Type>>,
}

impl Types {
    pub fn intern(&mut self, shape: Shape) -> Type {
        if let Some(&known) = self.ids.get(&shape) {
            return known;
        }
        let parts = || parts(&shape).iter().map(|part| &self.entries[part.0 as usize]);
        let size = if shape == Shape::TooLarge { LARGEST } else { 1 + parts().map(|part| part.size).sum::<usize>() };
        if size > LARGEST {
            return self.intern(Shape::TooLarge);
        }
        let has_parameters = matches!(shape, Shape::Parameter(_)) || parts().any(|part| part.has_parameters);
        let has_unknowns = matches!(shape, Shape::Unknown(_)) || parts().any(|part| part.has_unknowns);
        let id = Type(self.entries.len() as u32);
        self.ids.insert(shape.clone(), id);
        self.entries.push(Entry { shape, size, has_parameters, has_unknowns });
        id
    }

    pub fn shape(&self, of: Type) -> &Shape {
        &self.entries[of.0 as usize].shape
    }

    pub fn name(&self, of: Type) -> Option<TypeName> {
        match self.shape(of) {
            Shape::Named(name, _) => Some(*name),
            _ => None,
        }
    }

    pub fn arguments(&self, of: Type) -> &[Type] {
        parts(self.shape(of))
    }

    pub fn named(&mut self, name: TypeName, arguments: &[Type]) -> Type {
        self.intern(Shape::Named(name, arguments.into()))
    }

    pub fn function(&mut self, parameters: &[Type], result: Type) -> Type {
        parameters.iter().rev().fold(result, |result, &parameter| self.named(TypeName::FUN, &[parameter, result]))
    }

    /// The parameters and the result of a function type. Any other type is a result alone.
    pub fn uncurry(&self, mut of: Type) -> (Vec<Type>, Type) {
        let mut parameters = Vec::new();
        while let (Some(TypeName::FUN), &[parameter, result]) = (self.name(of), self.arguments(of)) {
            parameters.push(parameter);
            of = result;
        }
        (parameters, of)
    }

    pub fn arity(&self, of: Type) -> usize {
        if self.name(of) == Some(TypeName::FUN) { 1 + self.arity(self.arguments(of)[1]) } else { 0 }
    }

    pub fn fresh(&mut self) -> Type {
        self.solutions.push(None);
        self.intern(Shape::Unknown(self.solutions.len() - 1))
    }

    pub fn is_open(&self, of: Type) -> bool {
        self.entries[of.0 as usize].has_unknowns
    }

    fn rebuild(&mut self, of: Type, mut change: impl FnMut(&mut Self, Type) -> Type) -> Type {
        let shape = self.shape(of).clone();
        let changed = parts(&shape).iter().map(|&part| change(self, part)).collect();
        match shape {
            Shape::Named(name, _) => self.intern(Shape::Named(name, changed)),
            Shape::Arguments(_) => self.intern(Shape::Arguments(changed)),
            _ => of,
        }
    }

    /// Replaces the parameters in `of` by the arguments of `instance`.
    pub fn substitute(&mut self, of: Type, instance: Type) -> Type {
        match *self.shape(of) {
            _ if !self.entries[of.0 as usize].has_parameters => of,
            Shape::Parameter(index) => match self.arguments(instance).get(index) {
                Some(&argument) => argument,
                None => self.intern(Shape::TooLarge),
            },
            _ => self.rebuild(of, |types, part| types.substitute(part, instance)),
        }
    }

    /// Fills in the unknowns that are solved.
    pub fn resolve(&mut self, of: Type) -> Type {
        self.resolve_within(of, &mut (LARGEST * 4))
    }

    fn resolve_within(&mut self, of: Type, fuel: &mut usize) -> Type {
        let of = self.follow(of);
        match fuel.checked_sub(1) {
            _ if !self.is_open(of) => of,
            None => self.intern(Shape::TooLarge),
            Some(left) => {
                *fuel = left;
                self.rebuild(of, |types, part| types.resolve_within(part, fuel))
            }
        }
    }

    fn follow(&mut self, start: Type) -> Type {
        let mut end = start;
        while let Shape::Unknown(index) = *self.shape(end)
            && let Some(solution) = self.solutions[index]
        {
            end = solution;
        }
        if let (&Shape::Unknown(index), true) = (self.shape(start), end != start) {
            self.solutions[index] = Some(end);
        }
        end
    }

    /// Solves each unknown that is left in `of` by calling `choose`.
    pub fn close(&mut self, of: Type, choose: &mut impl FnMut(&mut Self) -> Type) -> Type {
        let of = self.resolve(of);
        match *self.shape(of) {
            _ if !self.is_open(of) => of,
            Shape::Unknown(index) => {
                let choice = choose(self);
                *self.solutions[index].insert(choice)
            }
            _ => self.rebuild(of, |types, part| types.close(part, choose)),
        }
    }

    pub fn unify(&mut self, a: Type, b: Type) -> bool {
        let (a, b) = (self.resolve(a), self.resolve(b));
        match (self.shape(a).clone(), self.shape(b).clone()) {
            (Shape::TooLarge, _) | (_, Shape::TooLarge) => false,
            _ if a == b => true,
            (Shape::Unknown(index), _) => self.solve(index, a, b),
            (_, Shape::Unknown(index)) => self.solve(index, b, a),
            (Shape::Named(f, xs), Shape::Named(g, ys)) => {
                f == g && xs.iter().zip(&*ys).all(|(&x, &y)| self.unify(x, y))
            }
            _ => false,
        }
    }

    fn solve(&mut self, index: usize, unknown: Type, solution: Type) -> bool {
        let is_finite = !self.contains(solution, unknown);
        self.solutions[index] = is_finite.then_some(solution);
        is_finite
    }

    fn contains(&self, of: Type, unknown: Type) -> bool {
        of == unknown || (self.is_open(of) && self.arguments(of).iter().any(|&part| self.contains(part, unknown)))
    }

    pub fn show(&self, of: Type, scope: &Scope) -> String {
        let show = |part: &Type| match self.name(*part) {
            Some(TypeName::FUN | TypeName::PAIR) => format!("({})", self.show(*part, scope)),
            _ => self.show(*part, scope),
        };
        match self.shape(of) {
            Shape::Named(name, arguments) => match (*name, &arguments[..], &scope.type_entity(*name).name.text) {
                (TypeName::FUN, [a, b], _) => format!("{} ⇒ {}", show(a), self.show(*b, scope)),
                (TypeName::PAIR, [a, b], _) => format!("{} × {}", show(a), show(b)),
                (_, [], name) => name.clone(),
                (_, [argument], name) => format!("{} {name}", show(argument)),
                (_, _, name) => format!("({}) {name}", arguments.iter().map(show).join(", ")),
            },
            Shape::Parameter(index) => format!("'{}", char::from(b'a' + (index % 26) as u8)),
            Shape::Unknown(_) | Shape::Arguments(_) => "_".to_owned(),
            Shape::TooLarge => "(a type that is too large)".to_owned(),
        }
    }
}

fn parts(shape: &Shape) -> &[Type] {
    match shape {
        Shape::Named(_, parts) | Shape::Arguments(parts) => parts,
        _ => &[],
    }
}
