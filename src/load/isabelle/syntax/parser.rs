//! Precedence climbing over the declared notation. It backtracks where notations start alike, and remembers each
//! attempt so that this stays cheap.
//!
//! Where Isabelle would try several parses and keep the one that has a type, this takes the longest. If that is the
//! wrong one, then it has no type, and the term is refused.

use rustc_hash::FxHashMap;

use super::lexer::{Grammar, Kind, Token, canonical};
use super::{Ast, AstId, Tree, TypeAst};
use crate::base::limits;
use crate::base::source::Span;
use crate::load::isabelle::theory::{ConstId, Item, MAX_PRIORITY, Name, Notation, View};
use crate::load::isabelle::{Fallible, MAX_DEPTH, fault, symbols};

const APPLICATION: u32 = 999;
const UPDATE: u32 = 900;
const CONSTRAINT: u32 = 3;

pub fn parse_term(grammar: &Grammar, span: Span, view: View) -> Fallible<(Tree, AstId)> {
    let mut parser = Parser::new(grammar, span, view)?;
    let root = parser.term(0);
    let uses = |wanted: &str| {
        parser.tree.0.iter().any(|(ast, _)| match ast {
            Ast::Name(name) => name.rsplit('.').next() == Some(wanted),
            Ast::Constant(id) => grammar.scope.constant(*id).name.text == wanted,
            _ => false,
        })
    };
    grammar.scope.check_hazards(grammar.sources, span, view, uses)?;
    parser.finish(root).map(|root| (parser.tree, root))
}

pub fn parse_type(grammar: &Grammar, span: Span, view: View) -> Fallible<TypeAst> {
    let mut parser = Parser::new(grammar, span, view)?;
    let root = parser.type_(0);
    parser.finish(root)
}

/// Each method returns `None` if the text does not fit, and may then leave `at` anywhere.
pub(super) struct Parser<'a> {
    pub grammar: &'a Grammar<'a>,
    view: View,
    pub tokens: Vec<Token<'a>>,
    pub at: usize,
    /// The first token that no attempt got past.
    furthest: usize,
    pub tree: Tree,
    /// By start and least priority: the term there, and its end.
    attempts: FxHashMap<(usize, u32), Option<(AstId, usize)>>,
    depth: usize,
    too_deep: bool,
}

impl<'a> Parser<'a> {
    fn new(grammar: &'a Grammar<'a>, span: Span, view: View) -> Fallible<Self> {
        grammar.scope.check_hazards(grammar.sources, span, view, |_| false)?;
        let tokens = grammar.tokenize(span, view)?;
        let (tree, attempts) = Default::default();
        Ok(Parser { grammar, view, tokens, at: 0, furthest: 0, tree, attempts, depth: 0, too_deep: false })
    }

    fn finish<T>(&self, root: Option<T>) -> Fallible<T> {
        let stop = &self.tokens[self.furthest];
        let message = match root {
            _ if self.too_deep => "this term is nested too deeply".to_owned(),
            Some(root) if self.tokens[self.at].kind == Kind::End => return Ok(root),
            _ if stop.kind == Kind::End => "this term is incomplete".to_owned(),
            _ => {
                let text = symbols::to_unicode(self.grammar.sources.text(stop.span));
                format!("unexpected `{text}`: this is a syntax error, or notation that is not supported")
            }
        };
        Err(fault(stop.span, message))
    }

    /// The next token if it is a delimiter, or else nothing.
    pub fn delimiter(&self) -> &str {
        self.delimiter_at(self.at)
    }

    pub fn delimiter_at(&self, at: usize) -> &str {
        self.tokens.get(at).filter(|token| token.kind == Kind::Delimiter).map_or("", |token| &token.text)
    }

    pub fn advance(&mut self) {
        self.at += 1;
        self.furthest = self.furthest.max(self.at);
    }

    pub fn eat(&mut self, delimiter: &str) -> Option<()> {
        (self.delimiter() == delimiter).then(|| self.advance())
    }

    pub fn word(&mut self, kind: Kind) -> Option<Name> {
        let token = Some(&self.tokens[self.at]).filter(|token| token.kind == kind)?;
        let name = Name { text: token.text.to_string(), span: token.span };
        self.advance();
        Some(name)
    }

    /// Adds a node that reaches from the token `start` to here.
    pub fn node(&mut self, start: usize, ast: Ast) -> AstId {
        let span = self.tokens[start].span.to(self.tokens[self.at.saturating_sub(1)].span);
        self.tree.0.push((ast, span));
        AstId(self.tree.0.len() - 1)
    }

    /// Runs `parse`, and goes back if it fails.
    pub fn attempt<T>(&mut self, parse: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.at;
        let parsed = parse(self);
        if parsed.is_none() {
            self.at = start;
        }
        parsed
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.too_deep |= self.depth > MAX_DEPTH;
        self.depth += 1;
        let parsed = if self.too_deep { None } else { parse(self) };
        self.depth -= 1;
        parsed
    }

    /// The longest term here whose priority is at least `least`.
    pub fn term(&mut self, least: u32) -> Option<AstId> {
        let key = (self.at, least);
        let outcome = self.attempts.get(&key).copied().unwrap_or_else(|| {
            let outcome = self.nested(|parser| parser.climb(least)).map(|term| (term, self.at));
            self.attempts.insert(key, outcome);
            outcome
        });
        self.at = outcome.map_or(key.0, |(_, end)| end);
        outcome.map(|(term, _)| term)
    }

    fn climb(&mut self, least: u32) -> Option<AstId> {
        let start = self.at;
        let grammar = self.grammar;
        let opening = grammar.prefix.get(self.delimiter()).into_iter().flatten().copied();
        let opening = opening.filter(|notation| least < MAX_PRIORITY || notation.mixfix.priority >= least);
        let mut left = self.longest(start, None, opening).or_else(|| self.form(least))?;
        while let Some(longer) = self.extend(start, left, least) {
            left = longer;
        }
        Some(left.0)
    }

    /// Makes `left` the first operand of what follows it.
    fn extend(&mut self, start: usize, (left, priority): (AstId, u32), least: u32) -> Option<(AstId, u32)> {
        if least <= APPLICATION && priority >= UPDATE {
            let mut items = vec![left];
            items.extend(std::iter::from_fn(|| self.term(MAX_PRIORITY)));
            if items.len() > 1 {
                return Some((self.node(start, Ast::Apply(items)), APPLICATION));
            }
        }
        if self.starts_case_arm() {
            return None;
        }
        let grammar = self.grammar;
        let fitting = grammar.infix.get(self.delimiter()).into_iter().flatten().copied().filter(|notation| {
            notation.mixfix.priority >= least && matches!(notation.mixfix.items[0], Item::Argument(p) if p <= priority)
        });
        if let Some(longer) = self.longest(start, Some(left), fitting) {
            return Some(longer);
        }
        if least <= CONSTRAINT && self.delimiter() == "::" {
            let constraint = self.attempt(|parser| parser.eat("::").and_then(|()| parser.type_(0)))?;
            return Some((self.node(start, Ast::Typed(left, constraint)), CONSTRAINT));
        }
        (least <= UPDATE).then(|| self.attempt(|parser| parser.updates(start, left)))?.map(|term| (term, UPDATE))
    }

    /// The longest match among `notations`, and of those the latest.
    fn longest(
        &mut self,
        start: usize,
        left: Option<AstId>,
        notations: impl Iterator<Item = &'a Notation>,
    ) -> Option<(AstId, u32)> {
        let (from, mut best) = (self.at, None);
        let mut end = from;
        for notation in notations {
            if self.grammar.scope.is_in_force(self.view, notation)
                && let Some(term) = self.notation(start, left, notation).filter(|_| self.at >= end)
            {
                (best, end) = (Some((term, notation.mixfix.priority)), self.at);
            }
            self.at = from;
        }
        self.at = end;
        best
    }

    /// The constant that `(+)` or the like stands for, among the `notations` with that operator.
    pub fn latest_infix(&self, notations: &[&Notation]) -> Option<ConstId> {
        let fits = |notation: &Notation| match &notation.mixfix.items[..] {
            [_, Item::Delimiter(operator), Item::Argument(_)] => self.is_spelt_for(notation, operator),
            _ => false,
        };
        let mut visible = notations.iter().filter(|notation| self.grammar.scope.is_in_force(self.view, notation));
        visible.rfind(|notation| fits(notation)).map(|notation| notation.constant)
    }

    /// Whether the next token is `delimiter` as `notation` needs it. Only for HOL's own is `&` the same as `∧`.
    fn is_spelt_for(&self, notation: &Notation, delimiter: &str) -> bool {
        let written = symbols::scan(self.grammar.sources.text(self.tokens[self.at].span));
        notation.view.theory == 0 || written.map(|(_, symbol)| symbol).eq(delimiter.chars())
    }

    fn notation(&mut self, start: usize, left: Option<AstId>, notation: &Notation) -> Option<AstId> {
        let mut arguments = Vec::from_iter(left);
        let items = &notation.mixfix.items[arguments.len()..];
        for group in items.chunk_by(|a, b| matches!((a, b), (Item::Argument(_), Item::Argument(_)))) {
            match &group[group.len() - 1] {
                Item::Delimiter(delimiter) if !self.is_spelt_for(notation, delimiter) => return None,
                Item::Delimiter(delimiter) => self.eat(canonical(delimiter))?,
                Item::Argument(least) => self.adjacent_arguments(group.len(), *least, &mut arguments)?,
            }
        }
        let constant = self.node(start, Ast::Constant(notation.constant));
        if arguments.is_empty() {
            return Some(constant);
        }
        arguments.insert(0, constant);
        Some(self.node(start, Ast::Apply(arguments)))
    }

    /// Reads `count` arguments with no delimiter between them. The last has priority `least`.
    fn adjacent_arguments(&mut self, count: usize, least: u32, arguments: &mut Vec<AstId>) -> Option<()> {
        let start = self.at;
        let mut terms = (1..count).map(|_| self.term(MAX_PRIORITY)).collect::<Option<Vec<_>>>()?;
        let last = self.term(least)?;
        match &self.tree.0[last.0].0 {
            Ast::Apply(items) if count > 1 && !matches!(self.tree.get(items[0]), Ast::Constant(_)) => {
                terms.extend(items);
                arguments.push(self.node(start, Ast::Run(terms)));
            }
            _ => arguments.extend(terms.into_iter().chain([last])),
        }
        Some(())
    }

    /// A type whose operators have at least the priority `least`.
    pub fn type_(&mut self, least: u32) -> Option<TypeAst> {
        self.nested(|parser| {
            let mut left = parser.applied_type()?;
            loop {
                let span = parser.tokens[parser.at].span;
                let named = |text: &str| Name { text: format!("HOL.{text}"), span };
                let (name, priority) = match parser.delimiter() {
                    "⇒" => ("fun", 0),
                    "⇀" => ("map", 0),
                    "+" => ("sum", 10),
                    "×" | "*" => ("prod", 20),
                    _ => return Some(left),
                };
                if priority < least {
                    return Some(left);
                }
                parser.advance();
                left = TypeAst::Apply(named(name), vec![left, parser.type_(priority)?]);
            }
        })
    }

    fn applied_type(&mut self) -> Option<TypeAst> {
        let mut arguments = Vec::new();
        if let Some(variable) = self.word(Kind::TypeVariable) {
            self.attempt(|parser| parser.eat("::").and_then(|()| parser.word(Kind::Name)));
            arguments.push(TypeAst::Variable(variable));
        } else if self.eat("_").is_some() {
            arguments.push(TypeAst::Wildcard);
        } else if self.eat("(").is_some() {
            arguments = self.separated(",", |parser| parser.type_(0))?;
            self.eat(")")?;
        }
        for _ in 0..limits::NESTING {
            let Some(name) = self.word(Kind::Name) else { break };
            arguments = vec![TypeAst::Apply(name, arguments)];
        }
        arguments.pop().filter(|_| arguments.is_empty())
    }

    pub fn separated<T>(&mut self, separator: &str, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator).is_some() {
            items.push(item(self)?);
        }
        Some(items)
    }
}
