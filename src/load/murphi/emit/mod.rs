//! Prints a [`Program`] as `.cxl`. This file prints the declarations.

mod bitwise;
mod expressions;
mod labels;
mod lines;
mod multisets;
mod routines;
mod rules;
mod statements;
mod trials;
mod unions;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use self::lines::Lines;
use super::tree::{Bitwise, Cell, Item, Member, Names, Program, Role, RoutineId, Slot, TypeId, TypeKind, VarId};
use super::{Dialect, Translation};
use crate::base::source::Span;

/// `optional` are the cells that become options, and `start` is the start of the Murphi file.
pub fn translation(program: &Program, optional: &FxHashSet<Cell>, dialect: Dialect, start: Span) -> Translation {
    let variants = program.types.iter().flat_map(|ty| match &ty.kind {
        TypeKind::Enum(constants) => constants.iter().collect(),
        TypeKind::Union { members, .. } => members.iter().filter_map(Member::constant).collect(),
        _ => Vec::new(),
    });
    let mut emitter = Emitter {
        program,
        optional,
        shared_variants: variants.duplicates().collect(),
        names: program.names.clone(),
        rule_names: Default::default(),
        helpers: FxHashMap::default(),
        pending_helpers: Vec::new(),
        scalar_variants: FxHashMap::default(),
        routine: None,
        inner_copy: String::new(),
        trial: None,
        copied: Vec::new(),
        cover_names: FxHashMap::default(),
        copy_names: FxHashMap::default(),
        lines: Lines::new(start),
    };
    emitter.file(dialect);
    emitter.lines.finish()
}

/// A function that the translation adds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Helper {
    Conversion {
        from: TypeId,
        to: TypeId,
    },
    Cleared(TypeId),
    /// The value of a guard with side effects.
    Trial(RoutineId),
    /// A routine that works on copies of the variables that `guard` may change.
    OnCopies {
        guard: RoutineId,
        routine: RoutineId,
    },
    StepCount,
    Bitwise(Bitwise),
}

struct Emitter<'a> {
    program: &'a Program,
    optional: &'a FxHashSet<Cell>,
    /// Constants of both an enum and a union, which need their type's name in front.
    shared_variants: FxHashSet<&'a String>,
    names: Names,
    /// The namespaces of initial states, rules and conjuncts.
    rule_names: [Names; 3],
    helpers: FxHashMap<Helper, String>,
    /// Helpers still to print, each with its first use.
    pending_helpers: Vec<(Helper, Span)>,
    /// The variant of a union for a scalarset.
    scalar_variants: FxHashMap<(TypeId, TypeId), String>,
    /// The routine that is being printed, and the copy of it that it calls in place of itself.
    routine: Option<RoutineId>,
    inner_copy: String,
    /// The guard with side effects for which it is printed, the variables that it copies, and the names of the copies.
    trial: Option<RoutineId>,
    copied: Vec<VarId>,
    copy_names: FxHashMap<VarId, String>,
    /// Every copy of a `cover` statement has the name of the first, which makes them one cover.
    cover_names: FxHashMap<Span, String>,
    lines: Lines,
}

impl Emitter<'_> {
    fn file(&mut self, dialect: Dialect) {
        let program = self.program;
        self.lines.push(format!("// Translated from Murphi by cxlprove, as {} reads it.", dialect.tool()));
        self.lines.push("// An undefined value is `none`, and `x!` reads a defined one.");
        self.lines.push("language 1");
        let (mut previous, mut requirements) = (None, FxHashSet::default());
        for (item, span) in &program.items {
            self.lines.origin = *span;
            if let Item::Requirement(condition) = item
                && !requirements.insert(self.expression(condition))
            {
                continue;
            }
            let section = match item {
                Item::Constant(..) | Item::Requirement(_) => Some("constants"),
                Item::Type(ty) if matches!(program.types[ty.0].kind, TypeKind::Record(_)) => None,
                Item::Type(_) | Item::TypeAlias(..) => Some("types"),
                Item::Variable(_) => Some("variables"),
                Item::Routine(_) | Item::Rule(_) => None,
            };
            if section.is_none() || section != previous {
                self.lines.push("");
            }
            previous = section;
            self.item(item);
        }
        while let Some((helper, span)) = self.pending_helpers.pop() {
            self.lines.origin = span;
            self.lines.push("");
            self.define_helper(helper);
        }
        let globals = program.variables.iter().filter(|variable| variable.role == Role::Global);
        let kept = globals.map(|variable| &variable.name).join(", ");
        if !kept.is_empty() {
            self.lines.push("");
            self.lines.push("// Murphi counts states over every variable.");
            self.lines.push(format!("keep {kept}"));
        }
    }

    fn item(&mut self, item: &Item) {
        let line = match item {
            Item::Constant(name, value) => format!("const {name} = {}", self.expression(value)),
            Item::Requirement(condition) => {
                let advice = "the translation from Murphi relies on this; import the model again with --set";
                format!("require {}, \"{advice}\"", self.expression(condition))
            }
            Item::TypeAlias(name, ty) => format!("type {name} = {}", self.type_name(*ty)),
            Item::Variable(id) => format!("var {}", self.typed_name(*id)),
            Item::Type(ty) => return self.type_declaration(*ty),
            Item::Routine(id) => return self.routine(*id, &self.program.routines[id.0].name),
            Item::Rule(rule) => return self.rule(rule),
        };
        self.lines.push(line);
    }

    fn type_declaration(&mut self, ty: TypeId) {
        let name = self.type_name(ty);
        let line = match &self.program.types[ty.0].kind {
            TypeKind::Scalarset(size) => format!("index {name} = {}", self.expression(size)),
            TypeKind::Enum(constants) => format!("enum {name} {{ {} }}", constants.join(", ")),
            TypeKind::Union { .. } => format!("enum {name} {{ {} }}", self.union_variants(ty).join(", ")),
            TypeKind::Multiset { capacity, element } => self.multiset_declaration(&name, capacity, *element),
            TypeKind::Record(fields) => {
                self.lines.open(format!("record {name}"));
                for field in fields {
                    let line = format!("{}: {},", field.name, self.slot_type(field.slot));
                    self.lines.push(line);
                }
                return self.lines.close();
            }
            _ => format!("type {name} = {}", self.type_structure(ty)),
        };
        self.lines.push(line);
    }

    fn type_name(&mut self, ty: TypeId) -> String {
        self.program.types[ty.0].name.clone().unwrap_or_else(|| self.type_structure(ty))
    }

    fn type_structure(&mut self, ty: TypeId) -> String {
        match &self.program.types[ty.0].kind {
            TypeKind::Range(low, high) => format!("{}..{}", self.bound(low), self.bound(high)),
            TypeKind::Array { index, element } => format!("[{}]{}", self.type_name(*index), self.slot_type(*element)),
            TypeKind::SameAs(earlier) => self.type_name(*earlier),
            _ => unreachable!("other types have names"),
        }
    }

    fn is_option(&self, slot: Slot) -> bool {
        self.program.is_scalar(slot.ty) && self.optional.contains(&slot.cell)
    }

    fn slot_type(&mut self, slot: Slot) -> String {
        let name = self.type_name(slot.ty);
        if self.is_option(slot) { format!("option<{name}>") } else { name }
    }

    fn typed_name(&mut self, id: VarId) -> String {
        format!("{}: {}", self.variable_name(id), self.slot_type(self.program.variable(id).slot))
    }

    /// The name of `helper`, which will be printed at the end.
    fn helper(&mut self, helper: Helper) -> String {
        if let Some(name) = self.helpers.get(&helper) {
            return name.clone();
        }
        let wanted = match helper {
            Helper::Conversion { from, to } => format!("{}_from_{}", self.type_name(to), self.type_name(from)),
            Helper::Cleared(ty) => format!("cleared_{}", self.type_name(ty)),
            Helper::Trial(guard) => format!("{}_holds", self.program.routines[guard.0].name),
            Helper::OnCopies { routine, .. } => format!("{}_on_copies", self.program.routines[routine.0].name),
            Helper::Bitwise(bitwise) => bitwise.name(),
            Helper::StepCount => "step_count".to_owned(),
        };
        self.pending_helpers.push((helper, self.lines.origin));
        self.helpers.entry(helper).or_insert(self.names.fresh(&wanted)).clone()
    }

    fn define_helper(&mut self, helper: Helper) {
        let name = self.helper(helper);
        match helper {
            Helper::Conversion { from, to } => self.define_conversion(&name, from, to),
            Helper::Cleared(ty) => self.define_cleared(&name, ty),
            Helper::Trial(guard) => self.define_trial(&name, guard),
            Helper::OnCopies { guard, routine } => self.define_on_copies(&name, guard, routine),
            Helper::Bitwise(bitwise) => self.define_bitwise(&name, bitwise),
            Helper::StepCount => {
                let [first, last, step] = ["from", "to", "by"].map(|wanted| self.names.fresh(wanted));
                self.lines.open(format!("fn {name}({first}: int, {last}: int, {step}: int): int"));
                let ends = format!("{step} > 0 && {first} <= {last} || {step} < 0 && {first} >= {last}");
                self.lines.push(format!("assert {ends}, \"the step of this loop leads away from its last value\""));
                self.lines.push(format!("return ({last} - {first}) / {step}"));
                self.lines.close();
            }
        }
    }
}
