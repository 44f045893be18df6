//! Declares types and variables, each when it is first needed.

use itertools::Itertools;

use super::Emitter;
use super::names::{Namespace, capitalize, uncapitalize};
use crate::load::isabelle::Fallible;
use crate::load::isabelle::reduce::{Layout, PlaceId, Step, Storage};
use crate::load::isabelle::theory::{Constructor, Field, TypeName};
use crate::load::isabelle::typing::Type;

const VARIANTS_PER_LINE: usize = 8;

impl Emitter<'_, '_, '_> {
    pub(super) fn declare_state(&mut self) -> Fallible<()> {
        let state = &self.system.state;
        let variables = match (&state.layout, self.evaluator.program.types.name(state.of)) {
            (Layout::Record(_, layouts), Some(of)) => {
                let fields = self.scope.datatype(of).fields.iter().map(|(name, _)| name.as_str());
                fields.zip(layouts).collect_vec()
            }
            (layout, _) => vec![("state", layout)],
        };
        let names = variables.iter().map(|(name, _)| self.values.claim(name)).collect_vec();
        for (name, (_, layout)) in names.iter().zip(variables) {
            let declaration = self.layout_type(layout)?.map(|of| format!("var {name}: {of}"));
            self.variables
                .push(declaration.unwrap_or_else(|| format!("// `{name}` is left out: nothing depends on it.")));
        }
        for place in &state.places {
            let (mut text, path) = match (&state.layout, &place.path[..]) {
                (Layout::Record(..), [Step::Field(field, _), path @ ..]) => (names[field.index].clone(), path),
                (_, path) => (names[0].clone(), path),
            };
            for step in path {
                text += &match *step {
                    Step::Field(field, _) => format!(".{}", self.field_name(field)),
                    Step::Index(key) => format!("[{}]", self.variant_name(key)),
                };
            }
            self.places.push(text);
        }
        Ok(())
    }

    /// `None` if nothing in the layout can be translated.
    fn layout_type(&mut self, layout: &Layout) -> Fallible<Option<String>> {
        Ok(match layout {
            Layout::Omitted => None,
            Layout::Place(place) => Some(self.place_type(*place)?),
            Layout::Array { domain, entries, .. } => match self.layout_type(&entries[0])? {
                Some(entry) => Some(format!("[{}]{entry}", self.type_name(*domain)?)),
                None => None,
            },
            Layout::Record(of, _) if self.type_names.contains_key(of) => Some(self.type_name(*of)?),
            Layout::Record(of, layouts) => {
                let fields: Vec<_> = layouts.iter().map(|layout| self.layout_type(layout)).try_collect()?;
                fields.iter().any(Option::is_some).then(|| self.declare_record(*of, fields))
            }
        })
    }

    pub(super) fn place_type(&mut self, place: PlaceId) -> Fallible<String> {
        let of = self.system.state.places[place].content;
        let content = self.type_name(of)?;
        Ok(match self.system.storage[place] {
            Storage::Value => content,
            Storage::Queue { capacity } => format!("queue<{content}, {capacity}>"),
            Storage::Stream => {
                if !self.stream_names.contains_key(&of) {
                    let name = self.values.claim(&format!("{}List", content.replace(['<', '>'], "_")));
                    let (end, next) = self.stream_variants();
                    self.types.push(format!(
                        "/// One position in a list of any length.\nenum {name} {{ {end}, {next}(entry: {content}) }}"
                    ));
                    self.stream_names.insert(of, name);
                }
                format!("stream<{}>", self.stream_names[&of])
            }
        })
    }

    /// The variants for the end of a list and for an entry.
    pub(super) fn stream_variants(&mut self) -> (String, String) {
        (self.variant_name(Constructor::NIL), self.variant_name(Constructor::CONS))
    }

    /// The name of a type that has no lists, sets or functions in it.
    pub(super) fn type_name(&mut self, of: Type) -> Fallible<String> {
        if let Some(name) = self.type_names.get(&of) {
            return Ok(name.clone());
        }
        let types = &self.evaluator.program.types;
        let name = match types.name(of).unwrap_or(TypeName::NAT) {
            TypeName::OPTION => return Ok(format!("option<{}>", self.type_name(types.arguments(of)[0])?)),
            name @ (TypeName::BOOL | TypeName::NAT | TypeName::INT) => {
                return Ok(self.scope.type_entity(name).name.text.clone());
            }
            name => name,
        };
        let mut fields = Vec::new();
        for index in 0..self.scope.datatype(name).fields.len() {
            let content = self.evaluator.program.field_type_in(Field { of: name, index }, of)?;
            fields.push(self.type_name(content)?);
        }
        if self.scope.is_record(name) {
            return Ok(self.declare_record(of, fields.into_iter().map(Some).collect()));
        }
        let mut variants = Vec::new();
        for constructor in self.scope.constructors(name) {
            let own = self.scope.fields(constructor).iter();
            let own = own.map(|&field| format!("{}: {}", self.field_name(field), fields[field.index])).join(", ");
            let variant = self.variant_name(constructor);
            variants.push(if own.is_empty() { variant } else { format!("{variant}({own})") });
        }
        Ok(self.declare("enum", of, &variants))
    }

    fn declare_record(&mut self, of: Type, field_types: Vec<Option<String>>) -> String {
        let name = self.evaluator.program.types.name(of).unwrap_or(TypeName::PAIR);
        let field = |(index, content): (usize, Option<String>)| {
            Some(format!("{}: {}", self.field_name(Field { of: name, index }), content?))
        };
        let fields = field_types.into_iter().enumerate().filter_map(field).collect_vec();
        self.declare("record", of, &fields)
    }

    fn declare(&mut self, keyword: &str, of: Type, members: &[String]) -> String {
        let shown = self.evaluator.program.types.show(of, self.scope).replace(" × ", "_and_");
        let name = self.values.claim(&capitalize(&shown.replace(['(', ')', ','], "")));
        let line = format!("{keyword} {name} {{ {} }}", members.join(", "));
        let per_line = if members.iter().any(|member| member.contains(':')) { 1 } else { VARIANTS_PER_LINE };
        self.types.push(match line.len() {
            ..=super::LINE_WIDTH => line,
            _ => format!(
                "{keyword} {name} {{\n  {},\n}}",
                members.chunks(per_line).map(|line| line.join(", ")).join(",\n  ")
            ),
        });
        self.type_names.insert(of, name.clone());
        name
    }

    pub(super) fn variant_name(&mut self, constructor: Constructor) -> String {
        let wanted = match constructor {
            Constructor::TRUE => return "true".to_owned(),
            Constructor::FALSE => return "false".to_owned(),
            Constructor::NONE => return "none".to_owned(),
            Constructor::SOME => return "some".to_owned(),
            Constructor::NIL => "End",
            Constructor::CONS => "Next",
            _ => self.scope.constructor_name(constructor),
        };
        self.variant_names.entry(constructor).or_insert_with(|| self.values.claim(wanted)).clone()
    }

    pub(super) fn field_name(&mut self, field: Field) -> String {
        let names = self.field_names.entry(field.of).or_insert_with(|| {
            let mut namespace = Namespace::default();
            let name = |(name, _): &(String, _)| match name.strip_prefix('#') {
                Some(number) if number.starts_with(|symbol: char| symbol.is_ascii_digit()) => format!("field{number}"),
                Some(type_name) => uncapitalize(type_name),
                None => name.clone(),
            };
            self.scope.datatype(field.of).fields.iter().map(name).map(|name| namespace.claim(&name)).collect()
        });
        names[field.index].clone()
    }
}
