//! The syntax of HOL that is more than a mixfix: binders, `let`, `case`, lists, sets, tuples, records and updates.

use super::lexer::Kind;
use super::parser::Parser;
use super::{Ast, AstId};
use crate::load::isabelle::theory::{MAX_PRIORITY, Name};

/// The priority of `if`, `let`, `case` and the quantifiers.
const BINDER: u32 = 10;
const LAMBDA: u32 = 3;
/// Just above `=`, so that a pattern stops before it.
const PATTERN: u32 = 51;

/// Parses the rest of a form whose first token has the given index.
type Form<P> = fn(&mut P, usize) -> Option<AstId>;

impl Parser<'_> {
    /// A term that starts with a name, a number or a built-in delimiter, and its priority.
    pub(super) fn form(&mut self, least: u32) -> Option<(AstId, u32)> {
        let start = self.at;
        if let Some(name) = self.word(Kind::Name) {
            return Some((self.node(start, Ast::Name(name.text)), MAX_PRIORITY));
        }
        if self.tokens[start].kind == Kind::Number {
            let number = self.tokens[start].text.parse().ok()?;
            self.advance();
            return Some((self.node(start, Ast::Number(number)), MAX_PRIORITY));
        }
        let (parse, priority): (Form<Self>, u32) = match self.delimiter() {
            "_" => (|parser, start| Some(parser.node(start, Ast::Wildcard)), MAX_PRIORITY),
            "(" => (Self::bracketed, MAX_PRIORITY),
            "[" => (Self::list, MAX_PRIORITY),
            "{" => (Self::set, MAX_PRIORITY),
            "⦇" => (Self::record, MAX_PRIORITY),
            _ if least >= MAX_PRIORITY => return None,
            "if" => (Self::conditional, BINDER),
            "let" => (Self::let_, BINDER),
            "case" => (Self::case, BINDER),
            "λ" => (Self::lambda, LAMBDA),
            "∀" | "!" | "∃" | "?" | "∄" => (Self::quantifier, BINDER),
            _ => return None,
        };
        self.advance();
        Some((parse(self, start)?, priority))
    }

    /// Applies a constant of the prelude.
    fn call(&mut self, start: usize, name: &str, arguments: &[AstId]) -> AstId {
        let constant = self.node(start, Ast::Constant(self.grammar.scope.builtin(name)));
        if arguments.is_empty() { constant } else { self.node(start, Ast::Apply([&[constant], arguments].concat())) }
    }

    fn after(&mut self, delimiter: &str, least: u32) -> Option<AstId> {
        self.eat(delimiter)?;
        self.term(least)
    }

    fn bracketed(&mut self, start: usize) -> Option<AstId> {
        if self.eat(")").is_some() {
            return Some(self.call(start, "Unity", &[]));
        }
        if self.delimiter_at(self.at + 1) == ")"
            && let Some(operator) = self.grammar.infix.get(self.delimiter()).and_then(|all| self.latest_infix(all))
        {
            self.advance();
            self.advance();
            return Some(self.node(start, Ast::Constant(operator)));
        }
        let items = self.separated(",", |parser| parser.term(0))?;
        self.eat(")")?;
        let tuple = items.into_iter().rev().reduce(|rest, item| self.call(start, "Pair", &[item, rest]))?;
        Some(self.node(start, Ast::Bracketed(tuple)))
    }

    fn list(&mut self, start: usize) -> Option<AstId> {
        let items = if self.delimiter() == "]" { Vec::new() } else { self.separated(",", |parser| parser.term(0))? };
        let list = match (&items[..], self.delimiter()) {
            (&[low], "..<") => self.after("..<", 0).map(|high| self.call(start, "upt", &[low, high]))?,
            (&[item], ".") => self.eat(".").and_then(|()| self.comprehension(start, item))?,
            (&[source], "←") => {
                let (list, condition) = (self.after("←", 0)?, self.after(".", 0)?);
                let test = self.node(start, Ast::Lambda(source, condition));
                self.call(start, "filter", &[test, list])
            }
            _ => self.node(start, Ast::List(items)),
        };
        self.eat("]")?;
        Some(self.node(start, Ast::Bracketed(list)))
    }

    /// The qualifiers of `[item. x ← xs, condition]`.
    fn comprehension(&mut self, start: usize, item: AstId) -> Option<AstId> {
        let qualifiers = self.separated(",", |parser| Some((parser.term(0)?, parser.after("←", 0))))?;
        let mut list = self.node(start, Ast::List(vec![item]));
        for (qualifier, source) in qualifiers.into_iter().rev() {
            let empty = self.node(start, Ast::List(Vec::new()));
            list = match source {
                None => self.call(start, "If", &[qualifier, list, empty]),
                Some(source) => {
                    // No identifier can capture this name, since it starts with a sign.
                    let entry = self.node(start, Ast::Name("←".to_owned()));
                    let other = self.node(start, Ast::Wildcard);
                    let body = self.node(start, Ast::Case(entry, vec![(qualifier, list), (other, empty)]));
                    let each = self.node(start, Ast::Lambda(entry, body));
                    self.call(start, "maps", &[each, source])
                }
            };
        }
        Some(list)
    }

    fn set(&mut self, start: usize) -> Option<AstId> {
        let set = self.attempt(|parser| parser.set_builder(start)).or_else(|| self.listed_set(start))?;
        self.eat("}")?;
        Some(self.node(start, Ast::Bracketed(set)))
    }

    /// `{x. P}` and `{x ∈ A. P}`
    fn set_builder(&mut self, start: usize) -> Option<AstId> {
        let (pattern, within) = (self.binding()?, self.after("∈", 0));
        let condition = self.after(".", 0)?;
        let test = self.node(start, Ast::Lambda(pattern, condition));
        Some(match within {
            Some(within) => self.call(start, "set_filter", &[test, within]),
            None => self.call(start, "Collect", &[test]),
        })
    }

    fn listed_set(&mut self, start: usize) -> Option<AstId> {
        let is_empty = matches!(self.delimiter(), "}" | ".." | "..<");
        let items = if is_empty { Vec::new() } else { self.separated(",", |parser| parser.term(0))? };
        let name = match (items.len(), self.delimiter()) {
            (0, "..") => "atMost",
            (0, "..<") => "lessThan",
            (1, "..") => "atLeastAtMost",
            (1, "..<") => "atLeastLessThan",
            _ => {
                let list = self.node(start, Ast::List(items));
                return Some(self.call(start, "set", &[list]));
            }
        };
        self.advance();
        let bounds = [items, vec![self.term(0)?]].concat();
        Some(self.call(start, name, &bounds))
    }

    fn record(&mut self, start: usize) -> Option<AstId> {
        let fields = self.separated(",", |parser| Some((parser.word(Kind::Name)?, parser.after("=", 0)?)))?;
        self.eat("⦈")?;
        Some(self.node(start, Ast::Record(fields)))
    }

    /// `r⦇field := x⦈`, `f(x := y)`, `m(x ↦ y)` or `xs[i := x]`, where `target` is what comes before the bracket.
    pub(super) fn updates(&mut self, start: usize, mut target: AstId) -> Option<AstId> {
        let close = match self.delimiter() {
            "⦇" => "⦈",
            "(" => ")",
            "[" => "]",
            _ => return None,
        };
        self.advance();
        self.separated(",", |parser| {
            target = if close == "⦈" {
                parser.field_update(start, target)?
            } else {
                parser.point_update(start, target, close)?
            };
            Some(())
        })?;
        self.eat(close)?;
        Some(self.node(start, Ast::Bracketed(target)))
    }

    fn field_update(&mut self, start: usize, record: AstId) -> Option<AstId> {
        let field_start = self.at;
        let Name { text, .. } = self.word(Kind::Name)?;
        let updater = self.node(field_start, Ast::Name(format!("{text}_update")));
        let (old, value) = (self.node(field_start, Ast::Wildcard), self.after(":=", 0)?);
        let change = self.node(field_start, Ast::Lambda(old, value));
        Some(self.node(start, Ast::Apply(vec![updater, change, record])))
    }

    fn point_update(&mut self, start: usize, target: AstId, close: &str) -> Option<AstId> {
        let point = self.term(0)?;
        let value = match self.after("↦", 0) {
            Some(value) => self.call(start, "Some", &[value]),
            None => self.after(":=", 0)?,
        };
        Some(self.call(start, if close == ")" { "fun_upd" } else { "list_update" }, &[target, point, value]))
    }

    fn conditional(&mut self, start: usize) -> Option<AstId> {
        let parts = [self.term(0)?, self.after("then", 0)?, self.after("else", BINDER)?];
        Some(self.call(start, "If", &parts))
    }

    fn let_(&mut self, start: usize) -> Option<AstId> {
        let bindings = self.separated(";", |parser| Some((parser.binding()?, parser.after("=", 0)?)))?;
        let body = self.after("in", BINDER)?;
        let bind = |body, (pattern, value)| self.node(start, Ast::Let(value, pattern, body));
        Some(bindings.into_iter().rev().fold(body, bind))
    }

    fn case(&mut self, start: usize) -> Option<AstId> {
        let subject = self.term(0)?;
        self.eat("of")?;
        let arms = self.separated("|", |parser| Some((parser.term(PATTERN)?, parser.after("⇒", BINDER)?)))?;
        Some(self.node(start, Ast::Case(subject, arms)))
    }

    /// Whether the next token is a `|` that starts an arm of a `case`. Any other is a disjunction.
    pub(super) fn starts_case_arm(&mut self) -> bool {
        let start = self.at;
        let starts = self.after("|", PATTERN).is_some() && self.delimiter() == "⇒";
        self.at = start;
        starts
    }

    /// A bound variable or a tuple of them, perhaps with a type.
    fn binding(&mut self) -> Option<AstId> {
        let start = self.at;
        let (pattern, _) = self.form(MAX_PRIORITY)?;
        if self.eat("::").is_none() {
            return Some(pattern);
        }
        let constraint = self.type_(0)?;
        Some(self.node(start, Ast::Typed(pattern, constraint)))
    }

    fn bindings(&mut self) -> Option<Vec<AstId>> {
        let bindings: Vec<_> = std::iter::from_fn(|| self.attempt(Self::binding)).collect();
        (!bindings.is_empty()).then_some(bindings)
    }

    fn lambda(&mut self, start: usize) -> Option<AstId> {
        let (patterns, body) = (self.bindings()?, self.after(".", LAMBDA)?);
        Some(patterns.into_iter().rev().fold(body, |body, pattern| self.node(start, Ast::Lambda(pattern, body))))
    }

    fn quantifier(&mut self, start: usize) -> Option<AstId> {
        let is_universal = matches!(self.delimiter_at(start), "∀" | "!");
        let patterns = self.bindings()?;
        let range = match self.delimiter() {
            "∈" => self.after("∈", 0),
            "<" => self.after("<", 0).map(|bound| self.call(start, "lessThan", &[bound])),
            "≤" => self.after("≤", 0).map(|bound| self.call(start, "atMost", &[bound])),
            _ => None,
        };
        let mut body = self.after(".", BINDER)?;
        for pattern in patterns.into_iter().rev() {
            let test = self.node(start, Ast::Lambda(pattern, body));
            body = match range {
                Some(range) => self.call(start, if is_universal { "Ball" } else { "Bex" }, &[range, test]),
                None => self.call(start, if is_universal { "All" } else { "Ex" }, &[test]),
            };
        }
        Some(if self.delimiter_at(start) == "∄" { self.call(start, "Not", &[body]) } else { body })
    }
}
