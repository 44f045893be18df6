//! The importer makes options of only some scalars. On random models, that must change no verdict and no count.

use crate::common::Workspace;
use crate::common::random::Random;

const DECLARATIONS: &str = "
type Id: 1..2; Pair: record p, q: boolean end;
var flip: boolean; at: Id; x: boolean; a: array [Id] of boolean; g: array [Id] of array [Id] of boolean;
  r: array [Id] of Pair;
procedure set(var b: boolean); begin b := false end;
procedure maybe_set(var b: boolean); begin if flip then return end; b := true end;
procedure unset(var b: boolean); begin undefine b end;
";

/// Asking whether a scalar is undefined makes it an option, even in code that never runs.
const FORCE_OPTIONS: &str = "
rule false & isundefined(x) & isundefined(a[1]) & isundefined(g[1][1]) & isundefined(r[1].p) & isundefined(r[1].q) ==>
begin end;
";

const DEFINE_ALL: &str =
    "x := false; for i: Id do a[i] := false; r[i].p := false; r[i].q := true; for j: Id do g[i][j] := false end end";

fn scalar(random: &mut Random, indices: &[&str]) -> String {
    let shape = random.pick(&["x", "a[I]", "a[I]", "g[I][J]", "g[I][J]", "r[I].p"]);
    shape.replace('I', random.pick(indices)).replace('J', random.pick(indices))
}

/// `indices` are the expressions that may index an array here.
fn statements(random: &mut Random, indices: &[&str], depth: usize) -> String {
    let statement = |random: &mut Random| {
        let (place, name) = (scalar(random, indices), ["i", "j", "k"][depth.min(2)]);
        let inner = [indices, &[name, name, name]].concat();
        match random.below(if depth < 2 { 14 } else { 9 }) {
            0..=2 => format!("{place} := true"),
            3 => format!("undefine {place}; {}", random.pick(&["set(P)", "maybe_set(P)", "flip := !flip; set(P)"])),
            4 => format!("unset({place}); at := 3 - at; set({place})"),
            5 => format!("undefine {}", random.pick(&["a", "g", "r[at]", "x"])),
            6 => format!("clear {}", random.pick(&["a", "g", "g[at]", "r", "x"])),
            7 => format!("alias e: {place} do undefine e; at := 3 - at; e := flip end"),
            8 => random.pick(&["r[1] := r[at]", "if flip then return end", "flip := !flip"]).to_owned(),
            9 => format!("if flip then {} end", statements(random, indices, depth + 1)),
            10 => format!("for {name} := 1 to at do {} end", statements(random, &inner, depth + 1)),
            _ => format!("for {name}: Id do {} end", statements(random, &inner, depth + 1)),
        }
        .replace('P', &place)
    };
    (0..=random.below(2)).map(|_| statement(random)).collect::<Vec<_>>().join("; ")
}

#[test]
fn leaving_out_options_changes_nothing() {
    let (workspace, mut plain_scalars) = (Workspace::new(), 0);
    for seed in 0..80 {
        let random = &mut Random(seed);
        let (first, second) = (statements(random, &["1", "at"], 0), statements(random, &["2", "at"], 0));
        let model = format!(
            "{DECLARATIONS}
startstate flip := false; at := 1; {DEFINE_ALL} end;
rule begin flip := !flip end;
rule begin {DEFINE_ALL} end;
rule begin {first}; {second} end;"
        );
        workspace.write("model.m", &model);
        workspace.write("forced.m", format!("{model}{FORCE_OPTIONS}"));
        let (chosen, forced) = (workspace.json("explore model.m"), workspace.json("explore forced.m"));
        assert_eq!((&chosen["verdict"], &chosen["states"]), (&forced["verdict"], &forced["states"]), "{model}");
        workspace.run("import murphi model.m -o model.cxl --force").exits(0);
        plain_scalars += usize::from(workspace.read("model.cxl").contains("var a: [Id]bool"));
    }
    assert!((10..75).contains(&plain_scalars), "`a` is no option in {plain_scalars} models");
}
