//! The tokens of a theory file. Terms and types stay quoted text until they are needed.

use crate::base::source::{FileId, Span};
use crate::load::isabelle::{Fallible, fault, symbols};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    /// The inside of a string or a cartouche.
    Quoted,
    Sign,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

impl Token<'_> {
    /// Whether this is the keyword or sign `text`.
    pub fn is(&self, text: &str) -> bool {
        self.kind != Kind::Quoted && self.text == text
    }
}

/// Appends the tokens of `text`, up to the first comment or quotation that never ends.
pub fn tokenize<'a>(file: FileId, text: &'a str, tokens: &mut Vec<Token<'a>>) -> Fallible<()> {
    let mut at = 0;
    while let Some((symbol, width)) = symbols::first(&text[at..]) {
        let rest = &text[at..];
        let unclosed = |what: &str| fault(Span::new(file, at..at + width), format!("this {what} never ends"));
        let mut push = |kind, inside: std::ops::Range<usize>| {
            let span = Span::new(file, at + inside.start..at + inside.end);
            tokens.push(Token { kind, text: &rest[inside], span });
        };
        at += match symbol {
            _ if symbol.is_whitespace() => width,
            '(' if rest.starts_with("(*") => symbols::comment_length(rest).ok_or_else(|| unclosed("comment"))?,
            '{' if rest.starts_with("{*") => rest.find("*}").ok_or_else(|| unclosed("text"))? + 2,
            '"' | '`' => {
                let end = closing_quote(rest.as_bytes()).ok_or_else(|| unclosed("string"))?;
                push(Kind::Quoted, 1..end);
                end + 1
            }
            '‹' => {
                let (inside, length) = symbols::cartouche(rest).ok_or_else(|| unclosed("cartouche"))?;
                push(Kind::Quoted, inside);
                length
            }
            _ if symbols::continues_name(symbol) => {
                let length = symbols::name_length(rest);
                push(Kind::Word, 0..length);
                length
            }
            _ => match symbols::remark_length(rest) {
                Some(length) => length,
                None if symbol == '―' => return Err(unclosed("comment")),
                None => {
                    let length = if rest.starts_with("::") { 2 } else { width };
                    push(Kind::Sign, 0..length);
                    length
                }
            },
        };
    }
    Ok(())
}

fn closing_quote(bytes: &[u8]) -> Option<usize> {
    let mut at = 1;
    while *bytes.get(at)? != bytes[0] {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    Some(at)
}
