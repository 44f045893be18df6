//! Patterns, and the arms of a `match`.

use super::{Kind, Parsed, Parser};
use crate::lang::syntax::ast::{Arm, Pattern, PatternKind};

impl Parser<'_> {
    pub(super) fn arms<T>(&mut self, body: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<Arm<T>>> {
        let depth = self.depth;
        let arms = self.braced(Kind::Comma, |parser| {
            let patterns = parser.separated(Kind::Comma, Self::pattern)?;
            parser.expect(Kind::Arrow)?;
            Ok(Arm { patterns, body: body(parser)? })
        })?;
        // Arms become a chain of `if`s, one level each.
        arms.iter().try_for_each(|_| self.deepen())?;
        self.depth = depth;
        Ok(arms)
    }

    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let mut alternatives = self.nested(|parser| parser.separated(Kind::Bar, Self::simple_pattern))?;
        if alternatives.len() == 1 {
            return Ok(alternatives.remove(0));
        }
        Ok(Pattern { span: start.to(self.previous()), kind: PatternKind::Or(alternatives) })
    }

    fn simple_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let kind = match self.peek() {
            Kind::OpenParen => self.parenthesized(Self::pattern)?.kind,
            Kind::Number => PatternKind::Number(self.number()?),
            Kind::Name => {
                let first = self.name()?;
                let (qualifier, name) = match self.after(Kind::Dot, Self::name)? {
                    Some(second) => (Some(first), second),
                    None => (None, first),
                };
                let fields = self.at(Kind::OpenParen).then(|| self.optional_list(|p| p.argument(Self::pattern)));
                PatternKind::Named { qualifier, name, fields: fields.transpose()? }
            }
            _ if self.eat(Kind::Minus) => PatternKind::Number(-self.number()?),
            _ if self.eat(Kind::True) => PatternKind::Bool(true),
            _ if self.eat(Kind::False) => PatternKind::Bool(false),
            _ if self.eat(Kind::None) => PatternKind::None,
            _ if self.eat(Kind::Some) => {
                let content = self.at(Kind::OpenParen).then(|| self.parenthesized(Self::pattern));
                PatternKind::Some(content.transpose()?.map(Box::new))
            }
            _ => return Err(self.expected("a pattern")),
        };
        Ok(Pattern { span: start.to(self.previous()), kind })
    }
}
