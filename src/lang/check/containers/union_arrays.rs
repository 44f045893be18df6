//! Arrays over a union.
//!
//! `[Agent]T` is a record with a field for each variant: a `T`, inside an array for each of the variant's fields. An
//! element is a *choice of places*, `let u = index; if u is Home then a.Home else a.Cache[u.id]`. That can be read as
//! it is, and a statement that needs one place is written out for each.

use super::MOST_COPIED;
use super::code::{bind, branch, choose, when};
use crate::base::source::Span;
use crate::lang::check::expressions::let_in;
use crate::lang::check::{Checked, Checker};
use crate::lang::model::{Expr, ExprKind, Node, Stmt, StmtKind, Tags, Type, TypeId};
use crate::lang::syntax::ast;

impl Checker<'_> {
    pub(in crate::lang::check) fn union_array(
        &mut self,
        span: Span,
        union: TypeId,
        element: TypeId,
    ) -> Checked<TypeId> {
        let mut fields = Vec::new();
        for variant in self.model.types.variants(union).to_vec() {
            let mut part = element;
            for &field in variant.fields.iter().rev() {
                let index = self.model.types.fields(union)[field].ty;
                self.limit_width(span, self.model.types.domain(index).size(), part)?;
                part = self.model.types.intern(Type::Array { index, element: part });
            }
            self.add_field(&mut fields, 0, &ast::Name { text: variant.name, span }, part)?;
        }
        let name = format!("[{}]{}", self.type_name(union), self.type_name(element));
        let ty = self.model.types.intern(Type::Record { name, fields });
        self.containers.union_arrays.insert(ty, union);
        Ok(ty)
    }

    /// The union that indexes this type, if it is such an array.
    pub(in crate::lang::check) fn indexing_union(&self, array: TypeId) -> Option<TypeId> {
        self.containers.union_arrays.get(&array).copied()
    }

    pub(in crate::lang::check) fn union_element(&mut self, span: Span, array: Expr, index: Expr) -> Expr {
        let variants = self.model.types.variants(index.ty).to_vec();
        let element = |checker: &Self, variant: usize, indices: Vec<Expr>| {
            let part = checker.known_field(array.clone(), variant);
            Expr { span, ..indices.into_iter().fold(part, |part, index| checker.at(part, index)) }
        };
        match index.kind {
            ExprKind::Constant(variant) => return element(self, variant as usize, Vec::new()),
            ExprKind::Construct(Some(variant), fields) => {
                return element(self, variant, fields.into_iter().map(|(_, value)| value).collect());
            }
            _ => {}
        }
        let local = self.new_local("index", index.ty);
        self.containers.union_indices.insert(local);
        let value = self.local(span, local);
        let place = |variant: usize| {
            let fields = variants[variant].fields.iter().map(|&field| self.known_field(value.clone(), field));
            element(self, variant, fields.collect())
        };
        let places = (1..variants.len()).fold(place(0), |otherwise, variant| {
            choose(value.clone().member(Tags::OneOf(vec![variant as i64])), place(variant), otherwise)
        });
        let_in(span, local, index, places)
    }

    fn is_choice(&self, root: &Expr) -> bool {
        matches!(root.kind, ExprKind::Let(local, ..) if self.containers.union_indices.contains(&local))
    }

    /// The steps of a place from the outside in, through the first alternative of each choice of places.
    pub(in crate::lang::check) fn place_steps<'e>(&self, place: &'e Expr) -> Vec<&'e Expr> {
        let mut steps: Vec<&Expr> = std::iter::successors(Some(place), |part| part.base()).collect();
        if let root @ Expr { kind: ExprKind::Let(_, _, places), .. } = place.root()
            && self.is_choice(root)
        {
            steps.pop();
            steps.extend(self.place_steps(if let ExprKind::If(_, first, _) = &places.kind { first } else { places }));
        }
        steps
    }

    pub(in crate::lang::check) fn place_root<'e>(&self, place: &'e Expr) -> &'e Expr {
        self.place_steps(place).pop().unwrap_or(place)
    }

    /// The same block, in which whatever is assigned or referred to is one place.
    pub(in crate::lang::check) fn with_single_places(&mut self, block: Vec<Stmt>) -> Checked<Vec<Stmt>> {
        if self.containers.union_indices.is_empty() {
            return Ok(block);
        }
        let (mut done, mut rest) = (Vec::new(), block.into_iter());
        while let Some(mut stmt) = rest.next() {
            if let StmtKind::If(_, block, _) | StmtKind::For(_, block) = &mut stmt.kind {
                *block = self.with_single_places(std::mem::take(block))?;
            }
            if let StmtKind::If(_, _, block) = &mut stmt.kind {
                *block = self.with_single_places(std::mem::take(block))?;
            }
            let Some(ExprKind::Let(local, index, places)) = self.choice_in(&mut stmt).map(|choice| choice.kind.clone())
            else {
                done.push(stmt);
                continue;
            };
            // A reference lives to the end of its block.
            let scope = if matches!(stmt.kind, StmtKind::Ref(..)) { rest.by_ref().collect() } else { Vec::new() };
            done.push(when(bind(local, *index), self.for_each_place(*places, &stmt, &scope)?));
        }
        Ok(done)
    }

    fn for_each_place(&mut self, places: Expr, stmt: &Stmt, scope: &[Stmt]) -> Checked<Vec<Stmt>> {
        if let ExprKind::If(test, first, others) = places.kind {
            let first = self.for_each_place(*first, stmt, scope)?;
            return Ok(vec![branch(*test, first, self.for_each_place(*others, stmt, scope)?)]);
        }
        let mut stmt = stmt.clone();
        if let Some(choice) = self.choice_in(&mut stmt) {
            *choice = places;
        }
        let (span, block) = (stmt.span, [stmt].into_iter().chain(scope.iter().cloned()).collect());
        let block = self.with_single_places(block)?;
        if Node::Block(&block).has_more_parts_than(MOST_COPIED) {
            return self.fail(span, "too many references into arrays over unions are in scope here");
        }
        Ok(block)
    }

    /// The first choice of places where the statement needs one place.
    fn choice_in<'s>(&self, stmt: &'s mut Stmt) -> Option<&'s mut Expr> {
        let places = match &mut stmt.kind {
            StmtKind::Assign(place, _)
            | StmtKind::Push(place, ..)
            | StmtKind::Pop(place, _)
            | StmtKind::Ref(_, place) => {
                vec![place]
            }
            StmtKind::Call(procedure, arguments) => {
                let arguments = self.model.functions[*procedure].parameters.iter().zip(arguments);
                arguments.filter(|(parameter, _)| parameter.by_reference).map(|(_, place)| place).collect()
            }
            _ => Vec::new(),
        };
        places.into_iter().map(root_mut).find(|root| self.is_choice(root))
    }
}

fn root_mut(place: &mut Expr) -> &mut Expr {
    if place.base().is_none() {
        return place;
    }
    match &mut place.kind {
        ExprKind::Field(base, _) | ExprKind::Index(base, _) | ExprKind::Content(base) | ExprKind::Require(base, ..) => {
            root_mut(base)
        }
        _ => unreachable!("these are the steps that have a base"),
    }
}
