//! Literals in the model's own words.

use itertools::Itertools;

use super::cube::{EQUAL, GREATER, LESS, Literal, Part, UNEQUAL};
use super::mask::{Mask, innermost};
use super::orbits::Named;
use crate::lang::model::{Domain, Model, PathPart, SlotId, Type, TypeId};

/// Writes literals with a bound variable in place of each named index value.
pub struct Speaker<'a> {
    pub model: &'a Model,
    quantified: &'a [TypeId],
    variables: Vec<(Named, String)>,
}

impl<'a> Speaker<'a> {
    /// The first variable of a type is its initial, such as `d`. The next is `o`, for "other".
    pub fn new(model: &'a Model, quantified: &'a [TypeId], named: &[Named]) -> Self {
        let mut variables: Vec<(Named, String)> = Vec::new();
        for &(ty, value) in named {
            let initial =
                model.types.name(ty).chars().find(char::is_ascii_alphabetic).unwrap_or('i').to_ascii_lowercase();
            let letters = [initial, 'o', 'p', 'q'].into_iter().map(String::from);
            let is_free = |name: &String| !is_declared(model, name) && variables.iter().all(|(_, used)| used != name);
            let name = letters.chain((1..).map(|number| format!("{initial}{number}"))).find(is_free);
            variables.push(((ty, value), name.unwrap_or_default()));
        }
        Speaker { model, quantified, variables }
    }

    /// `forall d != o: Device.`, or nothing.
    pub fn quantifier(&self) -> String {
        let group = |ty: TypeId| {
            let names = self.variables.iter().filter(|((of, _), _)| *of == ty).map(|(_, name)| name);
            format!("{}: {}", names.format(" != "), self.model.types.name(ty))
        };
        let groups = self.variables.iter().map(|((ty, _), _)| *ty).unique().map(group).join(", ");
        if groups.is_empty() { groups } else { format!("forall {groups}.") }
    }

    fn variable(&self, ty: TypeId, value: i64) -> Option<&str> {
        let wanted = (innermost(&self.model.types, ty), value);
        self.variables.iter().find(|(named, _)| *named == wanted).map(|(_, name)| name.as_str())
    }

    pub fn value(&self, ty: TypeId, value: i64) -> String {
        self.variable(ty, value).map_or_else(|| self.model.types.tag_name(ty, value), str::to_owned)
    }

    /// A name that hides nothing.
    pub fn fresh_name(&self, stem: &str) -> String {
        let is_free =
            |name: &String| !is_declared(self.model, name) && self.variables.iter().all(|(_, used)| used != name);
        [stem.to_owned()]
            .into_iter()
            .chain((1..).map(|number| format!("{stem}{number}")))
            .find(is_free)
            .unwrap_or_default()
    }

    /// The first `length` steps of the path to a slot.
    pub fn path(&self, slot: SlotId, length: usize) -> String {
        let slot = &self.model.slots[slot];
        self.model.path_name(slot.var, &slot.path[..length], |ty, value| self.value(ty, value))
    }

    pub fn place(&self, id: SlotId) -> String {
        let slot = &self.model.slots[id];
        // The head of a stream is written as an option, although it is always there.
        let is_wrapped =
            slot.path.last() == Some(&PathPart::Head) && !matches!(self.model.types[slot.ty], Type::Enum { .. });
        self.path(id, slot.path.len()) + if is_wrapped { "!" } else { "" }
    }

    /// A condition that is true where the part is, or with `negated` where it is not.
    pub fn part(&self, part: &Part, negated: bool) -> String {
        match part {
            Part::Literal(literal) => self.condition(*literal, negated),
            Part::Count(count) => self.count(count, negated),
        }
    }

    fn condition(&self, literal: Literal, negated: bool) -> String {
        match literal {
            Literal::Among(slot, mask) => {
                let (own, place, mask) = (&self.model.slots[slot], self.place(slot), self.signed(slot, mask, negated));
                match mask == Mask::bit(0) || mask == self.signed(slot, Mask::bit(0), true) {
                    true if own.path.last() == Some(&PathPart::Entry(0)) => {
                        format!(
                            "{}{}.empty",
                            if mask == Mask::bit(0) { "" } else { "!" },
                            place.trim_end_matches(".head")
                        )
                    }
                    _ => self.among(&place, own.ty, mask),
                }
            }
            Literal::Within(slot, low, high) => {
                self.within(&self.place(slot), self.model.slots[slot].ty, Domain { low, high }, negated)
            }
            Literal::Compare(a, b, outcomes) => {
                format!("{} {} {}", self.place(a), comparison(outcomes, negated).0, self.place(b))
            }
        }
    }

    fn signed(&self, slot: SlotId, mask: Mask, negated: bool) -> Mask {
        if negated { mask.others(self.model.slots[slot].domain) } else { mask }
    }

    /// The values to list for a mask, and whether they are the ones that it allows. A quantified index value without
    /// a variable cannot be listed.
    fn listed(&self, ty: TypeId, mask: Mask) -> (Vec<i64>, bool) {
        let domain = self.model.types.domain(ty);
        let is_quantified = self.quantified.contains(&innermost(&self.model.types, ty));
        let is_nameless = |&value: &i64| is_quantified && value >= 1 && self.variable(ty, value).is_none();
        let values = |mask: Mask| mask.values(domain).collect_vec();
        let (allowed, excluded) = (values(mask), values(mask.others(domain)));
        let lists_allowed = match (allowed.iter().any(is_nameless), excluded.iter().any(is_nameless)) {
            (false, false) => lists_allowed(self.model, ty, mask),
            (nameless, _) => !nameless,
        };
        if lists_allowed { (allowed, true) } else { (excluded, false) }
    }

    /// That the first slot of a value of this type is in the mask.
    pub fn among(&self, place: &str, ty: TypeId, mask: Mask) -> String {
        let (types, domain, (values, allowed)) =
            (&self.model.types, self.model.types.domain(ty), self.listed(ty, mask));
        let (not, names) =
            (if allowed { "" } else { "!" }, values.iter().map(|&value| self.value(ty, value)).collect_vec());
        let run = mask.values(domain).minmax().into_option().map_or(domain, |(low, high)| Domain { low, high });
        let is_none = is_option(self.model, ty) && values == [domain.low];
        match (&types[ty], &names[..]) {
            (Type::Bool, _) => format!("{}{place}", if mask == Mask::bit(0) { "!" } else { "" }),
            (Type::Int(_), [_, _, ..]) if run.size() == mask.len() as u64 => self.within(place, ty, run, false),
            _ if !is_none && needs_pattern(self.model, ty, &values) => format!("{place} {not}is {}", names.join(" | ")),
            (_, [name]) => format!("{place} {} {name}", if allowed { "==" } else { "!=" }),
            _ => format!("{place} {not}in {{{}}}", names.join(", ")),
        }
    }

    fn within(&self, place: &str, ty: TypeId, range: Domain, negated: bool) -> String {
        let all = self.model.types.domain(ty);
        match self.model.types[ty] {
            Type::Int(_) => {
                let say = |outcomes, bound| format!("{place} {} {bound}", comparison(outcomes, negated).0);
                let (above, below) = (say(GREATER | EQUAL, range.low), say(LESS | EQUAL, range.high));
                match () {
                    _ if range.low == range.high => say(EQUAL, range.low),
                    _ if range.low <= all.low => below,
                    _ if range.high >= all.high => above,
                    _ if negated => format!("({above} || {below})"),
                    _ => format!("{above} && {below}"),
                }
            }
            Type::Option(content) => {
                let is_none = |truth| format!("{place} {} none", if truth { "==" } else { "!=" });
                let (takes_none, rest) =
                    (range.contains(all.low) != negated, Domain { low: range.low.max(all.low + 1), ..range });
                match () {
                    _ if rest.low > rest.high || rest == self.model.types.domain(content) => is_none(takes_none),
                    _ => {
                        let (inner, joint) = (
                            self.within(&format!("{place}!"), content, rest, negated),
                            if takes_none { "||" } else { "&&" },
                        );
                        format!("({} {joint} {inner})", is_none(takes_none))
                    }
                }
            }
            _ => {
                let names = range.values().map(|value| self.model.types.tag_name(ty, value)).join(" | ");
                format!("{place} {}is {names}", if negated { "!" } else { "" })
            }
        }
    }

    /// A word or two for what the literal is about, such as `other_line`.
    pub fn subject(&self, slot: SlotId) -> String {
        let own = &self.model.slots[slot];
        let field = |slot: &'a crate::lang::model::Slot| {
            slot.path
                .iter()
                .rev()
                .find_map(|part| if let PathPart::Field(name) = part { Some(name.as_str()) } else { None })
        };
        let indices =
            own.path.iter().filter_map(|part| if let PathPart::Element(ty, v) = *part { Some((ty, v)) } else { None });
        let is_other = indices.clone().any(|(ty, value)| {
            self.variables.iter().find(|((of, _), _)| *of == ty).is_some_and(|((_, first), _)| *first != value)
        });
        let is_ambiguous = self.model.slots.iter().any(|slot| slot.var != own.var && field(slot) == field(own));
        let whole = match (&own.parent, field(own)) {
            (Some((parent, _)), Some(name)) if field(&self.model.slots[*parent]) != Some(name) => {
                return format!("{}_{name}", self.subject(*parent));
            }
            (_, Some(name)) if is_ambiguous => format!("{}_{name}", self.model.vars[own.var].header.name),
            (_, name) => name.unwrap_or(&self.model.vars[own.var].header.name).to_owned(),
        };
        if is_other { format!("other_{whole}") } else { whole }
    }

    /// A few words for [`Self::part`], such as `line_M` or `no_d2h_req`.
    pub fn summary(&self, part: &Part, negated: bool) -> String {
        match part {
            Part::Literal(literal) => self.literal_summary(*literal, negated),
            Part::Count(count) => self.count_summary(count, negated),
        }
    }

    fn literal_summary(&self, literal: Literal, negated: bool) -> String {
        let (slot, subject) = (literal.slots()[0], self.subject(literal.slots()[0]));
        let (ty, low) = (self.model.slots[slot].ty, self.model.slots[slot].domain.low);
        let (values, allowed) = match literal {
            Literal::Among(_, mask) => self.listed(ty, self.signed(slot, mask, negated)),
            Literal::Within(..) => return subject,
            Literal::Compare(_, b, outcomes) => {
                return format!("{subject}_{}_{}", comparison(outcomes, negated).1, self.subject(b));
            }
        };
        match (&self.model.types[innermost(&self.model.types, ty)], &values[..]) {
            (_, &[value]) if value == low && is_option(self.model, ty) => {
                if allowed {
                    format!("no_{subject}")
                } else {
                    subject
                }
            }
            (Type::Bool, &[value]) if (value == 0) == allowed => format!("not_{subject}"),
            (Type::Enum { .. }, [_] | [_, _]) => {
                let name = |&value: &i64| self.value(ty, value).replace('(', "_").replace(')', "");
                format!("{subject}_{}{}", if allowed { "" } else { "not_" }, values.iter().map(name).join("_or_"))
            }
            _ => subject,
        }
    }
}

/// Where either would do, whether a condition lists the values that it allows, and not the others.
pub fn lists_allowed(model: &Model, ty: TypeId, mask: Mask) -> bool {
    let excluded = mask.others(model.types.domain(ty));
    mask.len() <= excluded.len() && !(is_option(model, ty) && excluded == Mask::bit(0))
}

/// The operator for a comparison, and a word for it.
fn comparison(outcomes: u64, negated: bool) -> (&'static str, &'static str) {
    match if negated { (EQUAL | UNEQUAL) & !outcomes } else { outcomes } {
        EQUAL => ("==", "is"),
        UNEQUAL => ("!=", "is_not"),
        LESS => ("<", "below"),
        GREATER => (">", "above"),
        outcomes if outcomes & LESS != 0 => ("<=", "at_most"),
        _ => (">=", "at_least"),
    }
}

fn is_option(model: &Model, ty: TypeId) -> bool {
    matches!(model.types[ty], Type::Option(_))
}

/// Whether one of the tags stands for several values, or has a name that an expression would read as something else.
fn needs_pattern(model: &Model, ty: TypeId, tags: &[i64]) -> bool {
    match &model.types[innermost(&model.types, ty)] {
        Type::Enum { variants, .. } => {
            let mut variants = tags.iter().filter_map(|&tag| variants.get(usize::try_from(tag).ok()?));
            variants.any(|variant| {
                !variant.fields.is_empty() || model.vars.iter().any(|var| var.header.name == variant.name)
            })
        }
        inner => matches!(inner, Type::Option(_)),
    }
}

/// Whether a bound variable of this name could hide something that a conjunct says.
fn is_declared(model: &Model, name: &str) -> bool {
    let is_variant =
        |ty| matches!(&model.types[ty], Type::Enum { variants, .. } if variants.iter().any(|v| v.name == name));
    model.vars.iter().any(|var| var.header.name == name) || model.types.ids().any(is_variant)
}
