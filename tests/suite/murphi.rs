//! Reading Murphi. Each verdict and count here is Rumur's, unless the model has a union.

use crate::common::{Workspace, external_inputs, repository};

/// A workspace with `model` in `model.m`.
fn with_murphi(model: &str) -> Workspace {
    let workspace = Workspace::new();
    workspace.write("model.m", model);
    workspace
}

fn sample(name: &str) -> Workspace {
    with_murphi(&std::fs::read_to_string(repository(&format!("tests/data/murphi/{name}.m"))).unwrap())
}

#[test]
fn samples_have_rumurs_counts_before_and_after_import() {
    let samples = [
        ("tokens", 20, 48),
        ("loops", 56, 300),
        ("names", 190, 1004),
        ("effects", 16, 42),
        ("partly_defined", 88, 616),
        ("unions_as_ranges", 32, 78),
    ];
    for (name, states, transitions) in samples {
        let workspace = sample(name);
        workspace.run("import murphi model.m -o model.cxl").exits(0);
        for file in ["model.m", "model.cxl"] {
            let result = workspace.json(&format!("explore {file}"));
            assert_eq!(result["verdict"], "proved", "{name}: {result}");
            assert_eq!((&result["states"], &result["transitions"]), (&states.into(), &transitions.into()), "{name}");
        }
    }
}

#[test]
fn unions_have_the_states_of_the_same_model_over_ranges() {
    for cores in 1..=3 {
        let explore = |name| sample(name).json(&format!("explore model.m --set CORES={cores}"));
        let (unions, ranges) = (explore("unions"), explore("unions_as_ranges"));
        assert_eq!((&unions["verdict"], &unions["states"]), (&"proved".into(), &ranges["states"]));
    }
}

#[test]
fn constants_can_be_set_before_or_after_import() {
    for (name, setting, states) in [("tokens", "NODES=3", 84), ("loops", "SIZE=2 --set WHILE_LIMIT=2", 21)] {
        let workspace = sample(name);
        workspace.run("import murphi model.m -o plain.cxl").exits(0);
        workspace.run(&format!("import murphi model.m -o set.cxl --set {setting}")).exits(0);
        for arguments in [format!("model.m --set {setting}"), format!("plain.cxl --set {setting}"), "set.cxl".into()] {
            assert_eq!(workspace.json(&format!("explore {arguments}"))["states"], states, "{arguments}");
        }
        workspace.run("import murphi model.m -o other.cxl --set NO_SUCH=1").exits(2).says("NO_SUCH");
    }
}

#[test]
fn a_scalarset_in_a_union_can_be_resized_after_import() {
    let workspace = sample("unions");
    workspace.write("model.m", workspace.read("model.m").replace("{ Memory }", "{ Memory, Disk }"));
    workspace.run("import murphi model.m -o model.cxl").exits(0);
    let states = |arguments: &str| workspace.json(&format!("explore {arguments}"))["states"].as_u64();
    assert_eq!(states("model.cxl --set CORES=3"), states("model.m --set CORES=3"));
    assert!(states("model.cxl --set CORES=3") > states("model.cxl"));
}

#[test]
fn only_what_can_be_seen_undefined_is_an_option() {
    let workspace = sample("partly_defined");
    workspace.run("import murphi model.m -o model.cxl").exits(0);
    let text = workspace.read("model.cxl");
    let plain: Vec<_> = text.lines().filter(|line| line.starts_with("var ") && !line.contains("option")).collect();
    assert_eq!(plain, ["var always: bool", "var swept: [Id]bool"]);
}

/// `x` is 0 at the start, and `u`, `r` and `a` are undefined.
fn with_rule(declarations: &str, rule: &str) -> String {
    format!(
        "type Small: 0..2; Pair: record left, right: Small end;
var x, u: Small; r, s: Pair; a: array [1..2] of Small;
{declarations}
startstate x := 0 end;
{rule}"
    )
}

#[test]
fn violations_are_murphis() {
    const UNION: &str = "type Either: union { scalarset(2), enum { Other } }; var e: Either;";
    let cases = [
        ("", "rule begin x := u end", "violated"),
        ("", "rule u = 0 ==> x := 1 end", "violated"),
        ("", "rule x = 1 & u = 0 ==> x := 1 end", "proved"),
        ("", "rule begin r := s end", "proved"),
        ("", "rule r = s ==> x := 1 end; invariant x = 0", "violated"),
        ("", "invariant x = 0 | u = 0", "proved"),
        ("", "invariant u = u", "violated"),
        ("", "rule var t: Small; begin x := t end", "violated"),
        ("", "rule begin clear a; x := a[1]; undefine a[2] end; invariant x = 0", "proved"),
        ("", "rule begin x := x + 1 end", "violated"),
        ("", "rule begin a[x] := 0 end", "violated"),
        ("", "rule begin x := 2 / x end", "violated"),
        ("", "rule begin put u; put a[1] end", "proved"),
        ("", "rule begin put a[x] end", "violated"),
        ("", "alias e: a[x] do rule false ==> e := 0 end end", "violated"),
        ("", "rule begin assert x = 1 \"no\" end", "violated"),
        ("", "rule begin switch x case 1: error \"one\"; else x := 2 end end", "proved"),
        ("", "rule begin for i := 1 to x do a[i] := 0 end end", "violated"),
        ("", "rule begin for i := 1 to x by 1 do x := 0 end end", "violated"),
        ("", "rule begin for i := 0 to 5 by 2 do x := i / 2 end end; invariant x != 1", "proved"),
        ("", "ruleset i := 3 to -1 by -2 do rule begin x := (i + 1) / 2 end end; invariant x != 2", "violated"),
        ("", "rule begin while x = 0 do u := 0 end end", "violated"),
        ("procedure p(n: Small); begin end;", "rule begin p(u) end", "proved"),
        ("procedure p(n: Small); begin x := n end;", "rule begin p(u) end", "violated"),
        ("procedure p(n: 1..2); begin end;", "rule begin p(x) end", "violated"),
        ("procedure p(n: Small); begin x := 1; assert n = 0; x := 0 end;", "rule begin p(x) end", "proved"),
        ("procedure p(var n: Small); begin x := 1; assert n = 1 end;", "rule begin p(x) end", "proved"),
        ("function f(): Small; begin return u end;", "rule begin r.left := f() end", "violated"),
        ("function f(): Small; begin if x = 1 then return 0 end end;", "invariant f() = 0", "violated"),
        (
            "procedure p(var n: Small); begin assert n = 0 end;",
            "function f(): boolean; begin p(x); return true end; invariant f()",
            "proved",
        ),
        (UNION, "rule begin x := u end", "proved"),
        (UNION, "rule begin for i := 1 to x do a[i] := 0 end end", "proved"),
        (UNION, "rule e = Other ==> x := 1 end; invariant x = 0", "proved"),
        (UNION, "rule e != Other ==> x := 1 end; invariant x = 0", "violated"),
        (UNION, "rule begin clear e end; invariant isundefined(e) | e != Other", "proved"),
    ];
    for (declarations, rule, verdict) in cases {
        let result = with_murphi(&with_rule(declarations, rule)).json("explore model.m");
        assert_eq!(result["verdict"], verdict, "{declarations} {rule}");
    }
}

#[test]
fn a_violation_points_into_the_murphi_file() {
    with_murphi(&with_rule("", "rule begin\n  x := 1;\n  x := u;\nend"))
        .run("explore model.m")
        .exits(1)
        .says("model.m:7");
}

#[test]
fn what_cannot_be_read_is_refused_with_its_line() {
    let cases = [
        ("var m: MultiSet [0] of Small;", "at least one entry"),
        ("var f: real(4, 10);", "`real` is not supported"),
        ("assume x", "expected a boolean"),
        ("rule begin cover end", "expected"),
        ("externfun f(n: Small): Small \"f.h\";", "`externfun` is not supported"),
        ("invariant (x & true) = 0", "expected an integer, found a boolean"),
        ("invariant (x * 0x10000000000 ^ 1) = 0", "must fit in 40 bits"),
        ("function f(n: 0..f(0)): Small; begin return 0 end;", "in its own heading"),
        ("rule begin for i := 0 to x by 0 do end end", "the step of this loop is 0"),
        ("rule x == 0 ==> for i := 2 to 0 by 1 do end end", "leads away from its last value"),
        ("function f(): boolean; begin x := 1; return true end; invariant f()", "side effects"),
        ("rule begin y := 0 end", "`y` is not declared"),
        ("rule begin r.lefts := 0 end", "did you mean `left`?"),
        ("rule begin x := true end", "found a boolean"),
        ("ruleset i: Small do rule begin i := 0 end end", "cannot be changed"),
        ("var x: boolean;", "`x` is declared twice"),
        ("var y: 0..x;", "expected a constant"),
        ("var y: 1..0;", "this range is empty"),
        ("const big: 9223372036854775807 + 1;", "expected a constant"),
        ("rule begin x := 0", "found the end of the file"),
        ("/* open", "never closed"),
    ];
    for (text, message) in cases {
        let workspace = with_murphi(&with_rule("", text));
        workspace.run("import murphi model.m -o model.cxl").exits(2).says(message).says("model.m:5");
        assert!(!workspace.path("model.cxl").exists());
    }
    with_murphi("").run("check model.m").exits(2).says("no `startstate`");
}

#[test]
fn deep_nesting_is_an_error() {
    for (prefix, repeated) in [
        ("invariant ", "("),
        ("invariant ", "!"),
        ("invariant 0 = 0", " + 1"),
        ("invariant ", "true -> "),
        ("invariant ", "forall i: boolean do "),
        ("var y: ", "array [boolean] of "),
        ("rule begin ", "if true then "),
        ("rule begin if true then ", "elsif true then "),
        ("", "ruleset i: boolean do "),
    ] {
        let model = with_rule("", &format!("{prefix}{}", repeated.repeat(20_000)));
        with_murphi(&model).run("check model.m").exits(2).says("nested more than");
    }
}

#[test]
fn import_takes_any_file_name_and_replaces_nothing_unasked() {
    let workspace = Workspace::new();
    workspace.write("model.txt", with_rule("", ""));
    workspace.write("model.cxl", "mine");
    workspace.run("import murphi model.txt -o model.cxl").exits(2).says("--force");
    assert_eq!(workspace.read("model.cxl"), "mine");
    workspace.run("import murphi model.txt -o model.cxl --force").exits(0);
    workspace.run("check model.cxl").exits(0);
}

#[test]
fn public_models_have_their_known_answers() {
    let Some(folder) = external_inputs("CXLPROVE_MURPHI_DIR") else { return };
    let workspace = Workspace::new();
    for entry in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), workspace.path(entry.file_name())).unwrap();
        workspace.run(&format!("check {}", entry.file_name().display())).exits(0);
    }
    assert_eq!(workspace.json("explore german_baukus.m --set PROC_NUM=2")["states"], 1506);
    assert_eq!(workspace.json("explore german.ctc.m")["verdict"], "proved");
    assert_eq!(workspace.json("bmc german_buggy.m --depth 20")["verdict"], "violated");
}
