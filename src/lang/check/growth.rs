//! The sizes of open indices as numbers, and the constants and ranges that follow them.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::containers::code::{all, choose, integer};
use super::expressions::let_in;
use super::names::Namespace;
use super::parts::number;
use super::{Checked, Checker, Context};
use crate::base::error::{Error, Result};
use crate::base::source::{Diagnostic, Span};
use crate::lang::model::{Expr, ExprKind, Extent, FunctionId, Node, OpenIndex, TypeId, Types};
use crate::lang::syntax::ast::{self, DeclarationKind};

#[derive(Default)]
pub struct Open<'a> {
    /// The indices that are set to `any`, and the constants that are, each of which is the size of an index.
    names: &'a [String],
    /// The other constants that depend on a size.
    constants: FxHashMap<String, Extent>,
    /// The function that counts the elements of each index.
    size_functions: Vec<(FunctionId, TypeId)>,
}

impl<'a> Open<'a> {
    pub fn new(names: &'a [String]) -> Self {
        Open { names, ..Open::default() }
    }

    fn has(&self, name: &str) -> bool {
        self.names.iter().any(|open| open == name)
    }
}

impl<'a> Checker<'a> {
    /// Only the size of an index can be `any`.
    pub(super) fn require_sizes(&self) -> Result<()> {
        let indices = self.names.declarations.iter().filter(|it| matches!(it.kind, DeclarationKind::Index(_)));
        let is_size = |name: &&String| {
            indices.clone().any(|index| index.name.text == **name) || self.index_sized_by(name).is_some()
        };
        let Some(name) = self.open.names.iter().find(|name| !is_size(name)) else { return Ok(()) };
        let known = indices.map(|index| format!("`{}`", index.name.text)).join(", ");
        let known = if known.is_empty() { "none" } else { &known };
        Err(Error::Usage(format!(
            "--set {name}=any: only the size of an `index` can be `any`, by one setting, and this model has {known}"
        )))
    }

    /// A requirement or a litmus test sees the size that the files declare.
    pub(super) fn sees_growth(&self) -> bool {
        !self.scope.in_litmus && self.scope.context != Context::Requirement
    }

    /// If a constant is set to `any`, the index whose size it is. That is the one of the same name, which the setting sets
    /// too, or else the first that has just the constant for its size, and no setting of its own.
    fn index_sized_by(&self, constant: &str) -> Option<&'a ast::Name> {
        let declaration = |namespace| Some(self.names.declarations[self.names.position(namespace, constant)?]);
        declaration(Namespace::Value)
            .filter(|it| self.open.has(constant) && matches!(it.kind, DeclarationKind::Const(_)))?;
        let namesake = declaration(Namespace::Type).filter(|it| matches!(it.kind, DeclarationKind::Index(_)));
        let follows = |declaration: &&ast::Declaration| match &declaration.kind {
            DeclarationKind::Index(ast::Expr { kind: ast::ExprKind::Name(size), .. }) => {
                let name = &declaration.name.text;
                size == constant && !self.settings.contains_key(name) && !self.open.has(name)
            }
            _ => false,
        };
        namesake.or_else(|| self.names.declarations.iter().copied().find(follows)).map(|declaration| &declaration.name)
    }

    /// Whether the index is open by a setting of its own, or of the constant that is its size.
    pub(super) fn is_set_open(&self, index: &ast::Name) -> bool {
        let gives_size = |constant: &String| self.index_sized_by(constant).is_some_and(|it| it.text == index.text);
        self.open.has(&index.text) || self.open.names.iter().any(gives_size)
    }

    pub(super) fn open_index(&mut self, ty: TypeId, size: Option<Extent>) {
        self.model.types.growth.indices.push(OpenIndex { ty, size, is_cells: false });
    }

    pub(super) fn note_growing_constant(&mut self, name: &ast::Name, extent: Extent) {
        self.open.constants.insert(name.text.clone(), extent);
    }

    /// The value of a constant, if it depends on the size of an open index.
    pub(super) fn growing_constant(&mut self, name: &str, span: Span) -> Checked<Option<Expr>> {
        let extent = match self.index_sized_by(name) {
            _ if !self.sees_growth() => None,
            Some(index) => Some(Extent::Size(self.named_type(&index.text, span)?)),
            None => self.open.constants.get(name).cloned(),
        };
        Ok(extent.map(|extent| self.extent_value(span, &extent)))
    }

    /// The order of a bag's cells is that of their slots, and the cells of a bag that grows have none.
    pub(super) fn refuse_order_of_growing_bags(&mut self) {
        let types = &self.model.types;
        let holds_one = |ty| {
            let is_fixed_bag = types.is_bag(ty) && types.growing_bag(ty).is_none();
            is_fixed_bag && types.any_part(ty, &|part| types.growing_bag(part).is_some())
        };
        if let Some(span) = self.containers.read_by_position.filter(|_| types.ids().any(holds_one)) {
            let message = "this reads a bag by position, in a model with a bag of bags that grow";
            self.report(Diagnostic::new(span, message).with_help("write `forall m in bag. ...`"));
        }
    }

    pub(super) fn extent_value(&mut self, span: Span, extent: &Extent) -> Expr {
        let kind = match extent {
            Extent::Number(value) => return number(span, *value),
            Extent::Size(index) => ExprKind::Call(self.size_function(span, *index), Vec::new()),
            Extent::Arithmetic(operator, a, b) => {
                let check = operator.divides().then(|| self.new_check(span, "division by zero"));
                ExprKind::Arithmetic(
                    *operator,
                    self.extent_value(span, a).into(),
                    self.extent_value(span, b).into(),
                    check,
                )
            }
        };
        Expr { ty: Types::INT, span, kind }
    }

    fn size_function(&mut self, span: Span, index: TypeId) -> FunctionId {
        if let Some(&(known, _)) = self.open.size_functions.iter().find(|(_, counted)| *counted == index) {
            return known;
        }
        let function = self.element_counter(span, index);
        self.open.size_functions.push((function, index));
        function
    }

    /// The index whose size the expression is.
    pub(super) fn measured_index(&self, expr: &Expr) -> Option<TypeId> {
        let ExprKind::Call(called, _) = expr.kind else { return None };
        self.open.size_functions.iter().find(|(function, _)| *function == called).map(|(_, index)| *index)
    }

    pub(super) fn grows(&self, expr: &Expr) -> bool {
        Node::Expr(expr).any(&mut |node| matches!(node, Node::Expr(part) if self.measured_index(part).is_some()))
    }

    pub(super) fn extent(&mut self, expr: &Expr) -> Checked<Extent> {
        match (&expr.kind, self.measured_index(expr)) {
            (_, Some(index)) => Ok(Extent::Size(index)),
            _ if !self.grows(expr) => self.known_value(expr).map(Extent::Number),
            (ExprKind::Arithmetic(operator, a, b, _), _) => {
                Ok(Extent::Arithmetic(*operator, self.extent(a)?.into(), self.extent(b)?.into()))
            }
            _ => self.fail(expr.span, "a constant or a type can follow the size only by arithmetic"),
        }
    }

    /// Converts an integer to a range that grows. The result does not depend on the check.
    pub(super) fn within_growing_range(&mut self, value: Expr, ty: TypeId, bounds: &[Extent; 2]) -> Expr {
        let (span, local, checked) =
            (value.span, self.new_local("value", value.ty), self.new_local("fits", Types::BOOL));
        let [low, high] = bounds.each_ref().map(|bound| self.extent_value(span, bound));
        let at_most = |a: Expr, b: Expr| Expr::boolean(span, ExprKind::AtMost(a.into(), b.into()));
        let named = integer(self.local(span, local));
        let fits = all(span, vec![at_most(low, named.clone()), at_most(named.clone(), high)]);
        let check = self.new_check(span, format!("a value outside `{}`", self.type_name(ty)));
        let test = choose(fits, Expr::truth(span, true), Expr::boolean(span, ExprKind::Fail(check)));
        let_in(span, local, value, let_in(span, checked, test, Expr { ty, ..named }))
    }
}
