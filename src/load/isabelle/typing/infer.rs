//! Type inference for the equations of one constant. Type classes are not tracked: an operation on a type that
//! lacks it is refused when it is evaluated.

use std::rc::Rc;

use itertools::Itertools;

use super::{Arm, Cases, Definition, Expr, ExprKind, Program, Scheme, Shape, Type, TypeSlot};
use crate::base::source::Span;
use crate::load::isabelle::syntax::{Ast, AstId, Tree, TypeAst, parse_term, parse_type};
use crate::load::isabelle::theory::{ConstId, ConstKind, Function, Name, Style, TypeName, View};
use crate::load::isabelle::{Fallible, fault};

pub fn definition(program: &mut Program, id: ConstId, function: &Function) -> Fallible<Definition> {
    let name = &program.scope.constant(id).name;
    let view = program.scope.constant(id).view;
    let declared = program.signature(function.signature, view)?;
    let own_type = program.types.fresh();
    let (tree, locals, slots, variables, numerals) = Default::default();
    let recursive = declared.is_none().then_some((id, own_type));
    let mut inference = Inference { program, view, tree, locals, slots, variables, numerals, recursive };
    if let Some(span) = function.signature {
        let annotation = parse_type(inference.program.grammar, span, view)?;
        let annotated = inference.annotation(&annotation, declared.is_some())?;
        inference.expect(annotated, own_type, span)?;
    }
    let result = inference.program.types.fresh();
    let mut arms = Vec::new();
    for &span in &function.equations {
        arms.extend(inference.equation(span, id, own_type, result)?);
    }
    if arms.is_empty() {
        return Err(fault(name.span, format!("no equation has `{}` at the start of its left side", name.text)));
    }
    if !arms.iter().map(|arm| arm.patterns.len()).all_equal() {
        return Err(fault(name.span, "the equations differ in their number of arguments"));
    }
    let result = inference.slot(result);
    inference.finish(Cases { arms, result }, own_type, declared)
}

pub(super) struct Inference<'p, 'a> {
    pub program: &'p mut Program<'a>,
    pub view: View,
    pub tree: Rc<Tree>,
    pub locals: Vec<(String, Type)>,
    slots: Vec<Type>,
    /// The type variables that annotations name, and what they stand for.
    variables: (Vec<String>, Vec<Type>),
    numerals: Vec<(Type, Span)>,
    /// The constant being defined and its type, if that is not declared.
    recursive: Option<(ConstId, Type)>,
}

/// The slot that stands for the definition's own parameters, in a recursive call.
const OWN_PARAMETERS: TypeSlot = 0;

impl Inference<'_, '_> {
    fn finish(self, equations: Cases, own_type: Type, declared: Option<Scheme>) -> Fallible<Definition> {
        let types = &mut self.program.types;
        let mut parameters = declared.map_or(0, |scheme| scheme.parameters);
        let body = types.close(own_type, &mut |types| {
            parameters += 1;
            types.intern(Shape::Parameter(parameters - 1))
        });
        let own = (0..parameters).map(|index| types.intern(Shape::Parameter(index))).collect();
        let own = types.intern(Shape::Arguments(own));
        let mut close = |open| types.close(open, &mut |types| types.named(TypeName::NAT, &[]));
        let slots = std::iter::once(own).chain(self.slots.into_iter().map(&mut close)).collect();
        let numerals = self.numerals.into_iter().map(|(numeral, span)| (close(numeral), span)).collect_vec();
        for (numeral, span) in numerals {
            if !matches!(types.name(numeral), None | Some(TypeName::NAT | TypeName::INT)) {
                let expected = types.show(numeral, self.program.scope);
                return Err(fault(span, format!("expected a value of type `{expected}`, but this is a number")));
            }
        }
        Ok(Definition { equations, types: slots, scheme: Scheme { parameters, body } })
    }

    fn slot(&mut self, of: Type) -> TypeSlot {
        self.slots.push(of);
        self.slots.len()
    }

    /// The type variables that an annotation introduces are parameters if it is `rigid`, and are inferred if not.
    pub fn annotation(&mut self, ast: &TypeAst, rigid: bool) -> Fallible<Type> {
        let (names, meanings) = &mut self.variables;
        let written = self.program.convert(ast, self.view, names)?;
        let types = &mut self.program.types;
        for index in meanings.len()..names.len() {
            meanings.push(if rigid { types.intern(Shape::Parameter(index)) } else { types.fresh() });
        }
        let meanings = types.intern(Shape::Arguments(meanings[..].into()));
        Ok(types.substitute(written, meanings))
    }

    pub fn expect(&mut self, found: Type, expected: Type, span: Span) -> Fallible<()> {
        let (types, scope) = (&mut self.program.types, self.program.scope);
        if types.unify(found, expected) {
            return Ok(());
        }
        let (found, expected) = (types.resolve(found), types.resolve(expected));
        let (found, expected) = (types.show(found, scope), types.show(expected, scope));
        Err(fault(span, format!("expected a value of type `{expected}`, but this has type `{found}`")))
    }

    /// The parameter and the result of `function`, which the term at `span` must be.
    pub fn split_function(&mut self, function: Type, span: Span) -> Fallible<(Type, Type)> {
        let types = &mut self.program.types;
        if let (Some(TypeName::FUN), &[parameter, result]) = (types.name(function), types.arguments(function)) {
            return Ok((parameter, result));
        }
        let (parameter, result) = (types.fresh(), types.fresh());
        let expected = types.function(&[parameter], result);
        self.expect(function, expected, span)?;
        Ok((parameter, result))
    }

    /// Types the equation at `span`, unless it is about another constant.
    fn equation(&mut self, span: Span, id: ConstId, own_type: Type, result: Type) -> Fallible<Option<Arm>> {
        let (tree, root) = parse_term(self.program.grammar, span, self.view)?;
        let tree = Rc::new(tree);
        self.tree = Rc::clone(&tree);
        let (relation, sides) = self.spine(root);
        let equals = self.program.scope.builtin("eq");
        let (&[left, right], true) = (&sides[..], self.constant_at(relation)? == Some(equals)) else {
            let mut problem = fault(span, "expected an equation, without conditions");
            problem.help = Some("`=` binds tightly, so the right side may need parentheses".to_owned());
            return Err(problem);
        };
        let (head, patterns) = self.spine(left);
        if self.constant_at(head)? != Some(id) {
            return Ok(None);
        }
        let (mut parameters, mut rest) = (Vec::new(), own_type);
        for &pattern in &patterns {
            let (parameter, after) = self.split_function(rest, tree.span(left))?;
            parameters.push((pattern, parameter));
            rest = after;
        }
        self.expect(rest, result, tree.span(left))?;
        self.arm(&parameters, right, result, true).map(Some)
    }

    /// The function at the head of a term, and all its arguments.
    pub fn spine(&self, mut id: AstId) -> (AstId, Vec<AstId>) {
        let mut reversed = Vec::new();
        while let Ast::Apply(items) = self.tree.get(id) {
            for &item in items[1..].iter().rev() {
                match self.tree.get(item) {
                    Ast::Run(run) => reversed.extend(run.iter().rev()),
                    _ => reversed.push(item),
                }
            }
            id = items[0];
        }
        reversed.reverse();
        (id, reversed)
    }

    /// The constant that a name or a notation stands for, if no bound variable were to hide it.
    pub fn constant_at(&self, id: AstId) -> Fallible<Option<ConstId>> {
        let scope = self.program.scope;
        Ok(match self.tree.get(id) {
            Ast::Constant(constant) => Some(*constant),
            Ast::Name(name) => scope.lookup(&scope.constants, self.view, name, self.tree.span(id))?.map(ConstId),
            _ => None,
        })
    }

    /// A fresh instance of a constant: its type, and the arguments for its parameters.
    pub fn instantiate(&mut self, id: ConstId, span: Span) -> Fallible<(Type, Type)> {
        let scheme = self.program.scheme(id, span)?;
        let types = &mut self.program.types;
        let arguments = (0..scheme.parameters).map(|_| types.fresh()).collect();
        let arguments = types.intern(Shape::Arguments(arguments));
        Ok((types.substitute(scheme.body, arguments), arguments))
    }

    fn constant(&mut self, id: ConstId, span: Span) -> Fallible<(ExprKind, Type)> {
        let entity = self.program.scope.constant(id);
        let is_unproved = matches!(&entity.kind, ConstKind::Function(function) if function.style == Style::Unproved);
        if is_unproved && entity.view == self.view {
            let name = &entity.name.text;
            return Err(fault(
                span,
                format!("`{name}` is recursive, and is unspecified without a `termination` proof"),
            ));
        }
        if let Some((_, own_type)) = self.recursive.filter(|&(own, _)| own == id) {
            return Ok((ExprKind::Constant(id, OWN_PARAMETERS), own_type));
        }
        let (instance, arguments) = self.instantiate(id, span)?;
        Ok((ExprKind::Constant(id, self.slot(arguments)), instance))
    }

    pub fn check(&mut self, id: AstId, expected: Type) -> Fallible<Expr> {
        let (expr, found) = self.infer(id)?;
        self.expect(found, expected, expr.span)?;
        Ok(expr)
    }

    pub fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        self.program.nested(span, |_| Ok(()))?;
        self.program.depth += 1;
        let outcome = work(self);
        self.program.depth -= 1;
        outcome
    }

    fn infer(&mut self, id: AstId) -> Fallible<(Expr, Type)> {
        let span = self.tree.span(id);
        let (kind, found) = self.nested(span, |inference| inference.infer_kind(id, span))?;
        Ok((Expr { kind, span }, found))
    }

    fn infer_kind(&mut self, id: AstId, span: Span) -> Fallible<(ExprKind, Type)> {
        let tree = Rc::clone(&self.tree);
        match tree.get(id) {
            Ast::Name(name) => match self.locals.iter().rposition(|(local, _)| local == name) {
                Some(index) => Ok((ExprKind::Local(index), self.locals[index].1)),
                None => {
                    let scope = self.program.scope;
                    let unknown = || scope.unknown(&scope.constants, self.view, name, span);
                    self.constant(self.constant_at(id)?.ok_or_else(unknown)?, span)
                }
            },
            Ast::Constant(constant) => self.constant(*constant, span),
            Ast::Number(number) => {
                let numeral = self.program.types.fresh();
                self.numerals.push((numeral, span));
                Ok((ExprKind::Number(*number), numeral))
            }
            Ast::Apply(items) => self.juxtaposition(items, span),
            &Ast::Lambda(pattern, body) => {
                let (parameter, result) = (self.program.types.fresh(), self.program.types.fresh());
                let arms = vec![self.arm(&[(pattern, parameter)], body, result, false)?];
                let cases = Rc::new(Cases { arms, result: self.slot(result) });
                Ok((ExprKind::Lambda(cases), self.program.types.function(&[parameter], result)))
            }
            Ast::Case(subject, arms) => {
                let ((subject, examined), result) = (self.infer(*subject)?, self.program.types.fresh());
                let arms = arms.iter().map(|&(pattern, body)| self.arm(&[(pattern, examined)], body, result, true));
                let arms = arms.collect::<Fallible<_>>()?;
                Ok((ExprKind::Case(Box::new(subject), Cases { arms, result: self.slot(result) }), result))
            }
            &Ast::Let(subject, pattern, body) => {
                let ((subject, examined), result) = (self.infer(subject)?, self.program.types.fresh());
                let arms = vec![self.arm(&[(pattern, examined)], body, result, false)?];
                Ok((ExprKind::Case(Box::new(subject), Cases { arms, result: self.slot(result) }), result))
            }
            Ast::Typed(inner, annotation) => {
                let annotated = self.annotation(annotation, false)?;
                Ok((self.check(*inner, annotated)?.kind, annotated))
            }
            Ast::List(items) => {
                let element = self.program.types.fresh();
                let items = items.iter().map(|&item| self.check(item, element)).collect::<Fallible<_>>()?;
                Ok((ExprKind::List(items), self.program.types.named(TypeName::LIST, &[element])))
            }
            Ast::Record(fields) => self.record(fields, span),
            Ast::Wildcard | Ast::Run(_) | Ast::Bracketed(_) => Err(fault(span, "expected a term")),
        }
    }

    fn juxtaposition(&mut self, items: &[AstId], span: Span) -> Fallible<(ExprKind, Type)> {
        match items.iter().rposition(|&item| self.is_composition(item)) {
            Some(at) if at > 0 && at + 1 < items.len() => self.composition(&items[..at], &items[at + 1..], span),
            _ => self.application(items),
        }
    }

    /// Whether this is `o`, the ASCII spelling of `∘`, and not a variable of that name.
    fn is_composition(&self, id: AstId) -> bool {
        matches!(self.tree.get(id), Ast::Name(name) if name == "o")
            && self.locals.iter().all(|(local, _)| local != "o")
            && matches!(self.constant_at(id), Ok(None))
    }

    fn composition(&mut self, outer: &[AstId], inner: &[AstId], span: Span) -> Fallible<(ExprKind, Type)> {
        let (compose, mut rest) = self.constant(self.program.scope.builtin("comp"), span)?;
        let mut operands = Vec::new();
        for items in [outer, inner] {
            let (kind, found) = self.nested(span, |inference| inference.juxtaposition(items, span))?;
            let (parameter, result) = self.split_function(rest, span)?;
            self.expect(found, parameter, span)?;
            operands.push(Expr { kind, span });
            rest = result;
        }
        Ok((ExprKind::Apply(Box::new(Expr { kind: compose, span }), operands), rest))
    }

    fn application(&mut self, items: &[AstId]) -> Fallible<(ExprKind, Type)> {
        let tree = Rc::clone(&self.tree);
        let (function, mut rest) = self.infer(items[0])?;
        let mut arguments = Vec::new();
        for &item in &items[1..] {
            let (mut terms, is_run) = match tree.get(item) {
                Ast::Run(run) => (run.iter().copied(), true),
                _ => (std::slice::from_ref(&item).iter().copied(), false),
            };
            while let Some(term) = terms.next() {
                let (parameter, result) = self.split_function(rest, function.span)?;
                let argument = if is_run { self.saturate(term, &mut terms, parameter)? } else { self.infer(term)? };
                self.expect(argument.1, parameter, argument.0.span)?;
                arguments.push(argument.0);
                rest = result;
            }
        }
        Ok((ExprKind::Apply(Box::new(function), arguments), rest))
    }

    /// Applies `first` to as many of the terms after it as leave a value of the `expected` type.
    fn saturate(
        &mut self,
        first: AstId,
        after: &mut impl Iterator<Item = AstId>,
        expected: Type,
    ) -> Fallible<(Expr, Type)> {
        let (function, found) = self.infer(first)?;
        let mut arity = |of| {
            let of = self.program.types.resolve(of);
            self.program.types.arity(of)
        };
        let missing = arity(found).saturating_sub(arity(expected));
        let (mut arguments, mut rest) = (Vec::new(), found);
        for term in after.take(missing) {
            let (parameter, result) = self.split_function(rest, function.span)?;
            arguments.push(self.check(term, parameter)?);
            rest = result;
        }
        Ok((Expr { span: function.span, kind: ExprKind::Apply(Box::new(function), arguments) }, rest))
    }

    /// The first field decides which record this is.
    fn record(&mut self, given: &[(Name, AstId)], span: Span) -> Fallible<(ExprKind, Type)> {
        let (scope, first) = (self.program.scope, &given[0].0);
        let selector = scope.lookup(&scope.constants, self.view, &first.text, first.span)?;
        let record = match selector.map(|index| &scope.constant(ConstId(index)).kind) {
            Some(ConstKind::Selector(field)) => scope.record_maker(field.of).map(|make| (field.of, make)),
            _ => None,
        };
        let (of, make) =
            record.ok_or_else(|| fault(first.span, format!("`{}` is not a field of a record", first.text)))?;
        let names = scope.datatype(of).fields.iter().map(|(name, _)| name.as_str()).collect_vec();
        let value_of = |name: &&str| given.iter().find(|(field, _)| field.text.rsplit('.').next() == Some(name));
        let values = names.iter().filter_map(value_of).collect_vec();
        if values.len() != names.len() || given.len() != names.len() {
            return Err(fault(span, format!("this record must have exactly the fields {}", names.join(", "))));
        }
        let (make, mut rest) = self.constant(make, span)?;
        let mut arguments = Vec::new();
        for (_, value) in values {
            let (parameter, result) = self.split_function(rest, span)?;
            arguments.push(self.check(*value, parameter)?);
            rest = result;
        }
        Ok((ExprKind::Apply(Box::new(Expr { kind: make, span }), arguments), rest))
    }
}
