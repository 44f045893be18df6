//! Guesses what each counter counts, such as `pending == (count c: Cache. waiting[c]) + acks.len`.
//!
//! A *law* is a linear relation among `quantities` that holds along random runs at two sizes. It is only a guess, which is
//! proved with the rest or dropped.

mod quantities;
mod relations;

use indexmap::IndexSet;
use itertools::Itertools;

use super::conjuncts::Names;
use super::phrase::Speaker;
use super::signs::Counters;
use super::walks::Walker;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::engines::explore::{Query, explore};
use crate::lang::model::{Model, TypeId};
use crate::load::design::Design;
use quantities::{Form, Lister, Quantity};
use relations::Relation;

/// Two sizes tell a size from a constant.
const SIZES: [i64; 2] = [3, 5];
/// Runs start from so many states at each size.
const RUNS: usize = 200;
const MOST_QUANTITIES: usize = 2000;
const MOST_TERMS: usize = 6;

pub struct Law {
    pub name: String,
    /// The whole declaration.
    pub text: String,
}

pub fn guess(design: &Design, open_model: &Model, budget: &Budget) -> Result<Vec<Law>> {
    let open = design.open_sizes();
    let models = SIZES.iter().filter_map(|&size| design.with_size(&open, size).model().ok());
    let models = models.filter(|model| !Counters::new(model, open_model).is_empty()).collect_vec();
    let (mut names, mut conditions) = (Names::new(open_model), IndexSet::new());
    for index in open_model.types.growth.indices.iter().filter(|index| !index.is_cells) {
        if let Some(table) = Table::new(&models, open_model, &open_model.types.name(index.ty), budget)? {
            conditions.extend(table.laws());
        }
    }
    let law = |(counter, condition): (String, String)| {
        let name = names.fresh(&format!("{counter}_adds_up"));
        Law { text: format!("invariant {name} = {condition}\n"), name }
    };
    Ok(conditions.into_iter().map(law).collect())
}

/// The values of the quantities in many states.
struct Table {
    /// `forall c: Cache.`
    quantifier: String,
    quantities: Vec<Quantity>,
    /// The positions of those that have a value in each row.
    columns: Vec<usize>,
    rows: IndexSet<Vec<i64>>,
}

impl Table {
    fn new(models: &[Model], open_model: &Model, index: &str, budget: &Budget) -> Result<Option<Table>> {
        let mut table: Option<Table> = None;
        for model in models {
            let Some(index) = model.types.ids().find(|&ty| model.types.name(ty) == index) else { continue };
            let (quantifier, quantities) = list(model, open_model, index);
            let columns = (0..quantities.len()).collect();
            let table =
                table.get_or_insert(Table { quantifier, quantities: Vec::new(), columns, rows: IndexSet::new() });
            let is_alike = table.rows.is_empty()
                || table.quantities.iter().map(|it| &it.form).eq(quantities.iter().map(|it| &it.form));
            if is_alike && quantities.len() <= MOST_QUANTITIES {
                table.quantities = quantities;
                table.add_runs(model, budget)?;
            }
        }
        Ok(table)
    }

    fn add_runs(&mut self, model: &Model, budget: &Budget) -> Result<()> {
        let (starts, mut walker) =
            (explore(model, &Query { most_states: Some(RUNS), ..Query::default() }, budget)?, Walker::new(model));
        for start in (0..starts.len()).cycle().take(RUNS) {
            budget.check()?;
            for state in walker.run_from(starts.state(start)) {
                let values = self.quantities.iter().map(|quantity| quantity.value(model, &state)).collect_vec();
                self.columns.retain(|&column| values[column].is_some());
                self.rows.insert(values.into_iter().map(Option::unwrap_or_default).collect());
            }
        }
        Ok(())
    }

    /// Each with a word for its counter.
    fn laws(&self) -> Vec<(String, String)> {
        let law = |&counter: &usize| {
            let Form::Number { text, is_counter: true } = &self.quantities[counter].form else { return None };
            let word = text.split(|it: char| !it.is_alphanumeric() && it != '_').rfind(|word| !word.is_empty())?;
            let condition = self.relation(counter, None).map(|relation| self.written(counter, &[], &relation));
            Some((word.to_owned(), condition.or_else(|| self.law_by_cases(counter))?))
        };
        self.columns.iter().filter_map(law).collect()
    }

    /// A law for the rows in which the quantity `case` is 1, or for all. It says more than that the counter is constant.
    fn relation(&self, counter: usize, case: Option<usize>) -> Option<Relation> {
        let rows = self.rows.iter().filter(|row| case.is_none_or(|case| row[case] == 1));
        let is_general = |column: &usize| !self.quantities[*column].is_personal;
        let general = self.columns.iter().copied().filter(is_general).collect_vec();
        let is_carried = |column: usize| matches!(self.quantities[column].form, Form::Carried { .. });
        let is_readable = |relation: &Relation| {
            relation.factor(counter) == 1
                && relation.0.len() <= MOST_TERMS
                && relation.0.iter().filter(|it| is_carried(it.0)).count() <= 1
        };
        if rows.clone().map(|row| row[counter]).all_equal() {
            return None;
        }
        [&general, &self.columns].into_iter().find_map(|columns| {
            relations::shortest_with(&relations::basis(columns, rows.clone()), counter).filter(is_readable)
        })
    }

    /// A counter may mean something only in some states of its controller. This takes the controller that explains most.
    fn law_by_cases(&self, counter: usize) -> Option<String> {
        let cases = self.columns.iter().filter_map(|&case| Some((self.quantities[case].selector.as_ref()?, case)));
        let explained = |cases: Vec<usize>| {
            let laws =
                cases.into_iter().filter_map(|case| Some((case, self.relation(counter, Some(case))?))).collect_vec();
            (self.rows.iter().filter(|row| laws.iter().any(|&(case, _)| row[case] == 1)).count(), laws)
        };
        let by_selector = cases.chunk_by(|(selector, _)| *selector);
        let (_, laws) = by_selector
            .into_iter()
            .map(|(_, cases)| explained(cases.map(|(_, case)| case).collect()))
            .max_by_key(|it| it.0)?;
        let with_cases = laws.iter().map(|(_, relation)| relation).unique_by(|relation| &relation.0).map(|relation| {
            let cases = laws.iter().filter(|(_, own)| own == relation).map(|(case, _)| *case).collect_vec();
            format!("({})", self.written(counter, &cases, relation))
        });
        Some(with_cases.collect_vec().join("\n  && ")).filter(|text| !text.is_empty())
    }

    fn written(&self, counter: usize, cases: &[usize], relation: &Relation) -> String {
        let form = |column: usize| &self.quantities[column].form;
        let equation = |carried: Option<&str>| {
            let side = |sign: i64| {
                let terms = relation
                    .0
                    .iter()
                    .filter(|(_, factor)| factor.signum() == sign)
                    .sorted_by_key(|(column, _)| *column != counter);
                let terms = terms
                    .filter_map(|&(column, factor)| Some(times(factor.abs(), &term(form(column), carried)?)))
                    .join(" + ");
                if terms.is_empty() { "0".to_owned() } else { terms }
            };
            format!("{} == {}", side(1), side(-1))
        };
        let carrier = relation.0.iter().find_map(|&(column, _)| match form(column) {
            Form::Carried { binder, condition, text } => Some(format!(
                "(forall {binder}. {condition} ==>\n    {})\n  && ((exists {binder}. {condition})\n    || {})",
                equation(Some(text)),
                equation(None)
            )),
            _ => None,
        });
        let conditions = cases
            .iter()
            .filter_map(|&case| if let Form::Count { condition, .. } = form(case) { Some(condition) } else { None });
        let premise = if cases.is_empty() { String::new() } else { conditions.format(" || ").to_string() + " ==> " };
        let is_personal =
            relation.0.iter().map(|(column, _)| column).chain(cases).any(|&it| self.quantities[it].is_personal);
        format!(
            "{}\n  {premise}{}",
            if is_personal { &self.quantifier } else { "" },
            carrier.unwrap_or_else(|| equation(None))
        )
    }
}

fn list(model: &Model, open_model: &Model, index: TypeId) -> (String, Vec<Quantity>) {
    let quantified = [index];
    let (counters, speaker) = (Counters::new(model, open_model), Speaker::new(model, &quantified, &[(index, 1)]));
    let subject = (index, speaker.value(index, 1));
    (speaker.quantifier(), Lister { model, counters: &counters, speaker: &speaker, subject, found: Vec::new() }.list())
}

/// `carried` is the number in the message, where there is one.
fn term(form: &Form, carried: Option<&str>) -> Option<String> {
    Some(match form {
        Form::Number { text, .. } => text.clone(),
        Form::Count { binders, condition } if binders.is_empty() => format!("(if {condition} then 1 else 0)"),
        Form::Count { binders, condition } => format!("(count {}. {condition})", binders.join(", ")),
        Form::Carried { .. } => carried?.to_owned(),
    })
}

fn times(factor: i64, term: &str) -> String {
    match (factor, term) {
        (1, _) => term.to_owned(),
        (_, "1") => factor.to_string(),
        _ => format!("{factor} * {term}"),
    }
}
