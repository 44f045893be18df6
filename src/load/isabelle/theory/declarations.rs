//! The commands that declare types and constants. One that cannot be used still declares its names and its notation,
//! so that they hide earlier ones and a use of them is refused.

use super::commands::Place;
use super::keywords::{DEFINING, Role};
use super::reader::{Reader, name_of};
use super::split::{Command, outermost};
use super::tokens::{Kind, Token};
use super::{Declaration, Hazard, Name, Space, naming};

pub fn read(command: &Command, place: Place) -> Vec<Declaration> {
    let keyword = command.keyword.text;
    let mut reader = Reader::new(command.arguments);
    let is_for_output = reader.options().iter().any(|option| option.is("output"));
    let specification = reader.tokens;
    let understood = match keyword {
        "datatype" => Some(reader.separated("and", Reader::datatype)),
        "record" => Some(reader.record()),
        "type_synonym" => Some(reader.synonym()),
        "consts" => Some(reader.constants()),
        _ if DEFINING.contains(&keyword) => Some(reader.functions(keyword)),
        _ => None,
    };
    // A word after a whole declaration can only start another command.
    let follower = reader.tokens.first().filter(|word| understood == Some(Some(())) && starts_other_command(word));
    let reason = match understood {
        _ if place != Place::Global => {
            "declarations inside a locale, a class or a context are not supported".to_owned()
        }
        Some(Some(())) if reader.tokens.is_empty() || follower.is_some() => {
            let mut found = reader.declarations;
            found.retain(|declaration| !(is_for_output && matches!(declaration, Declaration::Notation { .. })));
            found.extend(follower.map(|word| Hazard::unknown_command(word).into()));
            return found;
        }
        Some(_) => format!("this form of `{keyword}` is not supported"),
        None => format!("`{keyword}` is not supported"),
    };
    let (types, constants) = match command.role {
        Role::Types => (heads(specification), constants_of_type(specification)),
        _ if keyword == "consts" => (Vec::new(), typed_names(specification).collect()),
        _ => (Vec::new(), heads(specification)),
    };
    let mut found = unsupported(types, Space::Types, &reason);
    found.extend(unsupported(constants, Space::Constants, &reason));
    if place != Place::Locale && !is_for_output {
        found.extend(naming::unsupported_notation(specification, &reason));
    }
    found.extend(follower.map(|word| Hazard::unknown_command(word).into()));
    found
}

fn starts_other_command(token: &Token) -> bool {
    token.kind == Kind::Word && !super::keywords::is_minor(token.text)
}

/// The parameters of a class are constants of the theory.
pub fn of_target(command: &Command) -> Vec<Declaration> {
    if !command.keyword.is("class") {
        return Vec::new();
    }
    let reason = "type classes are not supported";
    let mut names = Vec::new();
    let mut is_fixing = false;
    for (at, token) in command.arguments.iter().enumerate() {
        if token.kind == Kind::Word && super::keywords::is_minor(token.text) {
            is_fixing = token.is("fixes") || (is_fixing && token.is("and"));
            names.extend(leading_names(&command.arguments[at + 1..]).filter(|_| is_fixing));
        }
    }
    let mut found = unsupported(names, Space::Constants, reason);
    found.extend(naming::unsupported_notation(command.arguments, reason));
    found
}

pub fn unsupported(names: Vec<Name>, space: Space, reason: &str) -> Vec<Declaration> {
    names.into_iter().map(|name| Declaration::Unsupported { name, space, reason: reason.to_owned() }).collect()
}

/// The names in `a b ... and c ... where ...`.
pub fn heads(specification: &[Token]) -> Vec<Name> {
    let head = specification.split(|token| token.is("where") || token.is("for")).next().unwrap_or_default();
    let names = |part| {
        let mut reader = Reader::new(part);
        reader.subject().into_iter().chain(leading_names(reader.tokens))
    };
    head.split(|token| token.is("and")).flat_map(names).collect()
}

/// The names in `a b :: ...`, which share one type.
fn leading_names<'a>(tokens: &'a [Token<'a>]) -> impl Iterator<Item = Name> + use<'a> {
    let is_keyword = |token: &Token| token.kind == Kind::Word && super::keywords::is_minor(token.text);
    tokens.iter().take_while(move |token| token.kind != Kind::Sign && !is_keyword(token)).map(name_of)
}

/// The names that have `::` after them.
fn typed_names<'a>(tokens: &'a [Token<'a>]) -> impl Iterator<Item = Name> {
    let is_typed = |at: usize| tokens.get(at + 1).is_some_and(|next| next.is("::"));
    outermost(tokens).filter(move |&(at, _)| is_typed(at)).map(|(_, name)| name_of(name))
}

/// Whatever may be a constructor, a selector, a discriminator, a field or a morphism.
fn constants_of_type(tokens: &[Token]) -> Vec<Name> {
    let updater = |field: &Name| Name { text: format!("{}_update", field.text), span: field.span };
    let mut names: Vec<_> = typed_names(tokens).flat_map(|field| [updater(&field), field]).collect();
    for (at, token) in tokens.iter().enumerate().filter(|(_, token)| token.kind != Kind::Sign) {
        let is_before = |distance: usize, text: &str| at >= distance && tokens[at - distance].is(text);
        let is_constructor = is_before(1, "=") || is_before(1, "|") || is_before(1, ":");
        let is_label = tokens.get(at + 1).is_some_and(|next| next.is(":"));
        let is_morphism = is_before(1, "morphisms") || is_before(2, "morphisms");
        names.extend((is_constructor || is_label || is_morphism).then(|| name_of(token)));
    }
    names
}
