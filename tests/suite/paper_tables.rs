//! Holds the paper's model against the tables in `tests/data/paper`, which this file reads on its own.

use std::collections::BTreeSet;

use crate::common::Workspace;
use itertools::{Itertools, iproduct};
use serde_json::{Value, json};

const RULES: &str = include_str!("../data/paper/rules.tsv");
const EARLY_SNOOPS: &str = include_str!("../data/paper/rules-early-snoops.tsv");
const EXCLUDED_COMBINATIONS: &str = include_str!("../data/paper/invariant.txt");

/// A row of a table. States are the JSON that `explore --graph` writes, and devices are counted from 0.
struct Row {
    name: String,
    by_host: bool,
    from: String,
    takes: String,
    only_if: Vec<String>,
    to: String,
    sends: Vec<String>,
    retires: bool,
}

fn rows(tables: &[&str]) -> Vec<Row> {
    let row = |line: &str| {
        let line = line.replace("GO-", "GO_");
        let (name, actor, from, takes, only_if, to, sends, retires) =
            line.split('\t').map(str::to_owned).collect_tuple().expect("eight columns");
        let words = |text: String| text.split_whitespace().map(str::to_owned).collect();
        let (by_host, retires) = (actor == "host", retires == "yes");
        Row { name, by_host, from, takes, only_if: words(only_if), to, sends: words(sends), retires }
    };
    tables.iter().flat_map(|table| table.lines().skip(1)).map(row).collect()
}

/// The queue that holds a message or an instruction.
fn queue_of(message: &str, to_host: bool) -> &'static str {
    match message {
        "Load" | "Store" | "Evict" => "program",
        "Data" if to_host => "d2h_data",
        "Data" => "h2d_data",
        _ if message.starts_with("GO") => "h2d_rsp",
        _ if message.starts_with("Snp") => "h2d_req",
        _ if message.starts_with("Rsp") => "d2h_rsp",
        _ => "d2h_req",
    }
}

/// The variant at the head of a queue, or `none`.
fn head(queue: &Value) -> &str {
    match &queue[0] {
        Value::String(variant) => variant,
        Value::Object(variant) => variant.keys().next().unwrap(),
        _ => "none",
    }
}

fn restriction_of(condition: &str) -> &'static str {
    match condition {
        "spg" => "snoop_pushes_go",
        "gts(d)" | "gts(o)" => "go_cannot_tailgate_snoop",
        "no_dirty_evict_pending" | "no_data_pending" => "bounded_delay",
        _ => "perfect_tracking",
    }
}

fn holds(condition: &str, state: &Value, d: usize) -> bool {
    let (host, own, other) = (&state["host"]["line"], &state["dev"][d], &state["dev"][1 - d]);
    let empty = |device: &Value, channel: &str| head(&device[channel]) == "none";
    let quiet = |device: &Value| ["h2d_req", "d2h_rsp", "d2h_data"].iter().all(|channel| empty(device, channel));
    let some_line_invalid = own["line"] == "I" || other["line"] == "I";
    match condition {
        "spg" => empty(own, "h2d_rsp"),
        "gts(d)" => quiet(own),
        "gts(o)" => quiet(other),
        "last_sharer" => some_line_invalid,
        "not_last_sharer" => !some_line_invalid,
        "host_expects_no_data" => {
            !(host == "SAD" || host == "MD" || host == "MA" || (host == "S" && other["line"] == "IIA"))
        }
        "o_has_go" => !empty(other, "h2d_rsp"),
        "no_dirty_evict_pending" => head(&own["d2h_req"]) != "DirtyEvict",
        "no_data_pending" => empty(own, "h2d_data"),
        _ => {
            let (subject, lines) = condition.split_once('=').expect("a condition on a line");
            let device = if subject.starts_with('d') { own } else { other };
            lines.split(',').any(|line| device["line"] == line) != subject.ends_with('!')
        }
    }
}

impl Row {
    fn source(&self) -> &'static str {
        queue_of(&self.takes, self.by_host)
    }

    fn actor<'a>(&self, state: &'a mut Value, d: usize) -> &'a mut Value {
        if self.by_host { &mut state["host"] } else { &mut state["dev"][d] }
    }

    fn is_enabled(&self, state: &Value, d: usize, relaxed: Option<&str>) -> bool {
        let actor = if self.by_host { &state["host"] } else { &state["dev"][d] };
        let offered = head(&state["dev"][d][self.source()]);
        actor["line"] == self.from
            && (offered == self.takes || (self.takes == "GO" && ["GO_S", "GO_M", "GO_I"].contains(&offered)))
            && self.only_if.iter().all(|only| relaxed == Some(restriction_of(only)) || holds(only, state, d))
    }

    /// Takes the message, or looks at the instruction, and returns the id that the rule's own messages carry.
    fn take(&self, state: &mut Value, d: usize) -> Value {
        let queue = &state["dev"][d][self.source()];
        let (taken, fields) = (queue[0].clone(), queue[0][head(queue)].clone());
        if !self.by_host {
            state["dev"][d]["buffer"] = match self.source() {
                "h2d_req" => json!({ "TookSnoop": { "snoop": taken } }),
                "h2d_rsp" => json!({ "TookGo": { "go": taken } }),
                _ => json!("Empty"),
            };
        }
        if self.source() == "program" {
            let id = state["counter"].as_u64().unwrap();
            state["counter"] = json!(id + self.sends.len() as u64);
            return json!(id);
        }
        state["dev"][d][self.source()] = json!([]);
        if self.takes == "Data" && !["SB", "MB", "IB"].contains(&self.from.as_str()) {
            self.actor(state, d)["value"] = fields["value"].clone();
        }
        fields["txid"].clone()
    }

    /// One successor, or one for each instruction that may follow a retired one.
    fn successors(&self, before: &Value, d: usize) -> Vec<Value> {
        let mut state = before.clone();
        let txid = self.take(&mut state, d);
        self.actor(&mut state, d)["line"] = json!(self.to);
        for send in &self.sends {
            let (address, message) = send.split_once(':').unwrap_or(("d", send));
            let mut fields = json!({ "txid": txid });
            if message == "Data" {
                fields["value"] = self.actor(&mut state, d)["value"].clone();
            }
            let device = if address == "d" { d } else { 1 - d };
            let queue = &mut state["dev"][device][queue_of(message, !self.by_host)];
            queue.as_array_mut().unwrap().push(json!({ message: fields }));
        }
        if !self.retires {
            return vec![state];
        }
        if let Some(store) = before["dev"][d]["program"][0].get("Store") {
            state["dev"][d]["value"] = store["value"].clone();
        }
        let stores = (1..=VALUES).map(|value| json!({ "Store": { "value": value } }));
        let followed_by = |instruction| {
            state["dev"][d]["program"] = json!([instruction]);
            state.clone()
        };
        stores.chain([json!("Load"), json!("Evict")]).map(followed_by).collect()
    }
}

/// Enough for the host, a device and a message to hold different ones.
const VALUES: usize = 3;

/// Leaves out what no guard reads.
fn control_state(state: &Value) -> String {
    let queues = ["program", "d2h_req", "d2h_rsp", "d2h_data", "h2d_req", "h2d_rsp", "h2d_data"];
    let device = |device: &Value| format!("{} {}", device["line"], queues.map(|name| head(&device[name])).join(" "));
    format!("{} | {} | {}", state["host"]["line"], device(&state["dev"][0]), device(&state["dev"][1]))
}

/// Asserts that every state of the model has just the rows' transitions, as seen through `view`. Returns their number.
fn compare(model: &str, rows: &[Row], relaxed: Option<&str>, view: fn(&Value) -> String) -> usize {
    let workspace = Workspace::with_model(model);
    let relax = relaxed.map(|name| format!("--relax {name}")).unwrap_or_default();
    workspace.run(&format!("explore model.cxl --set Value={VALUES} --graph graph.json {relax}")).exits(0);
    let graph: Value = serde_json::from_str(&workspace.read("graph.json")).unwrap();
    let id = |id: &Value| id.as_u64().unwrap() as usize;
    let (states, transitions) = (graph["states"].as_array().unwrap(), graph["transitions"].as_array().unwrap());
    let mut reported = vec![BTreeSet::new(); states.len()];
    for step in transitions {
        let (rule, d) = (step["rule"].as_str().unwrap(), id(&step["args"][0]) - 1);
        reported[id(&step["from"])].insert((rule, d, view(&states[id(&step["to"])])));
    }
    for (state, reported) in states.iter().zip(reported) {
        let expected: BTreeSet<_> = iproduct!(rows, 0..2)
            .filter(|(row, d)| row.is_enabled(state, *d, relaxed))
            .flat_map(|(row, d)| row.successors(state, d).into_iter().map(move |next| (&*row.name, d, view(&next))))
            .collect();
        assert_eq!(reported, expected, "from {state}");
    }
    transitions.len()
}

#[test]
fn every_reachable_transition_is_the_tables() {
    assert_eq!(compare(r#"use "builtin:paper-rules""#, &rows(&[RULES]), None, control_state), 3370);
    assert!(compare(r#"use "builtin:early-snoops""#, &rows(&[RULES, EARLY_SNOOPS]), None, control_state) > 3370);
}

/// A model in which only `row` can fire, with nothing sliced away. It starts with the row's line and message, and
/// different ids and values everywhere. `flip` picks a condition of the row, and changes what it looks at.
fn isolated(row: &Row, all: &[Row]) -> String {
    let others = all.iter().filter(|other| other.name != row.name);
    let disabled = others.map(|other| format!("override rule {}(d: Device) when false {{}}", other.name)).join("\n");
    let own_line = row.only_if.iter().find_map(|only| only.strip_prefix("d=")).unwrap_or("SIA");
    let (host_line, own_line) = if row.by_host { (&*row.from, own_line) } else { ("S", &*row.from) };
    let offer = match (row.source(), &*row.takes) {
        ("program", _) => String::new(),
        (queue, "Data") => format!("dev[d].{queue}.push(Data(5, 3))"),
        (queue, "GO") => format!("dev[d].{queue}.push(GO_M(5))"),
        (queue, message) => format!("dev[d].{queue}.push({message}(5))"),
    };
    let blockers = row.only_if.iter().enumerate().map(|(position, only)| {
        let blocker = match only.as_str() {
            "spg" => "dev[d].h2d_rsp.push(GO_S(4))",
            "gts(d)" => "dev[d].d2h_data.push(Data(4, 1))",
            "gts(o)" => "dev[o].h2d_req.push(SnpInv(4))",
            "o_has_go" => "dev[o].h2d_rsp.push(GO_S(4))",
            "no_dirty_evict_pending" => "dev[d].d2h_req.push(DirtyEvict(4))",
            "no_data_pending" => "dev[d].h2d_data.push(Data(4, 1))",
            "host_expects_no_data" => "host.line = MD",
            _ if only.starts_with("d=") => "dev[d].line = M",
            _ => "dev[o].line = IIA",
        };
        format!("if flip == {position} {{ {blocker} }}")
    });
    let instruction = if row.source() == "program" { format!("| {}", row.takes) } else { String::new() };
    format!(
        r#"use "builtin:early-snoops"
        keep host, dev, counter
        override property swmr = true
        {disabled}
        init Start(d != o: Device, beside: 0..2, flip: 0..{conditions}) {{
          counter = 7
          host = HostCache({host_line}, 1)
          dev[d].line = {own_line}
          dev[d].value = 2
          dev[d].buffer = TookGo(GO_I(6))
          dev[o].line = match beside {{ 0 => I, 1 => S, _ => ISAD }}
          {offer}
          {blockers}
        }}
        initially forall d: Device. dev[d].program.head is Store(1) {instruction}"#,
        conditions = row.only_if.len(),
        blockers = blockers.format("\n"),
    )
}

/// This also covers the rules that never fire, and conditions that no reachable state puts to the test.
#[test]
fn every_rule_treats_ids_values_buffers_and_restrictions_as_the_tables_say() {
    let all = rows(&[RULES, EARLY_SNOOPS]);
    assert_eq!(all.len(), 68 + 9);
    for row in &all {
        let model = isolated(row, &all);
        let restrictions = row.only_if.iter().map(|only| Some(restriction_of(only))).unique();
        for relaxed in restrictions.chain([None]) {
            assert!(compare(&model, std::slice::from_ref(row), relaxed, Value::to_string) > 0, "{}", row.name);
        }
    }
}

/// A literal such as `d.d2h_req!=none,DirtyEvict`, as an expression.
fn literal(text: &str) -> String {
    let (subject, values) = text.split_once('=').unwrap();
    let place = match subject.trim_end_matches('!').split_once('.') {
        None => "host.line".to_owned(),
        Some((device, "line")) => format!("dev[{device}].line"),
        Some((device, queue)) => format!("dev[{device}].{queue}.head"),
    };
    let test = if subject.ends_with('!') { "!is" } else { "is" };
    format!("{place} {test} {}", values.replace('-', "_").replace(',', " | "))
}

/// Each side is given as the initial states of a model without rules, and the other must hold in all of them.
#[test]
fn the_invariant_excludes_just_the_tables_combinations() {
    let exclusions = EXCLUDED_COMBINATIONS
        .lines()
        .map(|line| format!("forall d != o: Device. !({})", line.split_whitespace().map(literal).join(" && ")))
        .collect_vec();
    assert_eq!(exclusions.len(), 52);
    let swmr = "initially forall d != o: Device. dev[d].line == M ==> dev[o].line !in {S, M}";

    let as_initial = exclusions.iter().map(|exclusion| format!("initially {exclusion}")).join("\n");
    Workspace::with_model(&format!("use \"builtin:paper\"\n{swmr}\n{as_initial}")).run("matrix model.cxl").exits(0);

    let assume = |line: &str| match line.strip_prefix("invariant ").and_then(|rest| rest.split_once('=')) {
        Some((_name, body)) => format!("initially {body}"),
        None => line.to_owned(),
    };
    let ours = include_str!("../../invariants/paper.cxl").lines().filter(|line| !line.starts_with("use ")).map(assume);
    let theirs =
        exclusions.iter().enumerate().map(|(number, exclusion)| format!("invariant line{number} = {exclusion}"));
    let model = format!("{}\n{swmr}\nuse \"builtin:paper-rules\"", ours.chain(theirs).join("\n"));
    Workspace::with_model(&model).run("matrix model.cxl").exits(0);
}
