//! Prints expressions, with no more brackets than they need.

use itertools::Itertools;

use super::{Emitter, Helper};
use crate::load::murphi::tree::{
    BOOLEAN, Binding, Call, Expr, ExprKind, Operator, Place, Quantifier, Role, Slot, Step, TypeKind,
};
use crate::load::precedence::Level;

impl Emitter<'_> {
    pub(super) fn expression(&mut self, expression: &Expr) -> String {
        self.at_level(expression, Level::Open)
    }

    /// An expression that a block follows.
    pub(super) fn condition(&mut self, expression: &Expr) -> String {
        self.at_level(expression, Level::Implication)
    }

    /// One end of a range.
    pub(super) fn bound(&mut self, expression: &Expr) -> String {
        self.at_level(expression, Level::Sum)
    }

    pub(super) fn atom(&mut self, expression: &Expr) -> String {
        self.at_level(expression, Level::Postfix)
    }

    fn at_level(&mut self, expression: &Expr, needed: Level) -> String {
        let (text, level) = self.render(expression);
        if level < needed { format!("({text})") } else { text }
    }

    fn render(&mut self, expression: &Expr) -> (String, Level) {
        let value = expression.value.unwrap_or_default();
        match &*expression.kind {
            ExprKind::Literal if expression.ty == BOOLEAN => ((value == 1).to_string(), Level::Postfix),
            ExprKind::Literal => (value.to_string(), if value < 0 { Level::Prefix } else { Level::Postfix }),
            ExprKind::Constant(name) => (name.clone(), Level::Postfix),
            ExprKind::Variant(name) => (self.variant(expression.ty, name), Level::Postfix),
            ExprKind::Read(place) if self.is_option(place.slot) => (self.place(place) + "!", Level::Postfix),
            ExprKind::Read(place) | ExprKind::Copy(place) => (self.place(place), Level::Postfix),
            ExprKind::Undefined => ("default".to_owned(), Level::Postfix),
            // Only a routine that is never called can ask this of something that is no option.
            ExprKind::IsUndefined(place) if !self.is_option(place.slot) => ("false".to_owned(), Level::Postfix),
            ExprKind::IsUndefined(place) => (format!("{} == none", self.place(place)), Level::Comparison),
            ExprKind::IsMember(operand, ty) => (self.membership(operand, *ty), Level::Comparison),
            ExprKind::Convert(operand) => {
                let text = self.atom(operand);
                (self.convert(text, operand.ty, expression.ty), Level::Postfix)
            }
            ExprKind::Not(operand) => match &*operand.kind {
                ExprKind::Not(twice) => self.render(twice),
                ExprKind::IsUndefined(place) if self.is_option(place.slot) => {
                    (format!("{} != none", self.place(place)), Level::Comparison)
                }
                _ => (format!("!{}", self.atom(operand)), Level::Prefix),
            },
            ExprKind::Negate(operand) => (format!("-{}", self.atom(operand)), Level::Prefix),
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right),
            ExprKind::All(operands) => (self.joined(operands, " && ", Level::And), Level::And),
            ExprKind::Any(operands) => (self.joined(operands, " || ", Level::Or), Level::Or),
            ExprKind::Conditional(condition, yes, no) => {
                let (condition, yes) = (self.condition(condition), self.condition(yes));
                (format!("if {condition} then {yes} else {}", self.expression(no)), Level::Open)
            }
            ExprKind::Quantified(quantifier, variable, body) => {
                let keyword = if *quantifier == Quantifier::Forall { "forall" } else { "exists" };
                (format!("{keyword} {}. {}", self.typed_name(*variable), self.expression(body)), Level::Open)
            }
            ExprKind::Count(entry, multiset, condition) => (self.count(*entry, multiset, condition), Level::Postfix),
            ExprKind::Let(binding, body) => (self.under_aliases(std::slice::from_ref(binding), body), Level::Open),
            ExprKind::Call(call) if !call.is_copied && self.gives_option(call) => {
                (self.call(call, None) + "!", Level::Postfix)
            }
            ExprKind::Call(call) => (self.call(call, None), Level::Postfix),
            ExprKind::Trial(call) => {
                let arguments = self.joined(&call.arguments, ", ", Level::Open);
                (format!("{}({arguments})", self.helper(Helper::Trial(call.routine))), Level::Postfix)
            }
            ExprKind::Bitwise(bitwise, left, right) => {
                let (left, right) = (self.expression(left), self.expression(right));
                (format!("{}({left}, {right})", self.helper(Helper::Bitwise(*bitwise))), Level::Postfix)
            }
            ExprKind::StepCount(operands) => {
                let operands = self.joined(operands, ", ", Level::Open);
                (format!("{}({operands})", self.helper(Helper::StepCount)), Level::Postfix)
            }
        }
    }

    fn joined(&mut self, operands: &[Expr], separator: &str, level: Level) -> String {
        operands.iter().map(|operand| self.at_level(operand, level)).join(separator)
    }

    fn binary(&mut self, operator: Operator, left: &Expr, right: &Expr) -> (String, Level) {
        let (symbol, level) = match operator {
            Operator::Implies => ("==>", Level::Implication),
            Operator::Identical | Operator::Distinct => return self.identity(operator, left, right),
            Operator::Equal => ("==", Level::Comparison),
            Operator::NotEqual => ("!=", Level::Comparison),
            Operator::In => return (self.is_entry(left, right), Level::Comparison),
            Operator::Less => ("<", Level::Comparison),
            Operator::AtMost => ("<=", Level::Comparison),
            Operator::Greater => (">", Level::Comparison),
            Operator::AtLeast => (">=", Level::Comparison),
            Operator::Add => ("+", Level::Sum),
            Operator::Subtract => ("-", Level::Sum),
            Operator::Multiply => ("*", Level::Product),
            Operator::Divide => ("/", Level::Product),
            Operator::Remainder => ("%", Level::Product),
        };
        let (left_level, right_level) = match level {
            Level::Implication => (Level::Or, Level::Implication),
            Level::Comparison => (Level::Sum, Level::Sum),
            Level::Sum => (Level::Sum, Level::Product),
            _ => (Level::Product, Level::Prefix),
        };
        (format!("{} {symbol} {}", self.at_level(left, left_level), self.at_level(right, right_level)), level)
    }

    /// A comparison in which an undefined scalarset or union equals only another.
    fn identity(&mut self, operator: Operator, left: &Expr, right: &Expr) -> (String, Level) {
        let is_equality = operator == Operator::Identical;
        let (defined, level) = self.binary(if is_equality { Operator::Equal } else { Operator::NotEqual }, left, right);
        let options = ([left, right].into_iter().filter_map(Expr::converted_place))
            .filter(|place| self.is_option(place.slot) && self.program.is_unchecked_in_cmurphi(place.slot.ty))
            .collect_vec();
        let other_fails = |emitter: &Self, option: &Place| {
            [left, right].into_iter().find(|side| side.converted_place() != Some(option) && !emitter.is_plain(side))
        };
        let text = match options[..] {
            [] => return (defined, level),
            [option] => {
                let place = self.place(option);
                let test = if is_equality { format!("{place} != none && ") } else { format!("{place} == none || ") };
                match other_fails(self, option) {
                    // The other side is evaluated even when the option decides.
                    Some(other) => {
                        format!("let {} = {}; {test}{defined}", self.names.fresh("other"), self.condition(other))
                    }
                    None => return (test + &defined, if is_equality { Level::And } else { Level::Or }),
                }
            }
            [first, second, ..] => {
                let (a, b, symbol) = (self.place(first), self.place(second), if is_equality { "==" } else { "!=" });
                format!("if {a} == none || {b} == none then ({a} == none) {symbol} ({b} == none) else {defined}")
            }
        };
        (text, Level::Open)
    }

    /// Whether `value` is so simple that evaluating it cannot fail.
    fn is_plain(&self, value: &Expr) -> bool {
        let is_safe = |place: &Place| place.indices().next().is_none() && !self.is_option(place.slot);
        matches!(*value.kind, ExprKind::Variant(_)) || value.converted_place().is_some_and(is_safe)
    }

    /// An expression changes nothing, so an alias in it can be a copy.
    pub(super) fn under_aliases(&mut self, aliases: &[Binding], body: &Expr) -> String {
        let mut text = String::new();
        for alias in aliases {
            text += &format!("let {} = {}; ", self.program.variable(alias.variable).name, self.condition(&alias.value));
        }
        text + &self.expression(body)
    }

    pub(super) fn place(&mut self, place: &Place) -> String {
        let (mut text, mut ty) = (self.variable_name(place.root), self.program.variable(place.root).slot.ty);
        for step in &place.steps {
            match (step, self.program.kind(ty)) {
                (Step::Field(position), TypeKind::Record(fields)) => text += &format!(".{}", fields[*position].name),
                (Step::Index(position), _) => text += &format!("[{}]", self.expression(position)),
                _ => unreachable!("places are type-checked"),
            }
            ty = self.program.part(ty, step).ty;
        }
        text
    }

    /// `result` is the extra argument of a function that has become a procedure.
    pub(super) fn call(&mut self, call: &Call, result: Option<&str>) -> String {
        let program = self.program;
        let routine = &program.routines[call.routine.0];
        let name = match self.trial {
            _ if self.routine == Some(call.routine) => self.inner_copy.clone(),
            Some(guard) => self.helper(Helper::OnCopies { guard, routine: call.routine }),
            None => routine.name.clone(),
        };
        let copies = self.copied.clone().into_iter().map(|id| self.variable_name(id)).collect_vec();
        let arguments = routine.parameters.iter().zip(&call.arguments).map(|(&parameter, argument)| {
            match program.variable(parameter) {
                parameter if parameter.role == Role::VarParameter => self.expression(argument),
                parameter => self.stored(argument, parameter.slot),
            }
        });
        format!("{name}({})", arguments.chain(result.map(str::to_owned)).chain(copies).join(", "))
    }

    fn gives_option(&self, call: &Call) -> bool {
        self.program.result_of(call).is_some_and(|result| self.is_option(result))
    }

    /// Whether `value` is printed as an option.
    pub(super) fn may_be_none(&self, value: &Expr) -> bool {
        match &*value.kind {
            ExprKind::Copy(place) => self.is_option(place.slot),
            ExprKind::Call(call) => call.is_copied && self.gives_option(call),
            _ => false,
        }
    }

    /// `value`, to be stored in `target`.
    pub(super) fn stored(&mut self, value: &Expr, target: Slot) -> String {
        let source = if let ExprKind::Convert(operand) = &*value.kind { operand } else { value };
        match &*source.kind {
            ExprKind::Undefined if self.is_option(target) => "none".to_owned(),
            _ if self.may_be_none(source) && !self.program.same_values(source.ty, target.ty) => {
                let text = self.atom(source);
                format!(
                    "if {text} == none then none else some({})",
                    self.convert(format!("{text}!"), source.ty, target.ty)
                )
            }
            _ => self.expression(value),
        }
    }
}
