//! Checking each kind of declaration.

use itertools::Itertools;

use super::names::{Meaning, Namespace};
use super::{Checked, Checker, Context, Reported, Storage};
use crate::base::limits;
use crate::base::source::Span;
use crate::lang::model::{
    Agent, AgentId, Assumption, Binders, Body, Conjunct, Expr, ExprKind, Function, Header, Instance, Node, Parameter,
    Progress, Restriction, Role, Rule, RuleId, Stmt, StmtKind, Types, Var,
};
use crate::lang::syntax::ast::{self, Declaration, DeclarationKind, FunctionKind};

pub(super) fn header(declaration: &Declaration) -> Header {
    Header {
        doc: declaration.doc.clone(),
        ..Header::new(&declaration.name.text, declaration.label.as_deref(), declaration.span)
    }
}

/// Requirements come first, since nothing else need make sense without them. An `init` needs all variables, and a
/// litmus test or a `fair` all rules.
fn phase(kind: &DeclarationKind) -> usize {
    match kind {
        DeclarationKind::Require(..) => 0,
        DeclarationKind::Var { .. } => 1,
        DeclarationKind::Function { .. } => 2,
        DeclarationKind::Litmus(_) | DeclarationKind::Fair(..) => 4,
        _ => 3,
    }
}

impl Checker<'_> {
    pub(super) fn declarations(&mut self) {
        let declarations = self.names.declarations.clone();
        for (position, declaration) in declarations.iter().enumerate().sorted_by_key(|(_, d)| phase(&d.kind)) {
            if self.resolve(position, declaration.name.span).is_err() && phase(&declaration.kind) == 0 {
                return;
            }
        }
        if !self.diagnostics.is_empty() {
            return;
        }
        if self.model.inits.is_empty() && self.model.initially.is_empty() {
            let (span, rule) = (Span::default(), 0);
            let (header, guard, body) = (Header::default(), Expr::truth(span, true), self.reset_state(span));
            self.model.inits.push(Rule { header, parameters: Binders::default(), agent: None, guard, body });
            self.model.starts.push(Instance { rule, arguments: Vec::new() });
        }
        self.model.lay_out_state();
    }

    pub(super) fn declaration(&mut self, declaration: &Declaration) -> Checked<Meaning> {
        let name = &declaration.name;
        match &declaration.kind {
            DeclarationKind::Const(value) => return self.named_constant(name, value),
            DeclarationKind::Index(size) => return self.index_type(name, size),
            DeclarationKind::Alias(ty) => return self.ty(ty).map(Meaning::Type),
            DeclarationKind::Enum(variants) => return self.enum_type(name, variants),
            DeclarationKind::Record(fields) => return self.record_type(name, fields),
            DeclarationKind::Var { ty, ghost } => return self.variable(declaration, ty, *ghost),
            DeclarationKind::Function { kind, parameters, body } => {
                return self.function(declaration, kind, parameters, body);
            }
            DeclarationKind::Agent(binders, places) => return self.agent(declaration, binders, places),
            DeclarationKind::Use(_) => {}
            DeclarationKind::Require(condition, reason) => {
                self.scope.context = Context::Requirement;
                if self.constant(condition, Types::BOOL)? == 0 {
                    return self.fail(condition.span, format!("this requirement is not met: {reason}"));
                }
            }
            DeclarationKind::Keep(names) => drop(self.each(names, Self::keep)?),
            DeclarationKind::Fair(fairness, names) => {
                let rules = self.each(names, Self::named_rule)?;
                self.model.fairness.extend(rules.into_iter().map(|rule| (rule, *fairness)));
            }
            DeclarationKind::Rule(rule) => {
                let rule = self.rule(declaration, rule)?;
                let instances = self.instances(&rule, self.model.rules.len())?;
                self.model.instances.extend(instances);
                self.model.rules.push(rule);
            }
            DeclarationKind::Init(rule) => {
                let mut init = self.rule(declaration, rule)?;
                init.body.splice(..0, self.reset_state(name.span));
                let instances = self.instances(&init, self.model.inits.len())?;
                self.model.starts.extend(instances);
                self.model.inits.push(init);
            }
            DeclarationKind::Initially(condition) => {
                let condition = self.formula(condition, 1)?;
                self.model.initially.push(condition);
            }
            DeclarationKind::Property(condition) => self.conjunct(declaration, Role::Property, condition)?,
            DeclarationKind::Invariant(condition) => self.conjunct(declaration, Role::Invariant, condition)?,
            DeclarationKind::Progress(binders, condition) => {
                let (parameters, entry) = self.fixed_parameters(binders)?;
                let condition = after_entry(entry, self.formula(condition, self.combinations(&parameters))?);
                self.model.progress.push(Progress { header: header(declaration), parameters, condition });
            }
            DeclarationKind::Assume(condition) => {
                let condition = self.formula(condition, 1)?;
                self.model.assumptions.push(Assumption { header: header(declaration), condition });
            }
            DeclarationKind::Cover(condition) => self.declared_cover(header(declaration), condition)?,
            DeclarationKind::Litmus(items) => self.litmus(declaration, items)?,
        }
        Ok(Meaning::Other)
    }

    fn variable(&mut self, declaration: &Declaration, ty: &ast::Type, ghost: bool) -> Checked<Meaning> {
        let ty = self.ty(ty)?;
        let types = &self.model.types;
        let first_slot = self.model.vars.last().map_or(0, |last| last.first_slot + types.width(last.ty));
        self.limit_slots(declaration.name.span, (first_slot + types.width(ty)) as u64)?;
        self.model.vars.push(Var { header: header(declaration), ty, first_slot, ghost, kept: false });
        Ok(Meaning::Var(self.model.vars.len() - 1))
    }

    fn keep(&mut self, name: &ast::Name) -> Checked<()> {
        let Meaning::Var(var) = self.require_declared(Namespace::Value, "variable", &name.text, name.span)? else {
            return self.fail(name.span, format!("`{}` is not a state variable", name.text));
        };
        self.model.vars[var].kept = true;
        Ok(())
    }

    pub(super) fn named_rule(&mut self, ast::Name { text, span }: &ast::Name) -> Checked<RuleId> {
        self.require_declared(Namespace::Rule, "rule", text, *span)?;
        self.found(*span, self.model.find_rule(text))
    }

    /// A condition on one state, of which engines will make `copies`.
    pub(super) fn formula(&mut self, condition: &ast::Expr, copies: u64) -> Checked<Expr> {
        let condition = self.expect(condition, Types::BOOL)?;
        self.charge(condition.span, &[Node::Expr(&condition)], copies)?;
        Ok(condition)
    }

    fn conjunct(&mut self, declaration: &Declaration, role: Role, condition: &ast::Expr) -> Checked<()> {
        self.scope.in_invariant = role == Role::Invariant;
        let condition = self.formula(condition, 1)?;
        self.model.conjuncts.push(Conjunct { header: header(declaration), role, condition });
        Ok(())
    }

    fn function(
        &mut self,
        declaration: &Declaration,
        kind: &FunctionKind,
        parameters: &[ast::Parameter],
        body: &ast::Body,
    ) -> Checked<Meaning> {
        self.require_unique(parameters.iter().map(|parameter| &parameter.field.name))?;
        let parameters = self.each(parameters, |checker, ast::Parameter { field, by_reference }| {
            let (ty, storage) = (checker.ty(&field.ty), if *by_reference { Storage::Local } else { Storage::ReadOnly });
            Ok(Parameter { local: checker.bind(&field.name.text, ty, storage)?, by_reference: *by_reference })
        })?;
        let result = match kind {
            FunctionKind::Function(ty) => Some(self.ty(ty)?),
            FunctionKind::Restriction => Some(Types::BOOL),
            FunctionKind::Procedure => None,
        };
        self.scope.context = result.map_or(Context::Action, Context::Function);
        let body = match body {
            ast::Body::Expr(expr) => Body::Expr(self.expect(expr, result.unwrap_or(Types::BOOL))?),
            ast::Body::Block(block) => {
                let mut block = self.block(block)?;
                if result.is_some() {
                    let ast::Name { text, span } = &declaration.name;
                    let check = self.new_check(*span, format!("`{text}` ends without a value"));
                    block.push(Stmt { span: *span, kind: StmtKind::Fail(check) });
                }
                Body::Block(block)
            }
        };
        let function = Function { parameters, result, body, sorts_a_bag: false };
        let function = self.add_function(function, self.scope.has_effects);
        if !matches!(kind, FunctionKind::Restriction) {
            return Ok(Meaning::Function(function));
        }
        self.model.restrictions.push(Restriction { header: header(declaration) });
        Ok(Meaning::Restriction(self.model.restrictions.len() - 1, function))
    }

    fn combinations(&self, binders: &Binders) -> u64 {
        let sizes = binders.locals.iter().map(|&local| self.model.types.domain(self.model.locals[local].ty).size());
        sizes.fold(1, u64::saturating_mul)
    }

    fn rule(&mut self, declaration: &Declaration, rule: &ast::Rule) -> Checked<Rule> {
        let (parameters, entry) = match declaration.kind {
            DeclarationKind::Rule(_) => self.rule_parameters(&rule.binders)?,
            _ => self.fixed_parameters(&rule.binders)?,
        };
        let agent = rule.agent.as_ref().map(|call| self.acting_agent(call, &entry)).transpose();
        let guard = match &rule.guard {
            Some(guard) => self.guard(guard),
            None => Ok(Expr::truth(declaration.name.span, true)),
        };
        (self.scope.context, self.scope.in_body) = (Context::Action, true);
        let mut body = self.block(&rule.body)?;
        if !matches!(declaration.kind, DeclarationKind::Rule(_)) {
            // Each instance of an `init` meets its guard, so a reading need not evaluate that.
            body.splice(..0, entry.iter().filter_map(definition));
        }
        Ok(Rule { header: header(declaration), parameters, agent: agent?, guard: after_entry(entry, guard?), body })
    }

    fn guard(&mut self, guard: &ast::Expr) -> Checked<Expr> {
        self.scope.context = Context::Guard;
        let guard = self.condition(guard)?;
        // What is left without the restrictions in positive positions must have none.
        let mut rest = guard.clone();
        strip_restrictions(&mut rest);
        let mut misplaced = None;
        Node::Expr(&rest).any(&mut |node| {
            if let Node::Expr(Expr { kind: ExprKind::Restricted(..), span, .. }) = node {
                misplaced = Some(*span);
            }
            misplaced.is_some()
        });
        misplaced.map_or(Ok(guard), |span| {
            let help = "join it to the guard with `&&` or `||`";
            self.fail_with_help(span, "a restriction must stand where dropping it lets more happen", help)
        })
    }

    fn instances(&mut self, rule: &Rule, id: usize) -> Checked<Vec<Instance>> {
        let (count, span) = (self.combinations(&rule.parameters), rule.header.span);
        let so_far = self.model.instances.len() + self.model.starts.len();
        if count.saturating_add(so_far as u64) > limits::INSTANCES as u64 {
            return self.fail(span, format!("this takes the model past the limit of {} instances", limits::INSTANCES));
        }
        self.charge(span, &[Node::Expr(&rule.guard), Node::Block(&rule.body)], count)?;
        Ok(self.model.argument_lists(&rule.parameters).map(|arguments| Instance { rule: id, arguments }).collect())
    }

    /// Statements that give every variable its default.
    pub(super) fn reset_state(&mut self, span: Span) -> Vec<Stmt> {
        let vars = 0..self.model.vars.len();
        let reset = |var: usize| {
            let ty = self.model.vars[var].ty;
            let default = Expr { ty, span, kind: ExprKind::Default(self.new_choice(ty)) };
            Stmt { span, kind: StmtKind::Assign(Expr { ty, span, kind: ExprKind::Var(var) }, default) }
        };
        vars.map(reset).collect()
    }

    fn agent(&mut self, declaration: &Declaration, binders: &[ast::Binder], places: &[ast::Expr]) -> Checked<Meaning> {
        let parameters = self.simple_parameters(binders)?;
        let places = self.each(places, |checker, place| match checker.expression(place, None)? {
            place if matches!(place.root().kind, ExprKind::Var(_)) => Ok(place),
            _ => checker.fail(place.span, "expected a state variable, or a part of one"),
        })?;
        self.model.agents.push(Agent { header: header(declaration), parameters, places });
        Ok(Meaning::Agent(self.model.agents.len() - 1))
    }

    /// `entry` is the part of the guard that gives messages and unions their values.
    fn acting_agent(&mut self, call: &ast::Call, entry: &[Expr]) -> Checked<(AgentId, Vec<Expr>)> {
        let Meaning::Agent(agent) =
            self.require_declared(Namespace::Agent, "agent", &call.name.text, call.name.span)?
        else {
            return Err(Reported);
        };
        let parameters = self.model.agents[agent].parameters.locals.clone();
        let arguments = self.value_arguments(&call.name, &parameters, &call.arguments)?;
        let is_bound_by_guard = |argument: &&Expr| {
            entry.iter().any(|step| matches!(step.kind, ExprKind::Bind(local, _) if argument.mentions(local)))
        };
        match arguments.iter().find(is_bound_by_guard) {
            Some(argument) => self.fail(argument.span, "an agent's argument can use only parameters of simple types"),
            None => Ok((agent, arguments)),
        }
    }
}

/// `entry` gives messages and unions their values.
fn after_entry(entry: Vec<Expr>, condition: Expr) -> Expr {
    if entry.is_empty() {
        return condition;
    }
    Expr::boolean(condition.span, ExprKind::And(entry.into_iter().chain([condition]).collect()))
}

/// The statement that does what a `Bind` does.
fn definition(step: &Expr) -> Option<Stmt> {
    let ExprKind::Bind(local, value) = &step.kind else { return None };
    Some(Stmt { span: step.span, kind: StmtKind::Let(*local, Expr::clone(value)) })
}

fn strip_restrictions(guard: &mut Expr) {
    match &mut guard.kind {
        ExprKind::Restricted(_, call) => *guard = (**call).clone(),
        _ => guard.positive_operands_mut().into_iter().for_each(strip_restrictions),
    }
}
