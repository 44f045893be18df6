//! One failing cell, in the model's own words.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::engines::induction::Detail;
use crate::engines::matrix::{Diagnosis, Fact, Failure};
use crate::lang::model::{Model, Type};
use crate::report::text::{bad, bold, counted, dim, printable};
use crate::report::trace;
use crate::report::trace::false_part::Shown;
use crate::semantics::follow::arguments::step_name;
use crate::semantics::symbolic::{Case, cases_taken};
use crate::semantics::trace::{Trace, Violation};

/// Lines of a conjunct's source to quote, and characters of each.
const QUOTED: (usize, usize) = (8, 160);

/// "ISDData(1) breaks swmr"
pub fn failure_name(model: &Model, failure: &Failure) -> String {
    let step = failure.instance.map_or("an initial state".to_owned(), |instance| model.instance_title(instance));
    match failure.conjunct {
        Some(conjunct) => format!("{step} breaks {}", model.conjuncts[conjunct].header.title()),
        None => format!("{step} fails a safety check"),
    }
}

fn fact_text(model: &Model, fact: &Fact) -> String {
    let slot = &model.slots[fact.slot];
    let is_whole = model.types.width(slot.ty) == 1 && !matches!(model.types[slot.ty], Type::Option(_));
    format!("{} {} {}", slot.name, if is_whole { "==" } else { "is" }, model.types.tag_name(slot.ty, fact.value))
}

fn cases(model: &Model, failure: &Failure) -> Vec<Case> {
    let step = failure.instance.zip(failure.witness.steps.first());
    step.map_or_else(Vec::new, |(instance, step)| cases_taken(model, instance, &failure.witness.initial, &step.choices))
}

fn changes(model: &Model, detail: &Detail) -> Vec<String> {
    let (before, after) = (&detail.failure().witness.initial, detail.failure().witness.last_state());
    let matters = |part: &trace::Component| {
        let slots = part.first_slot..part.first_slot + model.types.width(part.ty);
        detail.explanation.changed.iter().any(|slot| slots.contains(slot))
    };
    let changed = trace::components(model).into_iter().filter(matters);
    changed.map(|part| format!("{}: {} → {}", part.name, part.show(model, before), part.show(model, after))).collect()
}

fn what_broke(model: &Model, failure: &Failure) -> Vec<String> {
    let fault =
        failure.witness.fault.map(|check| (printable(&model.checks[check].message), "", model.checks[check].span));
    let conjunct = failure
        .conjunct
        .map(|id| &model.conjuncts[id].header)
        .map(|header| (bold(header.title()), &*header.doc, header.span));
    let Some((name, doc, span)) = conjunct.or(fault) else { return Vec::new() };
    let source = doc.lines().chain(model.sources.text(model.sources.origin(span)).lines());
    let shortened = |line: &str| match line.char_indices().nth(QUOTED.1) {
        Some((end, _)) => format!("{}...", &line[..end]),
        None => line.to_owned(),
    };
    let quoted = source.take(QUOTED.0).map(|line| dim(printable(&shortened(line))));
    [format!("{name}, at {}", model.locate(span))].into_iter().chain(quoted).collect()
}

/// The part of the broken conjunct that is false after the step.
pub fn false_part<'a>(model: &'a Model, failure: &Failure<'a>) -> Option<Shown<'a>> {
    Shown::of(model, Violation::Conjunct(failure.conjunct?), failure.witness)
}

fn diagnosis_lines(model: &Model, failure: &Failure, diagnosis: &Diagnosis) -> Vec<String> {
    let check = |model: &Model, run: &Trace| run.fault.map(|id| model.checks[id].span);
    let is_wrong = |its_model: &Model, run: &Trace| match run.fault {
        None => "the conjunct is false".to_owned(),
        Some(_) if check(its_model, run) == check(model, failure.witness) => "the check really fails".to_owned(),
        Some(id) => {
            format!("the rule really fails a check, {}", trace::violation_text(its_model, Violation::Fault(id)))
        }
    };
    let (sentence, model, run) = match diagnosis {
        Diagnosis::Unreachable => return vec!["no reachable state is like this, so the invariant is too weak".into()],
        Diagnosis::UnreachableAtItsSize => {
            return vec![
                "no reachable state is like this at this size; a short search of other sizes found no real failure"
                    .into(),
            ];
        }
        Diagnosis::Reachable(run) => (format!("this state is reachable, so {}", is_wrong(model, run)), model, run),
        Diagnosis::FalseAnyway(run) => (format!("{}, by another route", is_wrong(model, run)), model, run),
        Diagnosis::FalseAtSize { size, model, run } => {
            (format!("{} at size {size}", is_wrong(model, run)), &**model, run)
        }
    };
    let steps = trace::text(model, run);
    [format!("{sentence}, after {}:", counted(run.steps.len(), "step"))]
        .into_iter()
        .chain(steps.lines().map(str::to_owned))
        .collect()
}

pub fn failure_text(model: &Model, detail: &Detail) -> String {
    let failure = &detail.failure();
    let facts = detail.explanation.facts.iter().map(|fact| fact_text(model, fact)).collect_vec();
    let rule = failure.instance.map(|id| {
        let step = step_name(model, id, &failure.witness.initial);
        format!("{}, at {}", bold(step), model.locate(model.rule_of(id).header.span))
    });
    let case = |case: Case| format!("{}, at {}", printable(&case.variants), model.locate(case.span));
    let sections = [
        (if failure.instance.is_some() { "before" } else { "state" }, facts),
        ("rule", rule.into_iter().collect()),
        ("case", cases(model, failure).into_iter().map(case).collect()),
        ("changes", changes(model, detail)),
        ("breaks", what_broke(model, failure)),
        ("part", false_part(model, failure).iter().flat_map(Shown::lines).collect()),
        ("why", detail.diagnosis.iter().flat_map(|diagnosis| diagnosis_lines(model, failure, diagnosis)).collect()),
        ("add", detail.suggestion.iter().flat_map(|text| text.lines().map(str::to_owned)).collect()),
    ];
    let lines = sections.iter().flat_map(|(label, lines)| {
        lines
            .iter()
            .enumerate()
            .map(move |(number, line)| format!("  {:8} {line}\n", if number == 0 { label } else { "" }))
    });
    format!("{}: {}\n{}", bad("fails"), failure_name(model, failure), lines.format(""))
}

pub fn failure_json(model: &Model, failure: &Failure, detail: Option<&Detail>) -> Value {
    let diagnosis = detail.and_then(|detail| detail.diagnosis.as_ref());
    let (case, run) = match diagnosis {
        Some(Diagnosis::Reachable(run)) => ("reachable", Some(trace::json(model, run))),
        Some(Diagnosis::FalseAnyway(run)) => ("false_by_another_route", Some(trace::json(model, run))),
        Some(Diagnosis::FalseAtSize { model, run, .. }) => ("false_by_another_route", Some(trace::json(model, run))),
        Some(Diagnosis::Unreachable | Diagnosis::UnreachableAtItsSize) => ("unreachable", None),
        None => ("unknown", None),
    };
    let case_json = |case: Case| json!({ "variants": case.variants, "location": model.locate(case.span) });
    json!({
        "conjunct": failure.conjunct.map(|id| &model.conjuncts[id].header.name),
        "rule": failure.instance.map(|id| &model.rule_of(id).header.name),
        "args": failure.instance.map_or(json!([]), |id| trace::arguments_json(model, id)),
        "check": failure.witness.fault.map(|id| json!({ "message": model.checks[id].message, "location": model.locate(model.checks[id].span) })),
        "case": detail.map(|_| cases(model, failure).into_iter().map(case_json).collect_vec()),
        "facts": detail.map(|detail| detail.explanation.facts.iter().map(|fact| fact_text(model, fact)).collect_vec()),
        "counterexample": detail.map(|_| trace::json(model, failure.witness)),
        "false_part": detail.and_then(|_| false_part(model, failure)).map(|part| part.json()),
        "diagnosis": case,
        "trace": run,
        "trace_size": if let Some(Diagnosis::FalseAtSize { size, .. }) = diagnosis { Some(size) } else { None },
        "suggestion": detail.and_then(|detail| detail.suggestion.as_ref()),
    })
}
