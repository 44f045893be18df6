//! Prints statements.

use super::labels::quoted;
use super::{Emitter, Helper};
use crate::load::murphi::tree::{
    Binding, Call, Expr, ExprKind, Place, Role, Slot, Stmt, StmtKind, TypeId, TypeKind, VarId, Variable,
};

impl Emitter<'_> {
    pub(super) fn block(&mut self, block: &[Stmt]) {
        let outer = self.lines.origin;
        for statement in block {
            self.lines.origin = statement.span;
            self.statement(&statement.kind);
        }
        self.lines.origin = outer;
    }

    fn statement(&mut self, statement: &StmtKind) {
        let line = match statement {
            StmtKind::Declare(local) => format!("var {}", self.typed_name(*local)),
            StmtKind::Assign(place, value) => format!("{} = {}", self.place(place), self.stored(value, place.slot)),
            StmtKind::Add(multiset, value) => self.with_entry(multiset, "add", value),
            StmtKind::Remove(multiset, value) => self.with_entry(multiset, "remove", value),
            StmtKind::RemoveIf(multiset, entry, condition) => self.remove_if(multiset, *entry, condition),
            StmtKind::Assert(condition, None) => format!("assert {}", self.expression(condition)),
            StmtKind::Assert(condition, Some(why)) => format!("assert {}, {}", self.condition(condition), quoted(why)),
            StmtKind::Assume(condition) => {
                let flag = self.variable_name(self.program.discarded.expect("the statement has declared it"));
                format!("if !{} {{ {flag} = true; return }}", self.atom(condition))
            }
            StmtKind::Cover(condition, label) => self.cover_statement(condition, label.as_deref()),
            StmtKind::Error(message) => format!("error {}", quoted(message)),
            StmtKind::Return(None) => "return".to_owned(),
            StmtKind::Return(Some(value)) => self.return_value(value),
            StmtKind::Call(call, None) => self.call(call, None),
            StmtKind::Call(call, Some(result)) => self.call_for_value(call, *result),
            StmtKind::Bind(binding) => return self.bind(binding),
            StmtKind::Clear(place) => return self.clear_place(place),
            StmtKind::If(clauses, otherwise) => return self.conditional(clauses, otherwise),
            StmtKind::Switch(subject, cases, otherwise) => return self.switch(subject, cases, otherwise),
            StmtKind::For(variable, body) => {
                let header = format!("for {}", self.typed_name(*variable));
                return self.braced(header, body);
            }
        };
        self.lines.push(line);
        if let (StmtKind::Call(call, _), Some(flag)) = (statement, self.program.discarded)
            && self.program.routines[call.routine.0].writes.contains(&flag)
        {
            let line = format!("if {} {{ return }}", self.variable_name(flag));
            self.lines.push(line);
        }
    }

    fn braced(&mut self, header: String, body: &[Stmt]) {
        if body.is_empty() {
            return self.lines.push(header + " {}");
        }
        self.lines.open(header);
        self.block(body);
        self.lines.close();
    }

    pub(super) fn bind(&mut self, Binding { variable, value }: &Binding) {
        let is_place = matches!(&*value.kind, ExprKind::Copy(place) if self.program.is_writable(place.root));
        let declaration = match self.program.variable(*variable) {
            Variable { role: Role::Local, .. } => format!("var {}", self.typed_name(*variable)),
            Variable { name, .. } => format!("{} {name}", if is_place { "ref" } else { "let" }),
        };
        let line = format!("{declaration} = {}", self.expression(value));
        self.lines.push(line);
    }

    fn call_for_value(&mut self, call: &Call, result: VarId) -> String {
        let name = &self.program.variable(result).name;
        if self.program.routines[call.routine.0].writes.is_empty() {
            return format!("let {name} = {}", self.call(call, None));
        }
        format!("var {}; {}", self.typed_name(result), self.call(call, Some(name)))
    }

    fn conditional(&mut self, clauses: &[(Expr, Vec<Stmt>)], otherwise: &[Stmt]) {
        if clauses.is_empty() {
            return self.block(otherwise);
        }
        for (position, (condition, body)) in clauses.iter().enumerate() {
            match (position, self.condition(condition)) {
                (0, condition) => self.lines.open(format!("if {condition}")),
                (_, condition) => self.lines.reopen(format!("else if {condition}")),
            }
            self.block(body);
        }
        if !otherwise.is_empty() {
            self.lines.reopen("else");
            self.block(otherwise);
        }
        self.lines.close();
    }

    fn switch(&mut self, subject: &Expr, cases: &[(Vec<String>, Vec<Stmt>)], otherwise: &[Stmt]) {
        let header = format!("match {}", self.condition(subject));
        self.lines.open(header);
        for (labels, body) in cases {
            self.braced(format!("{} =>", labels.join(" | ")), body);
        }
        if cases.iter().map(|(labels, _)| labels.len()).sum::<usize>() < self.program.members(subject.ty).len() {
            self.braced("_ =>".to_owned(), otherwise);
        }
        self.lines.close();
    }

    fn clear_place(&mut self, place: &Place) {
        let mut target = self.place(place);
        let is_looped =
            matches!(self.program.kind(place.slot.ty), TypeKind::Array { .. }) && self.has_option(place.slot);
        if is_looped && target.contains('[') {
            let name = self.names.fresh("cleared");
            self.lines.push(format!("ref {name} = {target}"));
            target = name;
        }
        self.clear(&target, place.slot);
    }

    /// Gives each scalar its least value. That is its default, unless it is an option.
    fn clear(&mut self, target: &str, slot: Slot) {
        let value = match self.program.kind(slot.ty) {
            _ if !self.has_option(slot) => "default".to_owned(),
            TypeKind::Array { index, element } => {
                let position = self.names.fresh("each");
                let header = format!("for {position}: {}", self.type_name(*index));
                self.lines.open(header);
                self.clear(&format!("{target}[{position}]"), *element);
                return self.lines.close();
            }
            TypeKind::Record(_) => format!("{}()", self.helper(Helper::Cleared(self.program.original(slot.ty)))),
            TypeKind::Boolean => "false".to_owned(),
            TypeKind::Range(low, _) => self.expression(low),
            TypeKind::Enum(constants) => self.variant(slot.ty, &constants[0]),
            _ => "some(default)".to_owned(),
        };
        self.lines.push(format!("{target} = {value}"));
    }

    fn has_option(&self, slot: Slot) -> bool {
        match self.program.kind(slot.ty) {
            TypeKind::Array { element, .. } => self.has_option(*element),
            TypeKind::Record(fields) => fields.iter().any(|field| self.has_option(field.slot)),
            _ => self.is_option(slot),
        }
    }

    pub(super) fn define_cleared(&mut self, name: &str, record: TypeId) {
        let TypeKind::Record(fields) = self.program.kind(record) else { unreachable!("only records get this helper") };
        let (ty, value) = (self.type_name(record), self.names.fresh("cleared"));
        self.lines.open(format!("fn {name}(): {ty}"));
        self.lines.push(format!("var {value}: {ty}"));
        for field in fields {
            if self.has_option(field.slot) {
                self.clear(&format!("{value}.{}", field.name), field.slot);
            }
        }
        self.lines.push(format!("return {value}"));
        self.lines.close();
    }
}
