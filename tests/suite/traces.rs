//! Tables and charts of traces.

use crate::common::{BINARY, Run, Workspace};

const PING: &str = "
enum Phase { Idle, Wait, Done }
enum Message { Ping(id: nat), Pong(id: nat) }
var client: Phase
var server: Phase
var there: queue<Message, 2>
var back: queue<Message, 1>
rule Ask when client == Idle { client = Wait there.push(Ping(1)) there.push(Ping(2)) }
rule Answer when server == Idle && there.head is Ping(id) { server = Done there.pop() back.push(Pong(id)) }
rule Finish when client == Wait && !back.empty { client = Done back.pop() }
property unfinished = client != Done
";

/// The text of each element of an SVG that starts as given.
fn texts(svg: &str, start: &str) -> Vec<String> {
    svg.split(start).skip(1).map(|rest| rest.split(['>', '<']).nth(1).unwrap().to_owned()).collect()
}

fn lanes(workspace: &Workspace, command: &str) -> Vec<String> {
    workspace.run(&format!("{command} --svg chart.svg"));
    texts(&workspace.read("chart.svg"), r#"<text class="name""#)
}

#[test]
fn a_trace_is_a_table_where_that_fits() {
    let workspace = Workspace::with_model(PING);
    let at_width = |columns: &str, flags: &str| {
        let arguments = ["explore", "model.cxl"].into_iter().chain(flags.split_whitespace());
        Run::of(workspace.command(BINARY).env("COLUMNS", columns).args(arguments)).exits(1)
    };
    let table = "   rule     client  server  there               back
0  (start)  Idle    Idle    []                  []
1  Ask      Wait    Idle    [Ping(1), Ping(2)]  []
2  Answer   Wait    Done    [Ping(2)]           [Pong(1)]
3  Finish   Done    Done    [Ping(2)]           []
";
    let changes = "2  Answer   server = Done, there = [Ping(2)], back = [Pong(1)]\n";
    at_width("57", "").says(table);
    at_width("56", "").says(changes);
    at_width("56", "--layout table").says(table);
    at_width("57", "--layout changes").says(changes);
}

#[test]
fn arrows_go_from_the_step_that_sends_to_the_step_that_takes() {
    let workspace = Workspace::with_model(PING);
    let chart = "
               client                    server
0  (start)     [Idle]                    [Idle]
1  Ask         [Wait]                       │
                  ├─────── Ping(1) ────┐    │
                  ├─────── Ping(2) ──┐ ┆    │
                  │                  ┆ └───▶│
2  Answer         │                  ┆   [Done]
                  │    ┌── Pong(1) ─────────┤
                  │◀───┘             ┆      │
3  Finish      [Done]                ┆      │
(not taken)       │                  ○      │
";
    workspace.run("explore model.cxl --chart --svg chart.svg").exits(1).says(chart);
    let arrows = [
        "Ping(1) in there: sent in step 1, taken in step 2",
        "Pong(1) in back: sent in step 2, taken in step 3",
        "Ping(2) in there: sent in step 1, not taken",
    ];
    assert_eq!(texts(&workspace.read("chart.svg"), "<title"), arrows);
}

#[test]
fn the_papers_violation_has_a_snoop_overtaking_a_go() {
    let workspace = Workspace::new();
    assert_eq!(
        lanes(&workspace, "litmus builtin:early-snoops --test snoop_overtakes_go"),
        ["device 1", "host", "device 2"]
    );
    let arrows = texts(&workspace.read("chart.svg"), "<title");
    let steps = |message: &str| -> Vec<u32> {
        let arrow = arrows.iter().find(|arrow| arrow.contains(message)).unwrap();
        arrow.split("in step ").skip(1).map(|rest| rest.split(',').next().unwrap().parse().unwrap()).collect()
    };
    let (go, snoop) = (steps("GO_S"), steps("SnpInv"));
    assert!(go[0] < snoop[0] && snoop[1] < go[1], "{arrows:?}");
}

#[test]
fn lanes_come_from_agents_or_else_from_queues() {
    for (protocol, idle, expected) in [
        ("german", "cache[n].line == Invalid", ["Client 1", "Home", "Client 2"]),
        ("msi", "node[n].line == I", ["node 1", "dir", "node 2"]),
    ] {
        let model = format!("use \"builtin:{protocol}-rules\" property p = exists n: Node. {idle}");
        assert_eq!(lanes(&Workspace::with_model(&model), "explore model.cxl --set Node=2"), expected);
    }
}

#[test]
fn a_model_without_queues_has_a_lane_for_each_index() {
    let model = "index Core = 2 enum Line { I, M } var line: [Core]Line
        rule Take(c: Core) when line[c] == I { line[c] = M } property p = exists c: Core. line[c] == I";
    let workspace = Workspace::with_model(model);
    assert_eq!(lanes(&workspace, "explore model.cxl"), ["core 1", "core 2"]);
    workspace.run("explore model.cxl --chart").says("The model has no queues").says("[M]");
}

#[test]
fn odd_traces_have_charts() {
    for model in [
        "property p = false",
        "var q: queue<bool, 1> init { q = [true] } property p = q.empty",
        "var q: queue<bool, 1> init { q.pop() } rule R { }",
        "var q: queue<bool, 2> rule Fill { q.push(true) }",
        "var q: queue<0..3, 1> init { q = [0] } rule Spin when q.head is some(n) { q.pop() q.push(n + 1) }",
    ] {
        Workspace::with_model(model)
            .run("explore model.cxl --chart --svg chart.svg --html page.html")
            .exits(1)
            .says("(start)");
    }
}

#[test]
fn files_are_checked_before_the_run_and_never_replaced_unasked() {
    let workspace = Workspace::with_model(PING);
    for flag in ["--svg", "--save-trace"] {
        workspace.run(&format!("explore model.cxl {flag} model.cxl")).exits(2).says("--force");
    }
    workspace.run("explore model.cxl --svg out --save-trace out").exits(2).says("two outputs");
    assert_eq!(workspace.read("model.cxl"), PING);
}
