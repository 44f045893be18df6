//! `matrix --set INDEX=any`: proofs, smallest counterexamples and refusals.

use crate::common::{Run, Workspace, external_inputs, repository};
use serde_json::{Value, json};

pub const PRELUDE: &str = "index Node = 2\nvar on: [Node]bool\nvar flag: bool\nvar pointer: Node\n";

pub fn run(model: &str, flags: &str) -> Run {
    Workspace::with_model(&format!("{PRELUDE}{model}")).run(&format!("matrix model.cxl --set Node=any {flags}"))
}

#[track_caller]
pub fn proves(model: &str) {
    assert_eq!(run(model, "--json").exits(0).json()["verdict"], "proved");
}

/// The smallest size at which anything fails.
#[track_caller]
pub fn fails_at(model: &str) -> i64 {
    smallest_size(&run(model, "--json").exits(1).json(), "Node")
}

pub fn smallest_size(result: &Value, index: &str) -> i64 {
    let failures = [result, &result["initiation"], &result["safety"]].map(|it| it["failures"].as_array().unwrap());
    failures.into_iter().flatten().map(|failure| failure["sizes"][index].as_i64().unwrap()).min().unwrap()
}

#[test]
fn the_built_in_protocols_hold_for_any_size() {
    for arguments in
        ["builtin:full --set Device=any", "builtin:german --set Node=any --set Value=any", "builtin:msi --set Node=any"]
    {
        let result = Workspace::new().run(&format!("matrix {arguments} --json")).exits(0).json();
        let cells = result["conjuncts"].as_u64().unwrap() * result["rule_instances"].as_u64().unwrap();
        assert_eq!(result["cells"], json!({ "total": cells, "holds": cells, "fails": 0, "unknown": 0, "cached": 0 }));
    }
}

#[test]
fn a_fault_of_the_full_model_needs_three_devices() {
    let model = repository("tests/data/faults/first-response-grants.cxl");
    let arguments = ["matrix", &model, "--set", "Device=any", "--rule", "HostRspIHitSE", "--json"];
    let result = Workspace::new().run_with(arguments).exits(1).json();
    assert_eq!(smallest_size(&result, "Device"), 3);
}

#[test]
fn a_counterexample_has_the_smallest_size() {
    for (names, size) in
        [("a", 1), ("a != b", 2), ("a != b != c", 3), ("a != b != c != d", 4), ("a != b != c != d != e", 5)]
    {
        let all_on = names.split(" != ").map(|name| format!("on[{name}]")).collect::<Vec<_>>().join(" && ");
        assert_eq!(
            fails_at(&format!(
                "rule Set(n: Node) {{ on[n] = true }}\nproperty few = forall {names}: Node. !({all_on})"
            )),
            size
        );
    }
    assert_eq!(fails_at("property pair = exists a != b: Node. true"), 1);
    assert_eq!(fails_at("var count: 0..0\nrule R(a != b != c: Node) { count = count + 1 }"), 3);
    assert_eq!(fails_at("init(a != b: Node) { error \"never\" }\ninit Plain {}"), 2);
    assert_eq!(fails_at("require Node >= 2, \"a pair\"\nproperty p = flag"), 2);
}

#[test]
fn each_open_index_gets_its_smallest_size() {
    let model = "index Value = 1\nvar held: [Node]Value\nrule Write(n: Node, v: Value) { held[n] = v }
        property few = forall a != b != c: Node. held[a] == held[b]";
    let result = run(model, "--set Value=any --json").exits(1).json();
    assert_eq!(result["failures"][0]["sizes"], json!({ "Node": 3, "Value": 2 }));
    proves(model);
}

#[test]
fn the_default_is_one_fixed_element() {
    proves(
        "var peers: [Node]Node\nrule Reset(n: Node) { peers[n] = default }
        property same = pointer == default && (forall n: Node. peers[n] == pointer)",
    );
    assert_eq!(fails_at("init(n: Node) { on[n] = true }\nproperty p = on[pointer]"), 2);
}

#[test]
fn each_element_and_each_iteration_has_its_own_choice() {
    let uniform = "property uniform = forall a, b: Node. on[a] == on[b]";
    proves(&format!("rule R {{ let b = any bool; for n: Node {{ on[n] = b }} }}\n{uniform}"));
    assert_eq!(fails_at(&format!("rule R {{ for n: Node {{ on[n] = any bool }} }}\n{uniform}")), 2);
    assert_eq!(fails_at(&format!("rule R {{ on = any [Node]bool }}\n{uniform}")), 2);
    assert_eq!(fails_at("var s: [Node]stream<bool>\nproperty p = forall a, b: Node. s[a].head == s[b].head"), 2);
}

#[test]
fn loops_with_independent_iterations_are_exact() {
    for update in [
        "flag = false; for o: Node { if on[o] { flag = true } }",
        "var seen = false; for o: Node { seen = seen || on[o] } flag = seen",
        "var off = true; for o: Node { off = !on[o] && off } flag = !off",
        "flag = any_on()",
        "flag = first_on() is some(o) && on[o]",
        "var last: option<Node>; for o: Node { if on[o] { last = o } } flag = last is some(o) && on[o]",
        "var grid: [Node][Node]bool; for a: Node { for b: Node { grid[b][a] = on[a] } } flag = grid[n] != default",
        "var all: [option<Node>]bool; for o: option<Node> { all[o] = o is some(m) && on[m] } flag = all != default",
    ] {
        proves(&format!(
            "fn any_on(): bool {{ for o: Node {{ if on[o] {{ return true }} }} return false }}
            fn first_on(): option<Node> {{ for o: Node {{ if on[o] {{ return o }} }} return none }}
            rule Flip(n: Node) {{ on[n] = !on[n]; {update} }}
            property summary = flag == (exists n: Node. on[n])"
        ));
    }
}

#[test]
fn what_rests_on_the_order_of_the_elements_is_unknown() {
    let first =
        "fn first(): Node { for n: Node { return n } }\nproperty p = pointer == default\nrule R { pointer = first() }";
    run(first, "").exits(3).says("model.cxl:5");
    // The first element decides the quantifier, so the others are never unwrapped.
    let guarded = "var value: [Node]option<bool>\ninit { value[pointer] = true }
        property p = pointer == default && value[pointer] == true\nrule R when exists n: Node. value[n]! {}";
    assert_eq!(run(guarded, "--json").exits(3).json()["verdict"], "unknown");
    assert_eq!(
        fails_at(
            "var value: [Node]option<bool>\ninit(n: Node) { value[n] = true }\nproperty p = exists n: Node. value[n]!"
        ),
        2
    );
}

#[test]
fn outside_the_decidable_fragment_the_answer_is_a_proof_or_unknown() {
    proves(
        "var next: [Node]Node\nrule R(n: Node) when on[next[n]] { on[n] = true }
        property p = forall n: Node. on[n] ==> on[next[n]]",
    );
    // Only an endless structure has a one-to-one function that misses an element.
    let finite = "var next: [Node]Node\ninitially forall a != b: Node. next[a] != next[b]\nproperty onto = exists n: Node. next[n] == pointer";
    run(finite, "").exits(3).says("outside the decidable fragment");
}

#[test]
fn a_proof_may_need_several_rounds_of_instances() {
    proves("var next: [Node]Node\nrule R when on[pointer] { assert exists a, b: Node. a == next[pointer] && b == next[a] && on[b] }
        invariant closed = forall n: Node. on[n] ==> on[next[n]]");
}

#[test]
fn numbers_are_exact() {
    proves("var count: [Node]nat\nvar wide: -500..500\nvar low: int
        rule R(n: Node) { count[n] = count[n] + 2; low = -count[n] - 1; wide = low % 2 }
        property even = forall n: Node. count[n] % 2 == 0\nproperty rounded = wide in {-500, -1} && (low / 2) * 2 >= low");
    assert_eq!(fails_at("var wide: 0..500\nrule R { wide = wide + 1 }"), 1);
}

#[test]
fn models_that_depend_on_the_order_are_refused() {
    for (model, reason) in [
        ("rule R { on[1] = true }", "names a value by its number"),
        ("property p = pointer == 2", "names a value by its number"),
        ("var o: option<Node> property p = o !is 1 | none", "names a value by its number"),
        ("fn f(): option<Node> = 1 property p = f() != none", "names a value by its number"),
        ("init { on = [true, false] }", "a list fixes the number of elements"),
        ("rule R { for n: Node { flag = !flag } }", "may read what another writes to `flag`"),
        ("rule R { for n: Node { on[n] = !on[pointer] } }", "may read what another writes to `on`"),
        ("rule R { for n: Node { on[n] = forall o: Node. !on[o] } }", "may read what another writes to `on`"),
        ("var q: queue<Node, 2> rule R { for n: Node { q.push(n) } }", "may read what another writes to `q`"),
        ("rule R { var c = 0; for n: Node { c = c * 2 } }", "another writes to a local variable"),
        ("var g: [Node][Node]bool rule R { for a: Node { for b: Node { g[a][b] = g[b][a] } } }", "writes to `g`"),
        ("rule R { for n: Node { on[n] = true; if n == pointer { return } } }", "may return early, and changes `on`"),
    ] {
        run(model, "").exits(2).says("any size of `Node`").says(reason).says("model.cxl:5:");
    }
    run("var o: option<Node> initially on[o!]", "").exits(2).says("would assume that check");
    run("const N = 2", "--set N=any").exits(2).says("only the size of an `index`");
    run("initially flag && !flag", "").exits(2).says("initial state");
}

#[test]
fn litmus_tests_may_name_elements() {
    let scenario =
        "fn both(): bool = on[1] && on[2]\nlitmus t { start { on = [true, true] } always both() && Node == 2 }";
    proves(scenario);
    assert_eq!(fails_at("litmus t { start { on[2] = true } }\nproperty p = flag"), 1);
}

#[test]
fn a_selection_is_never_a_proof() {
    let model = "rule A { flag = false }\nrule B { flag = true }\nproperty p = !flag\ninvariant q = true";
    for selection in ["--rule A", "--conjunct q"] {
        let result = run(model, &format!("{selection} --json")).json();
        assert_eq!((&result["verdict"], &result["cells"]["holds"]), (&json!("unknown"), &json!(2)));
    }
    run(model, "--rule B").exits(1);
}

#[test]
fn a_spent_budget_is_not_a_proof() {
    Workspace::new().run("matrix builtin:full --set Device=any --timeout 0").exits(3);
}

#[test]
fn a_failure_is_shown_with_its_size() {
    let model = "rule Set(n: Node) { on[n] = true }\nproperty one = forall a != b: Node. !(on[a] && on[b])";
    let workspace = Workspace::with_model(&format!("{PRELUDE}{model}"));
    workspace.run("matrix model.cxl --set Node=any --html page.html").exits(1).says("breaks one").says("Node=2");
    assert!(workspace.read("page.html").contains("fails at Node=2"));
}

#[test]
fn a_rule_that_never_fires_is_reported() {
    let model = "rule Live {}\nrule Dead(n: Node) when on[n] {}\nproperty off = forall n: Node. !on[n]";
    assert_eq!(run(model, "--json").exits(0).json()["blocked_rules"], json!(["Dead"]));
}

#[test]
fn an_imported_german_protocol_holds_for_any_size() {
    let Some(folder) = external_inputs("CXLPROVE_MURPHI_DIR") else { return };
    let helpers = std::fs::read_to_string(repository("tests/data/murphi-german-helpers.txt")).unwrap();
    let workspace = Workspace::with_model(&format!("use {:?}\n{helpers}", folder.join("german.ctc.m")));
    workspace.run("matrix model.cxl --set NODE=any --set DATA=any").exits(0).says("proved");
}
