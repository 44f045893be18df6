//! The Murphi names and types of slots and inputs.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lang::model::{Domain, Model, SlotId, Type, TypeId};
use crate::semantics::symbolic::Variable;

/// The words that Rumur or CMurphi reserve, in any letter case.
const RESERVED: &str = "alias array assert assume begin boolean by case choose clear const cover do else elsif end \
    endalias endchoose endexists endfor endforall endfunction endif endprocedure endrecord endrule endruleset \
    endstartstate endswitch endwhile enum error exists external externfun false for forall function if in interleaved \
    invariant ismember isundefined liveness multiset multisetadd multisetcount multisetremove multisetremovepred of \
    procedure process program put real record return rule ruleset scalarset startstate switch then to traceuntil true \
    type undefine undefined union var while";

/// How Murphi holds a scalar.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sort {
    Boolean,
    Number,
    /// The tags of this type, by name.
    Enum(TypeId),
}

pub struct Vocabulary<'a> {
    model: &'a Model,
    taken: FxHashSet<String>,
    /// How many names have had each stem.
    stems: FxHashMap<String, usize>,
    /// Each enum's name and constants, in the order of first use.
    pub enums: Vec<(TypeId, String, Vec<String>)>,
    pub variables: FxHashMap<Variable, (String, Sort)>,
}

impl<'a> Vocabulary<'a> {
    pub fn new(model: &'a Model, slots: &[SlotId]) -> Self {
        let (taken, stems, enums, variables) = Default::default();
        let mut vocabulary = Vocabulary { model, taken, stems, enums, variables };
        for &slot in slots {
            let entry = (vocabulary.fresh(&model.slots[slot].name), vocabulary.sort_of(model.slots[slot].ty));
            vocabulary.variables.insert(Variable::slot(slot), entry);
        }
        vocabulary
    }

    /// An unused identifier made of the words of `text`.
    pub fn fresh(&mut self, text: &str) -> String {
        let mut stem = text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).join("_");
        let is_reserved = RESERVED.split(' ').any(|word| word.eq_ignore_ascii_case(&stem));
        if is_reserved || !stem.starts_with(|c: char| c.is_ascii_alphabetic()) {
            stem.insert_str(0, "the_");
        }
        let (uses, mut name) = (self.stems.entry(stem.clone()).or_insert(1), stem.clone());
        while !self.taken.insert(name.clone()) {
            *uses += 1;
            name = format!("{stem}_{uses}");
        }
        name
    }

    fn sort_of(&mut self, ty: TypeId) -> Sort {
        let (types, mut inner) = (&self.model.types, ty);
        while let Type::Option(content) = types[inner]
            && types.has_tag(content)
        {
            inner = content;
        }
        match types[inner] {
            Type::Bool if inner == ty => Sort::Boolean,
            Type::Int(_) | Type::Index { .. } => Sort::Number,
            _ if types.domain(ty).size() > 64 => Sort::Number,
            _ => {
                if self.enums.iter().all(|(known, ..)| *known != ty) {
                    let name = self.fresh(&types.name(ty));
                    let constant = |tag| self.fresh(&format!("{name} {}", types.tag_name(ty, tag)));
                    let constants = types.domain(ty).values().map(constant).collect();
                    self.enums.push((ty, name, constants));
                }
                Sort::Enum(ty)
            }
        }
    }

    fn enum_of(&self, ty: TypeId) -> (&str, &[String]) {
        let (_, name, constants) = self.enums.iter().find(|(known, ..)| *known == ty).expect("each sort is declared");
        (name, constants)
    }

    pub fn type_name(&self, sort: Sort, Domain { low, high }: Domain) -> String {
        match sort {
            Sort::Boolean => "boolean".to_owned(),
            Sort::Number => format!("{low}..{high}"),
            Sort::Enum(ty) => self.enum_of(ty).0.to_owned(),
        }
    }

    /// The part of `range` that `sort` can hold, or else one value of it.
    pub fn narrowed(&self, sort: Sort, range: Domain) -> Domain {
        let held = match sort {
            Sort::Boolean => Domain::BOOL,
            Sort::Number => range,
            Sort::Enum(ty) => self.model.types.domain(ty),
        };
        Domain { low: held.low.clamp(range.low, range.high), high: held.high.clamp(range.low, range.high) }
    }

    /// A value that an enum lacks can arise only where a safety check has failed, and there any constant will do.
    pub fn constant(&self, sort: Sort, value: i64) -> String {
        match sort {
            Sort::Boolean => (value == 1).to_string(),
            Sort::Number if value < 0 => format!("({value})"),
            Sort::Number => value.to_string(),
            Sort::Enum(ty) => {
                let Domain { low, high } = self.model.types.domain(ty);
                self.enum_of(ty).1[(value.clamp(low, high) - low) as usize].clone()
            }
        }
    }
}
