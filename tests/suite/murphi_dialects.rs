//! Rumur's Murphi and CMurphi's: the two readings, the guess between them, and the warnings.

use serde_json::Value;

use self::Verdict::{Proved, Violated};
use crate::common::Workspace;

#[derive(Clone, Copy)]
enum Verdict {
    Violated = 1,
    Proved = 0,
}

/// Routines, statements, the verdicts of Rumur and of CMurphi, and a part of the warning that a guess gets.
type Case = (&'static str, &'static str, [Verdict; 2], Option<&'static str>);

#[rustfmt::skip]
const CASES: &[Case] = &[
    ("", "w := 010; assert w = 8", [Proved, Violated], Some("octal")),
    ("", "w := 007; assert w = 7", [Proved, Proved], None),
    ("procedure p(k: Small); begin x := 1; assert k = 0 end;", "p(x)", [Proved, Violated], Some("without `var`")),
    ("procedure p(k: Wide); begin x := 1; assert k = 0 end;", "p(x)", [Proved, Proved], None),
    ("procedure p(k: Small); begin x := 1; assert k = 0 end;", "p(x + 0)", [Proved, Proved], None),
    ("procedure p(k: Small); begin assert k = 0; x := 1 end;", "p(x)", [Proved, Proved], None),
    ("procedure p(k: Small); begin r.right := 1; assert k = 0 end;", "p(r.left)", [Proved, Proved], None),
    ("procedure p(k: Small); begin if b then x := 1 else assert k = 0 end end;", "p(x)", [Proved, Proved], None),
    ("procedure p(m: Pair); begin r.left := 1; assert m.left = 0 end;", "p(r)", [Proved, Violated], Some("without `var`")),
    ("procedure p(var v: Small; k: Small); begin v := 1; assert k = 1 end;", "p(x, 1); p(a[1], a[1])", [Violated, Proved], Some("without `var`")),
    ("procedure p(k: Small); begin for i := 0 to 1 do assert k = 0; x := 1 end end;", "p(x)", [Proved, Violated], Some("without `var`")),
    ("procedure p(k: Small); begin r.left := 1; assert k = 0 end; procedure q(m: Pair); begin p(m.left) end;", "q(s); clear r; q(r)", [Proved, Violated], Some("without `var`")),
    ("procedure p(k: Small); begin undefine x; w := k + 1 end;", "p(x); x := 0", [Proved, Violated], Some("without `var`")),
    ("procedure p(k: Small); begin alias e: k do x := 1; assert e = 0 end end;", "p(x)", [Proved, Proved], Some("without `var`")),
    ("procedure p(k: Small); begin end;", "p(u)", [Proved, Proved], None),
    ("procedure p(k: Wide); begin end;", "p(u)", [Proved, Violated], Some("passes it on")),
    ("", "w := +u", [Violated, Violated], None),
    ("procedure p(k: Small); begin alias e: k do end end;", "p(u)", [Proved, Violated], Some("passes it on")),
    ("procedure p(k: Small); begin put k end;", "p(u)", [Proved, Violated], Some("passes it on")),
    ("procedure p(k: Node); begin alias e: k do o := e end end;", "p(n)", [Violated, Proved], Some("CMurphi copies it")),
    ("", "w := u", [Violated, Proved], Some("CMurphi copies it")),
    ("", "w := a[2]", [Violated, Violated], None),
    ("", "c[1] := c[2]", [Violated, Proved], Some("CMurphi copies it")),
    ("", "w := x", [Proved, Proved], None),
    ("", "assert n = o", [Violated, Proved], Some("compared here")),
    ("", "for i: Node do assert n != i end", [Violated, Proved], Some("compared here")),
    ("", "for i := 1 to x do error \"ran\" end", [Violated, Proved], Some("counts down")),
    ("", "for i := 1 to x by 1 do end", [Violated, Proved], Some("step may lead away")),
    ("", "for i := 0 to x do w := i end", [Proved, Proved], None),
    ("", "b := x = 0 ? true : (u = 0 & b)", [Proved, Violated], Some("branch of `?:`")),
    ("", "b := x = 0 ? true : (x = 1 & b)", [Proved, Proved], None),
    ("function f(): Small; begin x := 1; return 0 end;", "w := f() + x; assert w = 0", [Proved, Violated], Some("order of evaluation")),
    ("function f(): Small; begin x := 1; return 0 end;", "assert f() < x", [Proved, Proved], None),
    ("function f(): Small; begin x := x + 1; return x end; procedure p(j, k: Small); begin assert j < k end;", "p(f(), f())", [Proved, Violated], Some("order of evaluation")),
    ("function f(): Small; begin x := 1; return 0 end;", "assert (x = 0) = (f() = 0 & !b)", [Proved, Violated], Some("order of evaluation")),
    ("function f(): Node; begin return n end;", "o := f(); assert o = f()", [Violated, Proved], Some("CMurphi copies it")),
    ("", "w := 7; assert -w / 2 = -3 & -w % 2 = -1 & w % -2 = 1", [Proved, Proved], None),
];

/// `routines` are on line 3 and `statements` on line 4. `u`, `w`, `a[2]`, `c`, `n` and `o` are undefined.
fn with_murphi(routines: &str, statements: &str) -> Workspace {
    let workspace = Workspace::new();
    let model = format!(
        "type Small: 0..2; Wide: 0..20; Pair: record left, right: Small end; Colour: enum {{ Red, Green }}; Node: scalarset(2);
var x, u: Small; w: Wide; r, s: Pair; a: array [1..2] of Small; c: array [1..2] of Colour; b: boolean; n, o: Node;
{routines}
startstate x := 0; b := false; clear r; clear s; a[1] := 0; {statements} end;
rule begin end;
"
    );
    workspace.write("model.m", model);
    workspace
}

fn import(workspace: &Workspace, flags: &str) -> Value {
    workspace.json(&format!("import murphi model.m -o model.cxl --force {flags}"))
}

#[test]
fn each_dialect_has_its_tools_verdict() {
    for &(routines, statements, verdicts, _) in CASES {
        let workspace = with_murphi(routines, statements);
        for (dialect, verdict) in ["rumur", "cmurphi"].into_iter().zip(verdicts) {
            let run = workspace.run(&format!("explore model.m --dialect {dialect}"));
            assert_eq!(run.code, verdict as i32, "{dialect}: {routines} {statements}: {run:?}");
        }
    }
}

#[test]
fn a_guess_warns_where_it_can_matter() {
    for &(routines, statements, _, warning) in CASES {
        let workspace = with_murphi(routines, statements);
        let warnings = import(&workspace, "")["warnings"].to_string();
        let is_right =
            warning.map_or(warnings == "[]", |text| warnings.contains(text) && warnings.contains("model.m:"));
        assert!(is_right, "{routines} {statements}: {warnings}");
    }
}

#[test]
fn what_only_one_tool_accepts_settles_the_dialect() {
    let clues = [
        ("", "b := b && b", "rumur"),
        ("", "b := ¬b", "rumur"),
        ("", "w := 0x10", "rumur"),
        ("", "w := x ^ 1", "rumur"),
        ("liveness b;", "", "rumur"),
        ("rule 1 b ==> end;", "", "cmurphi"),
        ("", "b := r = s", "rumur"),
        ("", "assert \"why\" true", "rumur"),
        ("", "switch x case u: end", "rumur"),
        ("", "for i := 0 to 2 by x do end", "rumur"),
        ("var log: boolean;", "", "rumur"),
        ("type Either: union { Node, Colour };", "", "cmurphi"),
        ("", "u := undefined", "cmurphi"),
        ("", "w := 09", "cmurphi"),
        ("", "for i := 1 to 0 do end", "cmurphi"),
        ("var cover: boolean;", "", "cmurphi"),
    ];
    for (declarations, statement, dialect) in clues {
        let result = import(&with_murphi(declarations, &format!("w := 010; {statement}")), "");
        assert_eq!(result["dialect"], dialect, "{declarations} {statement}");
        assert_eq!(result["warnings"].to_string(), "[]", "{declarations} {statement}");
    }
    let mixed = import(&with_murphi("type Either: union { Node, Colour };", "w := 010; b := b && b"), "");
    assert!(mixed["warnings"].to_string().contains("read as CMurphi reads it"), "{mixed}");
}

#[test]
fn import_reports_the_dialect() {
    let workspace = with_murphi("", "w := 010; w := 011");
    let run = workspace.run("import murphi model.m -o model.cxl").exits(0).says("Rumur's dialect (guessed)");
    run.says("warning: model.m:4: ").says("1 more place").says("--dialect cmurphi");
    let result = import(&workspace, "--dialect cmurphi");
    assert_eq!((&result["model"], &result["dialect"]), (&"model.m".into(), &"cmurphi".into()));
    assert_eq!(result["warnings"].to_string(), "[]");
    assert!(workspace.read("model.cxl").starts_with("// Translated from Murphi by cxlprove, as CMurphi reads it."));
}

#[test]
fn a_chosen_record_that_changes_is_refused() {
    let procedure = "procedure p(m: Pair); begin r.left := 1; x := m.left end;";
    for statement in ["p(b ? s : r)", "alias m: b ? s : r do r.left := 1; x := m.left end"] {
        with_murphi(procedure, statement).run("check model.m").exits(2).says("model.m:4").says("`?:`");
    }
    with_murphi(procedure, "p(b ? s : s); alias m: b ? s : r do x := m.left end").run("explore model.m").exits(0);
}
