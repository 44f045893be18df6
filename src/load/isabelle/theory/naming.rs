//! The commands that change what an existing name or symbol means.

use super::commands::Place;
use super::declarations::{heads, unsupported};
use super::keywords;
use super::reader::{Reader, name_of};
use super::split::Command;
use super::tokens::{Kind, Token};
use super::{Declaration, Hazard, Hiding, Name, Space, Trigger};

pub fn read(command: &Command, place: Place) -> Vec<Declaration> {
    let Command { keyword, .. } = *command;
    let mut reader = Reader::new(command.arguments);
    let options = reader.options();
    let has_option = |option: &str| options.iter().any(|token| token.is(option));
    let (arguments, cause) = (reader.tokens, format!("`{}` is not supported", keyword.text));
    let hide = |space| {
        let hiding = if has_option("open") { Hiding::BaseName } else { Hiding::Fully };
        names(arguments).map(|names| vec![Declaration::Hide { names, space, hiding }])
    };
    let understood = match keyword.text {
        "hide_const" => hide(Space::Constants),
        "hide_type" => hide(Space::Types),
        // Notation in any other print mode is read as well as printed.
        _ if has_option("output") => Some(Vec::new()),
        "notation" | "type_notation" if place == Place::Locale => Some(Vec::new()),
        "notation" | "no_notation" => Some(notation(keyword.text, arguments, place)),
        "type_notation" | "no_type_notation" | "no_syntax" => Some(unsupported_notation(arguments, &cause)),
        "syntax" => syntax(reader),
        "nonterminal" => Some(heads(arguments).into_iter().map(|name| Declaration::Nonterminal { name }).collect()),
        "translations" => translations(reader),
        "alias" => arguments
            .first()
            .map(|name| vec![Hazard { span: keyword.span, cause, trigger: Trigger::Name(name_of(name).text) }.into()]),
        "adhoc_overloading" | "no_adhoc_overloading" => {
            let overloaded = arguments.split(|token| token.is("and")).filter_map(<[Token]>::first);
            Some(overloaded.map(|name| Declaration::Overload { name: name_of(name) }).collect())
        }
        "unbundle" => unbundle(arguments, place),
        _ => interpretation(arguments, place, cause),
    };
    understood.unwrap_or_else(|| {
        vec![Hazard::everywhere(keyword.span, format!("this form of `{}` is not supported", keyword.text)).into()]
    })
}

fn names(tokens: &[Token]) -> Option<Vec<Name>> {
    tokens.iter().map(|token| (token.kind != Kind::Sign).then(|| name_of(token))).collect()
}

fn notation(keyword: &str, arguments: &[Token], place: Place) -> Vec<Declaration> {
    let read = |item: &[Token]| {
        let mut reader = Reader::new(item);
        match (reader.text(), reader.mixfix(), reader.tokens, place) {
            (Some(name), Some(mixfix), [], Place::Global) if keyword == "notation" => {
                vec![Declaration::Notation { name, mixfix }]
            }
            (Some(name), Some(mixfix), [], Place::Global) => vec![Declaration::NoNotation { name, mixfix }],
            (.., rest, _) => {
                let mut found = unsupported_notation(item, &format!("this form of `{keyword}` is not supported"));
                let follower = rest.first().filter(|token| token.kind == Kind::Word);
                found.extend(follower.map(|word| Hazard::unknown_command(word).into()));
                found
            }
        }
    };
    arguments.split(|token| token.is("and")).flat_map(read).collect()
}

/// A hazard for each mixfix annotation among `tokens`.
pub fn unsupported_notation(tokens: &[Token], cause: &str) -> Vec<Declaration> {
    let annotation = |at: usize| {
        let trigger = match &tokens[at..] {
            [open, binder, symbol, ..] if open.is("(") && binder.is("binder") => {
                Trigger::Delimiters(vec![name_of(symbol).text.replace('\'', "").trim().to_owned()])
            }
            rest => Trigger::Delimiters(Reader::new(rest).mixfix()?.delimiters()),
        };
        Some(Hazard { span: tokens[at].span, cause: cause.to_owned(), trigger }.into())
    };
    (0..tokens.len()).filter_map(annotation).collect()
}

/// `name :: type (mixfix)`, several times.
fn syntax(mut reader: Reader) -> Option<Vec<Declaration>> {
    let mut found = Vec::new();
    while !reader.tokens.is_empty() {
        let (name, (), signature) = (reader.text()?, reader.eat("::")?, reader.text()?);
        let mixfix = if reader.at(0, "(") { Some(reader.mixfix()?) } else { None };
        let category = signature.text.rsplit([' ', '⇒', '>']).next().unwrap_or_default().to_owned();
        found.push(Declaration::Syntax { name, category, mixfix });
    }
    Some(found)
}

/// `"pattern" ⇌ "pattern"`, several times. A rule from right to left is only for printing.
fn translations(mut reader: Reader) -> Option<Vec<Declaration>> {
    let mut found = Vec::new();
    while !reader.tokens.is_empty() {
        reader.options();
        let pattern = reader.text()?;
        let signs = std::iter::from_fn(|| reader.take(|token| token.kind == Kind::Sign && !token.is("(")));
        let arrow: String = signs.map(|sign| sign.text).collect();
        reader.options();
        reader.text()?;
        match arrow.as_str() {
            "↽" | "\\<leftharpoondown>" | "<=" => {}
            "" => return None,
            _ => found.push(Declaration::Translation { pattern }),
        }
    }
    Some(found)
}

fn unbundle(arguments: &[Token], place: Place) -> Option<Vec<Declaration>> {
    let mut names = names(arguments).filter(|names| names.iter().all(|name| name.text != "no"))?;
    names.retain(|name| name.text != "and");
    let is_followed = place == Place::Global || names.iter().all(|name| keywords::is_harmless_bundle(&name.text));
    is_followed.then(|| names.into_iter().map(|name| Declaration::Unbundle { name }).collect())
}

/// An interpretation brings a locale's names into the theory. Only a prefix, as in `name: locale`, keeps them apart.
fn interpretation(arguments: &[Token], place: Place, cause: String) -> Option<Vec<Declaration>> {
    let defined = arguments.split(|token| token.is("defines")).nth(1).unwrap_or_default();
    let defined = defined.split(|token| token.is("rewrites")).next().unwrap_or_default();
    let mut found = unsupported(heads(defined), Space::Constants, &cause);
    found.extend(unsupported_notation(defined, &cause));
    for instance in arguments.split(|token| token.is("+")).filter(|_| place != Place::Locale) {
        let [prefix, colon, ..] = instance else { return None };
        let trigger = colon.is(":").then(|| Trigger::Delimiters(vec![format!("{}.", name_of(prefix).text)]))?;
        found.push(Hazard { span: prefix.span, cause: cause.clone(), trigger }.into());
    }
    Some(found)
}
