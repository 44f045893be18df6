//! Writes a translated system as `.cxl` text.

mod declarations;
mod expressions;
mod formulas;
mod names;
mod rules;
mod unspecified;

use std::path::Path;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use self::expressions::Text;
use self::names::Namespace;
use super::reduce::{Conjunct, Evaluator, Node, PlaceId, Poison, Storage, System, Term};
use super::theory::{Constructor, Scope, TypeName};
use super::typing::Type;
use super::{Fallible, Import, Options, Origin, Property, fault, symbols};
use crate::base::limits;
use crate::base::source::Span;
use crate::load::precedence::Level;

const LINE_WIDTH: usize = 120;

/// `initial` is where the initial states are defined.
pub fn emit(evaluator: &mut Evaluator, system: &System, options: &Options, initial: Span) -> Fallible<Import> {
    let mut emitter = Emitter::new(evaluator, system, options, initial);
    emitter.declare_state()?;
    let mut sections = vec![emitter.initially()?];
    sections.extend(emitter.declare_doubt());
    let mut rule_names = Namespace::default();
    for rule in &system.rules {
        sections.push(emitter.rule(rule, &rule_names.claim(&rule.name))?);
    }
    let mut names = Namespace::default();
    for (index, conjunct) in system.conjuncts.iter().chain(&system.properties).enumerate() {
        let is_chosen = |property: &Property| *property == Property::All || *property == Property::Conjunct(index + 1);
        let is_property = index == 0 || index >= system.conjuncts.len() || options.properties.iter().any(is_chosen);
        sections.push(emitter.conjunct(conjunct, &names.claim(&conjunct.name), is_property)?);
    }
    let (notes, warnings) = (emitter.notes(), Vec::from_iter(emitter.doubt_warning()));
    let declarations = [emitter.types, emitter.variables, emitter.functions].map(|lines| lines.join("\n"));
    let remarks = notes.iter().map(|note| format!("// Note: {note}\n")).join("");
    let header = format!(
        "// Translated from Isabelle theories by `cxlprove import isabelle`. Edit the theories, and import them again.\n\
         {remarks}language 1"
    );
    let text = [header].into_iter().chain(declarations).chain(sections).filter(|part| !part.is_empty()).join("\n\n");
    let conjuncts = system.conjuncts.len() + system.properties.len();
    Ok(Import { text: text + "\n", rules: system.rules.len(), conjuncts, notes, warnings })
}

struct Emitter<'e, 'p, 'a> {
    evaluator: &'e mut Evaluator<'p, 'a>,
    scope: &'a Scope,
    system: &'e System,
    options: &'e Options,
    /// The rule or the predicate that is being written.
    site: Span,
    /// The declarations so far.
    types: Vec<String>,
    variables: Vec<String>,
    functions: Vec<String>,
    /// The names of types, variants, variables, functions and locals.
    values: Namespace,
    type_names: FxHashMap<Type, String>,
    stream_names: FxHashMap<Type, String>,
    variant_names: FxHashMap<Constructor, String>,
    field_names: FxHashMap<TypeName, Vec<String>>,
    local_names: FxHashMap<(&'static str, usize), String>,
    failing_names: FxHashMap<Poison, String>,
    device_name: Option<String>,
    /// The variable that a conjunct equals where it needs an unspecified value, if any may.
    doubt: Option<String>,
    places: Vec<String>,
    texts: FxHashMap<Term, Text>,
    depth: usize,
    bytes: u64,
}

impl<'e, 'p, 'a> Emitter<'e, 'p, 'a> {
    fn new(evaluator: &'e mut Evaluator<'p, 'a>, system: &'e System, options: &'e Options, site: Span) -> Self {
        Emitter {
            scope: evaluator.scope,
            evaluator,
            system,
            options,
            site,
            types: Vec::new(),
            variables: Vec::new(),
            functions: Vec::new(),
            values: Namespace::default(),
            type_names: FxHashMap::default(),
            stream_names: FxHashMap::default(),
            variant_names: FxHashMap::default(),
            field_names: FxHashMap::default(),
            local_names: FxHashMap::default(),
            failing_names: FxHashMap::default(),
            device_name: None,
            doubt: None,
            places: Vec::new(),
            texts: FxHashMap::default(),
            depth: 0,
            bytes: 0,
        }
    }

    /// Counts text against the size of a file that can be read back.
    fn spend(&mut self, bytes: usize) -> Fallible<()> {
        self.bytes += bytes as u64;
        if self.bytes > limits::FILE_BYTES {
            Err(fault(self.site, "the translation of this is too large"))
        } else {
            Ok(())
        }
    }

    /// `Theory.thy:12`, in characters that are safe in a comment and in a string.
    fn location(&self, span: Span) -> String {
        let location = self.evaluator.program.grammar.sources.locate(span);
        let file = Path::new(&location.file).file_name().unwrap_or_default().to_string_lossy();
        let safe = file.replace(|symbol: char| !symbol.is_alphanumeric() && !"._-'".contains(symbol), "_");
        format!("{safe}:{}", location.line)
    }

    /// The name of a parameter or a local, which is the same in every rule.
    fn local(&mut self, role: &'static str, index: usize) -> String {
        self.local_names.entry((role, index)).or_insert_with(|| self.values.claim(role)).clone()
    }

    fn device_type(&mut self) -> String {
        let declare = || {
            let (name, count) = (self.values.claim("Device"), self.options.devices);
            let declaration = format!(
                "/// Device 1 is the theories' device 0.\nindex {name} = {count}\n\
                 require {name} == {count}, \"import again with --devices to change the number of devices\""
            );
            self.types.insert(0, declaration);
            name
        };
        self.device_name.get_or_insert_with(declare).clone()
    }

    fn initially(&mut self) -> Fallible<String> {
        self.check_initial_lengths()?;
        let mut poisons = Vec::new();
        self.evaluator.terms.walk([self.system.initial], |node| {
            poisons.extend(if let Node::Poison(poison) = node { Some(*poison) } else { None });
        });
        if let Some(&poison) = poisons.first() {
            self.failure(poison)?;
            return Err(fault(self.site, "which states are initial depends on a value that is unspecified"));
        }
        let condition = self.expression(self.system.initial, Level::Open)?;
        Ok(format!("// {}\ninitially {}", self.location(self.site), condition.replace(" && ", "\n  && ")))
    }

    /// A queue must hold every initial list, or else its capacity would be an assumption.
    fn check_initial_lengths(&self) -> Fallible<()> {
        for (place, storage) in self.system.storage.iter().enumerate() {
            let (&Storage::Queue { capacity }, list) = (storage, &self.places[place]) else { continue };
            let (message, help) = match self.system.initial_bounds.get(&place) {
                Some(&bound) if bound <= capacity => continue,
                Some(bound) => (
                    format!("`{list}` may start with {bound} entries, which is more than its capacity of {capacity}"),
                    "raise --capacity".to_owned(),
                ),
                None => (
                    format!("no bound was found on the initial length of `{list}`, so no capacity is safe for it"),
                    "add a conjunct that says that it is `[]`, or that its `length` is at most some number".to_owned(),
                ),
            };
            return Err(Box::new(fault(self.site, message).with_help(help)));
        }
        Ok(())
    }

    fn conjunct(&mut self, conjunct: &Conjunct, name: &str, is_property: bool) -> Fallible<String> {
        self.site = conjunct.span;
        let origin = Origin {
            bounds: conjunct.bounds.iter().map(|&place| self.places[place].clone()).collect(),
            ..self.origin(&conjunct.definition, &conjunct.text, [conjunct.term])
        };
        let keyword = if is_property { "property" } else { "invariant" };
        let formula = match self.node(conjunct.term) {
            Node::Poison(_) => self.condition(conjunct.term, Level::Open)?,
            _ => self.expression(conjunct.term, Level::Open)?,
        };
        let formula = self.unless_unspecified(conjunct.term, formula)?;
        Ok(format!("{origin}{keyword} {name} = {formula}"))
    }

    /// The doc comment for the rule or the conjunct that is being written, which consists of `terms`.
    fn origin(&self, definition: &str, text: &str, terms: impl IntoIterator<Item = Term>) -> Origin {
        let looks_deep = self.evaluator.terms.deep_reads(terms).into_iter().map(|place| self.places[place].clone());
        Origin {
            location: self.location(self.site),
            definition: symbols::to_unicode(definition),
            term: text.to_owned(),
            bounds: Vec::new(),
            looks_deep: looks_deep.collect(),
        }
    }

    fn list_of(&self, places: &[PlaceId]) -> String {
        places.iter().map(|&place| &self.places[place]).join(", ")
    }

    fn notes(&self) -> Vec<String> {
        let (unbounded, unread) = (self.list_of(&self.system.unbounded), self.list_of(&self.system.unread));
        let notes = [
            (!unbounded.is_empty()).then(|| {
                format!(
                    "the invariant does not bound the length of {unbounded} by its capacity; a cell covers the lengths up to the \
                     capacity, and a rule that exceeds it fails its safety check"
                )
            }),
            (!unread.is_empty()).then(|| format!("nothing reads {unread}, so the rules' changes there are left out")),
        ];
        notes.into_iter().flatten().collect()
    }
}
