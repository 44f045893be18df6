//! A trace as a table with a column for each component that changes, or as a list of the changes.

use itertools::Itertools;
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::cycle::{self, Cycle};
use super::{Component, components, step_names};
use crate::lang::model::Model;
use crate::report::text::{bold, dim, table};
use crate::semantics::trace::Trace;

#[derive(Serialize)]
pub struct Table {
    columns: Vec<Column>,
    /// The start, and then each step.
    rows: Vec<Row>,
    /// The components that never change.
    constants: Vec<Constant>,
    cycle: Option<Cycle>,
}

/// `dev[1].line` has the owner `dev[1]` and the field `line`.
#[derive(Serialize)]
struct Column {
    name: String,
    owner: String,
    field: String,
}

#[derive(Serialize)]
struct Row {
    rule: String,
    cells: Vec<Cell>,
}

#[derive(Serialize)]
struct Cell {
    value: String,
    changed: bool,
}

#[derive(Serialize)]
struct Constant {
    name: String,
    value: String,
    is_default: bool,
}

impl Table {
    pub fn new(model: &Model, trace: &Trace) -> Table {
        let changes =
            |component: &Component| trace.states().any(|state| component.differs(model, &trace.initial, state));
        let (changing, constant): (Vec<_>, Vec<_>) = components(model).into_iter().partition(changes);
        let befores = std::iter::once(&trace.initial).chain(trace.states());
        let rows = step_names(model, trace).zip(befores.zip(trace.states())).map(|(rule, (before, after))| {
            let cell = |component: &Component| Cell {
                value: component.show(model, after),
                changed: component.differs(model, before, after),
            };
            Row { rule, cells: changing.iter().map(cell).collect() }
        });
        let defaults = model.default_state();
        let constants = constant.into_iter().map(|component| Constant {
            value: component.show(model, &trace.initial),
            is_default: !component.differs(model, &defaults, &trace.initial),
            name: component.name,
        });
        let columns = changing.iter().map(|Component { name, .. }| {
            let (owner, field) = name.rsplit_once('.').unwrap_or(("", name));
            Column { name: name.clone(), owner: owner.into(), field: field.into() }
        });
        Table {
            columns: columns.collect(),
            rows: rows.collect(),
            constants: constants.collect(),
            cycle: Cycle::of(trace),
        }
    }

    /// For the terminal, with each change in bold.
    pub fn text(&self) -> String {
        let heading = |first: &str, cells: Vec<String>| [vec![String::new(), dim(first)], cells].concat();
        let mut lines = Vec::new();
        if self.columns.iter().any(|column| !column.owner.is_empty()) {
            let runs = self.columns.chunk_by(|left, right| left.owner == right.owner);
            let owners = runs.flat_map(|run| (0..run.len()).map(|at| if at == 0 { &run[0].owner } else { "" }));
            lines.push(heading(
                "",
                owners.map(|owner| if owner.is_empty() { String::new() } else { dim(owner) }).collect(),
            ));
        }
        lines.push(heading("rule", self.columns.iter().map(|column| dim(&column.field)).collect()));
        for (number, row) in self.rows.iter().enumerate() {
            let cells = row.cells.iter().map(|cell| if cell.changed { bold(&cell.value) } else { cell.value.clone() });
            lines.push([number.to_string(), row.rule.clone()].into_iter().chain(cells).collect());
        }
        let rows = with_cycle(&lines, self.cycle.as_ref());
        let set = self.constants.iter().filter(|constant| !constant.is_default);
        match set.map(|constant| format!("{} = {}", constant.name, constant.value)).join(", ") {
            set if set.is_empty() => rows,
            set => format!("{rows}{} {set}\n", dim("throughout:")),
        }
    }

    /// The columns of a terminal that [`Self::text`] takes.
    pub fn width(&self) -> usize {
        let rules = self.rows.iter().map(|row| row.rule.width()).max().unwrap_or(0);
        let columns = self.columns.iter().enumerate().map(|(at, column)| {
            let owner = if at > 0 && self.columns[at - 1].owner == column.owner { 0 } else { column.owner.len() };
            2 + self.rows.iter().map(|row| row.cells[at].value.len()).fold(column.field.len().max(owner), usize::max)
        });
        let margin = if self.cycle.is_some() { cycle::MARGIN } else { 0 };
        margin + (self.rows.len() - 1).to_string().len() + 2 + rules + columns.sum::<usize>()
    }
}

/// One line for each step, with what it changed. The first has what differs from the defaults.
pub fn text(model: &Model, trace: &Trace) -> String {
    let (components, defaults) = (components(model), model.default_state());
    let pairs = std::iter::once(&defaults).chain(trace.states()).tuple_windows();
    let rows = step_names(model, trace).zip(pairs).enumerate().map(|(number, (rule, (before, after)))| {
        let changed = components.iter().filter(|component| component.differs(model, before, after));
        let changes = changed.map(|component| format!("{} = {}", component.name, component.show(model, after)));
        vec![number.to_string(), bold(rule), changes.collect_vec().join(", ")]
    });
    with_cycle(&rows.collect_vec(), Cycle::of(trace).as_ref())
}

fn with_cycle(lines: &[Vec<String>], cycle: Option<&Cycle>) -> String {
    cycle.map_or_else(|| table(lines), |cycle| cycle.around(&table(lines)))
}
