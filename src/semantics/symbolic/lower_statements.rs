//! Symbolic execution of statements, and of whole rules and conditions.

use super::lower::{Lowering, Value};
use super::{Bool, Pop, Transition};
use crate::base::budget::Stop;
use crate::lang::model::{Body, Expr, ExprKind, FunctionId, Instance, LocalId, Rule, Stmt, StmtKind, Type, TypeId};

impl<'a> Lowering<'a> {
    fn begin(&mut self, parameters: &[LocalId], arguments: &[i64]) {
        self.memory.clone_from(&self.before);
        self.journal.clear();
        self.guard = Bool::TRUE;
        self.live = Bool::TRUE;
        parameters.iter().zip(arguments).for_each(|(&local, &value)| self.bind_constant(local, value));
    }

    /// Whether any safety check has failed since this was last asked.
    fn take_faults(&mut self) -> Bool {
        self.terms.or(self.faults.drain(..))
    }

    fn holds(&mut self, condition: &Expr) -> Bool {
        let (truth, faults) = (self.condition(condition), self.take_faults());
        self.terms.and([truth, !faults])
    }

    pub fn formula(&mut self, condition: &Expr, parameters: &[LocalId], arguments: &[i64]) -> Result<Bool, Stop> {
        self.begin(parameters, arguments);
        let holds = self.holds(condition);
        self.stop.clone().map_or(Ok(holds), Err)
    }

    pub fn rule(&mut self, rule: &Rule, arguments: &[i64]) -> Result<Transition, Stop> {
        self.begin(&rule.parameters.locals, arguments);
        let (guard, guard_faults) = (self.condition(&rule.guard), self.take_faults());
        let enabled = self.terms.and([guard, !guard_faults]);
        if enabled != Bool::FALSE {
            self.guard = enabled;
            self.block(&rule.body);
        }
        let body_faults = self.take_faults();
        let reached_faults = self.terms.and([enabled, body_faults]);
        let faults = self.terms.or([guard_faults, reached_faults]);
        self.finish(enabled, faults)
    }

    pub fn start(&mut self, start: Option<&Instance>) -> Result<Transition, Stop> {
        let model = self.model;
        self.begin(&[], &[]);
        if let Some(Instance { rule, arguments }) = start {
            self.begin(&model.inits[*rule].parameters.locals, arguments);
            self.block(&model.inits[*rule].body);
        }
        let body_faults = self.take_faults();
        self.live = Bool::TRUE;
        // A state is left out only by a condition that is false without failing a check, so no check is assumed.
        let lowered = model.initially.iter().map(|condition| (self.condition(condition), self.take_faults()));
        let (truths, faults): (Vec<Bool>, Vec<Bool>) = lowered.unzip();
        let admitted: Vec<Bool> =
            truths.iter().zip(&faults).map(|(&truth, &fault)| self.terms.or([truth, fault])).collect();
        let (enabled, any_fault) = (self.terms.and(admitted), self.terms.or(faults));
        let condition_faults = self.terms.and([enabled, any_fault]);
        let faults = self.terms.or([body_faults, condition_faults]);
        self.finish(enabled, faults)
    }

    fn finish(&mut self, enabled: Bool, faults: Bool) -> Result<Transition, Stop> {
        let slots = self.before.iter().zip(&self.memory).enumerate();
        let updates = slots.filter(|(_, (old, new))| old != new).map(|(slot, (_, &new))| (slot, new)).collect();
        let (fires, inputs) = (self.terms.and([enabled, !faults]), std::mem::take(&mut self.inputs));
        let pops = std::mem::take(&mut self.pops);
        self.stop.clone().map_or(Ok(Transition { enabled, faults, fires, updates, inputs, pops }), Err)
    }

    /// Binds the parameters of a function or a procedure, and returns its body.
    pub fn enter(&mut self, function: FunctionId, arguments: &[Expr]) -> &'a Body {
        let function = &self.model.functions[function];
        // An argument may call this function too, so no parameter is bound until all are evaluated.
        let place = |(parameter, argument): (&crate::lang::model::Parameter, _)| {
            if parameter.by_reference {
                return self.locate(argument);
            }
            let value = self.value(argument);
            self.store(&value)
        };
        let places: smallvec::SmallVec<[_; 4]> = function.parameters.iter().zip(arguments).map(place).collect();
        function.parameters.iter().zip(places).for_each(|(parameter, place)| self.locals[parameter.local] = place);
        &function.body
    }

    /// A function changes only its own locals, so its statements need not carry the caller's condition.
    pub fn function_body(&mut self, body: &[Stmt], ty: TypeId) -> Value {
        let defaults = self.defaults(ty);
        let result = self.store(&defaults);
        let (live, outer_result) = (self.live, self.result);
        (self.live, self.result) = (Bool::TRUE, result[0].1);
        self.assuming(live, |this| this.block(body));
        (self.live, self.result) = (live, outer_result);
        self.read(&result, defaults.len())
    }

    pub fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Assign(place, value) => {
                let is_pop = matches!((&self.model.types[place.ty], &value.kind), (Type::Stream(_), ExprKind::Any(_)));
                let (place, first_input) = (self.locate(place), self.inputs.len());
                let value = self.value(value);
                for &(picked, stream) in place.iter().filter(|_| is_pop && !value.is_empty()) {
                    let (when, inputs) = (self.reached(picked), first_input..self.inputs.len());
                    self.pops.push(Pop { stream, when, head: self.memory[stream], inputs });
                }
                self.write(&place, Bool::TRUE, &value);
            }
            StmtKind::Let(local, value) => self.define(*local, value),
            StmtKind::Ref(local, place) => self.locals[*local] = self.locate(place),
            StmtKind::Push(queue, value, _) => self.push(queue, value),
            StmtKind::Pop(queue, _) => self.pop(queue),
            StmtKind::If(condition, then, otherwise) => {
                let truth = self.condition(condition);
                self.note_case(condition, truth, then);
                self.if_statement(truth, then, otherwise);
            }
            StmtKind::For(local, body) => {
                let (entered, faults) = (self.live, self.faults.len());
                for value in self.model.types.domain(self.model.locals[*local].ty).values() {
                    self.bind_constant(*local, value);
                    self.block_within(entered, body);
                }
                self.note_faults_in_loop(*local, faults);
            }
            StmtKind::Call(procedure, _) if !self.sorts_bags && self.model.functions[*procedure].sorts_a_bag => {}
            StmtKind::Call(procedure, arguments) => {
                if let Body::Block(body) = self.enter(*procedure, arguments) {
                    let live = self.live;
                    self.block(body);
                    self.live = live;
                }
            }
            StmtKind::Fail(_) => self.require(Bool::FALSE),
            StmtKind::Return(value) => {
                if let Some(value) = value {
                    let value = self.value(value);
                    self.write(&smallvec::smallvec![(Bool::TRUE, self.result)], Bool::TRUE, &value);
                }
                self.live = Bool::FALSE;
            }
        }
    }
}
