//! Evaluates each instance of each rule on its own.

use itertools::Itertools;

use super::effects::Effect;
use super::eval::Evaluator;
use super::simplify::{Facts, simplify};
use super::state::State;
use super::terms::{Node, Term};
use crate::base::source::Span;
use crate::load::isabelle::Fallible;
use crate::load::isabelle::theory::{ConstId, Constructor, TypeName};
use crate::load::isabelle::typing::{Expr, ExprKind, Shape, Type};

const MAX_SUCCESSORS: usize = 256;
const MAX_INSTANCES: usize = 4096;
/// Depth of the arguments that go into a name.
const LABEL_DEPTH: usize = 3;

pub struct Rule {
    pub name: String,
    /// The definition that it is, or the list that it comes from.
    pub definition: String,
    pub span: Span,
    /// The function, as a term of Isabelle.
    pub term: String,
    /// Its type, which takes the state among its parameters.
    pub signature: Type,
    pub instances: Vec<Instance>,
}

pub struct Instance {
    /// The arguments other than the state. A number is a device, counted from 0.
    pub arguments: Vec<Term>,
    /// Each successor, with the condition for there to be one. Each condition implies those before it.
    pub successors: Vec<(Term, Effect)>,
}

impl Evaluator<'_, '_> {
    /// The type of a constant, with `nat` for any type variable, and the constant's value at that type.
    pub(super) fn root(&mut self, id: ConstId) -> Fallible<(Type, Term)> {
        self.site = self.scope.constant(id).name.span;
        let scheme = self.program.scheme(id, self.site)?;
        let nat = self.program.types.named(TypeName::NAT, &[]);
        let instance = self.program.types.intern(Shape::Arguments(vec![nat; scheme.parameters].into()));
        Ok((self.program.types.substitute(scheme.body, instance), self.call(id, instance, &[])?))
    }

    /// The rules of `lists`, each of which is a list of rules or a single one. A rule that recurs counts once.
    pub(super) fn rules(&mut self, lists: &[ConstId], state: &State, devices: usize) -> Fallible<Vec<Rule>> {
        let (mut rules, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        for &list in lists {
            let (of, value) = self.root(list)?;
            let list = &self.scope.constant(list).name;
            let (signature, functions) = match self.program.types.name(of) {
                Some(TypeName::LIST) => (self.program.types.arguments(of)[0], self.terms.items(value)),
                _ => (of, Some(vec![value])),
            };
            let functions = functions.ok_or_else(|| self.fault("the length of this list of rules is not known"))?;
            for (index, function) in functions.into_iter().enumerate().filter(|&(_, function)| seen.insert(function)) {
                let (source, term) = match self.terms.node(function) {
                    Node::Partial(id, _, arguments) if arguments.is_empty() => {
                        let name = &self.scope.constant(*id).name;
                        (name, name.text.clone())
                    }
                    _ => (list, format!("({} ! {index})", list.text)),
                };
                let (definition, span) = (source.text.clone(), source.span);
                self.site = span;
                let name = self.label(function, LABEL_DEPTH).unwrap_or_else(|| format!("{}_{}", list.text, index + 1));
                let instances = self.instances(function, signature, state, devices)?;
                rules.push(Rule { name, definition, span, term, signature, instances });
            }
        }
        Ok(rules)
    }

    fn instances(&mut self, function: Term, signature: Type, state: &State, devices: usize) -> Fallible<Vec<Instance>> {
        let (mut parameters, result) = self.program.types.uncurry(signature);
        let types = &self.program.types;
        let holder = types.name(result).filter(|_| result != state.of && types.arguments(result) == [state.of]);
        let gives_states =
            result == state.of || matches!(holder, Some(TypeName::LIST | TypeName::OPTION | TypeName::SET));
        let Some(position) = parameters.iter().position(|&of| of == state.of).filter(|_| gives_states) else {
            let (found, state) = (self.show(signature), self.show(state.of));
            return Err(self.fault(format!("a rule has a type like `{state} ⇒ nat ⇒ {state} list`, not `{found}`")));
        };
        parameters.remove(position);
        let choices: Vec<_> = parameters.into_iter().map(|of| self.choices(of, devices)).try_collect()?;
        let mut instances = Vec::new();
        for arguments in choices.into_iter().multi_cartesian_product() {
            if instances.len() == MAX_INSTANCES {
                return Err(self.fault(format!("this rule has more than {MAX_INSTANCES} instances")));
            }
            let outcome =
                self.apply(function, &[&arguments[..position], &[state.value], &arguments[position..]].concat())?;
            let instance = self.program.types.intern(Shape::Arguments([state.of].into()));
            let mut convert = |name, value| self.call(self.scope.builtin(name), instance, &[value]);
            let list = match holder {
                Some(TypeName::LIST) => outcome,
                Some(TypeName::SET) => convert("prelude_elements", outcome)?,
                Some(_) => convert("set_option", outcome).and_then(|set| convert("prelude_elements", set))?,
                None => self.terms.list(&[outcome]),
            };
            instances.push(Instance { arguments, successors: self.successors(list, state)? });
        }
        Ok(instances)
    }

    /// The arguments for a parameter of a rule.
    fn choices(&mut self, of: Type, devices: usize) -> Fallible<Vec<Term>> {
        if self.program.types.name(of) == Some(TypeName::NAT) {
            Ok((0..devices).map(|device| self.terms.int(device as i64)).collect())
        } else if self.is_enumeration(of) {
            self.values(of)
        } else {
            Err(self.fault(format!("a rule can take a device's number or an enumeration, not `{}`", self.show(of))))
        }
    }

    fn successors(&mut self, mut list: Term, state: &State) -> Fallible<Vec<(Term, Effect)>> {
        let (mut successors, mut exists) = (Vec::new(), Term::TRUE);
        while successors.len() <= MAX_SUCCESSORS {
            let goes_on = self.terms.is(list, Constructor::CONS);
            exists = self.terms.and(exists, goes_on);
            exists = simplify(&mut self.terms, exists, &Facts::default());
            if exists == Term::FALSE {
                return Ok(successors);
            }
            let (next, rest) = self.terms.uncons(list);
            let facts = Facts::default().with(&self.terms, exists, true);
            successors.push((exists, self.effect(state, next, &facts)?));
            // The successor from an unspecified list fails, which stands for all the others in it.
            list = if self.terms.is_poison(list) { Term::NIL } else { rest };
        }
        Err(self.fault(format!("this rule has more than {MAX_SUCCESSORS} successors")))
    }

    /// A name for a value that does not depend on the state.
    fn label(&self, value: Term, depth: usize) -> Option<String> {
        let depth = depth.checked_sub(1)?;
        match self.terms.node(value) {
            Node::Int(number) => Some(number.to_string()),
            Node::Data(constructor, parts, _) if parts.is_empty() => {
                Some(self.scope.constructor_name(*constructor).into())
            }
            Node::Partial(id, _, arguments) => {
                let labels = arguments.iter().filter_map(|&argument| self.label(argument, depth));
                Some(self.own_name(*id).map(str::to_owned).into_iter().chain(labels).join("_"))
            }
            &Node::Closure(index) => {
                let (cases, frame) = &self.closures[index];
                let labels = frame.locals.iter().filter_map(|&local| self.label(local, depth));
                Some(self.called_by(&cases.arms[0].body).map(str::to_owned).into_iter().chain(labels).join("_"))
            }
            _ => None,
        }
        .filter(|label| !label.is_empty())
    }

    /// The name of a user's constant, without its primes.
    fn own_name(&self, id: ConstId) -> Option<&str> {
        let constant = self.scope.constant(id);
        (constant.view.theory != 0).then(|| constant.name.text.trim_end_matches('\''))
    }

    /// The user's function that the body of a `λ` hands its work to.
    fn called_by(&self, body: &Expr) -> Option<&str> {
        match &body.kind {
            ExprKind::Lambda(cases) => self.called_by(&cases.arms[0].body),
            ExprKind::Apply(function, _) => self.called_by(function),
            ExprKind::Constant(id, _) => self.own_name(*id),
            _ => None,
        }
    }

    /// A name for `term`, if it is what a definition gives for the `state` and constant arguments.
    pub fn origin(&self, term: Term, state: Term) -> Option<String> {
        self.origins.get(&term)?.iter().find_map(|(id, _, arguments)| {
            let labels = arguments.iter().filter(|&&argument| argument != state).map(|&argument| {
                self.label(argument, LABEL_DEPTH).filter(|_| !matches!(self.terms.node(argument), Node::Closure(_)))
            });
            let parts: Option<Vec<_>> = std::iter::once(self.own_name(*id).map(str::to_owned)).chain(labels).collect();
            parts.map(|parts| parts.join("_"))
        })
    }
}
