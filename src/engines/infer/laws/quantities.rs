//! The numbers that a law can relate: counters, and how many elements or messages are of some kind.

use itertools::Itertools;

use crate::engines::infer::mask::{Mask, innermost};
use crate::engines::infer::phrase::Speaker;
use crate::engines::infer::signs::Counters;
use crate::lang::model::{Model, SlotId, Type, TypeId};

/// A value with more kinds than this is not counted by kind.
const MOST_KINDS: u64 = 64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    /// A number in the state, or a size.
    Number { text: String, is_counter: bool },
    /// For how many values of `binders` the condition holds. Without binders that is 1 or 0.
    Count { binders: Vec<String>, condition: String },
    /// A number in the one message that meets the condition, or else 0.
    Carried { binder: String, condition: String, text: String },
}

/// A slot, and the least and the greatest value that it may have.
type Within = (SlotId, i64, i64);

/// One place that adds to a quantity while its tests hold.
#[derive(Clone)]
pub struct Term {
    tests: Vec<Within>,
    /// The slot whose value is added, and otherwise 1.
    amount: Option<SlotId>,
}

pub struct Quantity {
    pub form: Form,
    /// It names the law's own element.
    pub is_personal: bool,
    /// Where it says that a slot has a value: the slot as it is written.
    pub selector: Option<String>,
    terms: Vec<Term>,
}

impl Quantity {
    /// `None` if two messages carry it.
    pub fn value(&self, model: &Model, state: &[i64]) -> Option<i64> {
        let passes = |&(slot, low, high): &Within| (low..=high).contains(&state[slot]) && model.is_present(slot, state);
        let adding = self.terms.iter().filter(|term| term.tests.iter().all(passes));
        let is_ambiguous = matches!(self.form, Form::Carried { .. }) && adding.clone().count() > 1;
        (!is_ambiguous)
            .then(|| adding.map(|term| term.amount.map_or(1, |slot| state[slot])).fold(0, i64::saturating_add))
    }
}

/// A part of the state, in each element or message that its binders run through.
#[derive(Clone)]
struct Site {
    ty: TypeId,
    text: String,
    binders: Vec<String>,
    is_personal: bool,
    /// For each, its first slot and the tests under which it is there.
    copies: Vec<(SlotId, Vec<Within>)>,
}

/// A scalar of a site.
struct Scalar {
    offset: usize,
    ty: TypeId,
    text: String,
    /// The variants of the site that have it, if not all do.
    variants: Option<Vec<i64>>,
}

/// A condition on one scalar.
struct Test<'a> {
    scalar: &'a Scalar,
    value: i64,
    text: String,
}

pub struct Lister<'a> {
    pub model: &'a Model,
    pub counters: &'a Counters,
    pub speaker: &'a Speaker<'a>,
    /// The index of the law's own element, which is element 1, and its name.
    pub subject: (TypeId, String),
    pub found: Vec<Quantity>,
}

impl Lister<'_> {
    pub fn list(mut self) -> Vec<Quantity> {
        let (model, one) = (self.model, Term { tests: Vec::new(), amount: None });
        for (text, value) in
            [("1".to_owned(), 1), (model.types.name(self.subject.0), model.types.domain(self.subject.0).high)]
        {
            let (form, terms) = (Form::Number { text, is_counter: false }, vec![one.clone(); value as usize]);
            self.found.push(Quantity { form, is_personal: false, selector: None, terms });
        }
        for var in &model.vars {
            let (text, copies) = (var.header.name.clone(), vec![(var.first_slot, Vec::new())]);
            self.visit(&Site { ty: var.ty, text, binders: Vec::new(), is_personal: false, copies });
        }
        self.found
    }

    fn visit(&mut self, site: &Site) {
        let mut scalars = Vec::new();
        self.take_apart(site, site.ty, 0, &site.text, &mut scalars);
        let kinds = scalars.iter().flat_map(|scalar| self.kinds(scalar)).collect_vec();
        let is_subject = |scalar: &&Scalar| innermost(&self.model.types, scalar.ty) == self.subject.0;
        let mentions = scalars.iter().filter(is_subject).map(|scalar| Test {
            scalar,
            value: 1,
            text: format!("{} == {}", scalar.text, self.subject.1),
        });
        let mentions = mentions.collect_vec();
        let fits = |kind: &Test, scalar: &Scalar| {
            scalar.variants.as_ref().is_none_or(|it| kind.scalar.offset == 0 && it.contains(&kind.value))
        };
        for kind in &kinds {
            self.count(site, &[kind], false);
            mentions
                .iter()
                .filter(|it| fits(kind, it.scalar))
                .for_each(|mention| self.count(site, &[kind, mention], true));
        }
        mentions
            .iter()
            .filter(|it| it.scalar.variants.is_none())
            .for_each(|mention| self.count(site, &[mention], true));
        for scalar in scalars.iter().filter(|scalar| self.counters.has(site.copies[0].0 + scalar.offset)) {
            match &site.binders[..] {
                [] if scalar.variants.is_none() => self.number(site, scalar, None),
                [_] => kinds
                    .iter()
                    .filter(|kind| fits(kind, scalar))
                    .for_each(|kind| self.number(site, scalar, Some(kind))),
                _ => {}
            }
        }
    }

    /// Lists the scalars of a value, and visits its arrays and channels.
    fn take_apart(&mut self, site: &Site, ty: TypeId, offset: usize, text: &str, scalars: &mut Vec<Scalar>) {
        let types = &self.model.types;
        let inner = |ty, text: String, binder: Option<String>, starts: Vec<usize>| Site {
            ty,
            text,
            binders: site.binders.iter().cloned().chain(binder).collect(),
            is_personal: site.is_personal,
            copies: site
                .copies
                .iter()
                .cartesian_product(starts)
                .map(|((first, tests), start)| (first + offset + start, tests.clone()))
                .collect(),
        };
        let fresh = |stem: &str| {
            self.speaker.fresh_name(&stem.repeat(1 + site.binders.iter().filter(|it| it.starts_with(stem)).count()))
        };
        match types[ty] {
            Type::Record { ref fields, .. } => {
                fields.iter().for_each(|it| {
                    self.take_apart(site, it.ty, offset + it.offset, &format!("{text}.{}", it.name), scalars)
                });
            }
            Type::Array { index, element } => {
                let (name, starts) = (fresh("o"), (0..types.width(ty)).step_by(types.width(element)).collect());
                self.visit(&inner(
                    element,
                    format!("{text}[{name}]"),
                    Some(format!("{name}: {}", types.name(index))),
                    starts,
                ));
                if index == self.subject.0 && !site.is_personal {
                    self.visit(&Site {
                        is_personal: true,
                        ..inner(element, format!("{text}[{}]", self.subject.1), None, vec![0])
                    });
                }
            }
            Type::Queue { element, cell, .. } => {
                let (name, starts) = (fresh("m"), (0..types.width(ty)).step_by(types.width(cell)).collect());
                let mut messages = inner(element, name.clone(), Some(format!("{name} in {text}")), starts);
                for (first, tests) in &mut messages.copies {
                    tests.push((*first, types.domain(cell).low + 1, i64::MAX));
                    *first += types.content_offset(cell);
                }
                self.count(&messages, &[], false);
                self.visit(&messages);
            }
            Type::Stream(_) => {}
            _ => {
                scalars.push(Scalar { offset, ty, text: text.to_owned(), variants: None });
                let content = innermost(types, ty);
                for (id, field) in
                    types.fields(content).iter().enumerate().filter(|(_, it)| offset == 0 && types.width(it.ty) == 1)
                {
                    let variants =
                        types.variants(content).iter().positions(|it| it.fields.contains(&id)).map(|tag| tag as i64);
                    let text = format!("{text}.{}", field.name);
                    scalars.push(Scalar {
                        offset: field.offset,
                        ty: field.ty,
                        text,
                        variants: Some(variants.collect()),
                    });
                }
            }
        }
    }

    /// That a Boolean is true, or that an enum has each of its variants.
    fn kinds<'s>(&self, scalar: &'s Scalar) -> Vec<Test<'s>> {
        let (content, domain) = (innermost(&self.model.types, scalar.ty), self.model.types.domain(scalar.ty));
        let values = match self.model.types[content] {
            _ if scalar.variants.is_some() || domain.size() > MOST_KINDS => return Vec::new(),
            Type::Bool => 1..=1,
            Type::Enum { .. } => self.model.types.domain(content).values(),
            _ => return Vec::new(),
        };
        values
            .map(|value| Test {
                scalar,
                value,
                text: self.speaker.among(&scalar.text, scalar.ty, Mask::only(domain, value)),
            })
            .collect()
    }

    fn terms(&self, site: &Site, tests: &[&Test], amount: Option<&Scalar>) -> Vec<Term> {
        let term = |(first, presence): &(SlotId, Vec<_>)| {
            let tests = tests.iter().map(|test| (first + test.scalar.offset, test.value, test.value));
            // An amount that is `none` counts as 0.
            let is_there = amount.map(|it| {
                (first + it.offset, self.model.types.domain(innermost(&self.model.types, it.ty)).low, i64::MAX)
            });
            Term {
                tests: presence.iter().copied().chain(tests).chain(is_there).collect(),
                amount: amount.map(|it| first + it.offset),
            }
        };
        site.copies.iter().map(term).collect()
    }

    fn count(&mut self, site: &Site, tests: &[&Test], names_the_subject: bool) {
        let condition =
            if tests.is_empty() { "true".to_owned() } else { tests.iter().map(|test| &test.text).join(" && ") };
        self.found.push(Quantity {
            form: Form::Count { binders: site.binders.clone(), condition },
            is_personal: site.is_personal || names_the_subject,
            selector: tests
                .first()
                .filter(|_| tests.len() == 1 && site.binders.is_empty())
                .map(|test| test.scalar.text.clone()),
            terms: self.terms(site, tests, None),
        });
    }

    fn number(&mut self, site: &Site, scalar: &Scalar, kind: Option<&Test>) {
        let text = match self.model.types[scalar.ty] {
            Type::Int(_) => scalar.text.clone(),
            Type::Option(content) if matches!(self.model.types[content], Type::Int(_)) => {
                format!("(if {0} == none then 0 else {0}!)", scalar.text)
            }
            _ => return,
        };
        let form = match kind {
            Some(kind) => Form::Carried { binder: site.binders.join(""), condition: kind.text.clone(), text },
            None => Form::Number { text, is_counter: true },
        };
        let terms = self.terms(site, kind.as_slice(), Some(scalar));
        self.found.push(Quantity { form, is_personal: site.is_personal, selector: None, terms });
    }
}
