//! Lemmas as named, quantified implications.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::cube::{Literal, Part};
use super::orbits::{Lemma, Named, Orbits};
use super::phrase::Speaker;
use crate::lang::model::{Model, TypeId};

const LINE_WIDTH: usize = 116;
/// With the number that tells equal names apart, a name has fewer than 50 characters.
const LONGEST_NAME: usize = 44;

/// The left side of an implication, with its quantifier.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Premises {
    literals: Vec<Part>,
    named: Vec<Named>,
    quantified: Vec<TypeId>,
}

/// Where the premises hold, none of the forbidden literals does.
struct Implication {
    premises: Premises,
    forbidden: Vec<Part>,
}

/// The names that a new conjunct cannot have.
pub struct Names(FxHashSet<String>);

impl Names {
    pub fn new(model: &Model) -> Names {
        let headers = model.conjuncts.iter().map(|own| &own.header).chain(model.progress.iter().map(|own| &own.header));
        let headers = headers.chain(model.assumptions.iter().map(|own| &own.header));
        Names(headers.chain(model.covers.iter().map(|own| &own.header)).map(|header| header.name.clone()).collect())
    }

    /// The stem, cut to length, and with a number if it is taken.
    pub fn fresh(&mut self, stem: &str) -> String {
        let stem = stem.chars().take(LONGEST_NAME).collect::<String>().trim_end_matches('_').to_owned();
        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        [stem.clone()].into_iter().chain(numbered).find(|name| self.0.insert(name.clone())).unwrap_or_default()
    }
}

/// `invariant` declarations that say what the lemmas say. Lemmas with the same premises share one. Names and order
/// depend on what is said, and not on the order in which it was found.
pub fn declarations(orbits: &Orbits, lemmas: &[Lemma]) -> Vec<String> {
    let model = orbits.model;
    let mut names = Names::new(model);
    let mut implications = grouped(lemmas.iter().map(|lemma| readings(orbits, lemma)).collect());
    implications.sort_by_key(|found| (found.premises.literals.len(), found.premises.clone(), found.forbidden.clone()));
    implications.iter().map(|implication| implication.declaration(model, &mut names)).collect()
}

/// The ways to read a lemma as premises and one forbidden literal, with the best first. That forbids a comparison, or
/// else the literal that allows most, and never one that keeps another's slot present.
fn readings(orbits: &Orbits, lemma: &Lemma) -> Vec<(Premises, Part)> {
    let (model, mut found) = (orbits.model, Vec::new());
    for copy in orbits.copies(&lemma.cube, &lemma.quantified) {
        let all = copy.parts();
        for forbidden in all.iter().filter(|outer| !all.iter().any(|inner| outer.guards(model, inner))) {
            let literals = all.iter().filter(|part| *part != forbidden).cloned().collect_vec();
            let named = orbits.named(&[&literals[..], std::slice::from_ref(forbidden)].concat(), &lemma.quantified);
            // Of all the copies, those that name 1 first, then 2, and so on.
            if named
                .iter()
                .into_group_map_by(|(ty, _)| ty)
                .values()
                .all(|own| own.iter().zip(1..).all(|(a, b)| a.1 == b))
            {
                found.push((Premises { literals, named, quantified: lemma.quantified.clone() }, forbidden.clone()));
            }
        }
    }
    let fitness = |part: &Part| match part {
        Part::Literal(Literal::Compare(..)) => 1.0,
        Part::Literal(literal) => literal.share(model),
        Part::Count(count) if count.bound.is_upper() => 2.0,
        Part::Count(count) => count.share(model),
    };
    found.sort_by(|a, b| fitness(&b.1).total_cmp(&fitness(&a.1)).then(a.cmp(b)));
    found
}

/// Takes one reading of each lemma, so that many share their premises.
fn grouped(mut lemmas: Vec<Vec<(Premises, Part)>>) -> Vec<Implication> {
    let mut implications = Vec::new();
    loop {
        let offered = lemmas.iter().flat_map(|readings| readings.iter().map(|(premises, _)| premises).unique());
        let shared = offered.filter(|premises| !premises.literals.is_empty()).counts().into_iter();
        let most_shared = shared.filter(|(_, count)| *count > 1).max_by_key(|&(premises, count)| (count, premises));
        let Some(premises) = most_shared.map(|(premises, _)| premises.clone()) else { break };
        let mut forbidden = Vec::new();
        lemmas.retain(|readings| {
            readings
                .iter()
                .find(|(own, _)| *own == premises)
                .map(|(_, literal)| forbidden.push(literal.clone()))
                .is_none()
        });
        forbidden.sort_unstable();
        implications.push(Implication { premises, forbidden });
    }
    let alone = lemmas.into_iter().filter_map(|readings| readings.into_iter().next());
    implications.extend(alone.map(|(premises, literal)| Implication { premises, forbidden: vec![literal] }));
    implications
}

impl Implication {
    fn declaration(&self, model: &Model, names: &mut Names) -> String {
        let speaker = Speaker::new(model, &self.premises.quantified, &self.premises.named);
        let name = names.fresh(&self.name(model, &speaker));
        let conjunction = |literals: &[Part], negated, opening: &str| {
            let joints = [opening].into_iter().chain(std::iter::repeat("&& "));
            joints.zip(literals).map(|(joint, part)| format!("{joint}{}", speaker.part(part, negated))).collect_vec()
        };
        let premises = conjunction(&self.premises.literals, false, "");
        let conclusions = conjunction(&self.forbidden, true, if premises.is_empty() { "" } else { "==> " });
        let head = format!("invariant {name} = {}", speaker.quantifier());
        format!("{}\n  {}\n", head.trim_end(), laid_out([premises, conclusions]))
    }

    /// The first that is short enough, of those that sum up two premises, one, or none.
    fn name(&self, model: &Model, speaker: &Speaker) -> String {
        let names = [2, 1, 0].map(|premises| self.name_with(model, speaker, premises));
        names.iter().find(|name| name.chars().count() <= LONGEST_NAME).unwrap_or(&names[2]).clone()
    }

    fn name_with(&self, model: &Model, speaker: &Speaker, most_premises: usize) -> String {
        let all = || self.premises.literals.iter().chain(&self.forbidden);
        let telling = self.premises.literals.iter().filter(|outer| !all().any(|inner| outer.guards(model, inner)));
        let premises = telling.take(most_premises).map(|premise| speaker.summary(premise, false)).join("_and_");
        let conclusion = speaker.summary(&self.forbidden[0], true);
        // A summary that leaves out the values is the same for either sign.
        let is_vague = conclusion == speaker.summary(&self.forbidden[0], false);
        match (premises.is_empty(), is_vague) {
            (true, true) => format!("limits_of_{conclusion}"),
            (true, false) => conclusion,
            _ if self.forbidden.len() > 1 => format!("while_{premises}"),
            (false, true) => format!("{premises}_limits_{conclusion}"),
            (false, false) => format!("{premises}_implies_{conclusion}"),
        }
    }
}

/// All on one line if that fits. Otherwise each side starts a line, and is wrapped.
fn laid_out(sides: [Vec<String>; 2]) -> String {
    let whole = sides.iter().flatten().join(" ");
    if whole.len() <= LINE_WIDTH {
        return whole;
    }
    let join = |line: String, part: String| {
        if line.len() + part.len() < LINE_WIDTH - 2 { Ok(format!("{line} {part}")) } else { Err((line, part)) }
    };
    sides.into_iter().flat_map(|parts| parts.into_iter().coalesce(join)).join("\n    ")
}
