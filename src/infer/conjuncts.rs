//! Lemmas as named, quantified implications.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::cube::{Literal, guards};
use super::orbits::{Lemma, Orbits};
use super::phrase::Speaker;
use crate::model::{Model, TypeId};

const LINE_WIDTH: usize = 116;

/// Where the premises hold, none of the forbidden literals does.
struct Implication {
    quantified: Vec<TypeId>,
    premises: Vec<Literal>,
    forbidden: Literal,
}

/// An `invariant` declaration for each lemma. Their names and their order depend on what they say, and not on the
/// order in which they were found.
pub fn declarations(orbits: &Orbits, lemmas: &[Lemma]) -> Vec<String> {
    let model = orbits.model;
    let headers = model.conjuncts.iter().map(|own| &own.header).chain(model.progress.iter().map(|own| &own.header));
    let mut taken: FxHashSet<String> = headers.map(|header| header.name.clone()).collect();
    let implications = lemmas.iter().filter_map(|lemma| Implication::of(orbits, lemma));
    let sorted = implications.sorted_by_key(|implication| (implication.premises.len(), implication.literals()));
    sorted.map(|implication| implication.declaration(orbits, &mut taken)).collect()
}

impl Implication {
    /// Of all copies of the lemma, the one whose premises speak of the first index values.
    fn of(orbits: &Orbits, lemma: &Lemma) -> Option<Implication> {
        let split = |literals: &[Literal]| {
            let forbidden = conclusion(orbits.model, literals)?;
            let premises = literals.iter().copied().filter(|&literal| literal != forbidden).collect();
            Some(Implication { quantified: lemma.quantified.clone(), premises, forbidden })
        };
        let copies = orbits.copies(&lemma.cube, &lemma.quantified);
        let order = |found: &Implication| (orbits.named(&found.literals(), &lemma.quantified), found.literals());
        copies.iter().filter_map(|copy| split(copy.literals())).min_by_key(order)
    }

    fn literals(&self) -> Vec<Literal> {
        self.premises.iter().copied().chain([self.forbidden]).collect()
    }

    fn declaration(&self, orbits: &Orbits, taken: &mut FxHashSet<String>) -> String {
        let speaker = Speaker::new(orbits.model, &self.quantified, &orbits.named(&self.literals(), &self.quantified));
        let stem = self.name(orbits.model, &speaker);
        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        let name = [stem.clone()].into_iter().chain(numbered).find(|name| taken.insert(name.clone())).unwrap_or_default();
        let mut parts = self.premises.iter().map(|&premise| speaker.condition(premise, false)).collect_vec();
        parts.iter_mut().skip(1).for_each(|part| part.insert_str(0, "&& "));
        let arrow = if parts.is_empty() { "" } else { "==> " };
        parts.push(format!("{arrow}{}", speaker.condition(self.forbidden, true)));
        let head = format!("invariant {name} = {}", speaker.quantifier());
        format!("{}\n  {}\n", head.trim_end(), wrapped(&parts))
    }

    fn name(&self, model: &Model, speaker: &Speaker) -> String {
        let all = self.literals();
        let telling = self.premises.iter().filter(|&&outer| !all.iter().any(|&inner| guards(model, outer, inner)));
        let premises = telling.take(2).map(|&premise| speaker.summary(premise, false)).join("_and_");
        let conclusion = speaker.summary(self.forbidden, true);
        let is_vague = !matches!(self.forbidden, Literal::Compare(..)) && conclusion == speaker.summary(self.forbidden, false);
        match (premises.is_empty(), is_vague) {
            (true, true) => format!("limits_of_{conclusion}"),
            (true, false) => format!("always_{conclusion}"),
            (false, true) => format!("{premises}_limits_{conclusion}"),
            (false, false) => format!("{premises}_implies_{conclusion}"),
        }
    }
}

/// The literal that reads best when negated: a comparison, or else the one that allows most. It must not be one that
/// keeps another's slot present.
fn conclusion(model: &Model, literals: &[Literal]) -> Option<Literal> {
    let last = literals.iter().copied().filter(|&outer| !literals.iter().any(|&inner| guards(model, outer, inner)));
    let fitness = |literal: &Literal| if let Literal::Compare(..) = literal { 1.0 } else { literal.share(model) };
    last.max_by(|a, b| fitness(a).total_cmp(&fitness(b)))
}

fn wrapped(parts: &[String]) -> String {
    let mut lines: Vec<String> = Vec::new();
    for part in parts {
        match lines.last_mut() {
            Some(line) if line.len() + part.len() < LINE_WIDTH => *line += &format!(" {part}"),
            _ => lines.push(part.clone()),
        }
    }
    lines.join("\n    ")
}
