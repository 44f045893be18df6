//! Random models that are not well behaved: false and vacuous conjuncts, an index of size 1, guards that are missing or
//! contradictory, and arithmetic of every width. They share so much that their entries in one cache meet.

use super::random::{Random, RandomModel};

const EXTRAS: &str = "\
record Tally { low: -3..3, high: option<0..100>, marks: [bool]option<option<bool>> }
var tally: Tally
var total: int
var feed: stream<Message>
";

const GUARDS: &[&str] = &[
    "",
    "",
    "when true",
    "when false",
    "when count < 0",
    "when owner == n && owner != n",
    "when inbox.empty && inbox.full",
];

const BODIES: &[&str] = &[
    "",
    "inbox.push(Ping)",
    "count = count + 1",
    "phase[n] = Done",
    "error \"never\"",
    "tally.low = -tally.low",
    "tally.low = (tally.low - 5) / 2",
    "tally.low = (tally.low - count) % 3",
    "tally.low = 3 / (count - 1)",
    "tally.high = (tally.low + 3) * (tally.low + 3) * 3",
    "if tally.high is some { tally.high! = tally.high! / 7 + count }",
    "tally.marks[count == 1] = any option<option<bool>>",
    "tally = default",
    "total = tally.low * 2; tally.low = total / 3; total = 0",
    "if !inbox.full { inbox.push(feed.head!) } feed.pop()",
    "if feed.head is Pong(flag) { tally.marks[flag] = some(some(flag)) } feed.pop()",
];

const CONJUNCTS: &[&str] = &[
    "false",
    "true",
    "Node > 2",
    "Node <= 2",
    "count <= 2",
    "count > 2",
    "inbox.empty && inbox.full",
    "forall a != b: Node. phase[a] != Done || phase[b] != Done",
    "exists a != b: Node. phase[a] == phase[b]",
    "phase[owner!] != Done",
    "tally.low > -3",
    "tally.high != 0 && total == 0",
    "tally.marks[true] != some(none)",
    "tally.high == none || tally.high! % 3 != 1",
];

pub fn model(seed: u64) -> String {
    let (mut model, mut random) = (RandomModel::new(seed), Random(!seed));
    model.rules.truncate(random.below(4));
    model.conjuncts.truncate(random.below(3));
    for _ in 0..=random.below(3) {
        model.rules.push(format!("{} {{ {} }}", random.pick(GUARDS), random.pick(BODIES)));
    }
    for _ in 0..random.below(3) {
        model.conjuncts.insert(random.below(model.conjuncts.len() + 1), random.pick(CONJUNCTS).to_owned());
    }
    model.to_string().replace("index Node = 2", random.pick(&["index Node = 1", "index Node = 2"])) + EXTRAS
}
