//! Finds integers that meet the comparisons of a support. Where the levels of the SAT solver's answer do not, Z3 is asked.

use rustc_hash::FxHashMap;
use z3::{SatResult, ast};

use super::clauses::Clauses;
use super::support::Support;
use crate::base::budget::{Budget, Stop};
use crate::lang::model::{Arithmetic as Operator, Domain};
use crate::semantics::any_size::logic::Logic;
use crate::semantics::solvers::engine::Literal;
use crate::semantics::solvers::isolated;
use crate::semantics::symbolic::{Bool, BoolNode, Evaluator, Int, IntNode, Variable};

type Values = FxHashMap<Variable, i64>;

pub struct Arithmetic {
    effort: u32,
    /// Made when it is first needed.
    z3: Option<z3::Solver>,
}

/// A comparison with its conditionals decided, and the true literals from which that follows.
struct Constraint {
    switch: ast::Bool,
    reasons: Vec<Literal>,
}

impl Arithmetic {
    pub fn new(effort: u32) -> Arithmetic {
        Arithmetic { effort, z3: None }
    }

    /// A value for each integer of the support. `None` if there are none, which the clauses now say.
    pub fn solve(
        &mut self,
        logic: &Logic,
        clauses: &mut Clauses,
        support: &Support,
        budget: &Budget,
    ) -> Result<Option<Values>, Stop> {
        let integers = support.applications.iter().copied().filter(|&atom| logic.is_integer(atom));
        let mut evaluator = Evaluator::new(&logic.terms, |atom| Some(clauses.value(logic, atom)));
        if support.comparisons.iter().all(|&comparison| evaluator.truth(comparison) == Some(true)) {
            return Ok(Some(integers.map(|atom| (atom, clauses.value(logic, atom))).collect()));
        }
        let z3 = self.z3.get_or_insert_with(|| isolated::solver(Some(self.effort)));
        z3.push();
        let unknowns: FxHashMap<Variable, ast::Int> = integers.map(|atom| (atom, unknown(z3, logic, atom))).collect();
        let mut resolver =
            Resolver { logic, clauses, unknowns: &unknowns, reasons: Vec::new(), done: FxHashMap::default() };
        let constraints: Vec<Constraint> =
            (0..).zip(&support.comparisons).map(|(number, &it)| resolver.constraint(z3, number, it)).collect();
        let values = decide(z3, clauses, &constraints, &unknowns, budget);
        z3.pop(1);
        values
    }
}

fn unknown(z3: &z3::Solver, logic: &Logic, atom: Variable) -> ast::Int {
    let (number, Domain { low, high }) = (ast::Int::new_const(format!("n{}", atom.index())), logic.terms.domain(atom));
    let above = (low != i64::MIN).then(|| number.ge(ast::Int::from_i64(low)));
    let below = (high != i64::MAX).then(|| number.le(ast::Int::from_i64(high)));
    above.into_iter().chain(below).for_each(|bound| z3.assert(bound));
    number
}

fn decide(
    z3: &z3::Solver,
    clauses: &mut Clauses,
    constraints: &[Constraint],
    unknowns: &FxHashMap<Variable, ast::Int>,
    budget: &Budget,
) -> Result<Option<Values>, Stop> {
    let check = |constraints: &[&Constraint]| {
        isolated::check(z3, &Vec::from_iter(constraints.iter().map(|it| it.switch.clone())), budget)
    };
    let all = Vec::from_iter(constraints);
    if check(&all)? == SatResult::Sat {
        let model = z3.get_model();
        let value =
            |(&atom, unknown): (&Variable, &ast::Int)| Some((atom, model.as_ref()?.eval(unknown, true)?.as_i64()?));
        let values = unknowns.iter().map(value).collect::<Option<Values>>();
        return values.map(Some).ok_or_else(|| Stop::GaveUp("a counterexample needs a number beyond 64 bits".into()));
    }
    // A core is only a claim.
    let core = z3.get_unsat_core();
    let claimed = Vec::from_iter(constraints.iter().filter(|constraint| core.contains(&constraint.switch)));
    let refuted = if claimed.len() < all.len() && check(&claimed)? == SatResult::Unsat { claimed } else { all };
    clauses.add(refuted.into_iter().flat_map(|constraint| &constraint.reasons).map(|&reason| !reason));
    Ok(None)
}

struct Resolver<'a> {
    logic: &'a Logic,
    clauses: &'a mut Clauses,
    unknowns: &'a FxHashMap<Variable, ast::Int>,
    /// Those of the constraint being made, and the terms that it has so far.
    reasons: Vec<Literal>,
    done: FxHashMap<Int, ast::Int>,
}

impl Resolver<'_> {
    fn constraint(&mut self, z3: &z3::Solver, number: u32, comparison: Bool) -> Constraint {
        self.done.clear();
        self.reasons.push(self.clauses.known(comparison));
        let positive = match *self.logic.terms.node(comparison) {
            BoolNode::Equal(a, b) => self.term(a).eq(self.term(b)),
            BoolNode::AtMost(a, b) => self.term(a).le(self.term(b)),
            _ => unreachable!("a support lists only comparisons as such"),
        };
        let switch = ast::Bool::new_const(format!("c{number}"));
        z3.assert(switch.implies(if comparison.is_negated() { positive.not() } else { positive }));
        Constraint { switch, reasons: std::mem::take(&mut self.reasons) }
    }

    fn term(&mut self, term: Int) -> ast::Int {
        if let Some(known) = self.done.get(&term) {
            return known.clone();
        }
        let terms = &self.logic.terms;
        let resolved = match terms.int_node(term) {
            IntNode::Constant(number) => ast::Int::from_i64(number),
            IntNode::Variable(atom) if terms.is_small(atom) => {
                let value = self.clauses.value(self.logic, atom);
                self.reasons.push(self.clauses.one_hot(self.logic, atom)[(value - terms.domain(atom).low) as usize]);
                ast::Int::from_i64(value)
            }
            IntNode::Variable(atom) => self.unknowns[&atom].clone(),
            // The value of a choice among constants is a more general reason than the way to it.
            IntNode::If(test, a, b) => {
                match self.clauses.exact_value(term).filter(|_| terms.possible_values(term).is_some()) {
                    Some((value, reasons)) => {
                        self.reasons.extend(reasons);
                        ast::Int::from_i64(value)
                    }
                    None => {
                        let is_taken = self.clauses.holds(test);
                        self.reasons.push(self.clauses.known(test).negated_if(!is_taken));
                        self.term(if is_taken { a } else { b })
                    }
                }
            }
            IntNode::Arithmetic(operator, a, b) => applied(operator, &self.term(a), &self.term(b)),
        };
        self.done.insert(term, resolved.clone());
        resolved
    }
}

/// Division rounds towards zero, and gives zero for a divisor of zero.
fn applied(operator: Operator, a: &ast::Int, b: &ast::Int) -> ast::Int {
    let zero = ast::Int::from_i64(0);
    let on_magnitude = |divide: fn(&ast::Int, &ast::Int) -> ast::Int| {
        b.eq(&zero).ite(&zero, &a.ge(&zero).ite(&divide(a, b), &divide(&a.unary_minus(), b).unary_minus()))
    };
    match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => on_magnitude(|a, b| a.div(b)),
        Operator::Remainder => on_magnitude(|a, b| a.modulo(b)),
    }
}
