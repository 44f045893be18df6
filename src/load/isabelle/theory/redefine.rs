//! Applies the commands that change what an existing name or symbol means, or else finds which terms they could change.

use std::rc::Rc;

use itertools::Itertools;

use super::hazards::mentions;
use super::scope::{ConstId, ConstKind, Namespace, Notation, Scope, TypeKind, View};
use super::{Hazard, Hiding, Mixfix, Name, Space, Trigger, keywords};
use crate::base::source::Span;
use crate::load::isabelle::symbols;

pub const NONTERMINAL: &str = "it is a category of the grammar";

/// Declarations taken out of bundles, in all. Bundles inside bundles can multiply them.
const MAX_UNBUNDLED: usize = 10_000;

/// Delimiters with other characters than these are not built into the parser.
const BUILTIN_SIGNS: &str = "()[]{}⦇⦈,.;:=⇒⇀×↦←λ∀∃∄_<>?⟹⋀%|&~-";
const BUILTIN_WORDS: &[&str] = &["if", "then", "else", "let", "in", "case", "of", "ALL", "EX", "Un", "Int", "o"];

impl Scope {
    fn add_hazard(&mut self, span: Span, cause: &str, trigger: Trigger, view: View) {
        self.hazards.push((Hazard { span, cause: cause.to_owned(), trigger }, view));
    }

    fn constant_named(&self, name: &str, span: Span, view: View) -> Option<ConstId> {
        self.lookup(&self.constants, view, name, span).ok().flatten().map(ConstId)
    }

    fn users_constant(&self, name: &str, span: Span, view: View) -> Option<ConstId> {
        self.constant_named(name, span, view).filter(|&id| self.constant(id).view.theory != 0)
    }

    pub(super) fn hide(&mut self, names: &[Name], space: Space, hiding: Hiding, view: View) {
        fn mark<K>(space: &mut Namespace<K>, index: usize, hidden: (View, Hiding)) {
            space.entities[index].hidden.push(hidden);
        }
        let find = |name: &Name| match space {
            Space::Constants => self.lookup(&self.constants, view, &name.text, name.span),
            Space::Types => self.lookup(&self.types, view, &name.text, name.span),
        };
        // All the names are resolved before any is hidden.
        for (name, found) in names.iter().zip(names.iter().map(find).collect_vec()) {
            match (found, space) {
                (Ok(Some(index)), Space::Constants) => mark(&mut self.constants, index, (view, hiding)),
                (Ok(Some(index)), Space::Types) => mark(&mut self.types, index, (view, hiding)),
                (Ok(None), _) => {}
                (Err(ambiguity), _) => {
                    let base = name.text.rsplit('.').next().unwrap_or_default().to_owned();
                    self.add_hazard(name.span, &ambiguity.message, Trigger::Name(base), view);
                }
            }
        }
    }

    pub(super) fn add_notation(&mut self, name: &Name, mixfix: &Mixfix, view: View, written: View) {
        match self.constant_named(&name.text, name.span, written) {
            Some(constant) => {
                self.notations.push(Notation { mixfix: mixfix.clone(), constant, view, withdrawn: Vec::new() });
            }
            None => {
                let cause = format!("this is notation for `{}`, which is unknown or ambiguous", name.text);
                self.add_hazard(name.span, &cause, Trigger::Delimiters(mixfix.delimiters()), view);
            }
        }
    }

    /// The prelude does not have HOL's very names and templates, so there the delimiters decide.
    pub(super) fn withdraw_notation(&mut self, name: &Name, mixfix: &Mixfix, view: View, written: View) {
        let constant = self.constant_named(&name.text, name.span, written);
        let is_users = self.users_constant(&name.text, name.span, written).is_some();
        let is_meant = |notation: &Notation| match notation.view.theory {
            0 => !is_users && notation.mixfix.delimiters() == mixfix.delimiters(),
            _ => Some(notation.constant) == constant && notation.mixfix == *mixfix,
        };
        let meant = self.notations.iter().positions(|own| self.sees(view, own.view) && is_meant(own)).collect_vec();
        let is_similar = |own: &Notation| own.view.theory != 0 && own.mixfix.delimiters() == mixfix.delimiters();
        if meant.is_empty() && self.notations.iter().any(|own| self.is_in_force(view, own) && is_similar(own)) {
            let cause = "it is not clear which notation this withdraws";
            self.add_hazard(name.span, cause, Trigger::Delimiters(mixfix.delimiters()), view);
        }
        meant.into_iter().for_each(|index| self.notations[index].withdrawn.push(view));
    }

    /// A production for a category of the user's own is reached only through another one.
    pub(super) fn add_syntax(&mut self, name: &Name, category: &str, mixfix: Option<&Mixfix>, view: View) {
        const CAUSE: &str = "`syntax` is not supported";
        let category = self.lookup(&self.types, view, category, name.span).ok().flatten();
        let is_own = category.is_some_and(
            |index| matches!(&self.types.entities[index].kind, TypeKind::Unsupported(reason) if reason == NONTERMINAL),
        );
        let delimiters = mixfix.map(Mixfix::delimiters);
        if let Some(delimiters) = delimiters.clone().filter(|_| !is_own) {
            self.add_hazard(name.span, CAUSE, Trigger::Delimiters(delimiters), view);
        }
        if name.text.starts_with(symbols::is_letter) {
            self.add_hazard(name.span, CAUSE, Trigger::Name(name.text.clone()), view);
        } else if name.text.is_empty() || !keywords::may_be_builtin_syntax(&name.text) {
            self.productions.add(name, None, view, delimiters.unwrap_or_default());
        }
    }

    /// A rule applies only to terms that have every constant of its pattern.
    pub(super) fn add_translation(&mut self, pattern: &Name, view: View, written: View) {
        let mut productions = self.productions.entities.iter().filter(|entity| self.sees(view, entity.view));
        let words = pattern.text.split(|symbol| !symbols::continues_name(symbol) && symbol != '.');
        let words = words.filter(|word| !word.is_empty()).collect_vec();
        let is_used = |delimiter: &String| self.is_new_delimiter(delimiter) && mentions(&pattern.text, delimiter);
        // Such a term has notation from `syntax`, which is refused by itself.
        if productions.any(|own| words.contains(&own.name.text.as_str()) || own.kind.iter().any(is_used)) {
            return;
        }
        let mut marked = words.windows(2).filter(|pair| matches!(pair[0], "CONST" | "XCONST"));
        let constant = marked.find_map(|pair| self.users_constant(pair[1], pattern.span, written));
        let trigger = constant.map_or(Trigger::Everything, |id| Trigger::Name(self.constant(id).name.text.clone()));
        self.add_hazard(pattern.span, "`translations` is not supported", trigger, view);
    }

    /// Whether no notation that the parser follows has this delimiter, or one that contains it.
    fn is_new_delimiter(&self, delimiter: &str) -> bool {
        let is_builtin =
            BUILTIN_WORDS.contains(&delimiter) || delimiter.chars().all(|symbol| BUILTIN_SIGNS.contains(symbol));
        let mut known = self.notations.iter().flat_map(|notation| notation.mixfix.delimiters());
        !is_builtin && !known.any(|known| known.contains(delimiter))
    }

    /// As a rule the overloaded constant comes from `consts`, and is refused by itself.
    pub(super) fn overload(&mut self, name: &Name, view: View, written: View) {
        let constant = self.users_constant(&name.text, name.span, written);
        if !constant.is_some_and(|id| matches!(self.constant(id).kind, ConstKind::Unsupported(_))) {
            self.add_hazard(name.span, "`adhoc_overloading` is not supported", Trigger::Everything, view);
        }
    }

    pub(super) fn unbundle(&mut self, name: &Name, view: View, written: View) {
        let found = self.lookup(&self.bundles, written, &name.text, name.span).ok().flatten();
        let Some(bundle) = found.map(|index| &self.bundles.entities[index]) else {
            if !keywords::is_harmless_bundle(&name.text) {
                let cause = format!("the bundle `{}` is not known to be harmless", name.text);
                self.add_hazard(name.span, &cause, Trigger::Everything, view);
            }
            return;
        };
        // The contents do not see the bundle itself.
        let before = View { command: bundle.view.command.saturating_sub(1), ..bundle.view };
        if self.unbundled < MAX_UNBUNDLED {
            let contents = Rc::clone(&bundle.kind);
            self.unbundled += contents.len();
            contents.iter().for_each(|declaration| self.declare(declaration, view, before));
        } else {
            self.add_hazard(name.span, "the bundles are too large", Trigger::Everything, view);
        }
    }
}
