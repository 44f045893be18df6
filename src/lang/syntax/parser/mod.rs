//! Recursive descent. After an error it resumes at the next declaration.

mod declarations;
mod expressions;
mod litmus;
mod patterns;
mod statements;
mod types;

use super::ast::{File, Name};
use super::characters;
use super::lexer::{Kind, RESERVED_WORDS, Token, Tokens, tokenize};
use crate::base::limits;
use crate::base::source::{Diagnostic, FileId, Span};

/// The newest version of the language that this release reads.
const LANGUAGE_VERSION: i64 = 1;

type Parsed<T> = Result<T, Diagnostic>;

/// Returns the declarations that parse, and a diagnostic for each that does not.
pub fn parse(file: FileId, text: &str) -> (File, Vec<Diagnostic>) {
    let Tokens { tokens, docs } = match tokenize(file, text) {
        Ok(tokens) => tokens,
        Err(diagnostic) => return (File::default(), vec![diagnostic]),
    };
    let mut parser = Parser { text, tokens, docs, position: 0, depth: 0, longest_list: 0 };
    if let Err(diagnostic) = parser.language_version() {
        return (File::default(), vec![diagnostic]);
    }
    let version = (parser.position > 0).then(|| parser.tokens[0].span.to(parser.previous()));
    let (mut declarations, mut diagnostics) = (Vec::new(), Vec::new());
    while !parser.at(Kind::End) && diagnostics.len() < limits::DIAGNOSTICS {
        let start = parser.position;
        match parser.declaration() {
            Ok(declaration) => declarations.push(declaration),
            Err(diagnostic) => {
                diagnostics.push(diagnostic);
                parser.recover(start);
            }
        }
    }
    (File { id: file, version, declarations, longest_list: parser.longest_list, ..File::default() }, diagnostics)
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    docs: Vec<(usize, Span)>,
    position: usize,
    depth: usize,
    longest_list: usize,
}

impl<'a> Parser<'a> {
    fn language_version(&mut self) -> Parsed<()> {
        if self.eat_word("language") {
            let version = self.number()?;
            if !(1..=LANGUAGE_VERSION).contains(&version) {
                let message = format!("this file is in language {version}, and this release reads {LANGUAGE_VERSION}");
                return Err(Diagnostic::new(self.previous(), message).with_help("upgrade cxlprove"));
            }
        }
        Ok(())
    }

    /// Skips to the next declaration that starts a line, indented no deeper than the broken one at `start`.
    fn recover(&mut self, start: usize) {
        let indent = self.indentation(start).unwrap_or(0);
        self.depth = 0;
        self.position = self.position.max(start + 1);
        while !self.at(Kind::End) {
            if declarations::starts_declaration(self.peek())
                && self.indentation(self.position).is_some_and(|found| found <= indent)
            {
                return;
            }
            self.position += 1;
        }
    }

    /// The blank space before the token at `position`, if it is the first on its line.
    fn indentation(&self, position: usize) -> Option<usize> {
        let before = &self.text[..self.tokens[position].span.start as usize];
        let trimmed = before.trim_end_matches([' ', '\t']);
        (trimmed.is_empty() || trimmed.ends_with('\n')).then_some(before.len() - trimmed.len())
    }

    fn peek(&self) -> Kind {
        self.tokens[self.position].kind
    }

    fn peek_second(&self) -> Kind {
        self.tokens.get(self.position + 1).map_or(Kind::End, |token| token.kind)
    }

    fn span(&self) -> Span {
        self.tokens[self.position].span
    }

    fn previous(&self) -> Span {
        self.tokens[self.position.saturating_sub(1)].span
    }

    fn spelling(&self) -> &'a str {
        &self.text[self.span().bytes()]
    }

    fn at(&self, kind: Kind) -> bool {
        self.peek() == kind
    }

    fn advance(&mut self) -> Span {
        let span = self.span();
        self.position += usize::from(!self.at(Kind::End));
        span
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    /// Takes a word that is special only in this place.
    fn eat_word(&mut self, word: &str) -> bool {
        self.at(Kind::Name) && self.spelling() == word && self.eat(Kind::Name)
    }

    /// Parses an `item` if `opener` comes next.
    fn after<T>(&mut self, opener: Kind, item: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        self.eat(opener).then(|| item(self)).transpose()
    }

    fn expect(&mut self, kind: Kind) -> Parsed<Span> {
        if self.at(kind) { Ok(self.advance()) } else { Err(self.expected(kind.describe())) }
    }

    /// The token at `position`, if it starts with a character that has no use in the language.
    fn stray_character(&self, position: usize) -> Option<(Span, char)> {
        let token = self.tokens.get(position).filter(|token| token.kind == Kind::Invalid)?;
        let character = self.text[token.span.start as usize..].chars().next()?;
        (!matches!(character, '"' | '&')).then_some((token.span, character))
    }

    fn expected(&self, what: &str) -> Diagnostic {
        // The parser looks one token ahead, so a stray character there can be why this one does not fit.
        if let Some((span, character)) = self.stray_character(self.position).or(self.stray_character(self.position + 1))
        {
            let message = format!("{} is not part of the language", characters::describe(character));
            return Diagnostic { span, message, help: characters::remedy(character) };
        }
        let found = match self.peek() {
            Kind::Name | Kind::Number => format!("`{}`", self.spelling()),
            Kind::Invalid if self.spelling().starts_with('"') => "a quoted text that is never closed".to_owned(),
            Kind::Invalid => "`&`".to_owned(),
            kind => kind.describe().to_owned(),
        };
        let diagnostic = Diagnostic::new(self.span(), format!("expected {what}, found {found}"));
        match self.spelling() {
            "=" => diagnostic.with_help("`==` compares, and `=` assigns"),
            "&" | "and" => diagnostic.with_help("did you mean `&&`?"),
            "|" | "or" => diagnostic.with_help("did you mean `||`?"),
            "=>" => diagnostic.with_help("did you mean `==>`?"),
            word if what == Kind::Name.describe() && RESERVED_WORDS.contains(&word) => {
                diagnostic.with_help(format!("`{word}` is a reserved word"))
            }
            _ => diagnostic,
        }
    }

    fn name(&mut self) -> Parsed<Name> {
        let text = self.spelling().to_owned();
        Ok(Name { text, span: self.expect(Kind::Name)? })
    }

    fn number(&mut self) -> Parsed<i64> {
        let digits = self.spelling();
        let span = self.expect(Kind::Number)?;
        let number = digits.parse().ok().filter(|number| *number <= limits::NUMBER);
        number.ok_or_else(|| Diagnostic::new(span, "this number is larger than the limit of 2^60"))
    }

    /// A quoted text, in which `\"` and `\\` stand for `"` and `\`.
    fn quoted(&mut self) -> Parsed<String> {
        let spelling = self.spelling();
        self.expect(Kind::Text)?;
        let mut characters = spelling[1..spelling.len() - 1].chars().peekable();
        let mut text = String::new();
        while let Some(character) = characters.next() {
            let escaped = characters.next_if(|next| character == '\\' && matches!(next, '"' | '\\'));
            text.push(escaped.unwrap_or(character));
        }
        Ok(text)
    }

    /// Items separated by commas, between two brackets.
    fn list<T>(&mut self, open: Kind, close: Kind, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(Kind::Comma) && !self.at(close) {
                return Err(self.expected(&format!("`,` or {}", close.describe())));
            }
        }
        Ok(items)
    }

    /// A list in parentheses, or nothing.
    fn optional_list<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if self.at(Kind::OpenParen) { self.list(Kind::OpenParen, Kind::CloseParen, item) } else { Ok(Vec::new()) }
    }

    /// One or more items with `separator` between them.
    fn separated<T>(&mut self, separator: Kind, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Items between braces, each of which may be followed by `terminator`.
    fn braced<T>(&mut self, terminator: Kind, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect(Kind::OpenBrace)?;
        let mut items = Vec::new();
        while !self.eat(Kind::CloseBrace) {
            items.push(self.nested(&mut item)?);
            self.eat(terminator);
        }
        Ok(items)
    }

    fn nested<T>(&mut self, item: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.depth;
        self.deepen()?;
        let parsed = item(self);
        self.depth = depth;
        parsed
    }

    /// Counts one more level of the tree, until the enclosing [`Self::nested`] returns.
    fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(Diagnostic::new(self.span(), format!("this nests deeper than {} levels", limits::NESTING)));
        }
        Ok(())
    }
}
