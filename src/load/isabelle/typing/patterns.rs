//! Reads terms as patterns.

use std::rc::Rc;

use super::infer::Inference;
use super::{Arm, Pattern, Type};
use crate::base::limits;
use crate::load::isabelle::syntax::{Ast, AstId};
use crate::load::isabelle::theory::{ConstKind, Constructor, Style, TypeName};
use crate::load::isabelle::{Fallible, fault};

/// What the patterns of one arm have bound so far.
struct Binder {
    bound: Vec<(String, Type)>,
    /// Whether a name may be a constructor. After a `λ` it is always a variable.
    refutable: bool,
}

impl Inference<'_, '_> {
    pub fn arm(&mut self, patterns: &[(AstId, Type)], body: AstId, result: Type, refutable: bool) -> Fallible<Arm> {
        let mut binder = Binder { bound: Vec::new(), refutable };
        let patterns = patterns.iter().map(|&(pattern, expected)| self.pattern(pattern, expected, &mut binder));
        let patterns = patterns.collect::<Fallible<_>>()?;
        let outer = self.locals.len();
        self.locals.append(&mut binder.bound);
        let body = self.check(body, result)?;
        Ok(Arm { patterns, binds: self.locals.drain(outer..).map(|(name, _)| name).collect(), body })
    }

    fn pattern(&mut self, id: AstId, expected: Type, binder: &mut Binder) -> Fallible<Pattern> {
        let tree = Rc::clone(&self.tree);
        let span = tree.span(id);
        self.nested(span, |inference| match tree.get(id) {
            Ast::Wildcard => Ok(Pattern::Wildcard),
            Ast::Typed(inner, annotation) => {
                let annotated = inference.annotation(annotation, false)?;
                inference.expect(annotated, expected, span)?;
                inference.pattern(*inner, expected, binder)
            }
            &Ast::Number(number) if number <= limits::NESTING as i64 => {
                let nat = inference.program.types.named(TypeName::NAT, &[]);
                inference.expect(nat, expected, span)?;
                let zero = Pattern::Constructor(Constructor::ZERO, Vec::new());
                Ok((0..number).fold(zero, |less, _| Pattern::Constructor(Constructor::SUC, vec![less])))
            }
            Ast::List(items) if items.len() <= limits::NESTING => {
                let element = inference.program.types.fresh();
                let list = inference.program.types.named(TypeName::LIST, &[element]);
                inference.expect(list, expected, span)?;
                let nil = Pattern::Constructor(Constructor::NIL, Vec::new());
                items.iter().try_rfold(nil, |rest, &item| {
                    Ok(Pattern::Constructor(Constructor::CONS, vec![inference.pattern(item, element, binder)?, rest]))
                })
            }
            _ => inference.named_pattern(id, expected, binder),
        })
    }

    /// A constructor with its arguments, or a variable.
    fn named_pattern(&mut self, id: AstId, expected: Type, binder: &mut Binder) -> Fallible<Pattern> {
        let (span, scope) = (self.tree.span(id), self.program.scope);
        let (head, arguments) = self.spine(id);
        let constructor = self.constant_at(head)?.and_then(|id| match scope.constant(id).kind {
            // Only the prelude may see how sets are represented.
            ConstKind::Constructor(found) if found.of != TypeName::SET || self.view.theory == 0 => Some((id, found)),
            _ => None,
        });
        if let Some(id) = self.constant_at(head)?.filter(|_| binder.refutable)
            && matches!(&scope.constant(id).kind, ConstKind::Function(function) if function.style == Style::Abbreviation)
        {
            return Err(fault(span, "an abbreviation in a pattern is not supported"));
        }
        let is_variable = !binder.refutable || constructor.is_none();
        if let (Ast::Name(name), true) = (self.tree.get(id), is_variable) {
            if name.contains('.') || binder.bound.iter().any(|(bound, _)| bound == name) {
                return Err(fault(span, format!("`{name}` is neither a constructor nor a new variable")));
            }
            binder.bound.push((name.clone(), expected));
            return Ok(Pattern::Bind(binder.bound.len() - 1));
        }
        let Some((constant, constructor)) = constructor else {
            return Err(fault(span, "expected a pattern, made of constructors and variables"));
        };
        let (instance, _) = self.instantiate(constant, span)?;
        let (parameters, result) = self.program.types.uncurry(instance);
        if parameters.len() != arguments.len() {
            return Err(fault(span, format!("this constructor takes {} arguments", parameters.len())));
        }
        self.expect(result, expected, span)?;
        let parts = arguments.into_iter().zip(parameters).map(|(part, of)| self.pattern(part, of, binder));
        Ok(Pattern::Constructor(constructor, parts.collect::<Fallible<_>>()?))
    }
}
