//! Puts one question to a new Z3, and reads its example back into slots.

use std::ffi::{CStr, CString};

use itertools::Itertools;
use z3::ast::{Ast, Bool, Dynamic};
use z3::{Context, SatResult};

use super::expressions::input_name;
use super::sorts::SOME;
use super::{Encoding, Question, Step, asked_name};
use crate::base::budget::{Budget, Stop};
use crate::lang::model::{State, Type, TypeId};
use crate::semantics::solvers::isolated;

/// A step that does what was asked. It is the solver's claim, until the interpreter has replayed it.
pub struct Example {
    pub before: State,
    /// As the interpreter asks for them.
    pub choices: Vec<i64>,
    /// Absent if it does not fit in 64 bits.
    pub after: Option<State>,
}

impl Encoding<'_> {
    pub fn is_possible(&self, step: &Step, question: Question, budget: &Budget) -> Result<bool, Stop> {
        Ok(self.ask(step, question, &[], budget, |_| Ok(()))?.is_some())
    }

    pub fn example(&self, step: &Step, question: Question, budget: &Budget) -> Result<Option<Example>, Stop> {
        let choices = (0..step.inputs.len()).flat_map(|position| [asked_name(position), input_name(position)]);
        let wanted = ["state", "next"].map(String::from).into_iter().chain(choices).collect_vec();
        self.ask(step, question, &wanted, budget, |values| {
            let mut choices = Vec::new();
            for (&ty, (asked, value)) in step.inputs.iter().zip(values[2..].iter().tuples()) {
                if truth(asked) == Some(true) {
                    choices.extend(self.present_slots(ty, value).ok_or_else(Stop::overflow)?);
                }
            }
            let before = self.state(&values[0]).ok_or_else(Stop::overflow)?;
            Ok(Example { before, choices, after: self.state(&values[1]) })
        })
    }

    /// If the answer is yes, what `read` makes of the values of the terms `wanted`.
    fn ask<T: Send + Sync>(
        &self,
        step: &Step,
        question: Question,
        wanted: &[String],
        budget: &Budget,
        read: impl FnOnce(&[Dynamic]) -> Result<T, Stop> + Send + Sync,
    ) -> Result<Option<T>, Stop> {
        // Z3's parser returns only assertions, so each wanted term is put in one. Those go to no solver.
        let carriers = wanted.iter().map(|term| format!("(assert (= {term} {term}))")).join("");
        let script = format!("{}{}(assert {}){carriers}", self.prelude, step.text, self.formula(step.origin, question));
        isolated::in_new_context(|| {
            let unreadable = || Stop::GaveUp("Z3 gave an answer that cannot be read".into());
            let assertions = parse(script)?;
            let (formula, carriers) =
                assertions.split_first().filter(|(_, rest)| rest.len() == wanted.len()).ok_or_else(unreadable)?;
            let solver = isolated::solver(None);
            // This selects Z3's incremental core. Its usual preprocessing is slow on nested conditionals of datatypes.
            solver.push();
            solver.assert(formula);
            if isolated::check(&solver, &[], budget)? == SatResult::Unsat {
                return Ok(None);
            }
            let model = solver.get_model().ok_or_else(unreadable)?;
            let values: Option<Vec<_>> = carriers.iter().map(|both| model.eval(&both.nth_child(0)?, true)).collect();
            read(&values.ok_or_else(unreadable)?).map(Some)
        })
    }

    fn state(&self, value: &Dynamic) -> Option<State> {
        let mut state = self.model.default_state();
        for (var, value) in self.model.vars.iter().zip(value.children()) {
            self.fill(var.ty, &value, &mut state[var.first_slot..])?;
        }
        Some(state)
    }

    fn present_slots(&self, ty: TypeId, value: &Dynamic) -> Option<Vec<i64>> {
        let (mut slots, mut present) = (self.model.types.defaults(ty).collect_vec(), Vec::<bool>::new());
        self.fill(ty, value, &mut slots)?;
        for shape in self.model.types.layout(ty) {
            present.push(shape.parent.as_ref().is_none_or(|(at, tags)| present[*at] && tags.contains(slots[*at])));
        }
        Some(slots.into_iter().zip(present).filter_map(|(slot, is_present)| is_present.then_some(slot)).collect())
    }

    /// Writes a value over slots that hold the type's default.
    fn fill(&self, ty: TypeId, value: &Dynamic, slots: &mut [i64]) -> Option<()> {
        let types = &self.model.types;
        let constructor = || {
            let name = value.safe_decl().ok()?.name();
            self.sorts.constructors(ty).iter().position(|constructor| constructor.name == name)
        };
        let mut fill_parts = |parts: Vec<(TypeId, usize)>| {
            parts
                .into_iter()
                .zip(value.children())
                .try_for_each(|((ty, at), part)| self.fill(ty, &part, &mut slots[at..]))
        };
        let field = |position: usize| (types.fields(ty)[position].ty, types.fields(ty)[position].offset);
        match types[ty] {
            Type::Bool => slots[0] = truth(value)?.into(),
            Type::Int(_) | Type::Index { .. } => slots[0] = number(value)?,
            Type::Stream(head) => self.fill(head, value, slots)?,
            Type::Enum { ref variants, .. } => {
                let variant = constructor()?;
                fill_parts(variants[variant].fields.iter().copied().map(field).collect())?;
                slots[0] = variant as i64;
            }
            Type::Option(content) if constructor()? == SOME => {
                let start = types.content_offset(ty);
                slots[0] = if start == 0 { types.domain(content).default_value() } else { 0 };
                self.fill(content, &value.nth_child(0)?, &mut slots[start..])?;
            }
            Type::Option(_) => {}
            Type::Record { ref fields, .. } => fill_parts((0..fields.len()).map(field).collect())?,
            Type::Array { element: part, .. } | Type::Queue { cell: part, .. } => {
                fill_parts((0..value.num_children()).map(|at| (part, at * types.width(part))).collect())?;
            }
        }
        Some(())
    }
}

fn truth(value: &Dynamic) -> Option<bool> {
    Bool::try_from(value.clone()).ok()?.as_bool()
}

/// Reads the text of a numeral, since the kinds of sorts are numbered differently between versions of Z3.
fn number(value: &Dynamic) -> Option<i64> {
    let text = value.to_string();
    let bits = text.strip_prefix("#b").map(|digits| (digits, 1)).or(text.strip_prefix("#x").map(|digits| (digits, 4)));
    let Some((digits, bits_per_digit)) = bits else { return text.replace(['(', ' ', ')'], "").parse().ok() };
    let unused = 64_u32.checked_sub(digits.len() as u32 * bits_per_digit)?;
    Some(((u64::from_str_radix(digits, 1 << bits_per_digit).ok()? << unused) as i64) >> unused)
}

/// The assertions of a script.
fn parse(script: String) -> Result<Vec<Bool>, Stop> {
    use std::ptr::null;
    use z3_sys::*;
    let refused = |cause: &str| Stop::GaveUp(format!("Z3 refused the encoding: {}", cause.trim()));
    let script = CString::new(script).map_err(|cause| refused(&cause.to_string()))?;
    let context = Context::thread_local();
    let z3 = context.get_z3_context();
    // SAFETY: the context outlives these calls, and the vector is retained while its terms are wrapped.
    unsafe {
        let parsed = Z3_parse_smtlib2_string(z3, script.as_ptr(), 0, null(), null(), 0, null(), null());
        let code = Z3_get_error_code(z3);
        let Some(vector) = parsed.filter(|_| code == ErrorCode::Ok) else {
            return Err(refused(&CStr::from_ptr(Z3_get_error_msg(z3, code)).to_string_lossy()));
        };
        Z3_ast_vector_inc_ref(z3, vector);
        let terms = (0..Z3_ast_vector_size(z3, vector)).filter_map(|position| Z3_ast_vector_get(z3, vector, position));
        let assertions = terms.map(|term| Bool::wrap(&context, term)).collect();
        Z3_ast_vector_dec_ref(z3, vector);
        Ok(assertions)
    }
}
