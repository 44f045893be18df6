//! The calls into Z3's C API, and the only `unsafe` code that deciding terms needs.
//!
//! The `z3` crate hides the solver's handle, so it cannot interrupt one check and keep the context usable, and it
//! does not report API errors. Safety rests on three rules. Handles never leave the engine that holds the context,
//! except to `Z3_solver_interrupt`. Every term is retained at least until its `Z3Engine` is dropped. A null
//! result is checked before use. Nothing here inspects a term's kind, which differs between versions of Z3.

use std::ffi::CStr;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};
use z3_sys::*;

use super::Answer;
use super::engine::Literal;
use super::interrupter::interruptible;
use crate::base::budget::{Budget, Stop};
use crate::lang::model::Arithmetic;

pub fn z3_version() -> String {
    let (mut major, mut minor, mut build, mut revision) = (0, 0, 0, 0);
    unsafe { Z3_get_version(&mut major, &mut minor, &mut build, &mut revision) };
    format!("{major}.{minor}.{build}")
}

#[derive(Clone, Copy)]
pub struct Term(Z3_ast);

#[derive(Clone, Copy)]
pub enum Operator {
    Equal,
    AtMost,
    Arithmetic(Arithmetic),
}

/// Z3 returns null only for a misuse of its API or when memory has run out.
fn made<T>(handle: Option<T>) -> T {
    handle.expect("Z3 could not build an object")
}

/// It serves one engine after another, and keeps the terms for literals.
struct Context {
    handle: Z3_context,
    literals: Vec<Z3_ast>,
    literal_of: FxHashMap<Z3_ast, Literal>,
}

// SAFETY: Z3 lets any thread use a context, one at a time. A context belongs to one engine or to `IDLE`, and a term is
// used only through the engine that made it.
unsafe impl Send for Context {}
unsafe impl Send for Z3Engine {}
unsafe impl Send for Term {}

/// Making a context takes several milliseconds.
static IDLE: Mutex<Vec<Context>> = Mutex::new(Vec::new());

fn idle() -> MutexGuard<'static, Vec<Context>> {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Context {
    fn new() -> Context {
        static CONFIGURED: Once = Once::new();
        unsafe {
            // Compacting a model takes about as long as finding it, and we read only its constants.
            CONFIGURED.call_once(|| Z3_global_param_set(c"model.compact".as_ptr(), c"false".as_ptr()));
            let config = made(Z3_mk_config());
            let handle = made(Z3_mk_context_rc(config));
            Z3_del_config(config);
            Z3_set_error_handler(handle, None);
            Context { handle, literals: Vec::new(), literal_of: FxHashMap::default() }
        }
    }
}

pub struct Z3Engine {
    context: Context,
    z3: Z3_context,
    solver: Z3_solver,
    literals: u32,
    retained: Vec<Z3_ast>,
    /// The first call that Z3 refused.
    error: Option<String>,
}

impl Z3Engine {
    /// With `finite`, Z3's incremental SAT engine, which takes Booleans and bit-vectors. Otherwise its SMT core.
    pub fn new(finite: bool) -> Z3Engine {
        let waiting = idle().pop();
        let context = waiting.unwrap_or_else(Context::new);
        let z3 = context.handle;
        unsafe {
            let symbol = |name: &CStr| made(Z3_mk_string_symbol(z3, name.as_ptr()));
            let solver =
                made(if finite { Z3_mk_solver_for_logic(z3, symbol(c"QF_FD")) } else { Z3_mk_simple_solver(z3) });
            Z3_solver_inc_ref(z3, solver);
            let parameters = made(Z3_mk_params(z3));
            Z3_params_inc_ref(z3, parameters);
            // Z3 would otherwise take over Ctrl-C during each check.
            Z3_params_set_bool(z3, parameters, symbol(c"ctrl_c"), false);
            Z3_solver_set_params(z3, solver, parameters);
            let mut engine = Z3Engine { context, z3, solver, literals: 0, retained: Vec::new(), error: None };
            engine.note_error();
            Z3_params_dec_ref(z3, parameters);
            engine
        }
    }

    fn note_error(&mut self) {
        let code = unsafe { Z3_get_error_code(self.z3) };
        if code != ErrorCode::Ok && self.error.is_none() {
            self.error =
                Some(unsafe { CStr::from_ptr(Z3_get_error_msg(self.z3, code)) }.to_string_lossy().into_owned());
        }
    }

    pub fn add_variable(&mut self) {
        let literal = Literal(self.literals);
        self.literals += 2;
        let Context { literals: known, literal_of, .. } = &mut self.context;
        if known.len() == literal.0 as usize {
            unsafe {
                let name = made(Z3_mk_int_symbol(self.z3, (literal.0 / 2) as i32));
                let positive = made(Z3_mk_const(self.z3, name, made(Z3_mk_bool_sort(self.z3))));
                Z3_inc_ref(self.z3, positive);
                let negative = made(Z3_mk_not(self.z3, positive));
                Z3_inc_ref(self.z3, negative);
                known.extend([positive, negative]);
                literal_of.extend([(positive, literal), (negative, !literal)]);
            }
        }
    }

    pub fn term(&self, literal: Literal) -> Term {
        Term(self.context.literals[literal.0 as usize])
    }

    fn terms(&self, literals: impl Iterator<Item = Literal>) -> smallvec::SmallVec<[Z3_ast; 8]> {
        let known = &self.context.literals;
        literals.map(|literal| known[literal.0 as usize]).collect()
    }

    pub fn add_clause(&mut self, clause: &[Literal]) {
        let clause = match &self.terms(clause.iter().copied())[..] {
            [only] => Term(*only),
            options => self.retain(unsafe { Z3_mk_or(self.z3, options.len() as u32, options.as_ptr()) }),
        };
        self.assert(clause);
    }

    pub fn assert(&mut self, term: Term) {
        unsafe { Z3_solver_assert(self.z3, self.solver, term.0) };
        self.note_error();
    }

    pub fn assert_implication(&mut self, premise: Literal, mut conclusion: Term, negated: bool) {
        if negated {
            conclusion = self.retain(unsafe { Z3_mk_not(self.z3, conclusion.0) });
        }
        let implication = self.retain(unsafe { Z3_mk_implies(self.z3, self.term(premise).0, conclusion.0) });
        self.assert(implication);
    }

    pub fn check(&mut self, assumptions: impl Iterator<Item = Literal>, budget: &Budget) -> Result<Answer, Stop> {
        struct Handles(Z3_context, Z3_solver);
        // SAFETY: `Z3_solver_interrupt` is made to be called from another thread, and `interruptible` does so only
        // while the check runs.
        unsafe impl Send for Handles {}
        impl Handles {
            fn interrupt(&self) {
                unsafe { Z3_solver_interrupt(self.0, self.1) }
            }
        }
        let (assumptions, handles) = (self.terms(assumptions), Handles(self.z3, self.solver));
        let solve = || unsafe {
            Z3_solver_check_assumptions(self.z3, self.solver, assumptions.len() as u32, assumptions.as_ptr())
        };
        let answer = interruptible(budget, move || handles.interrupt(), solve);
        self.note_error();
        // An answer given while being interrupted is not trusted.
        budget.check()?;
        match (answer, &self.error) {
            (_, Some(error)) => Err(Stop::GaveUp(format!("Z3 reported an error: {error}"))),
            (Z3_L_TRUE, _) => Ok(Answer::Sat),
            (Z3_L_FALSE, _) => Ok(Answer::Unsat),
            _ => {
                let reason = unsafe { CStr::from_ptr(Z3_solver_get_reason_unknown(self.z3, self.solver)) };
                Err(Stop::GaveUp(format!("Z3 gave up: {}", reason.to_string_lossy())))
            }
        }
    }

    /// The assumptions that Z3 claims to have needed, as far as they can be read.
    pub fn core(&self) -> FxHashSet<Literal> {
        let literal_of = &self.context.literal_of;
        unsafe {
            let Some(core) = Z3_solver_get_unsat_core(self.z3, self.solver) else { return FxHashSet::default() };
            Z3_ast_vector_inc_ref(self.z3, core);
            let literal = |position| literal_of.get(&Z3_ast_vector_get(self.z3, core, position)?).copied();
            let literals = (0..Z3_ast_vector_size(self.z3, core)).filter_map(literal).collect();
            Z3_ast_vector_dec_ref(self.z3, core);
            literals
        }
    }

    pub fn model(&self) -> Result<Z3Model<'_>, Stop> {
        let handle = unsafe { Z3_solver_get_model(self.z3, self.solver) };
        let handle = handle.ok_or_else(|| Stop::GaveUp("Z3 gave no model".into()))?;
        unsafe { Z3_model_inc_ref(self.z3, handle) };
        Ok(Z3Model { engine: self, handle })
    }

    fn retain(&mut self, term: Option<Z3_ast>) -> Term {
        let term = made(term);
        unsafe { Z3_inc_ref(self.z3, term) };
        self.retained.push(term);
        Term(term)
    }

    fn sort(&mut self, width: Option<u32>) -> Z3_sort {
        let sort = made(unsafe { width.map_or_else(|| Z3_mk_int_sort(self.z3), |bits| Z3_mk_bv_sort(self.z3, bits)) });
        self.retain(unsafe { Z3_sort_to_ast(self.z3, sort) });
        sort
    }

    /// A bit-vector of this width, or else an integer.
    pub fn number(&mut self, value: i64, width: Option<u32>) -> Term {
        let sort = self.sort(width);
        self.retain(unsafe { Z3_mk_int64(self.z3, value, sort) })
    }

    pub fn new_number(&mut self, width: Option<u32>) -> Term {
        let sort = self.sort(width);
        self.retain(unsafe { Z3_mk_fresh_const(self.z3, c"n".as_ptr(), sort) })
    }

    pub fn resize(&mut self, word: Term, from: u32, to: u32) -> Term {
        match from.cmp(&to) {
            std::cmp::Ordering::Equal => word,
            std::cmp::Ordering::Less => self.retain(unsafe { Z3_mk_sign_ext(self.z3, to - from, word.0) }),
            std::cmp::Ordering::Greater => self.retain(unsafe { Z3_mk_extract(self.z3, to - 1, 0, word.0) }),
        }
    }

    pub fn select(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        self.retain(unsafe { Z3_mk_ite(self.z3, condition.0, then.0, otherwise.0) })
    }

    pub fn apply(&mut self, operator: Operator, Term(a): Term, Term(b): Term, bit_vectors: bool) -> Term {
        use Arithmetic::*;
        let (z3, pair) = (self.z3, [a, b]);
        self.retain(unsafe {
            match (operator, bit_vectors) {
                (Operator::Equal, _) => Z3_mk_eq(z3, a, b),
                (Operator::AtMost, true) => Z3_mk_bvsle(z3, a, b),
                (Operator::AtMost, false) => Z3_mk_le(z3, a, b),
                (Operator::Arithmetic(Add), true) => Z3_mk_bvadd(z3, a, b),
                (Operator::Arithmetic(Add), false) => Z3_mk_add(z3, 2, pair.as_ptr()),
                (Operator::Arithmetic(Subtract), true) => Z3_mk_bvsub(z3, a, b),
                (Operator::Arithmetic(Subtract), false) => Z3_mk_sub(z3, 2, pair.as_ptr()),
                (Operator::Arithmetic(Multiply), true) => Z3_mk_bvmul(z3, a, b),
                (Operator::Arithmetic(Multiply), false) => Z3_mk_mul(z3, 2, pair.as_ptr()),
                (Operator::Arithmetic(Divide), true) => Z3_mk_bvsdiv(z3, a, b),
                (Operator::Arithmetic(Divide), false) => Z3_mk_div(z3, a, b),
                (Operator::Arithmetic(Remainder), true) => Z3_mk_bvsrem(z3, a, b),
                (Operator::Arithmetic(Remainder), false) => Z3_mk_mod(z3, a, b),
            }
        })
    }
}

impl Drop for Z3Engine {
    fn drop(&mut self) {
        unsafe {
            Z3_solver_dec_ref(self.z3, self.solver);
            self.retained.iter().for_each(|&term| Z3_dec_ref(self.z3, term));
        }
        let Context { handle, literals, literal_of } = &mut self.context;
        idle().push(Context {
            handle: *handle,
            literals: std::mem::take(literals),
            literal_of: std::mem::take(literal_of),
        });
    }
}

pub struct Z3Model<'a> {
    engine: &'a Z3Engine,
    handle: Z3_model,
}

impl Z3Model<'_> {
    /// Valid until the next call into Z3.
    fn evaluate(&self, term: Term) -> Option<Z3_ast> {
        let mut value = term.0;
        unsafe { Z3_model_eval(self.engine.z3, self.handle, term.0, true, &mut value) }.then_some(value)
    }

    pub fn holds(&self, literal: Literal) -> bool {
        let (z3, variable) = (self.engine.z3, self.engine.term(Literal(literal.0 & !1)));
        let value = unsafe {
            Z3_model_get_const_interp(z3, self.handle, made(Z3_get_app_decl(z3, made(Z3_to_app(z3, variable.0)))))
        };
        value.is_some_and(|value| unsafe { Z3_get_bool_value(z3, value) } == Z3_L_TRUE) == (literal.0 & 1 == 0)
    }

    pub fn number(&self, term: Term, width: Option<u32>) -> Result<i64, Stop> {
        let (z3, mut signed, mut bits) = (self.engine.z3, 0, 0);
        let number = self.evaluate(term).and_then(|value| match width {
            None => unsafe { Z3_get_numeral_int64(z3, value, &mut signed) }.then_some(signed),
            Some(width) => unsafe { Z3_get_numeral_uint64(z3, value, &mut bits) }
                .then_some((bits << (64 - width)) as i64 >> (64 - width)),
        });
        number.ok_or_else(Stop::overflow)
    }
}

impl Drop for Z3Model<'_> {
    fn drop(&mut self) {
        unsafe { Z3_model_dec_ref(self.engine.z3, self.handle) };
    }
}
