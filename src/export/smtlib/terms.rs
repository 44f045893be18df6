//! Terms as SMT-LIB, over the integers.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::export::sharing::{Part, Sharing};
use crate::lang::model::{Arithmetic, Domain, Model, Type, TypeId};
use crate::semantics::symbolic::{Bool, BoolNode, Int, IntNode, Terms, Variable};

/// A name, its sort and its value.
pub type Definition = (String, &'static str, String);

/// Prints the terms of one conjunct or step.
pub struct Printer<'a> {
    model: &'a Model,
    terms: &'a Terms,
    sharing: Sharing,
    texts: FxHashMap<Part, String>,
    /// Named parts, each after those that it uses.
    pub definitions: Vec<Definition>,
    /// Some term is outside QF_LIA.
    pub is_nonlinear: bool,
}

pub fn number(value: i64) -> String {
    if value < 0 { format!("(- {})", value.unsigned_abs()) } else { value.to_string() }
}

/// `and` or `or` of any number of operands.
pub fn junction(operator: &str, operands: impl IntoIterator<Item = String>) -> String {
    match &operands.into_iter().collect_vec()[..] {
        [] => (operator == "and").to_string(),
        [only] => only.clone(),
        operands => format!("({operator} {})", operands.join(" ")),
    }
}

pub fn within(value: &str, Domain { low, high }: Domain) -> String {
    let above = (low != i64::MIN).then(|| format!("(<= {} {value})", number(low)));
    let below = (high != i64::MAX).then(|| format!("(<= {value} {})", number(high)));
    junction("and", above.into_iter().chain(below))
}

/// The symbol of a slot in the state before a step, or of an input. The space keeps it apart from SMT-LIB's own.
pub fn symbol(model: &Model, variable: Variable) -> String {
    match model.slots.get(variable.index()) {
        Some(slot) => format!("|now {}|", slot.name),
        None => format!("|choice {}|", variable.index() - model.slots.len()),
    }
}

/// The symbol for a tag of `ty`, if it is no plain number.
pub fn tag_symbol(model: &Model, ty: TypeId, tag: i64) -> Option<String> {
    let types = &model.types;
    let is_named = match types[ty] {
        Type::Int(_) | Type::Index { .. } => false,
        Type::Option(content) if types.has_tag(content) && tag != types.domain(ty).low => {
            return tag_symbol(model, content, tag);
        }
        _ => types.domain(ty).contains(tag),
    };
    is_named.then(|| format!("|{}: {}|", types.name(ty), types.tag_name(ty, tag)))
}

impl<'a> Printer<'a> {
    pub fn new(model: &'a Model, terms: &'a Terms, sharing: Sharing) -> Self {
        Printer { model, terms, sharing, texts: FxHashMap::default(), definitions: Vec::new(), is_nonlinear: false }
    }

    fn shared(&mut self, part: Part, print: impl FnOnce(&mut Self) -> String) -> String {
        if let Some(known) = self.texts.get(&part) {
            return known.clone();
        }
        let mut text = print(self);
        if self.sharing.deserves_name(part, &text) {
            let name = format!("t{}", self.definitions.len());
            let sort = if matches!(part, Part::Bool(_)) { "Bool" } else { "Int" };
            self.definitions.push((name.clone(), sort, std::mem::replace(&mut text, name)));
        }
        self.texts.entry(part).or_insert(text).clone()
    }

    fn constant(&self, value: i64, ty: Option<TypeId>) -> String {
        ty.and_then(|ty| tag_symbol(self.model, ty, value)).unwrap_or_else(|| number(value))
    }

    pub fn condition(&mut self, term: Bool) -> String {
        if let Some((variable, mask)) = self.terms.as_literal(term) {
            return self.among(variable, mask);
        }
        let text = self.shared(Part::Bool(term.index()), |this| match *this.terms.node(term) {
            BoolNode::True | BoolNode::Among(..) => "true".to_owned(),
            BoolNode::And(ref operands) => junction("and", operands.iter().map(|&operand| this.condition(operand))),
            BoolNode::Equal(a, b) => format!("(= {} {})", this.value(a, None), this.value(b, None)),
            BoolNode::AtMost(a, b) => format!("(<= {} {})", this.value(a, None), this.value(b, None)),
        });
        if term.is_negated() { format!("(not {text})") } else { text }
    }

    fn among(&self, variable: Variable, mask: u64) -> String {
        let (name, ty) = (symbol(self.model, variable), self.model.slots.get(variable.index()).map(|slot| slot.ty));
        let negate = 2 * u64::from(mask.count_ones()) > self.terms.domain(variable).size();
        let values = self.terms.values_in(variable, if negate { !mask } else { mask });
        let text = junction("or", values.map(|value| format!("(= {name} {})", self.constant(value, ty))));
        if negate { format!("(not {text})") } else { text }
    }

    /// `ty` only picks the names of constants.
    pub fn value(&mut self, term: Int, ty: Option<TypeId>) -> String {
        match self.terms.int_node(term) {
            IntNode::Constant(value) => self.constant(value, ty),
            IntNode::Variable(variable) => symbol(self.model, variable),
            IntNode::If(condition, yes, no) => self.shared(Part::Int(term), |this| {
                format!("(ite {} {} {})", this.condition(condition), this.value(yes, ty), this.value(no, ty))
            }),
            IntNode::Arithmetic(operator, a, b) => self.shared(Part::Int(term), |this| this.arithmetic(operator, a, b)),
        }
    }

    fn arithmetic(&mut self, operator: Arithmetic, left: Int, right: Int) -> String {
        let (a, b) = (self.value(left, None), self.value(right, None));
        // QF_LIA has no `div` or `mod`, and multiplies only a numeral by a free constant. Not even a slot is sure to
        // be one, since a conjunct is also applied to the terms of the next state.
        self.is_nonlinear |= operator.divides() || operator == Arithmetic::Multiply;
        applied(operator, &a, &b)
    }
}

pub fn applied(operator: Arithmetic, a: &str, b: &str) -> String {
    let symbol = match operator {
        Arithmetic::Add => "+",
        Arithmetic::Subtract => "-",
        Arithmetic::Multiply => "*",
        Arithmetic::Divide => "div",
        Arithmetic::Remainder => "mod",
    };
    let plain = format!("({symbol} {a} {b})");
    // SMT-LIB keeps a remainder positive, where the language rounds towards zero.
    if operator.divides() {
        format!("(ite (= {b} 0) 0 (ite (>= {a} 0) {plain} (- ({symbol} (- {a}) {b}))))")
    } else {
        plain
    }
}
