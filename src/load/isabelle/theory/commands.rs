//! Goes through a theory's commands, and keeps track of the blocks that they are in.

use super::keywords::{self, Role};
use super::reader::name_of;
use super::split::{self, Command};
use super::tokens::{Kind, Token, tokenize};
use super::{Declaration, Hazard, Hiding, Name, Theory, declarations, naming};
use crate::base::source::{FileId, Span};
use crate::load::isabelle::fault;

/// Where a command stands.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Global,
    /// In a class or a context. Definitions take hidden parameters, and notation outlives the block.
    Context,
    /// In a locale. Definitions take hidden parameters, and notation stays inside.
    Locale,
}

struct Block {
    place: Place,
    /// The private and the qualified commands, by their index.
    restricted: Vec<(usize, Hiding)>,
    bundle: Option<Bundle>,
}

struct Bundle {
    name: Name,
    is_open: bool,
    contents: Vec<Declaration>,
}

pub fn read_theory(file: FileId, text: &str) -> Theory {
    let mut tokens = Vec::new();
    let mut theory = Theory { fault: tokenize(file, text, &mut tokens).err(), ..Theory::default() };
    let header = tokens.iter().position(|token| token.is("theory"));
    let Some((header, begin)) = header.zip(tokens.iter().position(|token| token.is("begin"))).filter(|(a, b)| a < b)
    else {
        theory
            .fault
            .get_or_insert(fault(Span::new(file, 0..0), "a theory starts with `theory NAME imports ... begin`"));
        return theory;
    };
    let header = &tokens[header..begin];
    theory.imports = section(header, "imports").iter().map(name_of).collect();
    let added = added_commands(section(header, "keywords"));
    let roles: Vec<_> = added.iter().map(|&(keyword, role)| (keyword.text, role)).collect();
    if !theory.read_body(&split::commands(text, &tokens[begin + 1..], &roles)) {
        let last = tokens[tokens.len() - 1].span;
        theory.fault.get_or_insert(fault(last, "the theory stops here, without its `end`"));
    }
    // The theories that import this one are split into commands without its keywords.
    for (keyword, _) in added.iter().filter(|(_, role)| *role == Role::Unknown) {
        let cause = format!("the new command `{}` is not supported", keyword.text);
        theory.commands.push(vec![Hazard::everywhere(keyword.span, cause).into()]);
    }
    theory
}

/// The part of a header that follows `keyword`.
fn section<'a>(header: &'a [Token<'a>], keyword: &str) -> &'a [Token<'a>] {
    let start = header.iter().position(|token| token.is(keyword)).map_or(header.len(), |at| at + 1);
    header[start..].split(|token| token.is("keywords") || token.is("abbrevs")).next().unwrap_or_default()
}

/// The commands among `"a" "b" :: kind and "c"`. A keyword without a kind starts no command.
fn added_commands<'a>(keywords: &'a [Token<'a>]) -> Vec<(&'a Token<'a>, Role)> {
    let commands = |group: &'a [Token<'a>]| {
        let colons = group.iter().position(|token| token.is("::"))?;
        let role = keywords::role_of_kind(group.get(colons + 1)?.text);
        Some(group[..colons].iter().map(move |keyword| (keyword, role)))
    };
    keywords.split(|token| token.is("and")).filter_map(commands).flatten().collect()
}

impl Theory {
    /// Returns whether the theory has its `end`.
    fn read_body(&mut self, commands: &[Command]) -> bool {
        let mut blocks = vec![Block { place: Place::Global, restricted: Vec::new(), bundle: None }];
        let mut previous: Option<&Command> = None;
        let mut goal: Option<&Command> = None;
        for command in commands {
            let Some(block) = blocks.last_mut() else { break };
            match (command.role, command.keyword.text) {
                (Role::Structure, "begin") => {
                    let inner = block.open(previous);
                    blocks.push(inner);
                }
                (Role::Structure, "end") => self.commands.extend(blocks.pop().map(Block::close)),
                (Role::ProofEnd, "oops") => self.commands.extend(goal.take().and_then(abandoned)),
                (_, "termination") if block.place == Place::Global => {
                    let name = command.arguments.first().filter(|token| token.kind != Kind::Sign).map(name_of);
                    self.terminates(name.as_ref().and_then(|name| name.text.rsplit('.').next()));
                }
                _ => self.add(block, read_command(command, block.place), previous),
            }
            previous = Some(command);
            if keywords::may_state_a_goal(command.keyword.text, command.role) {
                goal = previous;
            }
        }
        blocks.is_empty()
    }

    fn add(&mut self, block: &mut Block, declarations: Vec<Declaration>, previous: Option<&Command>) {
        if let Some(bundle) = &mut block.bundle {
            bundle.contents.extend(declarations);
        } else if !declarations.is_empty() {
            let hiding = previous.and_then(|modifier| match modifier.keyword.text {
                "private" => Some(Hiding::Fully),
                "qualified" => Some(Hiding::BaseName),
                _ => None,
            });
            block.restricted.extend(hiding.map(|hiding| (self.commands.len(), hiding)));
            self.commands.push(declarations);
        }
    }
}

impl Block {
    /// The block that `begin` opens inside this one, after the command `target`.
    fn open(&self, target: Option<&Command>) -> Block {
        let (keyword, arguments) = target.map_or(("", &[][..]), |target| (target.keyword.text, target.arguments));
        let (place, bundle) = match (keyword, arguments) {
            ("context", []) => (Place::Global, None),
            ("bundle" | "open_bundle", _) => {
                let name = arguments.first().or(target.map(|target| target.keyword)).map(name_of);
                let is_open = keyword == "open_bundle";
                (Place::Global, name.map(|name| Bundle { name, is_open, contents: Vec::new() }))
            }
            ("locale" | "experiment" | "notepad", _) => (Place::Locale, None),
            ("context", [first, ..]) if !keywords::is_minor(first.text) => (Place::Locale, None),
            _ => (Place::Context, None),
        };
        Block { place: place.max(self.place), restricted: Vec::new(), bundle }
    }

    fn close(self) -> Vec<Declaration> {
        let mut declarations = vec![Declaration::Restrict { commands: self.restricted }];
        if let Some(Bundle { name, is_open, contents }) = self.bundle {
            declarations.push(Declaration::Bundle { name: name.clone(), contents: contents.into() });
            declarations.extend(is_open.then_some(Declaration::Unbundle { name }));
        }
        declarations
    }
}

/// `oops` takes back the command that stated the goal, which matters if that has been followed.
fn abandoned(goal: &Command) -> Option<Vec<Declaration>> {
    let was_followed = !matches!(goal.role, Role::Proof | Role::Target) || goal.keyword.is("termination");
    let cause = format!("a `{}` that is abandoned with `oops` is not supported", goal.keyword.text);
    was_followed.then(|| vec![Hazard::everywhere(goal.keyword.span, cause).into()])
}

fn read_command(command: &Command, place: Place) -> Vec<Declaration> {
    let Command { role, keyword, arguments } = *command;
    let place = match arguments {
        [open, word, target, ..] if open.is("(") && word.is("in") && target.is("-") => Place::Context,
        [open, word, ..] if open.is("(") && word.is("in") => Place::Locale,
        _ => place,
    };
    let mut found = match role {
        Role::Constants | Role::Types => declarations::read(command, place),
        Role::Target => declarations::of_target(command),
        Role::Naming => naming::read(command, place),
        Role::Program => {
            let cause = format!("`{}` runs ML, which can change what any later term means", keyword.text);
            vec![Hazard::everywhere(keyword.span, cause).into()]
        }
        Role::Unknown => vec![Hazard::unknown_command(keyword).into()],
        Role::Structure | Role::Proof | Role::ProofEnd | Role::Remark | Role::Harmless => Vec::new(),
    };
    let attributes = arguments.windows(2).filter(|pair| pair[0].is("[") || pair[0].is(",")).map(|pair| &pair[1]);
    let mut hazards = attributes
        .filter(|word| word.kind == Kind::Word && keywords::is_syntax_attribute(word.text))
        .map(|word| Hazard::everywhere(word.span, format!("the attribute `{}` is not supported", word.text)).into())
        .collect();
    match (keyword.text, arguments) {
        ("bundle", [name, equals, ..]) if equals.is("=") => {
            found.push(Declaration::Bundle { name: name_of(name), contents: Vec::into(hazards) });
        }
        _ => found.append(&mut hazards),
    }
    found
}
