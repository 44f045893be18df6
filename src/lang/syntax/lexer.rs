//! Splits text into tokens.

use logos::Logos;

use crate::base::source::{Diagnostic, FileId, Span};

macro_rules! tokens {
    (words { $($word:ident = $word_text:tt,)* } symbols { $($symbol:ident = $symbol_text:tt,)* }) => {
        pub const RESERVED_WORDS: &[&str] = &[$($word_text),*];

        #[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
        #[logos(skip r"[ \t\n\r\f\u{a0}\u{feff}]+")]
        pub enum Kind {
            #[regex("[A-Za-z_][A-Za-z0-9_]*")]
            Name,
            #[regex("[0-9]+")]
            Number,
            #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
            Text,
            #[token("//")]
            LineComment,
            #[token("/*")]
            BlockComment,
            $(#[token($word_text)] $word,)*
            $(#[token($symbol_text)] $symbol,)*
            Invalid,
            End,
        }

        impl Kind {
            /// How error messages name a token of this kind.
            pub fn describe(self) -> &'static str {
                match self {
                    Kind::Name => "a name",
                    Kind::Number => "a number",
                    Kind::Text => "a quoted text",
                    Kind::LineComment | Kind::BlockComment => "a comment",
                    $(Kind::$word => concat!("`", $word_text, "`"),)*
                    $(Kind::$symbol => concat!("`", $symbol_text, "`"),)*
                    Kind::Invalid => "a character that is not part of the language",
                    Kind::End => "the end of the file",
                }
            }
        }
    };
}

tokens! {
    words {
        Agent = "agent", Any = "any", Assert = "assert", Bool = "bool", Const = "const", Default = "default",
        Else = "else", Enum = "enum", Error = "error", Exists = "exists", False = "false", Fn = "fn", For = "for",
        Forall = "forall", Ghost = "ghost", If = "if", In = "in", Index = "index", Init = "init",
        Initially = "initially", Int = "int", Invariant = "invariant", Is = "is", Keep = "keep", Let = "let",
        Litmus = "litmus", Match = "match", Nat = "nat", None = "none", Option = "option", Override = "override",
        Proc = "proc", Progress = "progress", Property = "property", Queue = "queue", Record = "record", Ref = "ref",
        Require = "require", Restriction = "restriction", Return = "return", Rule = "rule", Some = "some",
        Stream = "stream", Then = "then", True = "true", Type = "type", Use = "use", Var = "var", When = "when",
    }
    symbols {
        OpenParen = "(", CloseParen = ")", OpenBracket = "[", CloseBracket = "]", OpenBrace = "{", CloseBrace = "}",
        Comma = ",", Colon = ":", Semicolon = ";", Dot = ".", DotDot = "..", Assign = "=", Equal = "==",
        NotEqual = "!=", Less = "<", LessEqual = "<=", Greater = ">", GreaterEqual = ">=", Plus = "+", Minus = "-",
        Star = "*", Slash = "/", Percent = "%", Bang = "!", And = "&&", Or = "||", Bar = "|", Implies = "==>",
        Arrow = "=>", At = "@", PlusAssign = "+=", MinusAssign = "-=",
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

pub struct Tokens {
    /// Ends with [`Kind::End`].
    pub tokens: Vec<Token>,
    /// The text of each `///` line, with the position in `tokens` of the token after it.
    pub docs: Vec<(usize, Span)>,
}

pub fn tokenize(file: FileId, text: &str) -> Result<Tokens, Diagnostic> {
    let (mut tokens, mut docs) = (Vec::new(), Vec::new());
    let mut lexer = Kind::lexer(text);
    while let Some(kind) = lexer.next() {
        let (start, rest) = (lexer.span().start, lexer.remainder());
        match kind.unwrap_or(Kind::Invalid) {
            Kind::LineComment => {
                lexer.bump(rest.find('\n').unwrap_or(rest.len()));
                if rest.starts_with('/') && !rest.starts_with("//") {
                    docs.push((tokens.len(), Span::new(file, start + 3..lexer.span().end)));
                }
            }
            Kind::BlockComment => {
                let unclosed = || Diagnostic::new(Span::new(file, start..start + 2), "this comment is never closed");
                lexer.bump(block_comment_length(rest.as_bytes()).ok_or_else(unclosed)?);
            }
            kind => tokens.push(Token { kind, span: Span::new(file, lexer.span()) }),
        }
    }
    let end = text.trim_end().len();
    tokens.push(Token { kind: Kind::End, span: Span::new(file, end..end) });
    Ok(Tokens { tokens, docs })
}

/// The length of `rest` up to and including the `*/` that closes a comment opened just before it.
fn block_comment_length(rest: &[u8]) -> Option<usize> {
    let (mut depth, mut at) = (1usize, 0);
    while depth > 0 {
        match rest.get(at..at + 2)? {
            b"/*" => (depth, at) = (depth + 1, at + 2),
            b"*/" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    Some(at)
}
