//! Counts, and ranges and bags that grow, under `--set INDEX=any`.

use crate::common::{Workspace, repository};
use crate::parametric::{PRELUDE, fails_at, proves, run, smallest_size};
use serde_json::json;

const TOGGLES: &str = "rule Set(n: Node) when !on[n] { on[n] = true; total += 1 }
    rule Clear(n: Node) when on[n] { on[n] = false; total -= 1 }
    invariant counted = total == (count n: Node. on[n])\n";

#[test]
fn mesi_holds_for_any_number_of_caches() {
    let result = Workspace::new().run("matrix builtin:mesi --set Cache=any --json").exits(0).json();
    assert_eq!((&result["verdict"], &result["safety"]["holds"]), (&json!("proved"), &json!(10)));
}

#[test]
fn an_acknowledgement_too_few_or_too_many_is_caught() {
    let rules = std::fs::read_to_string(repository("rules/mesi.cxl")).unwrap();
    let invariant = std::fs::read_to_string(repository("invariants/mesi.cxl")).unwrap();
    let conjuncts = invariant.split_once("mesi.cxl\"").unwrap().1;
    for wrong in [
        "if dir.sharers.empty then 0 else dir.sharers.len - 1",
        "if dir.sharers.empty then Cache - 1 else dir.sharers.len",
    ] {
        let seeded = rules.replace("dir.sharers.len", wrong);
        let workspace = Workspace::with_model(&format!("{seeded}{conjuncts}"));
        let run =
            workspace.run("matrix model.cxl --set Cache=any --rule TakeGetM --conjunct acks_add_up --show 0 --json");
        assert_eq!(smallest_size(&run.exits(1).json(), "Cache"), 2);
    }
}

#[test]
fn a_range_grows_with_the_index() {
    proves(&format!("var total: 0..Node\n{TOGGLES}"));
    proves(&format!("const Most = 2 * Node\nvar total: 0..Most - Node\n{TOGGLES}"));
    assert_eq!(fails_at(&format!("var total: 0..Node - 1\n{TOGGLES}")), 1);
    assert_eq!(fails_at(&format!("var total: 0..4\n{TOGGLES}")), 5);
    // At the declared size these two ranges are one type, and the assignment has no check.
    assert_eq!(fails_at("var wide: 0..Node\nvar narrow: 0..2\nrule R { narrow = wide }"), 3);
    assert_eq!(fails_at("var wide: 0..Node\nrule R { wide = 2 }"), 1);
    assert_eq!(fails_at("var wide: 0..Node\nrule R { wide = any 0..Node }\nproperty p = wide < 7"), 7);
}

#[test]
fn the_default_of_a_range_is_its_least_value_at_each_size() {
    proves("var low: -Node..0\nrule R { low = default }\nproperty p = low + Node == 0");
    assert_eq!(fails_at("var low: 1 - Node..0\nproperty p = low == 0"), 2);
}

#[test]
fn an_option_is_unequal_to_a_number_that_it_cannot_hold() {
    for range in ["0..Node", "-Node..Node"] {
        proves(&format!("var held: option<{range}>\nvar n: nat\nrule R when held == n {{ assert n <= Node }}"));
        assert_eq!(
            fails_at(&format!("var held: option<{range}>\nrule R {{ held = Node }}\nproperty p = held != 3")),
            3
        );
    }
}

#[test]
fn a_constant_that_is_the_size_of_an_index_can_be_any() {
    let model = format!("const N = 2\nindex Node = N\nvar on: [Node]bool\nvar total: 0..N\n{TOGGLES}");
    let workspace = Workspace::with_model(&model);
    workspace.run("matrix model.cxl --set N=any").exits(0).says("for any size of N").says("Node=any");
    workspace.run("matrix model.cxl --set Node=any").exits(1).says("Node=3");
    for size in ["3", "any"] {
        workspace.run(&format!("matrix model.cxl --set N=any --set Node={size}")).exits(2).says("by one setting");
    }
    // One setting sets a constant and an index of one name.
    assert_eq!(fails_at("const Node = 2\nproperty p = Node == 2"), 1);
}

#[test]
fn an_index_grows_with_another() {
    let model = "index Port = Node + 1\nvar used: [Port]bool\nrule Use(p: Port) { used[p] = true }\n";
    proves(&format!("{model}property p = (count p: Port. used[p]) <= Node + 1"));
    assert_eq!(fails_at(&format!("{model}property p = (count p: Port. used[p]) <= 3")), 3);
    proves("index Twin = Node\nproperty p = Twin == Node && (Node > 1 ==> exists a != b: Twin. true)");
}

#[test]
fn a_proof_names_the_sizes_that_it_leaves_out() {
    let model = "type Spare = 0..6 - Node\nvar few: bag<bool, Node - 1>\nproperty p = Node in {2, 3, 4, 5, 6}";
    run(model, "").exits(0).says("for any size of Node with 1 <= Node - 1 and 0 <= 6 - Node");
    assert_eq!(run("var total: 1 - Node..Node", "--json").exits(0).json()["conditions"], json!([]));
}

#[test]
fn loops_count() {
    for (ty, body) in [
        ("0..Node", "total = 0; for o: Node { if on[o] { total += 1 } }"),
        ("0..Node", "total = Node; for o: Node { if !on[o] { total = total - 1 } }"),
        ("option<0..Node>", "total = 0; for o: Node { if on[o] { total = total! + 1 } }"),
        ("int", "var twice = 0; for o: Node { if on[o] { twice = 2 + twice } } total = twice / 2"),
        ("int", "total = 0; for a: Node { for b: Node { if a == b && on[a] { total += 1 } } }"),
        ("int", "var all: [Node]int; for o: Node { if on[o] { all[n] += 1 } } total = all[n]"),
    ] {
        proves(&format!(
            "var total: {ty}\ninit {{ total = 0 }}\nrule Flip(n: Node) {{ on[n] = !on[n]; {body} }}
            property counted = total == (count n: Node. on[n])"
        ));
    }
}

#[test]
fn a_counter_can_leave_its_range_in_the_middle_of_a_loop() {
    assert_eq!(fails_at("rule R { var c: 0..3; for n: Node { c += 1 } }"), 4);
    assert_eq!(fails_at("rule R { var c: 0..Node; for n: Node { if on[n] { c += 1 } else { c -= 1 } } }"), 1);
    assert_eq!(fails_at("rule R { var c = 0; for n: Node { assert c != 2; c += 1 } }"), 3);
}

#[test]
fn counts_are_compared() {
    let kinds = "enum Kind { A, B, C }\nvar kind: [Node]Kind\nrule R { kind = any [Node]Kind; on = any [Node]bool }\n";
    let count = |test: &str| format!("(count n: Node. {test})");
    let [a, b, c] = ["A", "B", "C"].map(|kind| count(&format!("kind[n] == {kind}")));
    for claim in [
        format!("{a} + {b} + {c} == Node"),
        format!("{a} + {b} == {}", count("kind[n] != C")),
        format!("(forall n: Node. on[n] ==> kind[n] == A) ==> {} <= {a}", count("on[n]")),
        format!("(forall n != o: Node. !on[n] || !on[o]) == ({} <= 1)", count("on[n]")),
        format!("{a} + {} > Node ==> exists n: Node. on[n] && kind[n] == A", count("on[n]")),
    ] {
        proves(&format!("{kinds}property p = {claim}"));
    }
    assert_eq!(fails_at(&format!("{kinds}property p = {a} < 2 || {b} < 2")), 4);
}

#[test]
fn a_bag_grows_with_the_index() {
    let model = |capacity: &str| {
        format!(
            "enum Message {{ Get(from: Node), Put(from: Node) }}\nvar net: bag<Message, {capacity}>
            rule Ask(n: Node) when !on[n] {{ on[n] = true; net.add(Get(n)) }}
            rule Turn(m in net) when m is Get(n) {{ net.remove(m); net.add(Put(n)) }}
            rule Forget(n: Node) {{ on[n] = false; net.remove_if(m => m.from == n) }}
            rule Reset when net.full || net == [] {{ net = []; on = default }}
            property one_each = forall n: Node. (count m in net. m.from == n) == (if on[n] then 1 else 0)"
        )
    };
    proves(&model("Node"));
    assert_eq!(fails_at(&model("Node - 1")), 2);
    assert_eq!(fails_at(&model("(Node + 2) / 2")), 3);
}

#[test]
fn what_cannot_grow_is_refused() {
    for (model, reason) in [
        ("var q: queue<bool, Node>", "a queue's capacity cannot grow"),
        ("var a: [0..Node]bool", "cannot range over `0..Node`"),
        ("const Many = Node > 2", "only by arithmetic"),
        ("var b: bag<bool, Node> invariant i = b.head == none", "reads a cell of a bag that grows"),
        ("var b: bag<bag<bool, Node>, 2> invariant i = b.head == none", "a bag of bags that grow"),
        ("var b: bag<Node, Node> rule R { for n: Node { b.add(n) } }", "another writes to `b`"),
        ("rule R { var c = 0; for n: Node { c += 1; on[n] = c == 1 } }", "another writes to a local variable"),
        ("rule R { var c = 1; for n: Node { c = c + c } }", "another writes to a local variable"),
        ("rule R { var c = 0; for n: Node { if c < 2 { c += 1 } } }", "another writes to a local variable"),
        ("rule R { var c = 0; for n: Node { if c > 5 { return } c += 1 } }", "another writes to a local variable"),
        ("var o: option<Node> rule R { for n: Node { on[n] = o == n; o = o } }", "another writes to `o`"),
    ] {
        run(model, "").exits(2).says("any size of `Node`").says(reason).says("model.cxl:5:");
    }
}

#[test]
fn proofs_are_reused_while_what_they_rest_on_stays() {
    let model = format!("{PRELUDE}var total: 0..Node\nrule Dead when total < 0 {{}}\n{TOGGLES}");
    let workspace = Workspace::with_model(&model);
    let check = |text: &str, exit| {
        workspace.write("model.cxl", text);
        workspace.run("matrix model.cxl --set Node=any --json").exits(exit).json()
    };
    let with_more = format!("{model}property witnessed = total > 0 ==> exists n: Node. on[n]");
    assert_eq!(check(&model, 0)["cells"]["cached"], 0);
    let again = check(&model, 0);
    assert_eq!([&again["cells"]["cached"], &again["solver_calls"]], [3, 0]);
    assert_eq!(again["blocked_rules"], json!(["Dead"]));
    assert_eq!(check(&with_more, 0)["cells"]["cached"], 3);
    // Each of these takes away something that a stored proof used.
    check(&with_more.replace("invariant counted", "// "), 1);
    check(&model.replace("0..Node", "0..Node - 1"), 1);
    check(&model.replace("when !on[n] ", ""), 1);
    check(&model.replace("total += 1", "total += 2"), 1);
}

#[test]
fn cvc5_confirms_an_exported_proof_and_refutes_a_false_one() {
    for (range, is_proved) in [("0..Node", true), ("0..3", false)] {
        let workspace = Workspace::with_model(&format!("{PRELUDE}var total: {range}\n{TOGGLES}"));
        let result = workspace.run("export model.cxl --set Node=any --to smtlib -o proof.smt2 --json").exits(0).json();
        let output =
            std::process::Command::new("cvc5").arg("--incremental").arg(workspace.path("proof.smt2")).output().unwrap();
        let answers = String::from_utf8(output.stdout).unwrap();
        assert_eq!(result["obligations"], 6);
        assert_eq!(
            answers.lines().filter(|&answer| answer == "unsat").count(),
            if is_proved { 6 } else { 5 },
            "{answers}"
        );
        assert_eq!(answers.lines().count(), 6);
    }
}
