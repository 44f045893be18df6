//! The table of declarations. Each is checked when it is first needed, so their order does not matter.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Checked, Checker, Reported};
use crate::base::source::{Diagnostic, Sources, Span};
use crate::lang::model::{AgentId, FunctionId, RestrictionId, TypeId, VarId};
use crate::lang::syntax::ast::{self, Declaration, DeclarationKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    Type,
    Value,
    Rule,
    Init,
    Conjunct,
    Agent,
    Litmus,
}

/// What a declaration became.
#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Constant(TypeId, i64),
    Type(TypeId),
    Var(VarId),
    Function(FunctionId),
    Restriction(RestrictionId, FunctionId),
    Agent(AgentId),
    /// Nothing that code can refer to.
    Other,
}

#[derive(Clone, Copy)]
enum Resolution {
    Pending,
    Underway,
    Done(Checked<Meaning>),
}

pub struct Names<'a> {
    pub declarations: Vec<&'a Declaration>,
    positions: FxHashMap<(Namespace, &'a str), usize>,
    /// The enums that have a variant of each name.
    variants: FxHashMap<&'a str, Vec<usize>>,
    resolutions: Vec<Resolution>,
}

fn namespace(kind: &DeclarationKind) -> Namespace {
    use DeclarationKind::*;
    match kind {
        Index(_) | Alias(_) | Enum(_) | Record(_) => Namespace::Type,
        Rule(_) => Namespace::Rule,
        Init(_) => Namespace::Init,
        Property(_) | Invariant(_) | Progress(..) | Assume(_) | Cover(_) => Namespace::Conjunct,
        Agent(..) => Namespace::Agent,
        Litmus(_) => Namespace::Litmus,
        Const(_) | Var { .. } | Function { .. } | Use(_) | Require(..) | Keep(_) | Fair(..) | Initially(_) => {
            Namespace::Value
        }
    }
}

/// A property must stay one, or it would go unchecked without anyone seeing.
fn may_replace(new: &DeclarationKind, old: &DeclarationKind) -> bool {
    namespace(old) != Namespace::Conjunct
        || std::mem::discriminant(new) == std::mem::discriminant(old)
        || matches!((new, old), (DeclarationKind::Property(_), DeclarationKind::Invariant(_)))
}

/// Whether one of two declarations can override the other.
pub fn same_subject(a: &Declaration, b: &Declaration) -> bool {
    !a.name.text.is_empty() && a.name.text == b.name.text && namespace(&a.kind) == namespace(&b.kind)
}

impl<'a> Names<'a> {
    pub fn collect(sources: &Sources, files: &'a [Arc<ast::File>], diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut declarations: Vec<&Declaration> = Vec::new();
        let mut positions = FxHashMap::default();
        for (file, declaration) in
            files.iter().flat_map(|file| file.declarations.iter().map(move |found| (file, found)))
        {
            let ast::Name { text: name, span } = &declaration.name;
            match positions.entry((namespace(&declaration.kind), name.as_str())) {
                Entry::Occupied(entry) => {
                    let earlier: &mut &Declaration = &mut declarations[*entry.get()];
                    let is_used = file.includes.contains(&earlier.span.file);
                    let help = match (declaration.overrides, is_used) {
                        (true, true) if may_replace(&declaration.kind, &earlier.kind) => {
                            *earlier = declaration;
                            continue;
                        }
                        (true, true) => Some("`override` cannot make it another kind of declaration"),
                        (true, false) => Some("`override` replaces only what is in a file that this one uses"),
                        (false, _) => is_used.then_some("write `override` to replace it"),
                    };
                    let message = format!("`{name}` is already declared, at {}", sources.locate(earlier.name.span));
                    let help = help.map(str::to_owned);
                    diagnostics.push(Diagnostic { span: *span, message, help });
                }
                Entry::Vacant(_) if declaration.overrides => {
                    let known = declarations.iter().map(|earlier| earlier.name.text.as_str());
                    let message = "there is no declaration of this kind and name to override";
                    diagnostics.push(Diagnostic::new(*span, message).suggesting(name, known));
                }
                Entry::Vacant(entry) => {
                    if !name.is_empty() {
                        entry.insert(declarations.len());
                    }
                    declarations.push(declaration);
                }
            }
        }
        let mut variants: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        for (position, declaration) in declarations.iter().enumerate() {
            if let DeclarationKind::Enum(list) = &declaration.kind {
                list.iter().for_each(|variant| variants.entry(&variant.name.text).or_default().push(position));
            }
        }
        Names { resolutions: vec![Resolution::Pending; declarations.len()], declarations, positions, variants }
    }

    pub fn position(&self, namespace: Namespace, name: &str) -> Option<usize> {
        self.positions.get(&(namespace, name)).copied()
    }

    pub fn all(&self, namespace: Namespace) -> impl Iterator<Item = &'a str> {
        self.positions.keys().filter(move |(found, _)| *found == namespace).map(|(_, name)| *name)
    }

    pub fn enums_with(&self, variant: &str) -> &[usize] {
        self.variants.get(variant).map_or(&[], Vec::as_slice)
    }

    pub fn all_variants(&self) -> impl Iterator<Item = &'a str> {
        self.variants.keys().copied()
    }
}

impl Checker<'_> {
    /// Checks a declaration, once. `span` is the use that needs it.
    pub(super) fn resolve(&mut self, position: usize, span: Span) -> Checked<Meaning> {
        let declaration = self.names.declarations[position];
        match self.names.resolutions[position] {
            Resolution::Done(meaning) => meaning,
            Resolution::Underway => {
                self.fail(span, format!("`{}` is defined in terms of itself", declaration.name.text))
            }
            Resolution::Pending => {
                self.names.resolutions[position] = Resolution::Underway;
                let meaning = self.at_top_level(span, |checker| checker.declaration(declaration));
                self.names.resolutions[position] = Resolution::Done(meaning);
                meaning
            }
        }
    }

    pub(super) fn look_up(&mut self, namespace: Namespace, name: &str, span: Span) -> Option<Checked<Meaning>> {
        self.names.position(namespace, name).map(|position| self.resolve(position, span))
    }

    /// The meaning of a name that must be declared. `kind` names the namespace in the error.
    pub(super) fn require_declared(
        &mut self,
        namespace: Namespace,
        kind: &str,
        name: &str,
        span: Span,
    ) -> Checked<Meaning> {
        self.look_up(namespace, name, span).unwrap_or_else(|| {
            let diagnostic = Diagnostic::new(span, format!("unknown {kind} `{name}`"));
            Err(self.report_unknown(diagnostic, name, self.names.all(namespace).map(str::to_owned).collect()))
        })
    }

    pub(super) fn report_unknown(&mut self, diagnostic: Diagnostic, name: &str, known: Vec<String>) -> Reported {
        // Suggestions cost time, and nobody sees those past the limit.
        let shown = self.diagnostics.len() < crate::base::limits::DIAGNOSTICS;
        self.report(if shown { diagnostic.suggesting(name, known.iter().map(String::as_str)) } else { diagnostic })
    }

    /// Reports a name that two fields, variants or parameters share.
    pub(super) fn require_unique<'n>(&mut self, names: impl IntoIterator<Item = &'n ast::Name>) -> Checked<()> {
        let mut seen = rustc_hash::FxHashSet::default();
        match names.into_iter().find(|name| !seen.insert(&name.text)) {
            Some(name) => self.fail(name.span, format!("`{}` appears twice", name.text)),
            None => Ok(()),
        }
    }
}
