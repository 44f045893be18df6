//! The interpreter: the concrete reading of a model.
//!
//! It shares nothing with `symbolic` but the typed model, so that each can check the other. Code is compiled, for one
//! rule instance at a time, to operations on a flat memory that starts with the state's slots. A large function is
//! compiled once for all of them.

mod addresses;
mod choices;
mod code;
mod compile;
mod compile_calls;
mod compile_loops;
mod compile_places;
mod compile_statements;
mod machine;
mod memory;
mod sieve;

use std::sync::OnceLock;

pub use choices::{Chooser, Odometer, Script};
pub use machine::{Halt, Observer, Predicate, Program};
pub use memory::Memory;
pub use sieve::Sieve;

use crate::lang::model::{ConjunctId, InstanceId, LocalId, Model, State};
use compile::Compiler;
use compile_calls::Library;

/// Runs a model's code on whole states. Each part is compiled when it is first used.
pub struct Interpreter<'m> {
    pub model: &'m Model,
    exhaustive: Vec<LocalId>,
    library: OnceLock<Library>,
    rules: Vec<OnceLock<Program>>,
    conjuncts: Vec<OnceLock<Predicate>>,
    initially: Vec<Predicate>,
}

impl<'m> Interpreter<'m> {
    pub fn new(model: &'m Model) -> Self {
        Interpreter::with_exhaustive_loops(model, Vec::new())
    }

    /// In rules and conjuncts, the loops and quantifiers with these variables run all their rounds, and so may fail a
    /// check that the model does not. Their rounds must change nothing, and all return the same value.
    pub fn with_exhaustive_loops(model: &'m Model, exhaustive: Vec<LocalId>) -> Self {
        Interpreter {
            model,
            exhaustive,
            library: OnceLock::new(),
            rules: model.instances.iter().map(|_| OnceLock::new()).collect(),
            conjuncts: model.conjuncts.iter().map(|_| OnceLock::new()).collect(),
            initially: model.initially.iter().map(|condition| Predicate::compile(model, condition, &[], &[])).collect(),
        }
    }

    /// The variables of the loops that run all their rounds.
    pub fn exhaustive_loops(&self) -> &[LocalId] {
        &self.exhaustive
    }

    fn compiler(&self, parameters: &[LocalId], arguments: &[i64]) -> Compiler<'_> {
        let library = self.library.get_or_init(|| Library::shared(self.model, &self.exhaustive));
        Compiler::new(self.model, library, parameters, arguments)
    }

    pub fn rule(&self, instance: InstanceId) -> &Program {
        self.rules[instance].get_or_init(|| {
            let rule = self.model.rule_of(instance);
            self.compiler(&rule.parameters.locals, &self.model.instances[instance].arguments).program(rule)
        })
    }

    pub fn conjunct(&self, id: ConjunctId) -> &Predicate {
        self.conjuncts[id].get_or_init(|| self.compiler(&[], &[]).predicate(&self.model.conjuncts[id].condition))
    }

    /// The code of one of [`Model::starts`], which assigns every slot.
    pub fn start(&self, start: usize) -> Program {
        let start = &self.model.starts[start];
        Program::compile(self.model, &self.model.inits[start.rule], &start.arguments)
    }

    /// The state after a rule instance, or `None` if its guard is false.
    pub fn fire(&self, instance: InstanceId, state: &[i64], chooser: &mut dyn Chooser) -> Result<Option<State>, Halt> {
        self.rule(instance).fire(state, chooser)
    }

    pub fn holds(&self, conjunct: ConjunctId, state: &[i64]) -> Result<bool, Halt> {
        self.conjunct(conjunct).holds(&mut Memory::new(state))
    }

    /// A failed safety check counts unless another condition is false.
    pub fn meets_initial_conditions(&self, state: &[i64]) -> Result<bool, Halt> {
        let (mut memory, mut result) = (Memory::new(state), Ok(true));
        for condition in &self.initially {
            match condition.evaluate(&mut memory) {
                Ok(false) => return Ok(false),
                other => result = result.and(other),
            }
        }
        result
    }
}
