//! Murphi's tokens.

use logos::Logos;

use super::dialect::{Clues, Dialect, Difference, Matters};
use crate::base::source::{Diagnostic, FileId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    /// A keyword in lower case, or an operator in its ASCII spelling.
    Fixed(&'a str),
    Name(&'a str),
    Number(i64),
    /// A string without its quotes.
    Text(&'a str),
    End,
}

/// Words that only one of Rumur and CMurphi reserves are not here: they are names until they turn out to be undeclared.
const KEYWORDS: &str = "alias array assert begin boolean by case clear const do else elsif end endalias endexists \
    endfor endforall endfunction endif endprocedure endrecord endrule endruleset endstartstate endswitch endwhile enum \
    error exists false for forall function if invariant isundefined of procedure put record return rule ruleset \
    scalarset startstate switch then to true type undefine union var while";

#[derive(Logos)]
#[logos(skip r"\s+")]
enum Lexeme {
    #[token("--")]
    LineComment,
    #[token("/*")]
    BlockComment,
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Word,
    #[regex("[0-9]+|0[xX][0-9a-fA-F]+")]
    Number,
    #[regex(r"[0-9]+\.[0-9]+")]
    Real,
    #[regex("[\"“]")]
    Quote,
    #[regex(r":=|\.\.|>=|>>|->|<=|<<|!=|==>|==|&&|\|\||[-^~&!|:=><%+;{},\[\].()/*?∀∃≔≥→≤≠⇒¬∧∨×÷∕−]")]
    Operator,
}

/// The tokens of `text`, the last of which is [`Token::End`].
pub fn tokenize<'a>(
    file: FileId,
    text: &'a str,
    dialect: Dialect,
    clues: &mut Clues,
) -> Result<Vec<(Token<'a>, Span)>, Diagnostic> {
    let keywords: Vec<&str> = KEYWORDS.split(' ').collect();
    let mut lexer = Lexeme::lexer(text);
    let mut tokens = Vec::new();
    while let Some(lexeme) = lexer.next() {
        let (slice, rest, start) = (lexer.slice(), lexer.remainder(), Span::new(file, lexer.span()));
        let fault = |message: &str| Diagnostic::new(start, message);
        let token = match lexeme.map_err(|()| fault(&format!("unexpected character {slice:?}")))? {
            Lexeme::LineComment => {
                lexer.bump(rest.find('\n').unwrap_or(rest.len()));
                continue;
            }
            Lexeme::BlockComment => {
                lexer.bump(rest.find("*/").ok_or_else(|| fault("this comment is never closed"))? + 2);
                continue;
            }
            Lexeme::Word => match keywords.iter().find(|keyword| keyword.eq_ignore_ascii_case(slice)) {
                Some(keyword) => Token::Fixed(keyword),
                None => Token::Name(slice),
            },
            Lexeme::Number => Token::Number(
                number(slice, start, dialect, clues)
                    .ok_or_else(|| fault("this number is too large, or not octal despite its leading 0"))?,
            ),
            Lexeme::Real => return Err(fault("`real` numbers are not supported")),
            Lexeme::Quote => {
                let (length, quote) = closing_quote(slice, rest).ok_or_else(|| fault("this string is never closed"))?;
                lexer.bump(length + quote.len_utf8());
                Token::Text(&rest[..length])
            }
            Lexeme::Operator => Token::Fixed(ascii_spelling(slice)),
        };
        if token == Token::Fixed("union") {
            clues.union_or_multiset();
        } else if !slice.is_ascii() || ["==", "&&", "||"].contains(&slice) {
            clues.only_in(Dialect::Rumur);
        }
        tokens.push((token, Span::new(file, lexer.span())));
    }
    let end = text.trim_end().len();
    tokens.push((Token::End, Span::new(file, end..end)));
    Ok(tokens)
}

/// Rumur reads numbers as C does: `0x10` is 16, and `010` is 8. To CMurphi `010` is 10.
fn number(digits: &str, span: Span, dialect: Dialect, clues: &mut Clues) -> Option<i64> {
    if let [b'0', b'x' | b'X', ..] = digits.as_bytes() {
        clues.only_in(Dialect::Rumur);
        return i64::from_str_radix(&digits[2..], 16).ok();
    }
    let in_cmurphi = digits.parse().ok();
    let in_rumur = if digits.starts_with('0') { i64::from_str_radix(digits, 8).ok() } else { in_cmurphi };
    if in_rumur != in_cmurphi {
        clues.differs(Difference::LeadingZero, span, Matters::Always);
        if in_rumur.is_none() {
            clues.only_in(Dialect::Cmurphi);
        }
    }
    match dialect {
        Dialect::Rumur => in_rumur,
        Dialect::Cmurphi => in_cmurphi,
    }
}

/// Either kind of quote closes a string, but curly ones between two straight ones on a line are part of the text.
fn closing_quote(opening: &str, text: &str) -> Option<(usize, char)> {
    let mut escaped = false;
    let mut ends = text.char_indices().filter(|&(_, character)| {
        let may_end = !escaped && matches!(character, '"' | '”' | '\n');
        escaped = !escaped && character == '\\';
        may_end
    });
    let first = ends.find(|&(_, character)| character != '\n')?;
    if opening == "“" || first.1 == '"' {
        return Some(first);
    }
    ends.find(|&(_, character)| character != '”').filter(|&(_, character)| character == '"').or(Some(first))
}

fn ascii_spelling(operator: &str) -> &str {
    match operator {
        "∀" => "forall",
        "∃" => "exists",
        "≔" => ":=",
        "≥" => ">=",
        "≤" => "<=",
        "≠" => "!=",
        "→" => "->",
        "⇒" => "==>",
        "¬" => "!",
        "∧" => "&&",
        "∨" => "||",
        "==" => "=",
        "×" => "*",
        "÷" | "∕" => "/",
        "−" => "-",
        other => other,
    }
}
