//! The language: what it means, what it refuses, and how it says so.

use crate::common::Workspace;

const TYPES: &str = "
index Node = 3
enum Colour { Red, Green }
enum Light { Green, Amber }
enum Shape { Dot, Line(length: 0..9), Box(length: 0..9, filled: bool) }
record Pair { first: 0..9, second: option<nat> }
var number: -5..5
var wide: 0..100000
var shape: Shape
var pair: Pair
var line: queue<Shape, 3>
var grid: [Node][Colour]bool
var maybe: option<option<0..3>>
var done: bool
fn twice(x: int): int = x + x
fn first_over(limit: int): option<0..9> {
  for i: 0..9 { if i * i > limit { return i } }
  return none
}
proc swap(var a: 0..9, var b: 0..9) { let old = a  a = b  b = old }
";

/// Statements, and what must hold after them.
const MEANINGS: &[(&str, &str)] = &[
    ("number = -7 / 2", "number == -3 && -7 % 2 == -1 && 7 % -2 == 1"),
    ("number = 2  number = number * number - 9", "number == -5 && twice(twice(number)) == -20"),
    ("wide = 99999  wide = wide / 7 + wide % 7", "wide == 14289"),
    ("number = any 2..3", "number in {2, 3}"),
    ("shape = Box(filled: true, length: 4)", "shape is Line(n) | Box(n, true) && n == 4 && shape.length == 4"),
    ("shape = Box(4, true)  shape = Line(4)", "shape == Line(4) && shape !is Box && shape != Line(3)"),
    ("shape = Line(1)  shape.length = 2", "match shape { Dot => 0, Line(n) => n, _ => 9 } == 2"),
    ("pair = Pair(1, 2)  pair = Pair(pair.second!, pair.first)", "pair == Pair(2, 1) && pair is Pair(second: some)"),
    ("var other: 0..9 = 7  swap(pair.first, other)  number = other", "pair.first == 7 && number == 0"),
    (
        "line = [Dot, Line(1)]  line.push(Line(2))  line.pop()",
        "line == [Line(1), Line(2)] && line.len == 2 && line[2] == none",
    ),
    ("line = [Dot]  line.pop()  line.push(Line(5))", "line.head.length == 5 && !line.full && line[-1] is none"),
    (
        "var n: Node = 2  ref row = grid[n]  n = 3  row[Green] = true",
        "grid[2][Green] && !grid[3][Green] && grid[1] == [false, false]",
    ),
    (
        "for n: Node { grid[n][Red] = n != 2 }",
        "(exists a != b: Node. grid[a][Red] && grid[b][Red]) && !forall n: Node. grid[n][Red]",
    ),
    ("number = -4", "pair.second != some(number) && pair.second !in {some(number)}"),
    ("maybe = some(none)", "maybe is some(none) && maybe != none && maybe !is 0"),
    ("maybe = 3", "maybe is 3 && maybe!! == 3 && maybe != 7 && maybe != -1"),
    ("number = 1  pair = default", "first_over(number + 9) == 4 && first_over(99) == none && pair.second is none"),
    ("match Light.Green { Amber => number = 1  Green => { number = 2 } }", "number == 2 && (let k = number; k > 1)"),
    ("number = 1  if number == 1 { done = true  return }  number = 2", "number == 1 && (number == 1 || 1 / 0 == 0)"),
];

#[test]
fn the_interpreter_and_the_solver_agree_on_what_code_means() {
    for (statements, outcome) in MEANINGS {
        let model = |claim: String| {
            format!("{TYPES}rule R when !done {{ {statements}\n done = true }}\nproperty p = done ==> {claim}")
        };
        let (right, wrong) = (
            Workspace::with_model(&model(format!("({outcome})"))),
            Workspace::with_model(&model(format!("!({outcome})"))),
        );
        assert_eq!(right.json("explore model.cxl")["verdict"], "proved", "{statements}");
        assert_eq!(right.json("bmc model.cxl --depth 1")["verdict"], "safe_to_depth", "{statements}");
        assert_eq!(wrong.json("bmc model.cxl --depth 1")["verdict"], "violated", "{statements}");
    }
}

#[test]
fn each_fault_has_its_message() {
    let faults = [
        ("rul R {}", "did you mean `rule`?"),
        ("axiom a = true", "expected a declaration, found `axiom`"),
        ("property p = numbr == 1", "did you mean `number`?"),
        ("property p = pair.frist == 1", "did you mean `first`?"),
        ("property p = shape is Bx", "did you mean `Box`?"),
        ("var v: Colur", "did you mean `Colour`?"),
        ("property p = Green == Green", "a variant of both"),
        ("property p = shape == Line", "write `is Line`"),
        ("property p = number", "expected `bool`, found `-5..5`"),
        ("property p = grid[4][Red]", "there is no Node 4"),
        ("property p = forall a, b: Node. a < b", "expected `int`, found `Node`"),
        ("property p = forall s: option<Shape>. true", "cannot range over `option<Shape>`"),
        ("var extra: set<Shape>", "cannot range over `Shape`"),
        ("var extra: bag<bool, 0>", "a bag's capacity must be at least 1"),
        ("var extra: bag<bool, 2> rule R { extra = any bag<bool, 2> }", "`any` cannot choose a bag"),
        ("var extra: bag<bool, 2> rule R { extra.push(true) }", "a bag has `.add(value)`"),
        ("var extra: bag<bool, 2> rule R { for m in extra { } }", "a loop runs through a type or a set"),
        ("var extra: bag<bool, 2> progress p(m in extra) = m", "only a rule can take a parameter from a container"),
        ("var extra: queue<bool, 2> rule R { extra.remove(true) }", "not the name of a message in a queue"),
        ("var extra: queue<bool, 2> rule R(m in extra) { assert ahead(m).empty }", "`ahead` cannot stand in"),
        ("property p = match true, false { _ => true }", "an arm needs a pattern for each value: 2, not 1"),
        ("property p = shape is Line(n) || n == 1", "unknown name `n`"),
        ("property p = any bool", "can make a choice"),
        ("rule R when done = true {}", "`==` compares"),
        ("rule R { let x = 1  x = 2 }", "cannot be changed"),
        ("rule R { line = [Dot, Dot, Dot, Dot] }", "does not fit"),
        ("rule R { ref n = shape.length }", "cannot point inside"),
        ("rule R {} rule R {}", "already declared"),
        ("fn f(): bool { done = true  return done }", "can change the state"),
        ("proc p() { done = true } fn f(): bool { p()  return done }", "procedure that changes the state"),
        ("fn f(): bool = g() fn g(): bool = f()", "defined in terms of itself"),
        ("record Loop { next: option<Loop> }", "defined in terms of itself"),
        ("restriction r = done rule R when !r {}", "where dropping it lets more happen"),
        ("restriction r = done property p = r", "only in a rule's guard"),
        ("var s: stream<bool> rule R when s.empty {}", "a stream never ends"),
        ("override rule Missing {}", "no declaration of this kind and name"),
        ("const C = 1152921504606846976 * 4", "pass 2^60"),
        ("property p = forall n: 0..9. shape is Line(n)", "`n` is already in scope"),
        ("property p = shape is Line(number)", "`number` is already in scope"),
        ("property p = number > default", "`default` does not fit here"),
        ("const C = number", "must be a constant"),
        ("var index: bool", "`index` is a reserved word"),
        ("use \"absent.cxl\"", "cannot read absent.cxl"),
        ("use \"model.cxl\"", "uses itself"),
        ("/* open", "never closed"),
        ("var s: stream<bool> initially !done litmus t { always done }", "needs a `start`"),
        ("litmus t { alway done }", "did you mean `always`?"),
        ("litmus t { path { Nowhere } }", "unknown rule `Nowhere`"),
    ];
    let line = format!("model.cxl:{}:", TYPES.lines().count() + 1);
    for (text, message) in faults {
        Workspace::with_model(&format!("{TYPES}{text}"))
            .run("check model.cxl")
            .exits(2)
            .says(message)
            .says(&line)
            .says("^");
    }
    Workspace::with_model("language 2").run("check model.cxl").exits(2).says("this release reads 1");
}

#[test]
fn one_run_reports_several_faults_and_no_echoes() {
    let types =
        "var a: Missing\nvar b: bool\nrule R when a == 1 { let x = oops  b = x  b = 3 }\nproperty p = b && nope";
    let syntax = "rule A { = }\nrule B {}\nproperty = 1\nenum E { , }";
    for (text, lines) in [(types, vec![1, 3, 3, 4]), (syntax, vec![1, 3, 4])] {
        let errors = Workspace::with_model(text).run("check model.cxl --json").exits(2).json()["errors"].clone();
        assert_eq!(
            errors.as_array().unwrap().iter().map(|error| error["line"].as_u64().unwrap()).collect::<Vec<_>>(),
            lines
        );
    }
}

#[test]
fn input_past_a_limit_is_refused() {
    let doubling: String = (1..60).map(|n| format!("fn f{n}(): int = f{0}() + f{0}()\n", n - 1)).collect();
    let chain: String = (0..30_000).map(|n| format!("type T{n} = T{}\n", n + 1)).collect();
    let cases = [
        (format!("property p = {}true", "(".repeat(100_000)), "nests deeper"),
        (format!("const C = 1{}", " + 1".repeat(100_000)), "nests deeper"),
        (format!("var v: {}bool", "option<".repeat(100_000)), "nests deeper"),
        (format!("rule R {{ {} }}", "if true {} else ".repeat(100_000)), "nests deeper"),
        (chain, "nest deeper"),
        (format!("var x: bool fn f0(): int = 1\n{doubling}property p = f59() > 0"), "past the limit"),
        ("property p = forall a, b, c: 0..99999. a + b != c".into(), "past the limit"),
        ("rule R(a, b: 0..99999) {}".into(), "limit of 1000000 instances"),
        ("var v: [0..999][0..999]bool".into(), "the limit is 65536"),
        ("var v: queue<bool, 1000000000000>".into(), "the limit is 65536"),
        ("const C = 99999999999999999999".into(), "larger than the limit"),
    ];
    for (text, message) in cases {
        Workspace::with_model(&format!("{text}\nvar state: bool")).run("matrix model.cxl").exits(2).says(message);
    }
    Workspace::new().run("check /dev/zero").exits(2).says("larger than the limit");
}

#[test]
fn files_as_people_save_them_give_the_same_result() {
    let clean = "// café\nvar x: 0..3\nrule R when x < 3 {\n  x = x + 1\n}\nproperty p = x < 3\n";
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let forms = [
        marked.clone().into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        clean.replace("  ", "\t").into_bytes(),
        clean.chars().map(|latin1| latin1 as u8).collect(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
    ];
    let workspace = Workspace::new();
    let result = |bytes: &[u8]| {
        workspace.write("my models/a model.cxl", bytes);
        workspace.run_with(["matrix", "my models/a model.cxl", "--no-cache"]).exits(1).stdout
    };
    let expected = result(clean.as_bytes());
    assert!(expected.contains("my models/a model.cxl:6"));
    forms.iter().for_each(|bytes| assert_eq!(result(bytes), expected));
}

#[test]
fn the_tour_and_the_references_example_are_proved() {
    let reference = std::fs::read_to_string(crate::common::repository("docs/language.md")).unwrap();
    let example = reference.split("```cxl\n").nth(1).unwrap().split("```").next().unwrap();
    for model in [example, &std::fs::read_to_string(crate::common::repository("tests/data/language/tour.cxl")).unwrap()]
    {
        Workspace::with_model(model).run("matrix model.cxl").exits(0);
    }
}

#[test]
fn a_check_in_an_initial_condition_is_never_an_assumption() {
    let model = |guard: &str| format!("var a: [0..3]bool var i: 0..4 initially {guard} !a[i] property p = i < 4");
    for command in ["matrix", "explore", "bmc --depth 1"] {
        Workspace::with_model(&model("")).run(&format!("{command} model.cxl")).exits(1).says("a value outside `0..3`");
        Workspace::with_model(&model("i < 4 &&")).run(&format!("{command} model.cxl")).exits(0);
        Workspace::with_model(&model("i < 4 initially")).run(&format!("{command} model.cxl")).exits(0);
    }
}

#[test]
fn an_override_cannot_hide_a_property() {
    let workspace = Workspace::new();
    workspace.write("base.cxl", "var x: bool property p = x");
    workspace.write("stranger.cxl", "override property p = true");
    let cases = [
        ("use \"stranger.cxl\"", "a file that this one uses"),
        ("override invariant p = true", "another kind of declaration"),
        ("override progress p = true", "another kind of declaration"),
    ];
    for (text, message) in cases {
        workspace.write("model.cxl", format!("use \"base.cxl\" {text}"));
        workspace.run("matrix model.cxl").exits(2).says(message);
    }
    workspace.write("model.cxl", "use \"base.cxl\" override property p = !x");
    workspace.run("matrix model.cxl").exits(0);
}

#[test]
fn a_type_named_set_in_another_file_can_be_chosen_and_compared() {
    let workspace = Workspace::with_model("use \"types.cxl\" var x: bool rule R { x = any set < 1 } property p = !x");
    workspace.write("types.cxl", "type set = 0..2");
    workspace.run("explore model.cxl").exits(1).says("p (model.cxl:1) is false after 1 step");
}
