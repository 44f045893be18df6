//! Splits a theory into commands. A library can add commands, so a word may start one although it is not a keyword here.

use super::keywords::{self, Role};
use super::tokens::{Kind, Token};

pub struct Command<'a> {
    pub role: Role,
    pub keyword: &'a Token<'a>,
    pub arguments: &'a [Token<'a>],
}

/// `body` is the tokens of `text` after the header, and `declared` has the commands that the header adds.
pub fn commands<'a>(text: &str, body: &'a [Token<'a>], declared: &[(&str, Role)]) -> Vec<Command<'a>> {
    let role_of = |word: &str| {
        keywords::role(word).or_else(|| declared.iter().find(|(own, _)| *own == word).map(|&(_, role)| role))
    };
    let mut starts: Vec<(usize, Role)> = Vec::new();
    for (at, token) in body.iter().enumerate() {
        // A word with a type after it is a name, even if it looks like a command.
        let is_word = token.kind == Kind::Word && !body.get(at + 1).is_some_and(|next| next.is("::"));
        let in_declaration = matches!(starts.last(), Some((_, Role::Constants | Role::Types)));
        match is_word.then(|| role_of(token.text)).flatten() {
            Some(_) if in_declaration && (keywords::is_inner_step(token.text) || token.is("done")) => {}
            Some(role) => starts.push((at, role)),
            None if at == 0 => starts.push((at, Role::Unknown)),
            None => {}
        }
    }
    let ends = starts.iter().skip(1).map(|&(at, _)| at).chain([body.len()]);
    let mut commands = Vec::new();
    for (&(start, role), end) in starts.iter().zip(ends) {
        let whole = Command { role, keyword: &body[start], arguments: without_tags(&body[start + 1..end]) };
        let (own, rest) = whole.arguments.split_at(whole.own_arguments(text, &body[..start]));
        commands.push(Command { arguments: own, ..whole });
        let unknown = |(keyword, arguments)| Command { role: Role::Unknown, keyword, arguments };
        commands.extend(rest.split_first().map(unknown));
    }
    commands
}

/// Skips the likes of `%invisible`, which are for the printed document.
fn without_tags<'a>(mut arguments: &'a [Token<'a>]) -> &'a [Token<'a>] {
    while let [sign, _, rest @ ..] = arguments
        && sign.is("%")
    {
        arguments = rest;
    }
    arguments
}

/// The tokens that are outside all brackets, with their positions. An opening bracket stands for its group.
pub fn outermost<'a>(tokens: &'a [Token<'a>]) -> impl Iterator<Item = (usize, &'a Token<'a>)> {
    let mut depth = 0usize;
    tokens.iter().enumerate().filter(move |(_, token)| {
        let is_outside = depth == 0;
        depth += usize::from(token.is("(") || token.is("["));
        depth = depth.saturating_sub(usize::from(token.is(")") || token.is("]")));
        is_outside
    })
}

/// How far `token` is indented, if it is the first on its line.
fn indentation(text: &str, token: &Token) -> Option<usize> {
    let before = &text[..token.span.start as usize];
    let rest = before.trim_end_matches([' ', '\t']);
    rest.ends_with(['\n', '\r']).then_some(before.len() - rest.len())
}

impl Command<'_> {
    /// How many of the arguments come before an unknown command. `earlier` is the theory so far.
    fn own_arguments(&self, text: &str, earlier: &[Token]) -> usize {
        let words = || outermost(self.arguments).filter(|(_, token)| token.kind == Kind::Word);
        let unknown = match (self.role, self.keyword.text) {
            (Role::Structure, _) | (_, "done" | "sorry" | "oops") => words().next().map(|(at, _)| at),
            (Role::ProofEnd, keyword) => self.word_after_methods(text, if keyword == "by" { 2 } else { 1 }),
            (Role::Remark, _) => outermost(self.arguments)
                .skip_while(|(_, token)| token.kind == Kind::Sign)
                .skip(1)
                .find(|(_, token)| token.kind == Kind::Word)
                .map(|(at, _)| at),
            (Role::Proof, _) => words().map(|(at, _)| at).find(|&at| self.follows_full_stop(at)),
            (Role::Program | Role::Unknown, _) => None,
            _ => words().map(|(at, _)| at).find(|&at| self.looks_like_command(at, text, earlier)),
        };
        unknown.unwrap_or(self.arguments.len())
    }

    /// The first word that cannot be one of the `most` methods that end a proof.
    fn word_after_methods(&self, text: &str, most: usize) -> Option<usize> {
        let starts_method = |token: &Token| token.kind != Kind::Sign || token.is("(") || token.is("-");
        let methods = outermost(self.arguments).filter(|(_, token)| starts_method(token));
        let mut words = methods.enumerate().filter(|(_, (_, token))| token.kind == Kind::Word);
        let is_beyond = |count: usize, at: usize| {
            let is_optional = count > 0 || self.keyword.is("qed");
            let has_argument = self.arguments.get(at + 1).is_some_and(|next| next.kind != Kind::Sign || next.is("("));
            let word = &self.arguments[at];
            let stands_apart = indentation(text, word) == Some(0) && !keywords::is_common_method(word.text);
            count >= most || (is_optional && (has_argument || stands_apart))
        };
        words.find(|&(count, (at, _))| is_beyond(count, at)).map(|(_, (at, _))| at)
    }

    /// Whether the argument `at` comes after `.`, `..` or `\<proof>`, each of which ends a proof.
    fn follows_full_stop(&self, at: usize) -> bool {
        let Some(before) = self.arguments[..at].last() else { return false };
        (before.is(".") || before.is("\\<proof>")) && before.span.end < self.arguments[at].span.start
    }

    /// Only the layout tells a further name from a command: a new word that starts a line, no further in than the
    /// keyword, and with nothing around it that joins it to the rest.
    fn looks_like_command(&self, at: usize, text: &str, earlier: &[Token]) -> bool {
        let word = &self.arguments[at];
        let joins = |token: &Token| match token.kind {
            Kind::Sign => !["(", ")", "]"].contains(&token.text),
            kind => kind == Kind::Word && keywords::is_minor(token.text),
        };
        let is_joined = self.arguments[..at].last().is_some_and(joins)
            || (at == 0 && self.role != Role::Harmless)
            || self.arguments[at..].iter().take(2).any(joins);
        let is_name = || {
            let stem = word.text.strip_suffix("_def").unwrap_or(word.text);
            stem != word.text || stem.contains('.') || earlier.iter().any(|token| token.is(stem))
        };
        let margin = indentation(text, self.keyword).unwrap_or(0);
        !is_joined && indentation(text, word).is_some_and(|own| own <= margin) && !is_name()
    }
}
