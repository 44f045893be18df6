//! The items of a litmus test.

use super::{Kind, Parsed, Parser};
use crate::lang::syntax::ast::{Expectation, LitmusItem, LitmusItemKind};

const EXPECTATIONS: [(&str, Expectation); 5] = [
    ("always", Expectation::Always),
    ("reachable", Expectation::Reachable),
    ("finally", Expectation::Finally),
    ("ends", Expectation::Ends),
    ("stuck", Expectation::Stuck),
];

impl Parser<'_> {
    pub(super) fn litmus_item(&mut self) -> Parsed<LitmusItem> {
        let start = self.span();
        let kind = if self.eat_word("relax") {
            LitmusItemKind::Relax { restriction: self.name()?, rule: self.after(Kind::At, Self::name)? }
        } else if self.eat_word("start") {
            LitmusItemKind::Start(self.block()?)
        } else if self.eat_word("violates") {
            LitmusItemKind::Violates(self.name()?)
        } else if self.eat_word("states") {
            LitmusItemKind::States(self.number()?)
        } else if self.eat_word("path") {
            let step = |parser: &mut Self| Ok((parser.call()?, parser.after(Kind::Arrow, Self::expression)?));
            LitmusItemKind::Path(self.braced(Kind::Comma, step)?)
        } else if let Some((_, when)) = EXPECTATIONS.into_iter().find(|(word, _)| self.eat_word(word)) {
            let label = self.at(Kind::Text).then(|| self.quoted()).transpose()?;
            if label.is_some() {
                self.expect(Kind::Colon)?;
            }
            LitmusItemKind::Expect { when, label, condition: self.expression()? }
        } else {
            let words = EXPECTATIONS.map(|(word, _)| word).into_iter();
            let words = words.chain(["relax", "start", "violates", "states", "path"]);
            return Err(self.expected("an item of a litmus test").suggesting(self.spelling(), words));
        };
        Ok(LitmusItem { span: start.to(self.previous()), kind })
    }
}
