//! The data behind the heat map, kept to a size that a browser opens at once.
//!
//! Row 0 is the safety checks and column 0 is initiation. `heatmap.js` and `cell.js` read what this file writes.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};

use super::plain;
use crate::engines::induction::Detail;
use crate::engines::matrix::{self, Cell, Failure, Matrix, Prepared, Proof};
use crate::lang::model::{Header, Model, Role};
use crate::report::matrix::{failure_text, false_part};
use crate::report::trace::{Component, components};
use crate::semantics::trace::Trace;

/// Bytes for all source text, for all counterexamples, and for those and all proofs together.
const SOURCE_BYTES: usize = 900_000;
const COUNTEREXAMPLE_BYTES: usize = 1_500_000;
const EVIDENCE_BYTES: usize = 2_500_000;
/// The most failures for which the state that matters is picked out.
const MOST_EXPLAINED: usize = 300;

/// The proofs and counterexamples that cells refer to, by numbers from 1.
#[derive(Default)]
struct Evidence {
    items: Vec<Value>,
    numbers: FxHashMap<String, usize>,
    bytes: usize,
}

impl Evidence {
    /// The item's number, or 0 if it is new and the evidence has reached `limit`.
    fn add(&mut self, item: Value, limit: usize) -> usize {
        let text = item.to_string();
        if self.bytes + text.len() <= limit && !self.numbers.contains_key(&text) {
            self.bytes += text.len();
            self.items.push(item);
            self.numbers.insert(text.clone(), self.items.len());
        }
        self.numbers.get(&text).copied().unwrap_or(0)
    }
}

fn cell<'m>(matrix: &'m Matrix, row: usize, column: usize) -> Cell<'m> {
    let worst = |cell: &Cell| ["-", "c", "h", "u", "f"].iter().position(|&it| it == mark(*cell));
    match (row.checked_sub(1), column.checked_sub(1)) {
        (Some(conjunct), Some(instance)) => matrix.cell(conjunct, instance),
        (Some(conjunct), None) => matrix.initiation(conjunct),
        (None, Some(instance)) => matrix.safety[instance].cell(0),
        (None, None) => matrix.start_safety.iter().map(|it| it.cell(0)).max_by_key(worst).unwrap_or(Cell::Unchecked),
    }
}

fn mark(cell: Cell) -> &'static str {
    match cell {
        Cell::Unchecked => "-",
        Cell::Holds(Proof { cached: true, .. }) => "c",
        Cell::Holds(_) => "h",
        Cell::Unknown => "u",
        Cell::Fails(_) => "f",
    }
}

fn place(failure: &Failure) -> (usize, usize) {
    (failure.conjunct.map_or(0, |conjunct| conjunct + 1), failure.instance.map_or(0, |instance| instance + 1))
}

pub fn data(prepared: &mut Prepared, matrix: &Matrix, details: &[Detail]) -> Value {
    let (model, components, mut evidence) = (prepared.model, components(prepared.model), Evidence::default());
    let counterexamples = counterexamples(prepared, matrix, details, &components, &mut evidence);
    let mut proofs: FxHashMap<*const Proof, usize> = FxHashMap::default();
    let columns = (0..=model.instances.len()).map(|column| {
        let cells = (0..=model.conjuncts.len()).map(|row| cell(matrix, row, column));
        let numbers = cells.clone().enumerate().map(|(row, cell)| match cell {
            Cell::Holds(proof) => {
                *proofs.entry(proof).or_insert_with(|| evidence.add(proof_json(proof), EVIDENCE_BYTES))
            }
            _ => counterexamples.get(&(row, column)).copied().unwrap_or(0),
        });
        let instance = column.checked_sub(1);
        json!({
            "name": instance.map_or("(initial states)".into(), |instance| model.instance_title(instance)),
            "rule": instance.map(|instance| model.instances[instance].rule),
            "evidence": numbers.collect_vec(),
            "marks": cells.map(mark).collect::<String>(),
        })
    });
    let columns = columns.collect_vec();
    let longest = longest_source(model);
    let conjuncts = model.conjuncts.iter().map(|conjunct| {
        let mut declaration = declaration(model, &conjunct.header, longest);
        declaration["isProperty"] = json!(conjunct.role == Role::Property);
        declaration
    });
    let defaults = model.default_state();
    json!({
        "conjuncts": conjuncts.collect_vec(),
        "rules": model.rules.iter().map(|rule| declaration(model, &rule.header, longest)).collect_vec(),
        "columns": columns,
        "components": components.iter().map(|it| [it.name.clone(), it.show(model, &defaults)]).collect_vec(),
        "evidence": evidence.items,
        "reason": matrix.stop().map(ToString::to_string),
    })
}

/// Premises are given as the gaps between them, which are shorter to write.
fn proof_json(proof: &Proof) -> Value {
    let premises = std::iter::once(0).chain(proof.premises.iter().copied().sorted());
    json!([u8::from(proof.assumes_goal), premises.tuple_windows().map(|(before, next)| next - before).collect_vec()])
}

/// The number of each failing cell's counterexample. If not all fit, the first of each row and column come first.
fn counterexamples(
    prepared: &mut Prepared,
    matrix: &Matrix,
    details: &[Detail],
    components: &[Component],
    evidence: &mut Evidence,
) -> FxHashMap<(usize, usize), usize> {
    let (model, mut rows, mut columns) = (prepared.model, FxHashSet::default(), FxHashSet::default());
    let details: FxHashMap<_, _> = details.iter().map(|detail| (place(&detail.failure()), detail)).collect();
    let failures = matrix.failures().sorted_by_cached_key(|failure| {
        let is_first = rows.insert(failure.conjunct) | columns.insert(failure.instance);
        (!details.contains_key(&place(failure)), !is_first)
    });
    // A run that has been stopped has only a moment left.
    let explained = if matrix.stop().is_some() { details.len() } else { MOST_EXPLAINED.max(details.len()) };
    let mut unexplained: FxHashMap<*const Trace, usize> = FxHashMap::default();
    let numbered = failures.enumerate().map(|(rank, failure)| {
        let witness = || witness_json(model, components, failure.witness);
        if rank >= explained {
            let number =
                unexplained.entry(failure.witness).or_insert_with(|| evidence.add(witness(), COUNTEREXAMPLE_BYTES));
            return (place(&failure), *number);
        }
        let (mut item, facts) = (witness(), matrix::explain(prepared, &failure).facts);
        item["matters"] =
            components.iter().positions(|it| facts.iter().any(|fact| it.slots(model).contains(&fact.slot))).collect();
        item["part"] = false_part(model, &failure).map(|part| plain(&part.lines().join("\n"))).into();
        let diagnosed = details.get(&place(&failure)).filter(|it| it.diagnosis.is_some() || it.suggestion.is_some());
        item["account"] = diagnosed.map(|detail| plain(&failure_text(model, detail))).into();
        (place(&failure), evidence.add(item, COUNTEREXAMPLE_BYTES))
    });
    numbered.collect()
}

/// The state before as it differs from the defaults, and the state after as it differs from that.
fn witness_json(model: &Model, components: &[Component], witness: &Trace) -> Value {
    let changes = |before: &[i64], after: &[i64]| -> serde_json::Map<String, Value> {
        let changed = components.iter().enumerate().filter(|(_, it)| it.differs(model, before, after));
        changed.map(|(id, it)| (id.to_string(), it.show(model, after).into())).collect()
    };
    let (before, after) = (&witness.initial, witness.last_state());
    let mut item = json!({ "before": changes(&model.default_state(), before), "after": changes(before, after) });
    if let Some(check) = witness.fault.map(|check| &model.checks[check]) {
        item["fault"] = format!("{} ({})", plain(&check.message), model.locate(check.span)).into();
    }
    item
}

fn source<'m>(model: &'m Model, header: &Header) -> &'m str {
    model.sources.text(header.span)
}

/// The greatest length at which to cut each source and each comment, for all of them to fit.
fn longest_source(model: &Model) -> usize {
    let headers = model.conjuncts.iter().map(|it| &it.header).chain(model.rules.iter().map(|it| &it.header));
    let lengths = headers.flat_map(|header| [source(model, header).len(), header.doc.len()]).collect_vec();
    let fits = |&longest: &usize| lengths.iter().map(|&length| length.min(longest)).sum::<usize>() <= SOURCE_BYTES;
    std::iter::successors(Some(SOURCE_BYTES), |longest| Some(longest * 3 / 4)).find(fits).unwrap_or(0)
}

fn declaration(model: &Model, header: &Header, longest: usize) -> Value {
    let cut = |text: &str| match (0..=longest.min(text.len())).rfind(|&end| text.is_char_boundary(end)) {
        Some(end) if end < text.len() => plain(&text[..end]) + " ...",
        _ => plain(text),
    };
    let place = model.locate(header.span).to_string();
    json!({ "name": header.title(), "doc": cut(&header.doc), "place": place, "source": cut(source(model, header)) })
}
