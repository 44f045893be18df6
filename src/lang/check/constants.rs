//! Values that are known while checking, and the `--set` flags that change them.

use rustc_hash::FxHashMap;

use super::names::{Meaning, Names};
use super::{Checked, Checker, Context};
use crate::base::error::{Error, Result, unknown_name};
use crate::base::limits;
use crate::lang::model::{Expr, ExprKind, Extent, Type, TypeId, Types};
use crate::lang::syntax::ast::{self, DeclarationKind};

pub type Settings = FxHashMap<String, (TypeId, i64)>;

pub fn parse_settings(names: &Names, pairs: &[(String, String)]) -> Result<Settings> {
    let settable =
        names.declarations.iter().filter(|d| matches!(d.kind, DeclarationKind::Const(_) | DeclarationKind::Index(_)));
    let settable = settable.map(|declaration| declaration.name.text.as_str());
    let parse = |(name, text): &(String, String)| {
        if !settable.clone().any(|known| known == name) {
            return Err(unknown_name("constant or index", name, settable.clone()));
        }
        let value = match (text.to_lowercase().parse::<bool>(), text.parse::<i64>()) {
            (Ok(truth), _) => (Types::BOOL, truth.into()),
            (_, Ok(number)) if number.unsigned_abs() <= limits::NUMBER as u64 => (Types::INT, number),
            _ if text == "any" => return Err(Error::Usage(format!("this command needs a number in --set {name}=any"))),
            _ => {
                return Err(Error::Usage(format!(
                    "--set {name}={text}: expected an integer up to 2^60, true or false"
                )));
            }
        };
        Ok((name.clone(), value))
    };
    pairs.iter().map(parse).collect()
}

/// A `const`, or the size of an `index`, after any `--set`.
struct Setting {
    ty: TypeId,
    value: i64,
    /// Present if it follows the size of an open index. `value` is then for the size that the files declare.
    growth: Option<Extent>,
}

impl Checker<'_> {
    fn setting(&mut self, name: &ast::Name, value: &ast::Expr) -> Checked<Setting> {
        let declared = self.expression(value, None)?;
        let ty = match self.model.types[declared.ty] {
            Type::Bool => Types::BOOL,
            Type::Int(_) => Types::INT,
            _ => return self.fail(value.span, "a constant is an integer or a Boolean; for other values use a `fn`"),
        };
        let value = self.known_value(&declared)?;
        match self.settings.get(&name.text) {
            None if self.grows(&declared) => Ok(Setting { ty, value, growth: Some(self.extent(&declared)?) }),
            None => Ok(Setting { ty, value, growth: None }),
            Some(&(set, value)) if set == ty => Ok(Setting { ty, value, growth: None }),
            Some(_) => {
                self.fail(name.span, format!("--set must give `{}` a value of type {}", name.text, self.type_name(ty)))
            }
        }
    }

    pub(super) fn named_constant(&mut self, name: &ast::Name, value: &ast::Expr) -> Checked<Meaning> {
        let Setting { ty, value, growth } = self.setting(name, value)?;
        growth.into_iter().for_each(|extent| self.note_growing_constant(name, extent));
        Ok(Meaning::Constant(ty, value))
    }

    pub(super) fn index_type(&mut self, name: &ast::Name, size: &ast::Expr) -> Checked<Meaning> {
        let is_set_open = self.is_set_open(name);
        if is_set_open {
            self.scope.context = Context::Requirement;
        }
        let Setting { ty: Types::INT, value: size @ 1..=limits::RANGE_BOUND, growth } = self.setting(name, size)?
        else {
            return self.fail(name.span, format!("the size of `{}` must be a number from 1 to 2^40", name.text));
        };
        let ty = self.model.types.intern(Type::Index { name: name.text.clone(), size });
        if is_set_open || growth.is_some() {
            self.open_index(ty, growth);
        }
        Ok(Meaning::Type(ty))
    }

    /// A bound of a range, or a capacity.
    pub(super) fn written_extent(&mut self, expr: &ast::Expr) -> Checked<Extent> {
        let checked = self.expect(expr, Types::INT)?;
        self.extent(&checked)
    }

    pub(super) fn constant(&mut self, expr: &ast::Expr, ty: TypeId) -> Checked<i64> {
        let checked = self.expect(expr, ty)?;
        self.known_value(&checked)
    }

    /// An open index has the size that the files declare.
    pub(super) fn known_value(&mut self, expr: &Expr) -> Checked<i64> {
        match self.evaluate(expr).filter(|value| value.unsigned_abs() <= limits::NUMBER as u64) {
            Some(value) => Ok(value),
            None => self.fail_with_help(
                expr.span,
                "this must be a constant",
                "it cannot read state, call a function, divide by zero or pass 2^60",
            ),
        }
    }

    fn evaluate(&self, expr: &Expr) -> Option<i64> {
        let test = |operand| self.evaluate(operand).map(|value| value != 0);
        Some(match &expr.kind {
            _ if self.model.types.width(expr.ty) != 1 => return None,
            ExprKind::Constant(value) => *value,
            ExprKind::Call(..) => self.model.types.domain(self.measured_index(expr)?).high,
            ExprKind::Arithmetic(operator, a, b, _) => operator.apply(self.evaluate(a)?, self.evaluate(b)?)?,
            ExprKind::If(condition, a, b) => self.evaluate(if test(condition)? { a } else { b })?,
            ExprKind::Not(a) => (!test(a)?).into(),
            ExprKind::And(operands) => operands.iter().try_fold(true, |all, a| Some(all && test(a)?))?.into(),
            ExprKind::Or(operands) => operands.iter().try_fold(false, |any, a| Some(any || test(a)?))?.into(),
            ExprKind::Member(a, tags) => tags.contains(self.evaluate(a)?).into(),
            ExprKind::Equal(a, b) => (self.evaluate(a)? == self.evaluate(b)?).into(),
            ExprKind::AtMost(a, b) => (self.evaluate(a)? <= self.evaluate(b)?).into(),
            ExprKind::Less(a, b) => (self.evaluate(a)? < self.evaluate(b)?).into(),
            _ => return None,
        })
    }
}
