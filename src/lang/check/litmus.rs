//! Checking litmus tests.

use super::declarations::header;
use super::names::Namespace;
use super::{Checked, Checker, Context, Reported};
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::lang::model::{
    Binders, Expr, Header, Instance, Litmus, LitmusExpectation, Node, PathStep, Rule, Type, Written,
};
use crate::lang::syntax::ast::{self, Declaration, LitmusItem, LitmusItemKind};

impl Checker<'_> {
    pub(super) fn litmus(&mut self, declaration: &Declaration, items: &[LitmusItem]) -> Checked<()> {
        // A test may name devices that other settings lack, which must not stop the other commands.
        if self.script_length.is_none() {
            return Ok(());
        }
        self.scope.in_litmus = true;
        let mut test = Litmus {
            header: header(declaration),
            relaxations: Vec::new(),
            start: None,
            expectations: Vec::new(),
            violates: Vec::new(),
            states: None,
            paths: Vec::new(),
        };
        self.each(items, |checker, item| checker.litmus_item(&mut test, item))?;
        let types = &self.model.types;
        let has_streams = types.ids().any(|ty| matches!(types[ty], Type::Queue { scripted: true, .. }));
        if test.start.is_none() && self.model.inits.is_empty() && !self.model.initially.is_empty() && has_streams {
            return self
                .fail(declaration.name.span, "this test needs a `start`, since `initially` leaves the streams open");
        }
        self.model.litmus.push(test);
        Ok(())
    }

    fn litmus_item(&mut self, test: &mut Litmus, item: &LitmusItem) -> Checked<()> {
        self.scope.context = Context::Condition;
        match &item.kind {
            LitmusItemKind::Start(_) if test.start.is_some() => return self.fail(item.span, "a test has one `start`"),
            LitmusItemKind::States(_) if test.states.is_some() => {
                return self.fail(item.span, "a test has one `states`");
            }
            LitmusItemKind::Start(block) => test.start = Some(self.litmus_start(&test.header, item.span, block)?),
            LitmusItemKind::States(count) => test.states = Some(*count as usize),
            LitmusItemKind::Relax { restriction, rule } => {
                self.require_declared(Namespace::Value, "restriction", &restriction.text, restriction.span)?;
                let mut text = restriction.text.clone();
                if let Some(rule) = rule {
                    self.require_declared(Namespace::Rule, "rule", &rule.text, rule.span)?;
                    text = format!("{text}@{}", rule.text);
                }
                test.relaxations.push(self.found(item.span, self.model.find_relaxation(&text))?);
            }
            LitmusItemKind::Violates(name) => {
                self.require_declared(Namespace::Conjunct, "property", &name.text, name.span)?;
                test.violates.push(self.found(name.span, self.model.find_conjunct(&name.text))?);
            }
            LitmusItemKind::Expect { when, label, condition } => {
                let condition = self.formula(condition, 1)?;
                test.expectations.push(LitmusExpectation { when: *when, label: label.clone(), condition });
            }
            LitmusItemKind::Path(steps) => {
                test.paths.push(self.each(steps, |checker, (call, then)| checker.path_step(call, then.as_ref()))?);
            }
        }
        Ok(())
    }

    fn litmus_start(&mut self, header: &Header, span: Span, block: &[ast::Stmt]) -> Checked<Rule> {
        self.scope.context = Context::Action;
        let mut body = self.reset_state(span);
        body.extend(self.block(block)?);
        self.charge(span, &[Node::Block(&body)], 1)?;
        Ok(Rule {
            header: header.clone(),
            parameters: Binders::default(),
            agent: None,
            guard: Expr::truth(span, true),
            body,
        })
    }

    fn path_step(&mut self, call: &ast::Call, then: Option<&ast::Expr>) -> Checked<PathStep> {
        let ast::Name { text, span } = &call.name;
        let rule = self.named_rule(&call.name)?;
        if self.model.rules[rule].parameters.written.iter().any(|written| !matches!(written, Written::Simple)) {
            return self.fail(*span, format!("a path cannot name `{text}`, since not all its parameters are simple"));
        }
        let parameters = self.model.rules[rule].parameters.locals.clone();
        let arguments = self.value_arguments(&call.name, &parameters, &call.arguments)?;
        let wanted = Instance { rule, arguments: self.each(&arguments, Self::known_value)? };
        let Some(instance) = self.model.instances.iter().position(|instance| *instance == wanted) else {
            return self.fail(*span, format!("`{text}` has no instance with these arguments"));
        };
        Ok(PathStep { instance, then: then.map(|condition| self.formula(condition, 1)).transpose()?, span: *span })
    }

    /// Gives a failed look-up in the model a place in the source.
    pub(super) fn found<T>(&mut self, span: Span, result: Result<T>) -> Checked<T> {
        result.or_else(|error| match error {
            Error::Usage(message) => self.fail(span, message),
            _ => Err(Reported),
        })
    }
}
