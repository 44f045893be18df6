//! The type checker: from syntax trees to a [`Model`].

mod access;
mod arms;
mod assumptions;
mod binders;
mod calls;
mod constants;
mod containers;
mod conversions;
mod covers;
mod declarations;
mod expansion;
mod expressions;
mod growth;
mod litmus;
mod names;
mod parts;
mod patterns;
mod statements;
mod types;

use std::sync::Arc;

use itertools::Itertools;

use crate::base::error::Result;
use crate::base::limits;
use crate::base::source::{Diagnostic, Sources, Span};
use crate::lang::model::{Check, CheckId, ChoiceId, Function, FunctionId, Local, LocalId, Model, TypeId};
use crate::lang::syntax::ast;
use containers::Containers;
use expansion::Expansion;
use growth::Open;
use names::Names;
pub use names::same_subject;

/// What a `stream` stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Streams {
    /// An endless, arbitrary sequence.
    Arbitrary,
    /// A list that a litmus test gives.
    Scripted,
}

/// Checks `files`, each of which comes after the files that it uses. `settings` are the `--set` pairs, and `open`
/// the names that are set to `any`.
pub fn check(
    sources: &Sources,
    files: &[Arc<ast::File>],
    settings: &[(String, String)],
    open: &[String],
    streams: Streams,
) -> Result<Model> {
    let mut diagnostics = Vec::new();
    let names = Names::collect(sources, files, &mut diagnostics);
    let longest_list = files.iter().map(|file| file.longest_list).fold(1, usize::max);
    let mut checker = Checker {
        settings: constants::parse_settings(&names, settings)?,
        script_length: (streams == Streams::Scripted).then_some(longest_list),
        model: Model { sources: sources.clone(), ..Model::default() },
        open: Open::new(open),
        names,
        diagnostics,
        scope: Scope::default(),
        effectful: Vec::new(),
        expansion: Expansion::default(),
        containers: Containers::default(),
        choices: 0,
        depth: 0,
    };
    checker.require_sizes()?;
    checker.declarations();
    checker.refuse_order_of_growing_bags();
    let assumed = checker.assumed();
    let Checker { mut model, mut diagnostics, containers, expansion, .. } = checker;
    diagnostics.extend(expansion.too_large_for_access(&model));
    // Who may read what is checked at the declared sizes.
    if diagnostics.is_empty() && open.is_empty() {
        diagnostics = access::violations(&model);
    }
    model.reads_bag_by_position = containers.read_by_position.is_some();
    if model.reads_bag_by_position {
        model.functions.iter_mut().for_each(|function| function.sorts_a_bag = false);
    }
    if diagnostics.is_empty() {
        assumed.into_iter().for_each(|assumed| assumptions::impose(&mut model, assumed));
        return Ok(model);
    }
    if !open.is_empty() {
        let prefix = format!("cannot check this for any size of `{}`: ", open.join("` and `"));
        diagnostics.iter_mut().for_each(|diagnostic| diagnostic.message.insert_str(0, &prefix));
    }
    diagnostics.sort_by_key(|diagnostic| diagnostic.span);
    Err(sources.reject(diagnostics.into_iter().dedup().take(limits::DIAGNOSTICS)))
}

/// Proof that a diagnostic has been recorded, so that one fault gives one message.
#[derive(Clone, Copy, Debug)]
struct Reported;

type Checked<T> = Result<T, Reported>;

struct Checker<'a> {
    names: Names<'a>,
    settings: constants::Settings,
    open: Open<'a>,
    script_length: Option<usize>,
    model: Model,
    diagnostics: Vec<Diagnostic>,
    scope: Scope,
    /// For each function, whether it changes state or makes a choice.
    effectful: Vec<bool>,
    expansion: Expansion,
    containers: Containers,
    choices: ChoiceId,
    depth: usize,
}

/// The code being checked, and the locals that it can see.
#[derive(Default)]
struct Scope {
    context: Context,
    in_litmus: bool,
    in_invariant: bool,
    /// In the statements of a rule.
    in_body: bool,
    has_effects: bool,
    bindings: Vec<(String, Checked<Binding>)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Context {
    #[default]
    Condition,
    Requirement,
    Guard,
    Function(TypeId),
    /// The body of a rule, an `init` or a procedure.
    Action,
}

#[derive(Clone, Copy, Debug)]
struct Binding {
    local: LocalId,
    storage: Storage,
}

/// What assigning to a place would change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Storage {
    ReadOnly,
    Local,
    State,
}

impl Checker<'_> {
    fn report(&mut self, diagnostic: Diagnostic) -> Reported {
        self.diagnostics.push(diagnostic);
        Reported
    }

    fn fail<T>(&mut self, span: Span, message: impl Into<String>) -> Checked<T> {
        Err(self.report(Diagnostic::new(span, message)))
    }

    fn fail_with_help<T>(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Checked<T> {
        Err(self.report(Diagnostic::new(span, message).with_help(help)))
    }

    /// Checks every item, also after one fails.
    fn each<I, T>(
        &mut self,
        items: impl IntoIterator<Item = I>,
        mut check: impl FnMut(&mut Self, I) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let mut failed = false;
        let checked =
            items.into_iter().filter_map(|item| check(self, item).inspect_err(|_| failed = true).ok()).collect();
        if failed { Err(Reported) } else { Ok(checked) }
    }

    /// Forgets the names that `check` binds.
    fn scoped<T>(&mut self, span: Span, check: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.depth >= limits::EXPANDED_NESTING {
            return self.fail(span, format!("definitions nest deeper than {} levels here", limits::EXPANDED_NESTING));
        }
        let visible = self.scope.bindings.len();
        self.depth += 1;
        let checked = check(self);
        self.depth -= 1;
        self.scope.bindings.truncate(visible);
        checked
    }

    /// Checks a declaration, which sees no locals.
    fn at_top_level<T>(&mut self, span: Span, check: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let outer = std::mem::take(&mut self.scope);
        let checked = self.scoped(span, check);
        self.scope = outer;
        checked
    }

    fn new_local(&mut self, name: &str, ty: TypeId) -> LocalId {
        self.model.locals.push(Local { name: name.to_owned(), ty, mutable: false });
        self.model.locals.len() - 1
    }

    /// Brings a local into scope. One whose type is at fault is in scope too, so that its uses stay quiet.
    fn bind(&mut self, name: &str, ty: Checked<TypeId>, storage: Storage) -> Checked<LocalId> {
        let local = ty.map(|ty| self.new_local(name, ty));
        if let Ok(local) = local {
            self.model.locals[local].mutable = storage != Storage::ReadOnly;
        }
        self.scope.bindings.push((name.to_owned(), local.map(|local| Binding { local, storage })));
        local
    }

    fn binding(&self, name: &str) -> Option<Checked<Binding>> {
        self.scope.bindings.iter().rev().find(|(bound, _)| bound == name).map(|(_, binding)| *binding)
    }

    fn add_function(&mut self, function: Function, has_effects: bool) -> FunctionId {
        self.expansion.add_function(&self.model, &function.body);
        self.effectful.push(has_effects);
        self.model.functions.push(function);
        self.model.functions.len() - 1
    }

    fn new_check(&mut self, span: Span, message: impl Into<String>) -> CheckId {
        self.model.checks.push(Check { message: message.into(), span });
        self.model.checks.len() - 1
    }

    fn new_choice(&mut self, ty: TypeId) -> ChoiceId {
        self.choices += self.model.types.width(ty);
        self.choices - self.model.types.width(ty)
    }

    /// Notes that the code changes state or makes a choice, which only an action may do.
    fn effect(&mut self, span: Span, what: &str) -> Checked<()> {
        if self.scope.context != Context::Action {
            return self.fail(span, format!("only the body of a rule, an `init` or a procedure can {what}"));
        }
        self.scope.has_effects = true;
        Ok(())
    }

    fn type_name(&self, ty: TypeId) -> String {
        self.model.types.name(ty)
    }
}
