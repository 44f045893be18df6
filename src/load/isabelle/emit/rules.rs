//! Writes rules. An effect's terms are all about the state before the step, while statements run in order, so a
//! place is written only once nothing has yet to read it.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Emitter;
use crate::load::isabelle::reduce::{Effect, Instance, Node, PlaceId, Rule, Storage, Term, Write};
use crate::load::isabelle::theory::TypeName;
use crate::load::isabelle::{Fallible, symbols};
use crate::load::precedence::Level;

type Lines = Vec<String>;

/// Where a write goes.
enum Target {
    /// The place itself, or a copy of it.
    Named(String),
    /// A flag that says whether to pop a stream later.
    PopFlag(String),
}

/// An `if` over `branches`. The last condition is not tested.
fn alternatives(mut branches: Vec<(String, Lines)>) -> Lines {
    if branches.iter().map(|(_, lines)| lines).all_equal() {
        return branches.pop().map(|(_, lines)| lines).unwrap_or_default();
    }
    let last = branches.len() - 1;
    let mut lines = Vec::new();
    for (index, (condition, body)) in branches.into_iter().enumerate() {
        lines.push(match index {
            0 => format!("if {condition} {{"),
            _ if index < last => format!("}} else if {condition} {{"),
            _ if body.is_empty() => break,
            _ if is_one_if(&body) => return [lines, vec![format!("}} else {}", body[0])], body[1..].to_vec()].concat(),
            _ => "} else {".to_owned(),
        });
        lines.extend(body.into_iter().map(|line| format!("  {line}")));
    }
    lines.push("}".to_owned());
    lines
}

fn is_one_if(lines: &[String]) -> bool {
    lines.len() > 1 && lines[0].starts_with("if ") && lines[1..].iter().all(|line| line.starts_with([' ', '}']))
}

impl Emitter<'_, '_, '_> {
    pub(super) fn rule(&mut self, rule: &Rule, name: &str) -> Fallible<String> {
        self.site = rule.span;
        let (parameters, step) = self.parameters(rule)?;
        let (mut guards, mut bodies) = (Vec::new(), Vec::new());
        for instance in &rule.instances {
            let tests =
                parameters.iter().zip(&instance.arguments).map(|((name, _), &argument)| match *self.node(argument) {
                    Node::Int(device) => Ok(format!("{name} == {}", device + 1)),
                    _ => self.expression(argument, Level::Sum).map(|value| format!("{name} == {value}")),
                });
            let test = tests.process_results(|mut tests| tests.join(" && "))?;
            let guard = instance.successors.first().map_or(Term::FALSE, |&(exists, _)| exists);
            guards.push((test.clone(), self.condition(guard, Level::And)?));
            bodies.push((test, self.instance(instance)?));
        }
        let guard = match guards.iter().map(|(_, guard)| guard).all_equal_value() {
            Ok(guard) => guard.clone(),
            Err(_) => guards.iter().map(|(test, guard)| format!("({test} && {guard})")).join("\n    || "),
        };
        let declared = parameters.iter().map(|(name, of)| format!("{name}: {of}")).join(", ");
        let header = if declared.is_empty() { name.to_owned() } else { format!("{name}({declared})") };
        let reset = self.doubt.as_ref().map(|doubt| format!("{doubt} = false"));
        let body = alternatives(bodies).into_iter().chain(reset).map(|line| format!("  {line}\n")).join("");
        let successors = rule.instances.iter().flat_map(|instance| &instance.successors);
        let terms = successors.flat_map(|(exists, effect)| effect.terms().into_iter().chain([*exists]));
        let origin = self.origin(&rule.definition, &step, terms);
        Ok(format!("{origin}rule {header}\n  when {guard}\n{{\n{body}}}"))
    }

    /// Each parameter's name and type, and the step from `T` to `T'` as a formula of Isabelle.
    fn parameters(&mut self, rule: &Rule) -> Fallible<(Vec<(String, String)>, String)> {
        let (state, types) = (self.system.state.of, &self.evaluator.program.types);
        let (signature, result) = types.uncurry(rule.signature);
        let holder = types.name(result).filter(|_| result != state);
        let (mut parameters, mut call) = (Vec::new(), symbols::to_unicode(&rule.term));
        for of in signature {
            if of == state {
                call += " T";
                continue;
            }
            let (name, of) = match self.evaluator.program.types.name(of) {
                Some(TypeName::NAT) => (self.local("d", parameters.len()), self.device_type()),
                _ => (self.local("x", parameters.len()), self.type_name(of)?),
            };
            call += &format!(" {name}");
            parameters.push((name, of));
        }
        let step = match holder {
            Some(TypeName::LIST) => format!("T' ∈ set ({call})"),
            Some(TypeName::SET) => format!("T' ∈ {call}"),
            Some(_) => format!("{call} = Some T'"),
            None => format!("T' = {call}"),
        };
        Ok((parameters, step))
    }

    /// A choice that picks no existing successor gives the first one again.
    fn instance(&mut self, instance: &Instance) -> Fallible<Lines> {
        let Some(((_, first), others)) = instance.successors.split_first() else { return Ok(Vec::new()) };
        if others.is_empty() {
            return self.effect(first);
        }
        let choice = self.local("successor", 0);
        let mut branches = Vec::new();
        for (index, (exists, effect)) in others.iter().enumerate() {
            let test = format!("{choice} == {} && {}", index + 2, self.condition(*exists, Level::And)?);
            branches.push((test, self.effect(effect)?));
        }
        branches.push((String::new(), self.effect(first)?));
        Ok([vec![format!("let {choice} = any 1..{}", others.len() + 1)], alternatives(branches)].concat())
    }

    fn effect(&mut self, effect: &Effect) -> Fallible<Lines> {
        let lines = match effect {
            Effect::Fail(poison) => vec![self.failure(*poison)?],
            Effect::Writes(writes) => self.writes(writes)?,
            Effect::Branch(condition, yes, no) => {
                let condition = self.condition(*condition, Level::Implication)?;
                alternatives(vec![(condition, self.effect(yes)?), (String::new(), self.effect(no)?)])
            }
        };
        self.spend(lines.iter().map(String::len).sum())?;
        Ok(lines)
    }

    fn reads(&self, terms: impl IntoIterator<Item = Term>) -> FxHashSet<PlaceId> {
        let mut places = FxHashSet::default();
        self.evaluator.terms.walk(terms, |node| places.extend(node.place()));
        places
    }

    /// Where writes read each other's places in a circle, one goes to a local first.
    fn writes(&mut self, writes: &[(PlaceId, Write)]) -> Fallible<Lines> {
        let mut waiting = writes.iter().map(|(place, write)| (*place, write, self.reads(write.terms()))).collect_vec();
        let (mut lines, mut deferred) = (Vec::new(), Vec::new());
        while !waiting.is_empty() {
            self.spend(waiting.len())?;
            let is_read = |place| waiting.iter().any(|(other, _, reads)| *other != place && reads.contains(&place));
            let free = waiting.iter().position(|(place, ..)| !is_read(*place));
            let (place, write, _) = waiting.remove(free.unwrap_or(0));
            let name = self.places[place].clone();
            let target = if free.is_some() {
                Target::Named(name)
            } else if self.system.storage[place] == Storage::Stream {
                let flag = self.local("pops", place);
                lines.push(format!("var {flag}: bool = false"));
                deferred.push(format!("if {flag} {{ {name}.pop() }}"));
                Target::PopFlag(flag)
            } else {
                let copy = self.local("next", place);
                lines.push(format!("var {copy}: {} = {name}", self.place_type(place)?));
                deferred.push(format!("{name} = {copy}"));
                Target::Named(copy)
            };
            lines.extend(self.write(place, write, &target)?);
        }
        Ok([lines, deferred].concat())
    }

    fn write(&mut self, place: PlaceId, write: &Write, target: &Target) -> Fallible<Lines> {
        let (Target::Named(name) | Target::PopFlag(name)) = target;
        let lines = match write {
            Write::Fail(poison) => vec![self.failure(*poison)?],
            Write::Value(value) => vec![format!("{name} = {}", self.expression(*value, Level::Open)?)],
            Write::Replace(entries) => match self.system.storage[place] {
                Storage::Queue { capacity } if entries.len() > capacity => {
                    vec![format!("error \"{} would exceed its capacity of {capacity}\"", self.places[place])]
                }
                _ => vec![format!("{name} = [{}]", self.expressions(entries)?)],
            },
            Write::Edit { pops, is_filled, pushes } => self.edit(place, target, (*pops, *is_filled), pushes)?,
            Write::Branch(condition, yes, no) => {
                let condition = self.condition(*condition, Level::Implication)?;
                let (yes, no) = (self.write(place, yes, target)?, self.write(place, no, target)?);
                alternatives(vec![(condition, yes), (String::new(), no)])
            }
        };
        self.spend(lines.iter().map(String::len).sum())?;
        Ok(lines)
    }

    fn edit(
        &mut self,
        place: PlaceId,
        target: &Target,
        (pops, is_filled): (usize, bool),
        pushes: &[Term],
    ) -> Fallible<Lines> {
        let (name, pop) = match target {
            Target::Named(name) => (name, format!("{name}.pop()")),
            Target::PopFlag(flag) => (flag, format!("{flag} = true")),
        };
        let has_entry = match self.system.storage[place] {
            Storage::Stream => format!("{} !is {}", self.entry(place, 0), self.stream_variants().0),
            _ => format!("!{name}.empty"),
        };
        let guarded = |index| if index == 0 && is_filled { pop.clone() } else { format!("if {has_entry} {{ {pop} }}") };
        let (mut saved, mut edits) = (Vec::new(), (0..pops).map(guarded).collect_vec());
        for &entry in pushes {
            let mut value = self.expression(entry, Level::Open)?;
            if !edits.is_empty() && self.reads([entry]).contains(&place) {
                let (local, of) = (self.values.claim("pushed"), self.system.state.places[place].content);
                saved.push(format!("let {local}: {} = {value}", self.type_name(of)?));
                value = local;
            }
            edits.push(format!("{name}.push({value})"));
        }
        Ok([saved, edits].concat())
    }
}
