//! Enters a theory's declarations into the scope.

use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::redefine::NONTERMINAL;
use super::scope::{Ancestry, ConstKind, Constructor, Datatype, Field, Scope, TypeKind, TypeName, View};
use super::{ConstructorSpec, Declaration, Name, Space, Theory};
use crate::load::isabelle::symbols;

impl Scope {
    pub(super) fn add_theory(&mut self, name: &str, parents: &[usize], theory: &Theory) -> usize {
        let index = self.theories.len();
        let mut ancestors = FixedBitSet::new();
        ancestors.grow_and_insert(index);
        parents.iter().for_each(|&parent| ancestors.union_with(&self.theories[parent].ancestors));
        let is_subsumed = |parent: usize| {
            parents.iter().any(|&other| other != parent && self.theories[other].ancestors.contains(parent))
        };
        let parents = parents.iter().copied().filter(|&parent| !is_subsumed(parent)).collect();
        self.theories.push(Ancestry { name: name.to_owned(), parents, ancestors });
        for (command, declarations) in theory.commands.iter().enumerate() {
            let view = View { theory: index, command };
            let is_notation = |declaration: &&Declaration| matches!(declaration, Declaration::Notation { .. });
            let (notations, others): (Vec<_>, Vec<_>) = declarations.iter().partition(is_notation);
            others.into_iter().chain(notations).for_each(|declaration| self.declare(declaration, view, view));
        }
        index
    }

    /// The declaration takes effect at `view`. Its names mean what they do at `written`, which is earlier in a bundle.
    pub(super) fn declare(&mut self, declaration: &Declaration, view: View, written: View) {
        match declaration {
            Declaration::Datatype { name, parameters, constructors, is_record } => {
                let mut datatype =
                    Datatype { parameters: parameters.clone(), is_record: *is_record, ..Datatype::default() };
                constructors.iter().for_each(|spec| self.add_constructor(&mut datatype, name, spec, view));
                self.types.add(name, None, view, TypeKind::Datatype(datatype));
            }
            Declaration::Synonym { name, parameters, body } => {
                self.types.add(name, None, view, TypeKind::Synonym { parameters: parameters.clone(), body: *body });
            }
            Declaration::Function { name, function } => {
                self.constants.add(name, None, view, ConstKind::Function(function.clone()));
            }
            Declaration::Notation { name, mixfix } => self.add_notation(name, mixfix, view, written),
            Declaration::Constant { name, signature } if view.theory == 0 => {
                self.constants.add(name, None, view, ConstKind::Primitive { signature: *signature });
            }
            Declaration::Constant { name, .. } => {
                self.constants.add(name, None, view, ConstKind::Unsupported("`consts` gives it no value".to_owned()));
            }
            Declaration::Unsupported { name, space: Space::Types, reason } => {
                self.types.add(name, None, view, TypeKind::Unsupported(reason.clone()));
            }
            Declaration::Unsupported { name, reason, .. } => {
                self.constants.add(name, None, view, ConstKind::Unsupported(reason.clone()));
            }
            Declaration::Hide { names, space, hiding } => self.hide(names, *space, *hiding, view),
            Declaration::Restrict { commands } => {
                self.constants.restrict(commands, view);
                self.types.restrict(commands, view);
            }
            Declaration::NoNotation { name, mixfix } => self.withdraw_notation(name, mixfix, view, written),
            Declaration::Syntax { name, category, mixfix } => self.add_syntax(name, category, mixfix.as_ref(), view),
            Declaration::Nonterminal { name } => {
                self.types.add(name, None, view, TypeKind::Unsupported(NONTERMINAL.into()))
            }
            Declaration::Translation { pattern } => self.add_translation(pattern, view, written),
            Declaration::Overload { name } => self.overload(name, view, written),
            Declaration::Bundle { name, contents } => self.bundles.add(name, None, view, Rc::clone(contents)),
            Declaration::Unbundle { name } => self.unbundle(name, view, written),
            Declaration::Hazard(hazard) => self.hazards.push((hazard.clone(), view)),
        }
    }

    fn add_constructor(&mut self, datatype: &mut Datatype, owner: &Name, spec: &ConstructorSpec, view: View) {
        let of = TypeName(self.types.entities.len());
        let constructor = Constructor { of, index: datatype.constructors.len() };
        let mut add = |name: &Name, kind| self.constants.add(name, Some(owner), view, kind);
        add(&spec.name, ConstKind::Constructor(constructor));
        spec.discriminator.iter().for_each(|name| add(name, ConstKind::Discriminator(constructor)));
        let mut fields: Vec<Field> = Vec::new();
        for (selector, signature) in &spec.arguments {
            let own = selector.as_ref().map(|name| name.text.clone()).or_else(|| role(&signature.text));
            let shared = own.as_ref().and_then(|own| datatype.fields.iter().position(|(name, _)| name == own));
            let is_free = shared.is_none_or(|index| fields.iter().all(|field| field.index != index));
            let field = Field { of, index: shared.filter(|_| is_free).unwrap_or(datatype.fields.len()) };
            if field.index == datatype.fields.len() {
                let name = own.filter(|_| is_free).unwrap_or_else(|| format!("#{}", field.index + 1));
                datatype.fields.push((name, signature.span));
            }
            if let Some(selector) = selector {
                add(selector, ConstKind::Selector(field));
                if datatype.is_record {
                    let updater = Name { text: format!("{}_update", selector.text), span: selector.span };
                    add(&updater, ConstKind::Updater(field));
                }
            }
            fields.push(field);
        }
        datatype.constructors.push((spec.name.text.clone(), fields));
    }
}

/// The name for an argument without a selector, if its type says what it is for. Constructors share such a field.
/// Plain numbers stay apart, so that one that matters does not keep a clock from being sliced away.
fn role(signature: &str) -> Option<String> {
    let is_named = symbols::name_length(signature) == signature.len() && !matches!(signature, "nat" | "int" | "bool");
    (is_named && signature.starts_with(symbols::is_letter)).then(|| format!("#{signature}"))
}
