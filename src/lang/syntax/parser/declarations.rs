//! Top-level declarations.

use itertools::Itertools;

use super::{Kind, Parsed, Parser};
use crate::lang::syntax::ast::{
    Body, Call, Declaration, DeclarationKind, Expr, Fairness, FunctionKind, Name, Parameter, Rule, Variant,
};

const KEYWORDS: [Kind; 21] = {
    use Kind::*;
    [
        Use,
        Const,
        Index,
        Require,
        Type,
        Enum,
        Record,
        Var,
        Ghost,
        Keep,
        Fn,
        Proc,
        Restriction,
        Rule,
        Init,
        Initially,
        Property,
        Invariant,
        Progress,
        Agent,
        Litmus,
    ]
};

/// A name, its label, and what they stand for.
type Labelled<T> = (Name, Option<String>, T);

pub(super) fn starts_declaration(kind: Kind) -> bool {
    kind == Kind::Override || KEYWORDS.contains(&kind)
}

impl Parser<'_> {
    pub(super) fn declaration(&mut self) -> Parsed<Declaration> {
        let (doc, start) = (self.doc(), self.span());
        let overrides = self.eat(Kind::Override);
        let (name, label, kind) = self.unreserved_declaration()?.map_or_else(|| self.reserved_declaration(), Ok)?;
        let span = start.to(self.previous());
        self.eat(Kind::Semicolon);
        Ok(Declaration { name, label, doc, overrides, span, kind })
    }

    /// `assume`, `cover` and `fair`, which are names anywhere else.
    fn unreserved_declaration(&mut self) -> Parsed<Option<Labelled<DeclarationKind>>> {
        if self.eat_word("fair") {
            let name = Name { text: String::new(), span: self.previous() };
            let kind = DeclarationKind::Fair(self.fairness()?, self.separated(Kind::Comma, Self::name)?);
            return Ok(Some((name, None, kind)));
        }
        let kind = match self.spelling() {
            "assume" => DeclarationKind::Assume,
            "cover" => DeclarationKind::Cover,
            _ => return Ok(None),
        };
        self.advance();
        self.named_condition().map(|(name, label, condition)| Some((name, label, kind(condition))))
    }

    /// `name "label" = condition`
    pub(super) fn named_condition(&mut self) -> Parsed<Labelled<Expr>> {
        Ok((self.name()?, self.label()?, self.value()?))
    }

    fn label(&mut self) -> Parsed<Option<String>> {
        self.at(Kind::Text).then(|| self.quoted()).transpose()
    }

    fn reserved_declaration(&mut self) -> Parsed<Labelled<DeclarationKind>> {
        let keyword = self.peek();
        if !KEYWORDS.contains(&keyword) {
            let keywords = KEYWORDS.map(|kind| kind.describe().trim_matches('`'));
            return Err(self.expected("a declaration").suggesting(self.spelling(), keywords));
        }
        self.advance();
        if keyword == Kind::Ghost {
            self.expect(Kind::Var)?;
        }
        let anonymous = matches!(keyword, Kind::Use | Kind::Require | Kind::Keep | Kind::Initially)
            || keyword == Kind::Init && !self.at(Kind::Name);
        let name = if anonymous { Name { text: String::new(), span: self.previous() } } else { self.name()? };
        let takes_label =
            matches!(keyword, Kind::Rule | Kind::Init | Kind::Property | Kind::Invariant | Kind::Progress);
        let label = if takes_label { self.label()? } else { None };
        Ok((name, label, self.declaration_body(keyword)?))
    }

    fn doc(&self) -> String {
        let first = self.docs.partition_point(|(position, _)| *position < self.position);
        let lines = self.docs[first..].iter().take_while(|(position, _)| *position == self.position);
        lines.map(|(_, span)| self.text[span.bytes()].trim()).join("\n")
    }

    fn declaration_body(&mut self, keyword: Kind) -> Parsed<DeclarationKind> {
        Ok(match keyword {
            Kind::Use => DeclarationKind::Use(Name { span: self.span(), text: self.quoted()? }),
            Kind::Const => DeclarationKind::Const(self.value()?),
            Kind::Index => DeclarationKind::Index(self.value()?),
            Kind::Require => {
                let condition = self.expression()?;
                self.expect(Kind::Comma)?;
                DeclarationKind::Require(condition, self.quoted()?)
            }
            Kind::Type => {
                self.expect(Kind::Assign)?;
                DeclarationKind::Alias(self.ty()?)
            }
            Kind::Enum => DeclarationKind::Enum(self.list(Kind::OpenBrace, Kind::CloseBrace, |parser| {
                Ok(Variant { name: parser.name()?, fields: parser.optional_list(Self::field)? })
            })?),
            Kind::Record => DeclarationKind::Record(self.list(Kind::OpenBrace, Kind::CloseBrace, Self::field)?),
            Kind::Var | Kind::Ghost => DeclarationKind::Var { ty: self.annotation()?, ghost: keyword == Kind::Ghost },
            Kind::Keep => DeclarationKind::Keep(self.separated(Kind::Comma, Self::name)?),
            Kind::Fn | Kind::Proc | Kind::Restriction => self.function(keyword)?,
            Kind::Rule => DeclarationKind::Rule(Rule {
                binders: self.optional_list(Self::binder)?,
                agent: self.eat_word("by").then(|| self.call()).transpose()?,
                guard: self.after(Kind::When, Self::expression)?,
                body: self.block()?,
            }),
            Kind::Init => {
                let binders = self.optional_list(Self::binder)?;
                DeclarationKind::Init(Rule { binders, agent: None, guard: None, body: self.block()? })
            }
            Kind::Initially => DeclarationKind::Initially(self.expression()?),
            Kind::Property => DeclarationKind::Property(self.value()?),
            Kind::Invariant => DeclarationKind::Invariant(self.value()?),
            Kind::Progress => DeclarationKind::Progress(self.optional_list(Self::binder)?, self.value()?),
            Kind::Agent => {
                let binders = self.optional_list(Self::binder)?;
                if !self.eat_word("reads") {
                    return Err(self.expected("`reads`"));
                }
                DeclarationKind::Agent(binders, self.separated(Kind::Comma, Self::expression)?)
            }
            _ => DeclarationKind::Litmus(self.braced(Kind::Semicolon, Self::litmus_item)?),
        })
    }

    fn fairness(&mut self) -> Parsed<Fairness> {
        let fairness = match self.spelling() {
            "weak" => Fairness::Weak,
            "strong" => Fairness::Strong,
            "none" => Fairness::None,
            _ => return Err(self.expected("`weak`, `strong` or `none`").with_help("write `fair strong RULE, RULE`")),
        };
        self.advance();
        Ok(fairness)
    }

    fn function(&mut self, keyword: Kind) -> Parsed<DeclarationKind> {
        let parameters = self.optional_list(|parser| {
            Ok(Parameter { by_reference: keyword == Kind::Proc && parser.eat(Kind::Var), field: parser.field()? })
        })?;
        let kind = match keyword {
            Kind::Fn => FunctionKind::Function(self.annotation()?),
            Kind::Proc => FunctionKind::Procedure,
            _ => FunctionKind::Restriction,
        };
        let has_block = keyword == Kind::Proc || keyword == Kind::Fn && self.at(Kind::OpenBrace);
        let body = if has_block { Body::Block(self.block()?) } else { Body::Expr(self.value()?) };
        Ok(DeclarationKind::Function { kind, parameters, body })
    }

    pub(super) fn call(&mut self) -> Parsed<Call> {
        Ok(Call { name: self.name()?, arguments: self.optional_list(|parser| parser.argument(Self::expression))? })
    }
}
