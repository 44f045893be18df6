//! What the free choices of a model stand for.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Placement;
use crate::ground::{Bool, Int, IntNode, Terms, Transition};
use crate::model::{ChoiceId, ExprKind, Model, Node, SlotId, Type, TypeId};

#[derive(Default)]
pub struct Choices {
    /// The choices that are of an index type, or an option of one.
    pub(super) index_types: FxHashMap<ChoiceId, TypeId>,
    /// The first choice of each `pop` of a stream.
    pops: FxHashSet<ChoiceId>,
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
            self.pops.extend((is_any && matches!(model.types[expr.ty], Type::Stream(_))).then_some(first));
        }
        node.for_each_child(&mut |child| self.collect(model, child));
    }

    /// The condition under which a step pops the stream that starts at `slot`.
    pub fn advances(&self, terms: &mut Terms, step: &Transition, slot: SlotId) -> Bool {
        let update = step.updates.binary_search_by_key(&slot, |&(slot, _)| slot);
        update
            .map_or(Bool::FALSE, |found| self.is_popped(terms, step, step.updates[found].1, &mut FxHashMap::default()))
    }

    fn is_popped(&self, terms: &mut Terms, step: &Transition, head: Int, known: &mut FxHashMap<Int, Bool>) -> Bool {
        if let Some(&popped) = known.get(&head) {
            return popped;
        }
        let popped = match terms.int_node(head) {
            IntNode::Variable(variable) => Bool::of(
                step.inputs.iter().any(|input| input.variable == variable && self.pops.contains(&input.choice)),
            ),
            IntNode::If(condition, then, otherwise) => {
                let [then, otherwise] = [then, otherwise].map(|branch| self.is_popped(terms, step, branch, known));
                terms.if_then_else(condition, then, otherwise)
            }
            IntNode::Constant(_) | IntNode::Arithmetic(..) => Bool::FALSE,
        };
        known.insert(head, popped);
        popped
    }
}
