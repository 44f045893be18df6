//! Splits a term into tokens. What counts as a token depends on the notation in scope.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::source::{Sources, Span};
use crate::load::isabelle::theory::{Item, Notation, Scope, View};
use crate::load::isabelle::{Fallible, fault, symbols};

#[rustfmt::skip]
const DELIMITERS: &[&str] = &[
    "(", ")", "[", "]", "{", "}", "⦇", "⦈", ",", ".", ";", "::", ":=", "⇒", "⇀", "×", "↦", "←", "λ", "∀", "∃", "∄", "_",
    "..", "..<", "?", "⟹", "⋀", "if", "then", "else", "let", "in", "case", "of",
];
#[rustfmt::skip]
const ASCII_SPELLINGS: &[(&str, &str)] = &[
    ("=>", "⇒"), ("%", "λ"), ("(|", "⦇"), ("|)", "⦈"), ("==", "≡"), ("ALL", "∀"), ("EX", "∃"), ("&", "∧"),
    ("-->", "⟶"), ("<->", "⟷"), ("~", "¬"), ("~=", "≠"), ("<=", "≤"), (">=", "≥"), (":", "∈"), ("~:", "∉"),
    ("Un", "∪"), ("Int", "∩"), ("|->", "↦"), ("<-", "←"), ("==>", "⟹"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Delimiter,
    Name,
    Number,
    TypeVariable,
    End,
}

#[derive(Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: std::borrow::Cow<'a, str>,
    pub span: Span,
}

/// All the notation of a scope, indexed for parsing.
pub struct Grammar<'a> {
    pub scope: &'a Scope,
    pub sources: &'a Sources,
    /// By first symbol and longest first, with the notation that each is from unless it is built in.
    delimiters: FxHashMap<char, Vec<(&'a str, Option<&'a Notation>)>>,
    /// Notations that start with a delimiter, by that delimiter.
    pub(super) prefix: FxHashMap<&'a str, Vec<&'a Notation>>,
    /// Notations that start with an argument, by the delimiter after it.
    pub(super) infix: FxHashMap<&'a str, Vec<&'a Notation>>,
}

/// The one spelling that the parser knows a delimiter by.
pub fn canonical(delimiter: &str) -> &str {
    ASCII_SPELLINGS.iter().find(|(ascii, _)| *ascii == delimiter).map_or(delimiter, |(_, symbol)| symbol)
}

impl<'a> Grammar<'a> {
    pub fn new(scope: &'a Scope, sources: &'a Sources) -> Self {
        let builtin = DELIMITERS.iter().chain(ASCII_SPELLINGS.iter().map(|(ascii, _)| ascii));
        let mut all = builtin.map(|&delimiter| (delimiter, None)).collect_vec();
        let (mut prefix, mut infix) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::<_, Vec<_>>::default());
        for notation in &scope.notations {
            match &notation.mixfix.items[..] {
                [Item::Delimiter(first), ..] => prefix.entry(canonical(first)).or_default().push(notation),
                [_, Item::Delimiter(first), ..] => infix.entry(canonical(first)).or_default().push(notation),
                _ => {}
            }
            all.extend(notation.mixfix.items.iter().filter_map(|item| match item {
                Item::Delimiter(delimiter) => Some((delimiter.as_str(), Some(notation))),
                Item::Argument(_) => None,
            }));
        }
        let mut delimiters = FxHashMap::<_, Vec<_>>::default();
        for entry in all.into_iter().sorted_by_key(|(delimiter, _)| std::cmp::Reverse(delimiter.len())) {
            delimiters.entry(entry.0.chars().next().unwrap_or_default()).or_default().push(entry);
        }
        Grammar { scope, sources, delimiters, prefix, infix }
    }

    /// The tokens of the text at `span`, and then an `End`.
    pub(super) fn tokenize(&self, span: Span, view: View) -> Fallible<Vec<Token<'a>>> {
        let text = self.sources.text(span);
        let place = |at: usize, length: usize| {
            Span::new(span.file, span.start as usize + at..span.start as usize + at + length)
        };
        let (mut tokens, mut at) = (Vec::new(), 0);
        while let Some((symbol, width)) = symbols::first(&text[at..]) {
            let rest = &text[at..];
            if let Some(length) = blank_length(rest, symbol, width) {
                at += length;
                continue;
            }
            let word = match symbol {
                '0'..='9' => (Kind::Number, rest.bytes().take_while(u8::is_ascii_digit).count()),
                '\'' if rest[1..].starts_with(symbols::is_letter) => (Kind::TypeVariable, symbols::name_length(rest)),
                _ if symbols::is_letter(symbol) => (Kind::Name, symbols::name_length(rest)),
                _ => (Kind::End, 0),
            };
            let (kind, spelling, length) = match (self.delimiter(rest, symbol, view), word) {
                (Some((delimiter, length)), _) if length >= word.1 => (Kind::Delimiter, delimiter.into(), length),
                (_, (Kind::End, _)) => {
                    let sign = symbols::to_unicode(&rest[..width]);
                    return Err(fault(place(at, width), format!("`{sign}` is not part of any supported notation")));
                }
                (_, (kind, length)) if rest[..length].contains('\\') => {
                    (kind, symbols::normalize(&rest[..length]).into(), length)
                }
                (_, (kind, length)) => (kind, rest[..length].into(), length),
            };
            tokens.push(Token { kind, text: spelling, span: place(at, length) });
            at += length;
        }
        tokens.push(Token { kind: Kind::End, text: "".into(), span: place(at, 0) });
        Ok(tokens)
    }

    /// The longest delimiter in scope that `text` starts with, and its length there.
    fn delimiter(&self, text: &str, first: char, view: View) -> Option<(&'a str, usize)> {
        self.delimiters.get(&first)?.iter().find_map(|&(delimiter, declared)| {
            let length = delimiter.chars().try_fold(0, |at, expected| {
                symbols::first(&text[at..]).filter(|&(symbol, _)| symbol == expected).map(|(_, width)| at + width)
            })?;
            declared
                .is_none_or(|declared| self.scope.is_in_force(view, declared))
                .then(|| (canonical(delimiter), length))
        })
    }

    /// The text at `span` on one line, without its comments.
    pub fn quote(&self, span: Span) -> String {
        let text = self.sources.text(span);
        let (mut kept, mut at) = (String::new(), 0);
        while let Some((symbol, width)) = symbols::first(&text[at..]) {
            let blank = blank_length(&text[at..], symbol, width);
            match blank {
                Some(_) if kept.ends_with(' ') => {}
                Some(_) => kept.push(' '),
                None => kept.push_str(&text[at..at + width]),
            }
            at += blank.unwrap_or(width);
        }
        symbols::to_unicode(kept.trim())
    }
}

/// The length of the space or the comment that `text` starts with.
fn blank_length(text: &str, first: char, width: usize) -> Option<usize> {
    match first {
        _ if first.is_whitespace() => Some(width),
        '(' if text.starts_with("(*") && !text.starts_with("(*)") => symbols::comment_length(text),
        _ if first.is_ascii() => None,
        _ => symbols::remark_length(text),
    }
}
