//! Types, and the forms that give names a type.

use super::{Kind, Parsed, Parser};
use crate::base::source::Diagnostic;
use crate::lang::syntax::ast::{Binder, Field, Range, Type, TypeKind};

impl Parser<'_> {
    pub(super) fn ty(&mut self) -> Parsed<Type> {
        let start = self.span();
        let kind = self.nested(Self::type_kind)?;
        Ok(Type { span: start.to(self.previous()), kind })
    }

    fn type_kind(&mut self) -> Parsed<TypeKind> {
        use Kind::{DotDot, Minus, Percent, Plus, Slash, Star};
        let first = self.peek();
        if matches!(self.spelling(), "bag" | "set") && self.peek_second() == Kind::Less {
            let start = self.position;
            match self.container() {
                // In `any set < 1`, `set` names a type of the model.
                Err(_) if start > 0 && self.tokens[start - 1].kind == Kind::Any => self.position = start,
                container => return container,
            }
        }
        if first == Kind::Name && !matches!(self.peek_second(), DotDot | Plus | Minus | Star | Slash | Percent) {
            return Ok(TypeKind::Named(self.name()?.text));
        }
        match first {
            Kind::Name | Kind::Number | Minus | Kind::OpenParen => {
                let low = self.bound()?;
                self.expect(DotDot)?;
                Ok(TypeKind::Range(Box::new(low), Box::new(self.bound()?)))
            }
            Kind::OpenBracket => {
                self.advance();
                let index = self.ty()?;
                self.expect(Kind::CloseBracket)?;
                Ok(TypeKind::Array(Box::new(index), Box::new(self.ty()?)))
            }
            Kind::Option | Kind::Queue | Kind::Stream => self.container(),
            _ if self.eat(Kind::Bool) => Ok(TypeKind::Bool),
            _ if self.eat(Kind::Nat) => Ok(TypeKind::Nat),
            _ if self.eat(Kind::Int) => Ok(TypeKind::Int),
            _ => Err(self.expected("a type")),
        }
    }

    fn container(&mut self) -> Parsed<TypeKind> {
        let keyword = self.spelling();
        self.advance();
        self.expect(Kind::Less)?;
        let element = Box::new(self.ty()?);
        let kind = match keyword {
            "option" => TypeKind::Option(element),
            "stream" => TypeKind::Stream(element),
            "set" => TypeKind::Set(element),
            _ if !self.eat(Kind::Comma) => return Err(self.expected(&format!("`,` and the {keyword}'s capacity"))),
            "bag" => TypeKind::Bag(element, Box::new(self.bound()?)),
            _ => TypeKind::Queue(element, Box::new(self.bound()?)),
        };
        if self.at(Kind::GreaterEqual) {
            // In `option<T>= x`, take the `>` and leave the `=`.
            let token = &mut self.tokens[self.position];
            (token.kind, token.span.start) = (Kind::Assign, token.span.start + 1);
        } else {
            self.expect(Kind::Greater)?;
        }
        Ok(kind)
    }

    /// `: T`
    pub(super) fn annotation(&mut self) -> Parsed<Type> {
        self.expect(Kind::Colon)?;
        self.ty()
    }

    pub(super) fn field(&mut self) -> Parsed<Field> {
        Ok(Field { name: self.name()?, ty: self.annotation()? })
    }

    pub(super) fn binder(&mut self) -> Parsed<Binder> {
        let distinct = self.peek_second() == Kind::NotEqual;
        let names = self.separated(if distinct { Kind::NotEqual } else { Kind::Comma }, Self::name)?;
        if names.len() > crate::base::limits::BOUND_NAMES {
            return Err(Diagnostic::new(names[0].span, "too many names are bound at once"));
        }
        let range = match self.after(Kind::In, |parser| parser.nested(Self::ranged_container))? {
            Some(container) => Range::Container(container),
            None => Range::Type(self.annotation()?),
        };
        Ok(Binder { names, distinct, range })
    }
}
