//! Calls, and matching arguments to parameters or fields.

use super::names::{Meaning, Namespace};
use super::{Checked, Checker, Context};
use crate::base::source::{Diagnostic, Span};
use crate::lang::model::{Expr, ExprKind, FunctionId, LocalId, Type, TypeId};
use crate::lang::syntax::ast::{self, Argument};

type Arguments<'a> = &'a [Argument<ast::Expr>];

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        span: Span,
        callee: &ast::Expr,
        arguments: Arguments,
        hint: Option<TypeId>,
    ) -> Checked<Expr> {
        let name = match &callee.kind {
            ast::ExprKind::Name(text) => ast::Name { text: text.clone(), span: callee.span },
            ast::ExprKind::Field(base, name) => {
                return match self.qualifier(base) {
                    Some(ty) => self.variant(span, ty?, name, arguments),
                    None => self.fail(name.span, format!("`.{}` takes no parentheses in an expression", name.text)),
                };
            }
            _ => return self.fail(callee.span, "this cannot be called"),
        };
        if let Some(ty) = self.expected_enum(hint, &name.text) {
            return self.variant(span, ty, &name, arguments);
        } else if let Some(meaning) = self.look_up(Namespace::Value, &name.text, name.span) {
            return self.apply(span, meaning?, &name, arguments);
        } else if let Some(Meaning::Type(ty)) = self.look_up(Namespace::Type, &name.text, name.span).transpose()?
            && let Type::Record { fields, .. } = &self.model.types[ty]
        {
            return self.construct(span, ty, &name, None, &Vec::from_iter(0..fields.len()), arguments);
        }
        if name.text == "ahead" && self.names.enums_with("ahead").is_empty() {
            return self.ahead(span, arguments);
        }
        let ty = self.only_enum(&name, hint)?;
        self.variant(span, ty, &name, arguments)
    }

    /// Calls a function or a restriction.
    pub(super) fn apply(
        &mut self,
        span: Span,
        meaning: Meaning,
        name: &ast::Name,
        arguments: Arguments,
    ) -> Checked<Expr> {
        let (Meaning::Function(function) | Meaning::Restriction(_, function)) = meaning else {
            return self.fail(name.span, format!("`{}` is not a function", name.text));
        };
        let Some(ty) = self.model.functions[function].result else {
            return self.fail(name.span, format!("`{}` is a procedure, and has no value", name.text));
        };
        let call = Expr { ty, span, kind: ExprKind::Call(function, self.arguments(name, function, arguments)?) };
        match meaning {
            Meaning::Restriction(id, _) if self.scope.context == Context::Guard => {
                Ok(Expr::boolean(span, ExprKind::Restricted(id, Box::new(call))))
            }
            Meaning::Restriction(..) => self.fail(name.span, "a restriction can be used only in a rule's guard"),
            _ => Ok(call),
        }
    }

    pub(super) fn arguments(
        &mut self,
        name: &ast::Name,
        function: FunctionId,
        arguments: Arguments,
    ) -> Checked<Vec<Expr>> {
        let parameters = self.model.functions[function].parameters.clone();
        let ordered = self.in_order(name, parameters.iter().map(|parameter| parameter.local), arguments)?;
        self.each(parameters.iter().zip(ordered), |checker, (parameter, argument)| {
            let ty = checker.model.locals[parameter.local].ty;
            if parameter.by_reference { checker.reference_argument(argument, ty) } else { checker.expect(argument, ty) }
        })
    }

    pub(super) fn value_arguments(
        &mut self,
        name: &ast::Name,
        parameters: &[LocalId],
        arguments: Arguments,
    ) -> Checked<Vec<Expr>> {
        let ordered = self.in_order(name, parameters.iter().copied(), arguments)?;
        self.each(parameters.iter().zip(ordered), |checker, (&local, value)| {
            checker.expect(value, checker.model.locals[local].ty)
        })
    }

    fn in_order<'e>(
        &mut self,
        name: &ast::Name,
        parameters: impl Iterator<Item = LocalId>,
        arguments: Arguments<'e>,
    ) -> Checked<Vec<&'e ast::Expr>> {
        let names: Vec<String> = parameters.map(|local| self.model.locals[local].name.clone()).collect();
        self.complete_arguments(name, &names, arguments)
    }

    /// One argument for each of `parameters`, in their order.
    pub(super) fn complete_arguments<'e>(
        &mut self,
        name: &ast::Name,
        parameters: &[String],
        arguments: Arguments<'e>,
    ) -> Checked<Vec<&'e ast::Expr>> {
        let ordered = self.order_arguments(name, parameters, arguments)?;
        match ordered.iter().position(Option::is_none) {
            Some(missing) => {
                self.fail(name.span, format!("`{}` needs a value for `{}`", name.text, parameters[missing]))
            }
            None => Ok(ordered.into_iter().flatten().collect()),
        }
    }

    /// Puts each argument at its label's position, or else at its own.
    pub(super) fn order_arguments<'e, T>(
        &mut self,
        name: &ast::Name,
        parameters: &[String],
        arguments: &'e [Argument<T>],
    ) -> Checked<Vec<Option<&'e T>>> {
        if arguments.len() > parameters.len() {
            let message =
                format!("`{}` takes ({}), but has {} here", name.text, parameters.join(", "), arguments.len());
            return self.fail(name.span, message);
        }
        let mut ordered = vec![None; parameters.len()];
        for (mut position, argument) in arguments.iter().enumerate() {
            if let Some(label) = &argument.label {
                position = parameters.iter().position(|parameter| *parameter == label.text).ok_or_else(|| {
                    let diagnostic = Diagnostic::new(label.span, format!("`{}` has no `{}`", name.text, label.text));
                    self.report_unknown(diagnostic, &label.text, parameters.to_vec())
                })?;
            }
            if ordered[position].replace(&argument.value).is_some() {
                return self.fail(name.span, format!("`{}` is given twice", parameters[position]));
            }
        }
        Ok(ordered)
    }
}
