//! Turning patterns into tests and bindings.

use itertools::Itertools;

use super::containers::code::all;
use super::names::{Meaning, Namespace};
use super::{Checked, Checker, Reported, Storage};
use crate::base::source::Span;
use crate::lang::model::{Expr, ExprKind, Tags, Type, TypeId, Types};
use crate::lang::syntax::ast::{self, Argument, Pattern, PatternKind};

/// What a pattern asks of a value, and the parts of it that it names.
#[derive(Default)]
struct Matched {
    tests: Vec<Expr>,
    bindings: Vec<(String, Expr)>,
}

impl Matched {
    fn test(test: Expr) -> Self {
        Matched { tests: vec![test], bindings: Vec::new() }
    }

    fn and(mut self, other: Matched) -> Self {
        self.tests.extend(other.tests);
        self.bindings.extend(other.bindings);
        self
    }

    /// The tags that decide the match, if it looks at nothing but the first slot of a local.
    fn only_tags(&self, types: &Types) -> Option<&Tags> {
        let shares_tag = |mut part: &Expr| {
            while let ExprKind::Content(option) = &part.kind {
                if types.content_offset(option.ty) != 0 {
                    return false;
                }
                part = option;
            }
            matches!(part.kind, ExprKind::Local(_))
        };
        match &self.tests[..] {
            [Expr { kind: ExprKind::Member(part, tags), .. }] if shares_tag(part) => Some(tags),
            _ => None,
        }
    }
}

impl Checker<'_> {
    /// `subject is pattern`, which leaves the pattern's names in scope.
    pub(super) fn matches(&mut self, subject: Checked<Expr>, pattern: &Pattern) -> Checked<Expr> {
        let checked = subject.and_then(|subject| {
            let local = self.new_local("subject", subject.ty);
            Ok((self.pattern(pattern, self.local(subject.span, local), false)?, local, subject))
        });
        let Ok((matched, local, subject)) = checked else {
            self.bind_faulty(pattern, false);
            return Err(Reported);
        };
        if let (Some(tags), []) = (matched.only_tags(&self.model.types), &matched.bindings[..]) {
            return Ok(subject.member(tags.clone()));
        } else if let Some(name) = matched.bindings.iter().map(|(name, _)| name).duplicates().next() {
            return self.fail(pattern.span, format!("`{name}` is bound twice"));
        }
        let bind = |local, value| Expr::boolean(pattern.span, ExprKind::Bind(local, Box::new(value)));
        let mut steps = vec![bind(local, subject)];
        steps.extend(matched.tests);
        for (name, value) in matched.bindings {
            steps.push(bind(self.bind(&name, Ok(value.ty), Storage::ReadOnly)?, value));
        }
        Ok(all(pattern.span, steps))
    }

    /// Keeps the uses of a faulty pattern's names quiet.
    fn bind_faulty(&mut self, pattern: &Pattern, may_bind: bool) {
        match &pattern.kind {
            PatternKind::Named { fields: Some(fields), .. } => {
                fields.iter().for_each(|f| self.bind_faulty(&f.value, true))
            }
            PatternKind::Named { name, .. } if may_bind => self.scope.bindings.push((name.text.clone(), Err(Reported))),
            PatternKind::Some(Some(inner)) => self.bind_faulty(inner, true),
            PatternKind::Or(alternatives) => alternatives.iter().for_each(|inner| self.bind_faulty(inner, may_bind)),
            _ => {}
        }
    }

    fn pattern(&mut self, pattern: &Pattern, subject: Expr, may_bind: bool) -> Checked<Matched> {
        let (span, ty) = (pattern.span, subject.ty);
        let is_option = matches!(self.model.types[ty], Type::Option(_));
        match &pattern.kind {
            PatternKind::Or(alternatives) => self.alternatives(span, alternatives, &subject, may_bind),
            PatternKind::Named { qualifier: None, name, fields: None } if name.text == "_" => Ok(Matched::default()),
            PatternKind::Named { qualifier: None, name, fields: None }
                if may_bind
                    && !name.text.starts_with(char::is_uppercase)
                    && self.expected_enum(Some(ty), &name.text).is_none() =>
            {
                self.require_fresh(name)?;
                Ok(Matched { tests: Vec::new(), bindings: vec![(name.text.clone(), subject)] })
            }
            PatternKind::None | PatternKind::Some(_) if !is_option => {
                self.fail(span, format!("this pattern needs an option, not `{}`", self.type_name(ty)))
            }
            PatternKind::None => Ok(Matched::test(subject.member(Tags::OneOf(vec![self.model.types.domain(ty).low])))),
            PatternKind::Some(None) => Ok(Matched::test(subject.member(self.model.types.present(ty)))),
            PatternKind::Some(Some(inner)) => self.inside_option(inner, subject, true),
            _ if is_option => self.inside_option(pattern, subject, may_bind),
            PatternKind::Bool(truth) => self.literal(span, subject, Types::BOOL, (*truth).into()),
            PatternKind::Number(number) => self.literal(span, subject, Types::INT, *number),
            PatternKind::Named { qualifier, name, fields } => {
                if let Some(qualifier) = qualifier
                    && self.named_type(&qualifier.text, qualifier.span)? != ty
                {
                    return self.fail(span, format!("expected a pattern for `{}`", self.type_name(ty)));
                }
                self.named_pattern(subject, name, fields.as_deref().unwrap_or_default())
            }
        }
    }

    /// `m is Go(d)` reads as a comparison if there is a `d` already, and it would not be one.
    fn require_fresh(&mut self, name: &ast::Name) -> Checked<()> {
        let global = self.names.position(Namespace::Value, &name.text).map(|at| &self.names.declarations[at].kind);
        let is_value = global.is_some_and(|kind| !matches!(kind, ast::DeclarationKind::Function { .. }));
        if is_value || self.binding(&name.text).is_some_and(|binding| binding.is_ok()) {
            let message = format!("`{}` is already in scope, and this pattern would bind a new one", name.text);
            return self.fail_with_help(name.span, message, "bind another name, and compare the two with `==`");
        }
        Ok(())
    }

    fn inside_option(&mut self, pattern: &Pattern, option: Expr, may_bind: bool) -> Checked<Matched> {
        let inner = self.pattern(pattern, self.known_content(option.clone()), may_bind)?;
        let (types, ty) = (&self.model.types, option.ty);
        // A test of a shared tag already rules out `none`.
        if let Some(tags) = inner.only_tags(types).filter(|tags| !tags.contains(types.domain(ty).low)).cloned() {
            return Ok(Matched { tests: vec![option.member(tags)], ..inner });
        }
        Ok(Matched::test(option.member(types.present(ty))).and(inner))
    }

    fn literal(&mut self, span: Span, subject: Expr, ty: TypeId, value: i64) -> Checked<Matched> {
        if ty != Types::INT || !matches!(self.model.types[subject.ty], Type::Int(_)) {
            self.convert(Expr { ty, span, kind: ExprKind::Constant(value) }, subject.ty)?;
        }
        Ok(Matched::test(subject.member(Tags::OneOf(vec![value]))))
    }

    fn named_pattern(&mut self, subject: Expr, name: &ast::Name, patterns: &[Argument<Pattern>]) -> Checked<Matched> {
        let ty = subject.ty;
        let (mut matched, fields) = match &self.model.types[ty] {
            Type::Record { name: record, fields } if *record == name.text => {
                (Matched::default(), (0..fields.len()).collect())
            }
            Type::Enum { .. } => {
                let (tag, fields) = self.find_variant(ty, name)?;
                (Matched::test(subject.clone().member(Tags::OneOf(vec![tag as i64]))), fields)
            }
            _ => {
                return match self.look_up(Namespace::Value, &name.text, name.span).transpose()? {
                    Some(Meaning::Constant(ty, value)) if patterns.is_empty() => {
                        match self.growing_constant(&name.text, name.span)? {
                            Some(size) => self.equal(name.span, subject, size).map(Matched::test),
                            None => self.literal(name.span, subject, ty, value),
                        }
                    }
                    _ => self.fail(name.span, format!("`{}` is not a pattern for `{}`", name.text, self.type_name(ty))),
                };
            }
        };
        let names: Vec<String> = fields.iter().map(|&field| self.model.types.fields(ty)[field].name.clone()).collect();
        for (field, pattern) in fields.into_iter().zip(self.order_arguments(name, &names, patterns)?) {
            if let Some(pattern) = pattern {
                matched = matched.and(self.pattern(pattern, self.known_field(subject.clone(), field), true)?);
            }
        }
        Ok(matched)
    }

    fn alternatives(&mut self, span: Span, patterns: &[Pattern], subject: &Expr, may_bind: bool) -> Checked<Matched> {
        let options = self.each(patterns, |checker, pattern| checker.pattern(pattern, subject.clone(), may_bind))?;
        let listed = |option: &Matched| match option.only_tags(&self.model.types) {
            Some(Tags::OneOf(tags)) => Some(tags.clone()),
            _ => None,
        };
        let test = match options.iter().map(listed).collect::<Option<Vec<_>>>() {
            Some(tags) => subject.clone().member(Tags::one_of(tags.concat())),
            None => Expr::boolean(span, ExprKind::Or(options.iter().map(|o| all(span, o.tests.clone())).collect())),
        };
        let signature =
            |option: &Matched| option.bindings.iter().map(|(name, v)| (name.clone(), v.ty)).sorted().collect_vec();
        if !options.iter().map(signature).all_equal() {
            return self.fail(span, "every alternative must bind the same names, with the same types");
        } else if !options[0].bindings.is_empty() && options.len() > crate::base::limits::NESTING {
            return self.fail(span, "this pattern has too many alternatives");
        }
        let sorted = |option: Matched| option.bindings.into_iter().sorted_by(|a, b| a.0.cmp(&b.0));
        let merged = options.into_iter().rev().reduce(|later, earlier| {
            let test = all(span, earlier.tests.clone());
            let choose = |((name, first), (_, second)): ((String, Expr), (String, Expr))| {
                let ty = first.ty;
                (name, Expr { ty, span, kind: ExprKind::If(Box::new(test.clone()), Box::new(first), Box::new(second)) })
            };
            Matched { tests: Vec::new(), bindings: sorted(earlier).zip(sorted(later)).map(choose).collect() }
        });
        Ok(Matched { tests: vec![test], bindings: merged.unwrap_or_default().bindings })
    }
}
