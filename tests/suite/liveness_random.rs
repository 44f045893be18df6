//! `explore --fair` against brute force on the whole graph, with nothing sliced away and no symmetry.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::common::Workspace;
use crate::common::random::{Random, is_seeded_as_usual, seeds};

const MOST_STATES: usize = 400;

const PRELUDE: &str = "\
enum Phase { Idle, Busy, Done }
enum Message { Tick(flag: bool), Ask(from: Node) }
var phase: [Node]Phase
var owner: option<Node>
var net: bag<Message, 2>
var line: queue<Message, 2>
var inbox: [Node]bag<bool, 1>
var steps: nat
";

/// A rule's parameters, its guard and the start of its body. Each gives a meaning to `n`.
const PLAIN: [[&str; 3]; 6] = [
    ["n: Node", "true", ""],
    ["n: Node", "true", ""],
    ["n != o: Node", "phase[o] != Idle", "phase[o] = Idle"],
    ["n != o: Node", "owner == o", "owner = n"],
    ["n: Node", "owner == none", "owner = any option<Node>"],
    ["n: Node", "owner == n", "owner = none"],
];

/// For each kind of channel, a sender and some receivers.
const CHANNELS: [&[[&str; 3]]; 3] = [
    &[
        ["n: Node", "!net.full", "net.add(Ask(n))"],
        ["m in net", "m is Ask(n)", "net.remove(m)"],
        ["n: Node, m in net", "true", "net.remove(m); net.add(Tick(any bool))"],
        ["n: Node, m in net", "m is Tick", "net.remove(m)"],
    ],
    &[
        ["n: Node", "!line.full", "line.push(Ask(n))"],
        ["m in line", "m is Ask(n)", "line.remove(m)"],
        ["n: Node", "line.head == Ask(n)", "line.pop()"],
    ],
    &[
        ["n: Node", "inbox[n].empty", "inbox[n].add(any bool)"],
        ["n: Node, m in inbox[n]", "true", "inbox[n].remove(m)"],
        [
            "n: Node, m in inbox[if owner is some(p) then p else n]",
            "true",
            "inbox[if owner is some(q) then q else n] = []",
        ],
    ],
];

const GUARDS: [&str; 8] = [
    "true",
    "true",
    "phase[n] == Idle",
    "phase[n] == Busy",
    "phase[n] != Idle",
    "owner != n",
    "(forall x: Node. x == n || phase[x] != Busy)",
    "(exists x: Node. phase[x] == Busy)",
];

const EFFECTS: [&str; 6] =
    ["", "phase[n] = Idle", "phase[n] = Idle", "phase[n] = Busy", "phase[n] = Done", "steps += 1; owner = n"];

type Meaning = fn(&Value, usize) -> bool;

/// Each with its meaning for a state and a node, counted from 0.
const GOALS: [(&str, Meaning); 5] = [
    ("phase[n] == Idle", |state, n| state["phase"][n] == "Idle"),
    ("phase[n] != Busy", |state, n| state["phase"][n] != "Busy"),
    ("phase[n] == Busy", |state, n| state["phase"][n] == "Busy"),
    ("owner != n", |state, n| state["owner"] != n + 1),
    ("Ask(n) !in net", |state, n| state["net"].as_array().unwrap().iter().all(|m| m["Ask"]["from"] != n + 1)),
];

struct Sample {
    text: String,
    nodes: usize,
    goal: Meaning,
    parameters: BTreeMap<String, &'static str>,
    marks: BTreeMap<String, &'static str>,
}

impl Sample {
    fn new(seed: u64) -> Sample {
        let mut random = Random(seed);
        let (nodes, channel, (goal, meaning)) =
            (2 + random.below(2), CHANNELS.get(random.below(4)), GOALS[random.below(5)]);
        let mut rules = vec![["n: Node", "phase[n] == Idle", "phase[n] = Busy"]];
        rules.extend(channel.iter().flat_map(|rules| [rules[0], rules[1], rules[1 + random.below(rules.len() - 1)]]));
        rules.extend((0..1 + random.below(3)).map(|_| PLAIN[random.below(PLAIN.len())]));
        let mut text = format!("index Node = {nodes}\n{PRELUDE}progress goal(n: Node) = {goal}\n");
        let (mut parameters, mut marks) = (BTreeMap::new(), BTreeMap::new());
        for (number, [written, guard, body]) in rules.into_iter().enumerate() {
            let name = format!("R{number}");
            let (also, effect) = if number == 0 { ("true", "") } else { (random.pick(&GUARDS), random.pick(&EFFECTS)) };
            text += &format!("rule {name}({written}) when {guard} && {also} {{ {body} {effect} }}\n");
            if random.below(4) == 0 {
                let mark = random.pick(&["none", "weak", "strong"]);
                text += &format!("fair {mark} {name}\n");
                marks.insert(name.clone(), mark);
            }
            parameters.insert(name, written);
        }
        Sample { text, nodes, goal: meaning, parameters, marks }
    }

    /// The rule and its arguments, with the message in place of the number of its cell.
    fn action(&self, transition: &Value, state: &Value) -> Action {
        let (rule, mut args) = (transition["rule"].as_str().unwrap(), transition["args"].as_array().unwrap().clone());
        let last = args.len() - 1;
        if let Some(cell) = args[last].as_str().and_then(|cell| cell.strip_prefix('#')) {
            let inbox = |node: &Value| &state["inbox"][node.as_u64().unwrap() as usize - 1];
            let container = match self.parameters[rule].split_once("m in ").unwrap().1 {
                name @ ("net" | "line") => &state[name],
                place if place == "inbox[n]" || state["owner"].is_null() => inbox(&args[0]),
                _ => inbox(&state["owner"]),
            };
            args[last] = container[cell.parse::<usize>().unwrap()].clone();
        }
        (rule.to_owned(), Value::from(args).to_string())
    }
}

type Action = (String, String);
type States = BTreeSet<usize>;

struct Graph<'a> {
    sample: &'a Sample,
    states: &'a [Value],
    moves: Vec<Vec<(Action, usize)>>,
    fairness: &'a str,
}

impl<'a> Graph<'a> {
    fn new(sample: &'a Sample, json: &'a Value, fairness: &'a str) -> Self {
        let states = json["states"].as_array().unwrap();
        let mut moves = vec![Vec::new(); states.len()];
        for transition in json["transitions"].as_array().unwrap() {
            let [from, to] = ["from", "to"].map(|end| transition[end].as_u64().unwrap() as usize);
            moves[from].push((sample.action(transition, &states[from]), to));
        }
        Graph { sample, states, moves, fairness }
    }

    fn enables(&self, state: usize, action: &Action) -> bool {
        self.moves[state].iter().any(|(other, _)| other == action)
    }

    /// Whether a run through just these states, that takes just these actions, wrongs an action of one state.
    fn is_unfair_at(&self, state: usize, visited: &States, taken: &BTreeSet<&Action>) -> bool {
        self.moves[state].iter().any(|(action, _)| {
            !taken.contains(action)
                && match *self.sample.marks.get(&action.0).unwrap_or(&self.fairness) {
                    "weak" => visited.iter().all(|&other| self.enables(other, action)),
                    other => other == "strong",
                }
        })
    }

    fn reach(&self, from: usize, within: &States) -> States {
        let (mut found, mut pending) = (States::from([from]), vec![from]);
        while let Some(state) = pending.pop() {
            pending.extend(
                self.moves[state].iter().map(|(_, to)| *to).filter(|to| within.contains(to) && found.insert(*to)),
            );
        }
        found
    }

    /// Strikes out states until each that is left is on a fair cycle, or is one where a run may stop.
    fn can_miss_goal(&self, node: usize) -> bool {
        let mut left: States =
            (0..self.states.len()).filter(|&id| !(self.sample.goal)(&self.states[id], node)).collect();
        loop {
            let reach: BTreeMap<usize, States> = left.iter().map(|&state| (state, self.reach(state, &left))).collect();
            let mut unjudged = left.clone();
            while let Some(state) = unjudged.pop_first() {
                let class: States =
                    reach[&state].iter().copied().filter(|other| reach[other].contains(&state)).collect();
                let inner = class.iter().flat_map(|&from| &self.moves[from]).filter(|(_, to)| class.contains(to));
                let taken = inner.map(|(action, _)| action).collect();
                left.retain(|&other| !class.contains(&other) || !self.is_unfair_at(other, &class, &taken));
                unjudged.retain(|other| !class.contains(other));
            }
            if left.len() == reach.len() {
                return !left.is_empty();
            }
        }
    }

    /// Asserts that the trace is a path of the graph, whose cycle is fair and misses the goal.
    fn check(&self, answer: &Value) {
        let find = |state: &Value| {
            let is_it = |other: &Value| ["phase", "owner", "net", "line", "inbox"].iter().all(|v| state[v] == other[v]);
            self.states.iter().position(is_it).unwrap()
        };
        let (trace, mut path, mut actions) = (&answer["trace"], vec![find(&answer["trace"]["initial"])], Vec::new());
        for step in trace["steps"].as_array().unwrap() {
            let taken = ((step["rule"].as_str().unwrap().to_owned(), step["args"].to_string()), find(&step["state"]));
            assert!(self.moves[path[path.len() - 1]].contains(&taken));
            path.push(taken.1);
            actions.push(taken.0);
        }
        let start = trace["loop"].as_u64().unwrap() as usize;
        let (visited, taken): (States, _) =
            (path[start..].iter().copied().collect(), actions[start..].iter().collect());
        let node = answer["violation"]["args"][0].as_u64().unwrap() as usize - 1;
        assert_eq!(self.states[path[start]]["phase"], self.states[path[path.len() - 1]]["phase"]);
        assert!(visited.iter().all(|&state| !(self.sample.goal)(&self.states[state], node)));
        assert!(visited.iter().all(|&state| !self.is_unfair_at(state, &visited, &taken)));
    }
}

#[test]
fn fair_cycles_of_random_models_agree_with_brute_force() {
    let mut outcomes = BTreeSet::new();
    for seed in seeds(24) {
        let (sample, workspace) = (Sample::new(seed), Workspace::new());
        println!("seed {seed}:\n{}", sample.text);
        workspace.write("model.cxl", &sample.text);
        workspace.write("whole.cxl", "use \"model.cxl\"\nkeep phase, owner, net, line, inbox");
        if workspace.json(&format!("explore whole.cxl --graph graph.json --max-states {MOST_STATES}"))["complete"]
            != true
        {
            continue;
        }
        let whole = serde_json::from_str(&workspace.read("graph.json")).unwrap();
        outcomes.insert(["weak", "strong"].map(|fairness| {
            let graph = Graph::new(&sample, &whole, fairness);
            let is_violated = (0..sample.nodes).any(|node| graph.can_miss_goal(node));
            for flags in ["", "--symmetry --save-trace cycle.json --force"] {
                let answer = workspace.json(&format!("explore model.cxl --fair {fairness} {flags}"));
                let expected = if is_violated { "violated" } else { "proved" };
                assert_eq!(answer["verdict"], expected, "seed {seed}, --fair {fairness} {flags}");
                assert!(flags.is_empty() || answer["symmetry"]["reduced"][0] == "Node", "seed {seed}: {answer}");
                if is_violated {
                    graph.check(&answer);
                }
            }
            if is_violated {
                assert_eq!(
                    workspace.json("replay model.cxl --trace cycle.json")["violation"]["kind"],
                    "liveness",
                    "{seed}"
                );
            }
            is_violated
        }));
    }
    assert!(outcomes.len() == 3 || !is_seeded_as_usual(), "{outcomes:?}");
}
