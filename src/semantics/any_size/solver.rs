//! Formulas in Z3. An open index is an uninterpreted sort, and a symbol is a function into such a sort, the Booleans,
//! a bit-vector or the integers. Codes and integers outside a symbol's domain are read as its default, so no axiom
//! has to rule them out.

use rustc_hash::FxHashMap;
use z3::ast::{self, Ast, BV, Dynamic};
use z3::{FuncDecl, SatResult};

use super::logic::{Atom, Logic, Sort, Symbol};
use crate::base::budget::{Budget, Stop};
use crate::lang::model::{Arithmetic, Domain};
use crate::semantics::solvers::isolated;
use crate::semantics::symbolic::{Bool, BoolNode, Int, IntNode, Variable};

pub struct Solver {
    z3: z3::Solver,
    functions: FxHashMap<Symbol, FuncDecl>,
    atoms: FxHashMap<Variable, Dynamic>,
    formulas: FxHashMap<Bool, ast::Bool>,
    numbers: FxHashMap<Int, ast::Int>,
}

/// The bits that number the values of a small domain.
fn bits(domain: Domain) -> u32 {
    domain.size().next_power_of_two().ilog2().max(1)
}

fn z3_sort(logic: &Logic, atom: Variable) -> z3::Sort {
    match logic.sort(atom) {
        Sort::Element(index) => z3::Sort::uninterpreted(format!("{index:?}").into()),
        Sort::Number(domain) if domain.size() == 2 => z3::Sort::bool(),
        Sort::Number(domain) if logic.terms.is_small(atom) => z3::Sort::bitvector(bits(domain)),
        Sort::Number(_) => z3::Sort::int(),
    }
}

impl Solver {
    /// `effort` is as for [`isolated::solver`].
    pub fn new(effort: u32) -> Solver {
        let (functions, atoms, formulas, numbers) = Default::default();
        Solver { z3: isolated::solver(Some(effort)), functions, atoms, formulas, numbers }
    }

    pub fn assert(&mut self, logic: &Logic, formula: Bool) {
        let formula = self.formula(logic, formula);
        self.z3.assert(formula);
    }

    /// Looks for a structure in which some goal holds. If there is one, says which goals hold in it.
    pub fn satisfy(&mut self, logic: &Logic, goals: &[Bool], budget: &Budget) -> Result<Option<Vec<bool>>, Stop> {
        let goals: Vec<ast::Bool> = goals.iter().map(|&goal| self.formula(logic, goal)).collect();
        let switch = ast::Bool::fresh_const("goals");
        self.z3.assert(switch.implies(ast::Bool::or(&goals)));
        if isolated::check(&self.z3, &[switch], budget)? == SatResult::Unsat {
            return Ok(None);
        }
        let model = self.z3.get_model();
        let holds =
            |goal: &ast::Bool| model.as_ref().and_then(|model| model.eval(goal, true)?.as_bool()) != Some(false);
        Ok(Some(goals.iter().map(holds).collect()))
    }

    fn atom(&mut self, logic: &Logic, atom: Variable) -> Dynamic {
        if let Some(known) = self.atoms.get(&atom) {
            return known.clone();
        }
        let term = match logic.atom(atom) {
            Atom::Same(a, b) => self.atom(logic, *a).eq(self.atom(logic, *b)).into(),
            Atom::Bound(_) | Atom::Forall(..) => Dynamic::fresh_const("opaque", &z3_sort(logic, atom)),
            Atom::Apply(symbol, arguments) => {
                let terms: Vec<Dynamic> = arguments.iter().map(|&argument| self.atom(logic, argument)).collect();
                let function = self.functions.entry(*symbol).or_insert_with(|| {
                    let domain: Vec<z3::Sort> = arguments.iter().map(|&argument| z3_sort(logic, argument)).collect();
                    FuncDecl::new(format!("{symbol:?}"), &Vec::from_iter(&domain), &z3_sort(logic, atom))
                });
                function.apply(&Vec::from_iter(terms.iter().map(|term| term as &dyn Ast)))
            }
        };
        self.atoms.insert(atom, term.clone());
        term
    }

    /// That a small atom has a value other than its default.
    fn has_value(&mut self, logic: &Logic, atom: Variable, value: i64) -> ast::Bool {
        let (term, domain) = (self.atom(logic, atom), logic.terms.domain(atom));
        term.as_bool().unwrap_or_else(|| term.eq(Dynamic::from(BV::from_i64(value - domain.low, bits(domain)))))
    }

    fn formula(&mut self, logic: &Logic, formula: Bool) -> ast::Bool {
        if let Some(known) = self.formulas.get(&formula) {
            return known.clone();
        }
        let term = match logic.terms.node(formula) {
            _ if formula.is_negated() => self.formula(logic, !formula).not(),
            BoolNode::True => ast::Bool::from_bool(true),
            BoolNode::And(operands) => {
                ast::Bool::and(&Vec::from_iter(operands.iter().map(|&it| self.formula(logic, it))))
            }
            BoolNode::Equal(a, b) => self.number(logic, *a).eq(self.number(logic, *b)),
            BoolNode::AtMost(a, b) => self.number(logic, *a).le(self.number(logic, *b)),
            &BoolNode::Among(atom, mask) => {
                let values = logic.terms.values_in(atom, mask);
                ast::Bool::or(&Vec::from_iter(values.map(|value| self.has_value(logic, atom, value))))
            }
        };
        self.formulas.insert(formula, term.clone());
        term
    }

    fn number(&mut self, logic: &Logic, value: Int) -> ast::Int {
        if let Some(known) = self.numbers.get(&value) {
            return known.clone();
        }
        let term = match logic.terms.int_node(value) {
            IntNode::Constant(number) => ast::Int::from_i64(number),
            IntNode::Variable(atom) => self.numeric_atom(logic, atom),
            IntNode::If(test, a, b) => self.formula(logic, test).ite(&self.number(logic, a), &self.number(logic, b)),
            IntNode::Arithmetic(operator, a, b) => arithmetic(operator, &self.number(logic, a), &self.number(logic, b)),
        };
        self.numbers.insert(value, term.clone());
        term
    }

    fn numeric_atom(&mut self, logic: &Logic, atom: Variable) -> ast::Int {
        let domain = logic.terms.domain(atom);
        let default = ast::Int::from_i64(domain.default_value());
        if logic.terms.is_small(atom) {
            let case =
                |otherwise, value| self.has_value(logic, atom, value).ite(&ast::Int::from_i64(value), &otherwise);
            return domain.values().skip(1).fold(default, case);
        }
        let number = self.atom(logic, atom).as_int().expect("elements are compared only by `Same`");
        let above = (domain.low != i64::MIN).then(|| number.ge(ast::Int::from_i64(domain.low)));
        let below = (domain.high != i64::MAX).then(|| number.le(ast::Int::from_i64(domain.high)));
        above.into_iter().chain(below).fold(number, |number, within| within.ite(&number, &default))
    }
}

/// Division rounds towards zero, and gives zero for a divisor of zero.
fn arithmetic(operator: Arithmetic, a: &ast::Int, b: &ast::Int) -> ast::Int {
    let zero = ast::Int::from_i64(0);
    let on_magnitude = |divide: fn(&ast::Int, &ast::Int) -> ast::Int| {
        b.eq(&zero).ite(&zero, &a.ge(&zero).ite(&divide(a, b), &divide(&a.unary_minus(), b).unary_minus()))
    };
    match operator {
        Arithmetic::Add => a + b,
        Arithmetic::Subtract => a - b,
        Arithmetic::Multiply => a * b,
        Arithmetic::Divide => on_magnitude(|a, b| a.div(b)),
        Arithmetic::Remainder => on_magnitude(|a, b| a.modulo(b)),
    }
}
