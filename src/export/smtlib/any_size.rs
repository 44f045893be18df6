//! A proof for any size, as obligations without quantifiers.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Certificate;
use super::terms::{applied, junction, number, within};
use crate::base::budget::{Budget, Stop};
use crate::engines::any_size::{Argument, Obligation, Outcome};
use crate::lang::model::{Arithmetic, TypeId};
use crate::semantics::any_size::logic::{Atom, Binder, Logic, Meaning, Sort, Symbol};
use crate::semantics::symbolic::{Bool, BoolNode, Int, IntNode, Variable};

const HEADER: &str = "\
; Proof certificate for any size, written by cxlprove, format 1. Check it with `cvc5 --incremental FILE` or `z3 FILE`.
;
; If every answer is `unsat`, then at every size each conjunct holds in every reachable state, and no rule fails a
; safety check. The n-th answer belongs to the obligation numbered n.
;
; An open index is a sort. A quantifier or a sum over it is a function of the elements that it names. The lemmas are
; the instances of its definition, and of the axioms of counting, that the proof uses. They are assumed here.
";

/// `outcome` must have kept its arguments.
pub fn certificate(outcome: &Outcome, budget: &Budget) -> Result<Certificate, Stop> {
    let (mut text, mut obligations, mut is_nonlinear) = (String::new(), 0, false);
    for argument in &outcome.arguments {
        budget.check()?;
        budget.check_memory(text.len())?;
        // An obligation that one attempt missed and a later one proved stands with the later.
        let goals =
            argument.goals.iter().filter(|(obligation, _, is_proved)| *is_proved || !outcome.holds(*obligation));
        let mut writer = Writer::new(&argument.logic, &mut text);
        writer.argument(
            argument,
            &goals.map(|&(obligation, goal, _)| (obligation, goal)).collect_vec(),
            outcome,
            &mut obligations,
        );
        is_nonlinear |= writer.is_nonlinear;
    }
    let logic = if is_nonlinear { "QF_UFNIA" } else { "QF_UFLIA" };
    let preamble =
        format!("; There are {obligations} obligations.\n(set-info :smt-lib-version 2.6)\n(set-logic {logic})\n");
    Ok(Certificate { text: format!("{HEADER}{preamble}{text}(exit)\n"), obligations })
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Declared {
    Symbol(Symbol),
    Atom(Variable),
    Formula(usize),
    Value(Int),
}

/// Each method declares what its result needs.
struct Writer<'a> {
    logic: &'a Logic,
    text: &'a mut String,
    declared: FxHashSet<Declared>,
    indices: IndexSet<TypeId>,
    is_nonlinear: bool,
}

impl<'a> Writer<'a> {
    fn new(logic: &'a Logic, text: &'a mut String) -> Self {
        Writer { logic, text, declared: FxHashSet::default(), indices: IndexSet::new(), is_nonlinear: false }
    }

    fn line(&mut self, line: impl AsRef<str>) {
        *self.text += line.as_ref();
        self.text.push('\n');
    }

    fn argument(&mut self, argument: &Argument, goals: &[(Obligation, Bool)], outcome: &Outcome, count: &mut usize) {
        if goals.is_empty() {
            return;
        }
        self.line("\n(push 1)");
        let parts = [
            ("The step", &[argument.step][..]),
            ("The premises", &argument.premises),
            ("The lemmas", &argument.lemmas),
        ];
        for (title, formulas) in parts {
            self.line(format!("; {title}."));
            for &formula in formulas {
                let formula = self.formula(formula);
                self.line(format!("(assert {formula})"));
            }
        }
        for &(obligation, goal) in goals {
            let goal = self.formula(goal);
            *count += 1;
            self.line(format!(
                "; {count}. {}\n(push 1) (assert {goal}) (check-sat) (pop 1)",
                obligation.name(&outcome.model)
            ));
        }
        self.line("(pop 1)");
    }

    fn sort(&mut self, atom: Variable) -> String {
        match self.logic.sort(atom) {
            Sort::Number(domain) if domain.size() == 2 => "Bool".into(),
            Sort::Number(_) => "Int".into(),
            Sort::Element(index) => {
                let (position, is_new) = self.indices.insert_full(index);
                if is_new {
                    self.line(format!("(declare-sort Index{position} 0)"));
                }
                format!("Index{position}")
            }
        }
    }

    fn symbol(&mut self, application: Variable, symbol: Symbol, arguments: &[Variable]) -> String {
        let name = match self.logic.meaning(symbol) {
            Meaning::Unknown(unknown) => format!("|{} {}|", unknown.origin.0, unknown.origin.1),
            Meaning::Defined(definition) if definition.binder == Binder::Forall => format!("|forall #{}|", symbol.0),
            Meaning::Defined(_) => format!("|sum #{}|", symbol.0),
        };
        if self.declared.insert(Declared::Symbol(symbol)) {
            let (domain, range) = (arguments.iter().map(|&it| self.sort(it)).join(" "), self.sort(application));
            self.line(format!("(declare-fun {name} ({domain}) {range})"));
        }
        name
    }

    fn atom(&mut self, atom: Variable) -> String {
        let name = format!("a{}", atom.index());
        if !self.declared.insert(Declared::Atom(atom)) {
            return name;
        }
        let term = match self.logic.atom(atom) {
            Atom::Bound(_) | Atom::Hole(..) => unreachable!("a formula is closed"),
            &Atom::Same(a, b) => format!("(= {} {})", self.atom(a), self.atom(b)),
            Atom::Apply(symbol, arguments) if arguments.is_empty() => self.symbol(atom, *symbol, arguments),
            Atom::Apply(symbol, arguments) => {
                let function = self.symbol(atom, *symbol, arguments);
                format!("({function} {})", arguments.iter().map(|&argument| self.atom(argument)).join(" "))
            }
        };
        let sort = self.sort(atom);
        self.line(format!("(define-fun {name} () {sort} {term})"));
        if sort == "Int" {
            self.line(format!("(assert {})", within(&name, self.logic.terms.domain(atom))));
        }
        name
    }

    fn formula(&mut self, formula: Bool) -> String {
        let name = format!("f{}", formula.index());
        if self.declared.insert(Declared::Formula(formula.index())) {
            let terms = &self.logic.terms;
            let term = match *terms.node(formula) {
                BoolNode::True => "true".into(),
                BoolNode::Among(atom, _) if terms.domain(atom).size() == 2 => self.atom(atom),
                BoolNode::Among(atom, mask) => {
                    let name = self.atom(atom);
                    junction("or", terms.values_in(atom, mask).map(|value| format!("(= {name} {})", number(value))))
                }
                BoolNode::And(ref operands) => junction("and", operands.iter().map(|&operand| self.formula(operand))),
                BoolNode::Equal(a, b) => format!("(= {} {})", self.value(a), self.value(b)),
                BoolNode::AtMost(a, b) => format!("(<= {} {})", self.value(a), self.value(b)),
            };
            self.line(format!("(define-fun {name} () Bool {term})"));
        }
        if formula.is_negated() { format!("(not {name})") } else { name }
    }

    fn value(&mut self, value: Int) -> String {
        let (name, terms) = (format!("v{}", value.index()), &self.logic.terms);
        let term = match terms.int_node(value) {
            IntNode::Constant(constant) => return number(constant),
            IntNode::Variable(atom) if terms.domain(atom).size() != 2 => return self.atom(atom),
            _ if !self.declared.insert(Declared::Value(value)) => return name,
            IntNode::Variable(atom) => {
                let domain = terms.domain(atom);
                format!("(ite {} {} {})", self.atom(atom), number(domain.high), number(domain.low))
            }
            IntNode::If(test, a, b) => format!("(ite {} {} {})", self.formula(test), self.value(a), self.value(b)),
            IntNode::Arithmetic(operator, a, b) => {
                self.is_nonlinear |= operator.divides() || operator == Arithmetic::Multiply;
                applied(operator, &self.value(a), &self.value(b))
            }
        };
        self.line(format!("(define-fun {name} () Int {term})"));
        name
    }
}
