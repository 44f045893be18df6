//! Statements and blocks.

use super::{Kind, Parsed, Parser};
use crate::lang::syntax::ast::{Arithmetic, Definition, Expr, ExprKind, Stmt, StmtKind};

impl Parser<'_> {
    pub(super) fn block(&mut self) -> Parsed<Vec<Stmt>> {
        self.braced(Kind::Semicolon, Self::statement)
    }

    fn block_or_statement(&mut self) -> Parsed<Vec<Stmt>> {
        if self.at(Kind::OpenBrace) { self.block() } else { Ok(vec![self.nested(Self::statement)?]) }
    }

    fn statement(&mut self) -> Parsed<Stmt> {
        let start = self.span();
        let kind = match self.peek() {
            Kind::Name if self.peek_second() == Kind::Name && self.eat_word("cover") => {
                let (name, label, condition) = self.named_condition()?;
                StmtKind::Cover { name, label, condition }
            }
            Kind::Name => self.assignment_or_call()?,
            _ if self.eat(Kind::Let) => StmtKind::Let(self.definition()?),
            _ if self.eat(Kind::Var) => StmtKind::Var(self.local_variable()?),
            _ if self.eat(Kind::Ref) => StmtKind::Ref(self.name()?, self.value()?),
            _ if self.eat(Kind::For) => StmtKind::For(self.binder()?, self.block()?),
            _ if self.eat(Kind::Match) => StmtKind::Match(self.subjects()?, self.arms(Self::block_or_statement)?),
            _ if self.eat(Kind::Error) => StmtKind::Error(self.quoted()?),
            _ if self.eat(Kind::If) => {
                let (condition, then) = (self.expression()?, self.block()?);
                let otherwise = self.after(Kind::Else, |parser| {
                    if parser.at(Kind::If) { parser.block_or_statement() } else { parser.block() }
                })?;
                StmtKind::If(condition, then, otherwise.unwrap_or_default())
            }
            _ if self.eat(Kind::Assert) => {
                let condition = self.expression()?;
                let has_message = self.peek_second() == Kind::Text && self.eat(Kind::Comma);
                StmtKind::Assert(condition, has_message.then(|| self.quoted()).transpose()?)
            }
            _ if self.eat(Kind::Return) => {
                let same_line = !self.text[start.end as usize..self.span().start as usize].contains('\n');
                let has_value = same_line && !matches!(self.peek(), Kind::CloseBrace | Kind::Semicolon | Kind::Comma);
                StmtKind::Return(has_value.then(|| self.expression()).transpose()?)
            }
            _ => return Err(self.expected("a statement or `}`")),
        };
        Ok(Stmt { span: start.to(self.previous()), kind })
    }

    fn assignment_or_call(&mut self) -> Parsed<StmtKind> {
        let target = self.postfix()?;
        match target.kind {
            _ if self.eat(Kind::PlusAssign) => Ok(StmtKind::Update(Arithmetic::Add, target, self.expression()?)),
            _ if self.eat(Kind::MinusAssign) => Ok(StmtKind::Update(Arithmetic::Subtract, target, self.expression()?)),
            ExprKind::Call(callee, arguments) if !self.at(Kind::Assign) => Ok(StmtKind::Call(*callee, arguments)),
            _ => Ok(StmtKind::Assign(target, self.value()?)),
        }
    }

    fn local_variable(&mut self) -> Parsed<Definition> {
        let (name, ty) = (self.name()?, self.after(Kind::Colon, Self::ty)?);
        let has_value = self.at(Kind::Assign) || ty.is_none();
        let value = if has_value { self.value()? } else { Expr { span: name.span, kind: ExprKind::Default } };
        Ok(Definition { name, ty, value })
    }
}
