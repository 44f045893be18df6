//! Building values from parts, and taking parts out of them.

use super::names::{Meaning, Namespace};
use super::{Checked, Checker};
use crate::base::source::{Diagnostic, Span};
use crate::lang::model::{Expr, ExprKind, Tags, Type, TypeId, Types, owners};
use crate::lang::syntax::ast::{self, Argument};

impl Checker<'_> {
    pub(super) fn needs_type<T>(&mut self, span: Span, what: &str) -> Checked<T> {
        self.fail_with_help(
            span,
            format!("{what} does not fit here, or its type is not known"),
            "name its type with `let x: T = ...`",
        )
    }

    pub(super) fn none(&mut self, span: Span, hint: Option<TypeId>) -> Checked<Expr> {
        match hint.filter(|&ty| matches!(self.model.types[ty], Type::Option(_))) {
            Some(ty) => Ok(Expr { ty, span, kind: ExprKind::Constant(self.model.types.domain(ty).low) }),
            None => self.needs_type(span, "`none`"),
        }
    }

    pub(super) fn some(&mut self, span: Span, content: &ast::Expr, hint: Option<TypeId>) -> Checked<Expr> {
        let content = match hint.map(|ty| &self.model.types[ty]) {
            Some(&Type::Option(ty)) => self.expect(content, ty)?,
            _ => self.expression(content, None)?,
        };
        if self.has_stream(content.ty) {
            return self.fail(span, "only records and arrays can hold a stream");
        }
        Ok(Expr { span, ..self.wrap(content) })
    }

    pub(super) fn default_value(&mut self, span: Span, hint: Option<TypeId>) -> Checked<Expr> {
        let Some(ty) = hint else { return self.needs_type(span, "`default`") };
        if self.has_stream(ty) {
            self.effect(span, "make a new stream")?;
        }
        Ok(Expr { ty, span, kind: ExprKind::Default(self.new_choice(ty)) })
    }

    pub(super) fn list(&mut self, span: Span, entries: &[ast::Expr], hint: Option<TypeId>) -> Checked<Expr> {
        let Some(ty) = hint.map(|ty| self.innermost(ty)) else { return self.needs_type(span, "a list") };
        if let Some((_, message)) = self.model.types.growing_bag(ty) {
            let entries = self.each(entries, |checker, entry| checker.expect(entry, message))?;
            return Ok(self.bag_literal(span, ty, entries));
        }
        let (element, fits) = match self.model.types[ty] {
            _ if self.model.types.set_member(ty).is_some() => return self.fail(span, "a set is written `{a, b}`"),
            Type::Array { index, element } => (element, self.model.types.domain(index).size() == entries.len() as u64),
            Type::Queue { element, capacity, .. } => (element, entries.len() <= capacity),

            Type::Stream(_) => return self.fail(span, "only a litmus test can give a stream its entries"),
            _ => return self.needs_type(span, "a list"),
        };
        if !fits {
            return self.fail(span, format!("a list of {} does not fit `{}`", entries.len(), self.type_name(ty)));
        }
        let entries = self.each(entries, |checker, entry| checker.expect(entry, element))?;
        if self.model.types.is_bag(ty) && entries.len() > 1 {
            return Ok(self.bag_literal(span, ty, entries));
        }
        Ok(Expr { ty, span, kind: ExprKind::List(entries) })
    }

    /// The expected type, if it is an enum with this variant, perhaps inside options.
    pub(super) fn expected_enum(&self, hint: Option<TypeId>, name: &str) -> Option<TypeId> {
        let has_variant = |&ty: &TypeId| matches!(&self.model.types[ty], Type::Enum { variants, .. } if variants.iter().any(|v| v.name == name));
        hint.map(|ty| self.innermost(ty)).filter(has_variant)
    }

    /// The type that `Line` names in `Line.I`.
    pub(super) fn qualifier(&mut self, base: &ast::Expr) -> Option<Checked<TypeId>> {
        let ast::ExprKind::Name(name) = &base.kind else { return None };
        if self.binding(name).is_some() || self.names.position(Namespace::Value, name).is_some() {
            return None;
        }
        match self.look_up(Namespace::Type, name, base.span)? {
            Ok(Meaning::Type(ty)) => Some(Ok(ty)),
            other => other.err().map(Err),
        }
    }

    /// A variant's number, and the positions of its fields.
    pub(super) fn find_variant(&mut self, ty: TypeId, name: &ast::Name) -> Checked<(usize, Vec<usize>)> {
        let variants = if let Type::Enum { variants, .. } = &self.model.types[ty] { variants.as_slice() } else { &[] };
        if let Some(tag) = variants.iter().position(|variant| variant.name == name.text) {
            return Ok((tag, variants[tag].fields.clone()));
        }
        let known = variants.iter().map(|variant| variant.name.clone()).collect();
        let message = format!("`{}` has no variant `{}`", self.type_name(ty), name.text);
        Err(self.report_unknown(Diagnostic::new(name.span, message), &name.text, known))
    }

    pub(super) fn variant(
        &mut self,
        span: Span,
        ty: TypeId,
        name: &ast::Name,
        arguments: &[Argument<ast::Expr>],
    ) -> Checked<Expr> {
        let (tag, fields) = self.find_variant(ty, name)?;
        match (fields.is_empty(), arguments.is_empty()) {
            (true, true) => Ok(Expr { ty, span, kind: ExprKind::Constant(tag as i64) }),
            (false, true) => {
                let help = format!("to test for it whatever they hold, write `is {}`", name.text);
                self.fail_with_help(span, format!("`{}` needs values for its fields", name.text), help)
            }
            _ => self.construct(span, ty, name, Some(tag), &fields, arguments),
        }
    }

    pub(super) fn construct(
        &mut self,
        span: Span,
        ty: TypeId,
        name: &ast::Name,
        tag: Option<usize>,
        fields: &[usize],
        arguments: &[Argument<ast::Expr>],
    ) -> Checked<Expr> {
        let names: Vec<String> = fields.iter().map(|&field| self.model.types.fields(ty)[field].name.clone()).collect();
        let ordered = self.complete_arguments(name, &names, arguments)?;
        let values = self.each(fields.iter().zip(ordered), |checker, (&field, value)| {
            Ok((field, checker.expect(value, checker.model.types.fields(ty)[field].ty)?))
        })?;
        Ok(Expr { ty, span, kind: ExprKind::Construct(tag, values) })
    }

    /// `option!`
    pub(super) fn content(&mut self, span: Span, option: Expr) -> Checked<Expr> {
        let ty = option.ty;
        if !matches!(self.model.types[ty], Type::Option(_)) {
            return self.fail(span, format!("`!` looks inside an option, and this is `{}`", self.type_name(ty)));
        }
        let check = self.new_check(span, "a read of a value that is `none`");
        let kind = ExprKind::Require(Box::new(option), self.model.types.present(ty), check);
        Ok(self.known_content(Expr { ty, span, kind }))
    }

    /// The content of an option that is known to have one, or the head of a stream.
    pub(super) fn known_content(&self, outer: Expr) -> Expr {
        match self.model.types[outer.ty] {
            Type::Option(ty) | Type::Stream(ty) => {
                Expr { ty, span: outer.span, kind: ExprKind::Content(Box::new(outer)) }
            }
            _ => outer,
        }
    }

    pub(super) fn known_field(&self, base: Expr, field: usize) -> Expr {
        Expr {
            ty: self.model.types.fields(base.ty)[field].ty,
            span: base.span,
            kind: ExprKind::Field(Box::new(base), field),
        }
    }

    pub(super) fn field(&mut self, span: Span, base: Expr, name: &ast::Name) -> Checked<Expr> {
        let ty = base.ty;
        let grows = self.model.types.growing_bag(ty).is_some();
        let known: Vec<String> = match (&self.model.types[ty], name.text.as_str()) {
            (_, "head") if grows => return self.refuse_cell(span),
            (_, test @ ("empty" | "full")) if grows => return Ok(self.all_cells(span, base, test == "full")),
            (_, "len") if grows => return Ok(self.message_count(span, base)),
            (Type::Option(_), _) => {
                return self.content(base.span, base).and_then(|inner| self.field(span, inner, name));
            }
            (Type::Stream(_), "head") => return Ok(Expr { span, ..self.wrap(self.known_content(base)) }),
            (Type::Stream(_), "empty" | "len") => {
                return self.fail(
                    name.span,
                    format!("a stream never ends, so only a litmus test can ask for `.{}`", name.text),
                );
            }
            (Type::Array { .. }, _) if self.model.types.set_member(ty).is_some() => {
                return self.set_field(span, base, name);
            }
            (Type::Queue { .. }, "head") => return self.written_entry(span, base, number(span, 0)),
            (Type::Queue { .. }, "empty") => return Ok(self.lacks_entry(span, base, 0)),
            (Type::Queue { capacity, .. }, "full") => return Ok(self.lacks_entry(span, base, capacity - 1).negated()),
            (Type::Queue { .. }, "len") => return Ok(self.message_count(span, base)),
            (Type::Queue { .. } | Type::Stream(_), _) => ["head", "empty", "full", "len"].map(String::from).into(),
            _ => match self.model.types.fields(ty).iter().position(|field| field.name == name.text) {
                Some(field) => return Ok(self.checked_field(span, base, field, name)),
                None => self.model.types.fields(ty).iter().map(|field| field.name.clone()).collect(),
            },
        };
        let message = format!("`{}` has no field `{}`", self.type_name(ty), name.text);
        Err(self.report_unknown(Diagnostic::new(name.span, message), &name.text, known))
    }

    fn checked_field(&mut self, span: Span, mut base: Expr, field: usize, name: &ast::Name) -> Expr {
        if let Type::Enum { variants, .. } = &self.model.types[base.ty]
            && variants.iter().any(|variant| !variant.fields.contains(&field))
        {
            let tags = owners(variants, field);
            let check = self.new_check(span, format!("a variant without the field `{}`", name.text));
            base = Expr { ty: base.ty, span, kind: ExprKind::Require(Box::new(base), tags, check) };
        }
        self.distributed(Expr { span, ..self.known_field(base, field) })
    }

    fn refuse_cell(&mut self, span: Span) -> Checked<Expr> {
        self.fail_with_help(span, "this reads a cell of a bag that grows", "write `forall m in bag. ...`")
    }

    /// `queue[position]` in the model's text.
    fn written_entry(&mut self, span: Span, queue: Expr, position: Expr) -> Checked<Expr> {
        if self.model.types.is_bag(queue.ty) {
            if !self.scope.in_invariant {
                let help = "write `m in bag` as a rule's parameter, or after `forall`, `exists` or `count`";
                return self.fail_with_help(
                    span,
                    "a bag has no order, and only an `invariant` may read its cells",
                    help,
                );
            }
            self.containers.read_by_position.get_or_insert(span);
        }
        Ok(self.entry(span, queue, position))
    }

    pub(super) fn entry(&self, span: Span, queue: Expr, position: Expr) -> Expr {
        Expr {
            ty: self.model.types.cells(queue.ty).0,
            span,
            kind: ExprKind::Entry(Box::new(queue), Box::new(position)),
        }
    }

    fn lacks_entry(&self, span: Span, queue: Expr, position: usize) -> Expr {
        let entry = self.entry(span, queue, number(span, position as i64));
        let none = self.model.types.domain(entry.ty).low;
        entry.member(Tags::OneOf(vec![none]))
    }

    /// `base[index]`
    pub(super) fn element(&mut self, span: Span, base: &ast::Expr, index: &ast::Expr) -> Checked<Expr> {
        let base = self.expression(base, None)?;
        if let Some(union) = self.indexing_union(base.ty) {
            return self.expect(index, union).map(|index| self.union_element(span, base, index));
        }
        match self.model.types[base.ty] {
            _ if self.model.types.growing_bag(base.ty).is_some() => self.refuse_cell(span),
            Type::Array { index: index_type, element } => {
                let index = self.expect(index, index_type)?;
                Ok(self.distributed(Expr { ty: element, span, kind: ExprKind::Index(Box::new(base), Box::new(index)) }))
            }
            Type::Queue { .. } => self.expect(index, Types::INT).and_then(|at| self.written_entry(span, base, at)),
            _ => self.fail(span, format!("`{}` is not an array or a queue", self.type_name(base.ty))),
        }
    }
}

pub(super) fn number(span: Span, value: i64) -> Expr {
    Expr { ty: Types::INT, span, kind: ExprKind::Constant(value) }
}
