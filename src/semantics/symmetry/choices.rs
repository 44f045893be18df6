//! What the free choices of a model stand for.

use rustc_hash::FxHashMap;

use super::Placement;

use crate::lang::model::{ChoiceId, ExprKind, Model, Node, TypeId};

#[derive(Default)]
pub struct Choices {
    /// The choices that are of an index type, or an option of one.
    pub(super) index_types: FxHashMap<ChoiceId, TypeId>,
}

impl Choices {
    pub fn of(model: &Model) -> Choices {
        let mut choices = Choices::default();
        let rules = model.rules.iter().chain(&model.inits).map(|rule| Node::Block(&rule.body));
        rules.chain(model.functions.iter().map(|function| (&function.body).into())).for_each(|code| {
            choices.collect(model, code);
        });
        choices
    }

    fn collect(&mut self, model: &Model, node: Node) {
        if let Node::Expr(expr) = node
            && let ExprKind::Any(first) | ExprKind::Default(first) = expr.kind
        {
            let (is_any, layout) = (matches!(expr.kind, ExprKind::Any(_)), model.types.layout(expr.ty));
            let placements = Placement::of_type(&model.types, expr.ty).into_iter().enumerate();
            let asked = placements.filter(|(offset, _)| is_any || layout[*offset].in_stream);
            self.index_types.extend(asked.filter_map(|(offset, placement)| Some((first + offset, placement.holds?))));
        }
        node.for_each_child(&mut |child| self.collect(model, child));
    }
}
