//! Formulas as clauses. A small atom is one-hot.
//!
//! Of an integer the clauses know only which of a few *levels* it reaches. That is exact for values near 0, as counts
//! mostly are, and leaves the rest open.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::base::budget::{Budget, Stop};
use crate::lang::model::Arithmetic;
use crate::semantics::any_size::logic::Logic;
use crate::semantics::solvers::Answer;
use crate::semantics::solvers::engine::{Engine, Literal};
use crate::semantics::symbolic::{Bool, BoolNode, Int, IntNode, Variable};

/// They add up to 1, so that the levels of `-x` follow from those of `x`.
const LOWEST: i64 = -2;
const HIGHEST: i64 = 3;
const LEVELS: usize = (HIGHEST - LOWEST + 1) as usize;

/// That a number is at least [`LOWEST`], at least one more, and so on.
#[derive(Clone, Copy)]
struct Levels([Literal; LEVELS]);

impl Levels {
    /// Past either end, the literal of that end.
    fn reaches(self, level: i64) -> Literal {
        self.0[(level.clamp(LOWEST, HIGHEST) - LOWEST) as usize]
    }

    fn negated(self) -> Levels {
        Levels(std::array::from_fn(|position| !self.0[LEVELS - 1 - position]))
    }
}

pub struct Clauses {
    pub engine: Engine,
    truth: Literal,
    /// By the node.
    gates: Vec<Option<Literal>>,
    one_hot: FxHashMap<Variable, SmallVec<[Literal; 4]>>,
    levels: FxHashMap<Int, Levels>,
    levels_of_atoms: FxHashMap<Variable, Levels>,
    orders: FxHashMap<(Int, Int), Literal>,
    /// The variables that are true in the latest solution.
    solution: FixedBitSet,
}

impl Clauses {
    pub fn new(budget: &Budget) -> Clauses {
        let mut engine = Engine::new(true, budget);
        let truth = engine.new_literal();
        engine.add_clause(&[truth]);
        let (gates, one_hot, levels, levels_of_atoms, orders, solution) = Default::default();
        Clauses { engine, truth, gates, one_hot, levels, levels_of_atoms, orders, solution }
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Literal>) {
        let clause: SmallVec<[Literal; 8]> = clause.into_iter().filter(|&literal| literal != !self.truth).collect();
        if !clause.contains(&self.truth) {
            self.engine.add_clause(&clause);
        }
    }

    pub fn solve(&mut self, assumption: Literal, most_conflicts: u64) -> Result<Answer, Stop> {
        let answer = self.engine.check(&[assumption], most_conflicts)?;
        if answer == Answer::Sat {
            self.solution = self.engine.true_variables()?;
        }
        Ok(answer)
    }

    pub fn is_true(&self, literal: Literal) -> bool {
        self.solution.contains(literal.variable()) != literal.is_negated()
    }

    /// The literal of a formula that has been given one.
    pub fn known(&self, formula: Bool) -> Literal {
        self.gates[formula.index()].expect("each part of a formula has a literal").negated_if(formula.is_negated())
    }

    pub fn holds(&self, formula: Bool) -> bool {
        self.is_true(self.known(formula))
    }

    /// A small atom's value in the solution. For an integer, the nearest to 0 that its levels allow.
    pub fn value(&self, logic: &Logic, atom: Variable) -> i64 {
        let domain = logic.terms.domain(atom);
        let value = match (self.one_hot.get(&atom), self.levels_of_atoms.get(&atom)) {
            (Some(values), _) => domain.low + values.iter().position(|&it| self.is_true(it)).unwrap_or(0) as i64,
            (_, Some(levels)) => LOWEST - 1 + levels.0.iter().filter(|&&level| self.is_true(level)).count() as i64,
            _ => 0,
        };
        value.clamp(domain.low, domain.high)
    }

    /// A term's value and the true literals that fix it, if it lies between the levels.
    pub fn exact_value(&self, term: Int) -> Option<(i64, [Literal; 2])> {
        let levels = self.levels.get(&term)?;
        let fixing = (LOWEST..HIGHEST).map(|value| (value, [levels.reaches(value), !levels.reaches(value + 1)]));
        fixing.into_iter().find(|(_, literals)| literals.iter().all(|&literal| self.is_true(literal)))
    }

    /// The literal for each value of a small atom.
    pub fn one_hot(&mut self, logic: &Logic, atom: Variable) -> SmallVec<[Literal; 4]> {
        if let Some(known) = self.one_hot.get(&atom) {
            return known.clone();
        }
        let values: SmallVec<[Literal; 4]> = match logic.terms.domain(atom).size() {
            2 => [self.engine.new_literal()].into_iter().flat_map(|literal| [!literal, literal]).collect(),
            size => (0..size).map(|_| self.engine.new_literal()).collect(),
        };
        if values.len() != 2 {
            self.add(values.clone());
            values.iter().array_combinations().for_each(|[&a, &b]| self.add([!a, !b]));
        }
        self.one_hot.insert(atom, values.clone());
        values
    }

    fn and(&mut self, operands: impl IntoIterator<Item = Literal>) -> Literal {
        let operands: SmallVec<[Literal; 8]> = operands.into_iter().filter(|&operand| operand != self.truth).collect();
        match operands[..] {
            [] => self.truth,
            [only] => only,
            _ if operands.contains(&!self.truth) => !self.truth,
            _ => {
                let gate = self.engine.new_literal();
                operands.iter().for_each(|&operand| self.add([!gate, operand]));
                self.add(operands.iter().map(|&operand| !operand).chain([gate]));
                gate
            }
        }
    }

    fn among(&mut self, logic: &Logic, atom: Variable, is_wanted: impl Fn(usize) -> bool) -> Literal {
        let values = self.one_hot(logic, atom).into_iter().enumerate();
        let (inside, outside): (Vec<_>, Vec<_>) = values.partition(|&(position, _)| is_wanted(position));
        let none_of = |this: &mut Self, values: &[(usize, Literal)]| this.and(values.iter().map(|&(_, value)| !value));
        let (gate, others) = match inside.len() <= outside.len() {
            true => (!none_of(self, &inside), outside.iter().map(|&(_, value)| value).collect_vec()),
            false => (none_of(self, &outside), Vec::new()),
        };
        if inside.len() > 1 {
            others.into_iter().for_each(|other| self.add([!gate, !other]));
        }
        gate
    }

    pub fn formula(&mut self, logic: &Logic, formula: Bool) -> Literal {
        if let Some(&Some(known)) = self.gates.get(formula.index()) {
            return known.negated_if(formula.is_negated());
        }
        let gate = match *logic.terms.node(formula) {
            BoolNode::True => self.truth,
            BoolNode::Among(atom, mask) => self.among(logic, atom, |position| mask >> position & 1 == 1),
            BoolNode::And(ref operands) => {
                let operands: SmallVec<[Literal; 8]> = operands.iter().map(|&it| self.formula(logic, it)).collect();
                self.and(operands)
            }
            BoolNode::AtMost(a, b) => self.at_most(logic, a, b),
            BoolNode::Equal(a, b) => {
                let both = [self.at_most(logic, a, b), self.at_most(logic, b, a)];
                self.add(both);
                self.and(both)
            }
        };
        self.gates.resize(self.gates.len().max(logic.terms.bool_count()), None);
        self.gates[formula.index()] = Some(gate);
        gate.negated_if(formula.is_negated())
    }

    fn at_most(&mut self, logic: &Logic, low: Int, high: Int) -> Literal {
        if let Some(&known) = self.orders.get(&(low, high)) {
            return known;
        }
        let (a, b) = (self.levels(logic, low), self.levels(logic, high));
        let order = match (logic.terms.as_constant(low), logic.terms.as_constant(high)) {
            (Some(least @ LOWEST..=HIGHEST), _) => b.reaches(least),
            (_, Some(most)) if (LOWEST - 1..HIGHEST).contains(&most) => !a.reaches(most + 1),
            _ => {
                let order = self.engine.new_literal();
                for level in LOWEST..=HIGHEST {
                    self.add([!order, !a.reaches(level), b.reaches(level)]);
                    self.add([order, !b.reaches(level), a.reaches(level + 1)]);
                }
                order
            }
        };
        self.orders.insert((low, high), order);
        order
    }

    fn levels(&mut self, logic: &Logic, term: Int) -> Levels {
        if let Some(&known) = self.levels.get(&term) {
            return known;
        }
        let levels = match logic.terms.int_node(term) {
            IntNode::Variable(atom) if logic.terms.is_small(atom) => {
                let low = logic.terms.domain(atom).low;
                self.each_level(logic, term, |this, level| {
                    this.among(logic, atom, |position| low + position as i64 >= level)
                })
            }
            IntNode::If(test, a, b) => {
                let (test, a, b) = (self.formula(logic, test), self.levels(logic, a), self.levels(logic, b));
                self.each_level(logic, term, |this, level| this.select(test, a.reaches(level), b.reaches(level)))
            }
            node => {
                // A new variable is false at first, which then makes the number 0.
                let levels =
                    self.each_level(logic, term, |this, level| this.engine.new_literal().negated_if(level <= 0));
                levels.0.windows(2).for_each(|pair| self.add([pair[0], !pair[1]]));
                match node {
                    IntNode::Variable(atom) => _ = self.levels_of_atoms.insert(atom, levels),
                    IntNode::Arithmetic(operator, a, b) => self.relate(logic, levels, operator, a, b),
                    _ => {}
                }
                levels
            }
        };
        self.levels.insert(term, levels);
        levels
    }

    /// `open` gives the literal of a level that the term's range does not decide.
    fn each_level(&mut self, logic: &Logic, term: Int, mut open: impl FnMut(&mut Self, i64) -> Literal) -> Levels {
        let range = logic.terms.range(term);
        Levels(std::array::from_fn(|position| match LOWEST + position as i64 {
            level if level <= range.low => self.truth,
            level if level > range.high => !self.truth,
            level => open(self, level),
        }))
    }

    fn select(&mut self, test: Literal, then: Literal, otherwise: Literal) -> Literal {
        if then == otherwise {
            return then;
        }
        let [a, b] = [self.and([test, then]), self.and([!test, otherwise])];
        let gate = !self.and([!a, !b]);
        self.add([!then, !otherwise, gate]);
        self.add([then, otherwise, !gate]);
        gate
    }

    /// What the levels of a sum or a difference have to do with those of its operands.
    fn relate(&mut self, logic: &Logic, result: Levels, operator: Arithmetic, a: Int, b: Int) {
        let (a, b) = (self.levels(logic, a), self.levels(logic, b));
        let b = match operator {
            Arithmetic::Add => b,
            Arithmetic::Subtract => b.negated(),
            Arithmetic::Multiply | Arithmetic::Divide | Arithmetic::Remainder => return,
        };
        for (i, j) in (LOWEST..=HIGHEST).cartesian_product(LOWEST..=HIGHEST) {
            if i + j >= LOWEST {
                self.add([!a.reaches(i), !b.reaches(j), result.reaches(i + j)]);
            }
            if i + j - 1 <= HIGHEST {
                self.add([a.reaches(i), b.reaches(j), !result.reaches(i + j - 1)]);
            }
        }
    }
}
