//! An Isar outline of the proof that an imported invariant is preserved: a lemma for each rule instance, and in it a
//! goal for each conjunct.

mod premises;

use std::fmt::Write;

use itertools::Itertools;

use self::premises::Goal;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::source::Diagnostic;
use crate::lang::model::{Header, InstanceId, Model, Type};
use crate::load::isabelle::{Origin, symbols};

pub struct Outline {
    pub text: String,
    pub goals: usize,
    /// The goals that are left to `sorry`.
    pub open: usize,
}

/// `theory` is the name of the theory to write, and `method` the proof method for each goal.
pub fn outline(model: &Model, theory: &str, method: &str, budget: &Budget) -> Result<Outline> {
    let origins =
        |headers: Vec<&Header>| headers.into_iter().map(|header| origin(model, header)).collect::<Result<Vec<_>>>();
    let rules = origins(model.rules.iter().map(|rule| &rule.header).collect())?;
    let conjuncts = origins(model.conjuncts.iter().map(|conjunct| &conjunct.header).collect())?;
    if conjuncts.is_empty() {
        return Err(Error::Usage("the model has no conjuncts to outline a proof of".to_owned()));
    }
    let writer = Writer { model, rules: &rules, conjuncts: &conjuncts, method: bracketed(method)? };
    let mut text = writer.preamble(theory)?;
    let columns = premises::goals(model, &rules, &conjuncts, budget)?;
    for (instance, goals) in columns.iter().enumerate() {
        writer.lemma(instance, goals, &mut text);
    }
    let open = columns.iter().flatten().filter(|goal| matches!(goal, Goal::Open(_))).count();
    Ok(Outline { text: text + "\nend\n", goals: columns.len() * conjuncts.len(), open })
}

fn origin(model: &Model, header: &Header) -> Result<Origin> {
    Origin::parse(&header.doc).filter(|_| !header.doc.contains('"')).ok_or_else(|| {
        let problem = Diagnostic::new(header.span, format!("`{}` does not come from an Isabelle theory", header.name));
        model.sources.reject([problem.with_help("--to isar needs a model as `cxlprove import isabelle` wrote it")])
    })
}

/// A method as one argument of `by`.
fn bracketed(method: &str) -> Result<String> {
    match symbols::to_ascii(method.trim()) {
        method if method.is_empty() => Err(Error::Usage("--method is empty".to_owned())),
        method if symbols::name_length(&method) == method.len() => Ok(method),
        method => Ok(format!("({method})")),
    }
}

struct Writer<'a> {
    model: &'a Model,
    rules: &'a [Origin],
    conjuncts: &'a [Origin],
    method: String,
}

impl Writer<'_> {
    /// That all the conjuncts hold in `state`.
    fn invariant(&self, state: &str) -> String {
        let definitions = self.conjuncts.iter().map(|conjunct| &conjunct.definition).unique();
        symbols::to_ascii(&definitions.map(|definition| format!("{definition} {state}")).join(" ∧ "))
    }

    /// The header, a name for each conjunct, and the lemmas that take the invariant apart and put it together.
    fn preamble(&self, theory: &str) -> Result<String> {
        let imports = self.conjuncts.iter().chain(self.rules).map(Origin::theory).unique().collect_vec();
        let is_name = theory.starts_with(symbols::is_letter) && theory.chars().all(symbols::continues_name);
        if !is_name || imports.contains(&theory) {
            let message = format!("`{theory}` cannot be the name of a new theory; write to a file such as Outline.thy");
            return Err(Error::Usage(message));
        }
        let names = (1..=self.conjuncts.len()).map(|number| format!("conjunct_{number}")).collect_vec();
        let abbreviations = names.iter().zip(self.conjuncts).map(|(name, Origin { term, location, .. })| {
            symbols::to_ascii(&format!("abbreviation (input) \"{name} ≡ {term}\" (* {location} *)\n"))
        });
        let each = names.iter().map(|name| format!("\"{name} T\"")).join("\n    and ");
        let (whole, definition) = (self.invariant("T"), symbols::to_ascii(&self.conjuncts[0].definition));
        Ok(format!(
            "(* Written by `cxlprove export --to isar`, and not replayed in Isabelle. *)\n\
             theory {theory} imports {} begin\n\n{}\n\
             lemma conjuncts_of_invariant:\n  assumes \"{whole}\"\n  shows {each}\n  \
             using assms unfolding {definition}_def by - ((elim conjE)?; assumption)+\n\n\
             lemma invariant_of_conjuncts:\n  assumes {each}\n  shows \"{whole}\"\n  \
             using assms unfolding {definition}_def by - ((intro conjI)?; assumption)\n",
            imports.iter().map(|import| format!("\"{import}\"")).join(" "),
            { abbreviations }.join(""),
        ))
    }

    /// The name of an instance's lemma, and its step as a formula. Devices count from 0 here, as in the theories.
    fn step(&self, instance: InstanceId) -> (String, String) {
        let (model, rule) = (self.model, self.model.rule_of(instance));
        let mut name = rule.header.name.clone();
        let step = &self.rules[model.instances[instance].rule].term;
        let mut words = step.split_inclusive([' ', ')']).map(str::to_owned).collect_vec();
        for (&local, (ty, value)) in rule.parameters.locals.iter().zip(model.arguments(instance)) {
            let argument = match (&model.types[ty], model.types.tag_name(ty, value)) {
                (Type::Index { .. }, _) => (value - model.types.domain(ty).default_value()).to_string(),
                (Type::Bool, _) => if value == 0 { "False" } else { "True" }.to_owned(),
                (_, variant) => variant,
            };
            let parameter = &model.locals[local].name;
            if let Some(word) = words.iter_mut().rfind(|word| word.trim_end_matches([' ', ')']) == parameter) {
                word.replace_range(..parameter.len(), &argument);
            }
            name = format!("{name}_{argument}");
        }
        (name, symbols::to_ascii(&words.concat()))
    }

    fn lemma(&self, instance: InstanceId, goals: &[Goal], text: &mut String) {
        let ((name, step), before, after) = (self.step(instance), self.invariant("T"), self.invariant("T'"));
        *text += &format!(
            "\nlemma {name}_preserves:\n  assumes invariant: \"{before}\" and step: \"{step}\"\n  shows \"{after}\"\n\
             proof (rule invariant_of_conjuncts)\n  note c = conjuncts_of_invariant[OF invariant]\n"
        );
        for (number, goal) in (1..).zip(goals) {
            let proof = match goal {
                Goal::Open(reason) => format!("sorry (* {reason} *)"),
                Goal::Follows { premises, within_capacity } => {
                    let facts = premises.iter().map(|premise| format!(" c({})", premise + 1)).join("");
                    let caveat =
                        if *within_capacity { " (* checked only for lists within their capacity *)" } else { "" };
                    format!("using step{facts} by {}{caveat}", self.method)
                }
            };
            let _infallible = writeln!(text, "  show goal{number}: \"conjunct_{number} T'\" {proof}");
        }
        *text += "qed\n";
    }
}
