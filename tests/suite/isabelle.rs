//! `cxlprove import isabelle`, on small theories of our own and on the paper's.

use crate::common::{Run, Workspace, external_inputs, repository};
use serde_json::{Value, json};

/// Imports a folder of tests/data/isabelle into `model.cxl`.
fn import(workspace: &Workspace, folder: &str, flags: &str) -> Run {
    let folder = repository(&format!("tests/data/isabelle/{folder}"));
    workspace.run_with(["import", "isabelle", &folder, "-o", "model.cxl"].into_iter().chain(flags.split_whitespace()))
}

fn imported(folder: &str, flags: &str) -> Workspace {
    let workspace = Workspace::new();
    import(&workspace, folder, flags).exits(0);
    workspace
}

/// A workspace with the MSI theories in `src`, each changed by `edit`.
fn edited_msi(edit: impl Fn(String) -> String) -> Workspace {
    let workspace = Workspace::new();
    for name in ["Links", "Rules", "Safety"] {
        let text = std::fs::read_to_string(repository(&format!("tests/data/isabelle/msi/{name}.thy"))).unwrap();
        workspace.write(&format!("src/{name}.thy"), edit(text));
    }
    workspace
}

/// Imports a theory with a small state, in which `body` defines `P`, the invariant.
fn import_invariant(body: &str) -> Run {
    let workspace = Workspace::new();
    let header = "theory T imports Main begin\nrecord s = b :: bool n :: nat\n\
                  definition \"R T = [T⦇b := True⦈]\" definition \"I T = b T\"\n";
    workspace.write("T.thy", format!("{header}{body}\nend\n"));
    workspace.run("import isabelle . -o model.cxl --rules R --initial I --invariant P")
}

/// Imports a whole theory that defines `Inv`, `start` and `rules`.
fn imported_theory(theory: &str, rules: &str) -> Workspace {
    let workspace = Workspace::new();
    workspace.write("T.thy", theory);
    workspace.run(&format!("import isabelle . --rules {rules} --invariant Inv --initial start -o model.cxl")).exits(0);
    workspace
}

fn failures(matrix: &Value) -> Vec<String> {
    let show = |failure: &Value| format!("{} {} {}", failure["conjunct"], failure["rule"], failure["args"]);
    matrix["failures"].as_array().unwrap().iter().map(|failure| show(failure).replace('"', "")).collect()
}

#[test]
fn an_inductive_invariant_is_proved_for_both_devices() {
    let workspace = imported("msi", "");
    let matrix = workspace.json("matrix model.cxl");
    assert_eq!(matrix["verdict"], "proved");
    assert_eq!((&matrix["conjuncts"], &matrix["rule_instances"]), (&json!(10), &json!(12)));
    assert_eq!(workspace.json("explore model.cxl")["verdict"], "proved");
    let model = workspace.read("model.cxl");
    for line in [
        "/// Safety.thy:12, SWMR_state_machine: λT. SWMR T\nproperty SWMR_state_machine_1 =",
        "invariant SWMR_state_machine_7 = down0.empty || down1.empty",
        "invariant SWMR_state_machine_10 = down0.empty || down1.empty",
        "rule Read(d: Device)",
        "up0.push(Request(Get, serial))",
        "var up0: queue<Message, 2>",
        "var code0: stream<",
    ] {
        assert!(model.contains(line), "no `{line}` in\n{model}");
    }
}

#[test]
fn instances_are_not_assumed_to_mirror() {
    let workspace = imported("msi", "--rules allTransitions' --rules badTransitions");
    assert_eq!(failures(&workspace.json("matrix model.cxl")), ["SWMR_state_machine_8 GiveBad [2]"]);
    assert_eq!(workspace.json("bmc model.cxl --depth 8")["verdict"], "violated");
    let first_only = imported("msi", "--rules badTransitions --devices 1");
    assert_eq!(first_only.json("matrix model.cxl")["verdict"], "proved");
}

#[test]
fn further_properties_can_be_chosen() {
    let workspace = imported("msi", "--property 5 --property Safety.nobody_writes");
    assert_eq!(workspace.json("check model.cxl")["properties"], 3);
    assert_eq!(workspace.json("explore model.cxl")["verdict"], "violated");
    assert_eq!(imported("msi", "--property all").json("check model.cxl")["properties"], 10);
    import(&workspace, "msi", "--property 11").exits(2).says("1 to 10");
}

#[test]
fn spelling_and_line_endings_do_not_matter() {
    let translation = |edit: fn(String) -> String| {
        let workspace = edited_msi(edit);
        workspace.run("import isabelle src -o model.cxl").exits(0);
        workspace.read("model.cxl")
    };
    let plain = translation(|text| text);
    assert_eq!(translation(|text| text.replace('\n', "\r\n")), plain);
    assert_eq!(
        translation(|text| text.replace('∧', "\\<and>").replace("\\<lparr>", "⦇").replace("\\<Sigma>", "Σ")),
        plain
    );
    assert_eq!(translation(|text| text.replace("+=down", "\\<dagger>").replace(" s= ", " becomes ")), plain);
}

#[test]
fn importing_again_after_an_edit_reuses_the_cache() {
    let workspace = edited_msi(|text| text);
    workspace.run("import isabelle src -o model.cxl").exits(0);
    workspace.run("matrix model.cxl").exits(0);
    let edit = "\n\n(up0 T = [] ∨ line_of T 0 ≠ M))\"";
    workspace
        .write("src/Safety.thy", workspace.read("src/Safety.thy").replace("(down0 T = [] ∨ down1 T = []))\"", edit));
    workspace.run("import isabelle src -o model.cxl").exits(0);
    let matrix = workspace.json("matrix model.cxl");
    assert_eq!(matrix["verdict"], "proved");
    assert!(matrix["cells"]["cached"].as_u64().unwrap() >= 9 * 12, "{matrix}");
}

#[test]
fn an_edited_translation_is_not_overwritten() {
    let workspace = imported("msi", "");
    workspace.write("model.cxl", workspace.read("model.cxl") + "invariant mine = true\n");
    import(&workspace, "msi", "").exits(2).says("--force");
    import(&workspace, "msi", "--force").exits(0);
}

#[test]
fn known_values_follow_hol() {
    let model = imported("library", "--rules rules --invariant known --initial start").read("model.cxl");
    let rows: Vec<_> = model.lines().filter(|line| line.contains(" known_")).collect();
    assert_eq!(rows.len(), 49);
    assert!(rows.iter().all(|row| row.ends_with(" = true")), "{rows:#?}");
}

#[test]
fn unknown_lists_and_numbers_agree_with_known_ones() {
    let workspace = imported("library", "--rules rules --invariant unknown --initial start --property all");
    let matrix = workspace.json("matrix model.cxl");
    assert_eq!(matrix["verdict"], "proved", "{:?}", failures(&matrix));
    assert_eq!(matrix["rule_instances"], 12);
}

#[test]
fn functions_sets_tuples_and_several_successors() {
    let flags = "--rules Enter --rules Leave --rules Forget --invariant safe --initial begin_at_A";
    let workspace = imported("shapes", flags);
    let matrix = workspace.json("matrix model.cxl");
    assert_eq!((&matrix["verdict"], &matrix["rule_instances"]), (&json!("proved"), &json!(5)));
    // Serving all three takes three entries and two hand-overs.
    let workspace = imported("shapes", &format!("{flags} --property never_all_served"));
    assert_eq!(workspace.json("explore model.cxl")["trace"]["steps"].as_array().unwrap().len(), 5);
    import(&workspace, "shapes", &format!("{flags} --property weighed")).exits(2).says("Ring.thy:16").says("nat ⇒ nat");
    import(&workspace, "shapes", &format!("{flags} --property uses_inductive"))
        .exits(2)
        .says("`inductive` is not supported");
}

#[test]
fn an_open_value_is_never_a_convenient_one() {
    let matrix = |rule: &str, invariant: &str| {
        imported("open_cases", &format!("--rules {rule} --invariant {invariant} --initial start"))
            .json("matrix model.cxl")
    };
    for rule in ["Head", "The", "Fun", "Case", "Selector", "Undefined"] {
        assert_eq!(failures(&matrix(rule, "calm")), [format!("calm_1 {rule} []")]);
        assert_eq!(matrix(rule, "steady")["verdict"], "proved", "{rule}");
    }
    for rule in ["Primrec", "Nth", "WholeState"] {
        assert_eq!(matrix(rule, "steady")["verdict"], "failed", "{rule}");
    }
    let guarded = imported("open_cases", "--rules Guarded --invariant calm --initial start");
    assert!(!guarded.read("model.cxl").contains("undefined"));
    guarded.run("matrix model.cxl").exits(0);
}

#[test]
fn capacity_is_an_obligation() {
    let two = imported("open_cases", "--rules PushTwo --invariant calm --initial start");
    assert_eq!(failures(&two.json("matrix model.cxl")), ["calm_2 PushTwo []"]);
    // The list reaches five entries, which its queue cannot show.
    let workspace = Workspace::new();
    import(&workspace, "open_cases", "--rules Push --invariant short --initial start").exits(0).says("does not bound");
    workspace.run("matrix model.cxl").exits(1).says("full");
    workspace.run("explore model.cxl").exits(1);
    import(&workspace, "open_cases", "--rules Push --invariant calm --initial loose_start").exits(2).says("no bound");
    let long = "--rules Guarded --invariant calm --initial long_start";
    import(&workspace, "open_cases", &format!("{long} --capacity 2")).exits(2).says("3 entries");
    import(&workspace, "open_cases", long).exits(0);
    workspace.run("matrix model.cxl").exits(1);
}

#[test]
fn faults_are_reported_with_their_line() {
    for (body, message) in [
        ("definition \"P T = (b T ∧ mystery T)\"", "`mystery` is not declared"),
        ("definition \"P T = (b T ∧)\"", "unexpected `)`"),
        ("definition \"P T = b T ∧ b T\"", "may need parentheses"),
        ("definition \"P T = (b T = n T)\"", "expected a value of type `bool`"),
        ("definition \"P T = (b T ∧ 1)\"", "this is a number"),
        ("definition \"P T = (∀k. k ≤ n T)\"", "too many values"),
        ("definition \"P T = (b T ∧ (SOME x. x))\"", "unexpected `.`"),
        (
            "fun f :: \"nat ⇒ bool\" where \"f 0 = True\" | \"f (Suc k) = f k\" definition \"P T = f (n T)\"",
            "come to an end",
        ),
        ("consts c :: bool definition \"P T = (b T ∧ c)\"", "gives it no value"),
        ("locale l = fixes x :: bool begin definition \"P T = b T\" end", "inside a locale"),
        ("type_synonym t = \"t list\" definition P :: \"t ⇒ bool\" where \"P T = True\"", "refers to itself"),
        ("definition P :: nat where \"P = 1\"", "expected a predicate"),
        ("(* (* *) definition \"P T = b T\"", "never ends"),
    ] {
        import_invariant(body).exits(2).says(message).says("T.thy:4");
    }
    import_invariant("definition \"P T = b T\" definition \"unused = (THE x. ⊥⊥\"").exits(0);
    import_invariant("definition \"Q T = b T\"").exits(2).says("definition of `P`");
}

#[test]
fn huge_terms_are_refused() {
    let brackets = format!("definition \"P T = {}b T{}\"", "(".repeat(50_000), ")".repeat(50_000));
    import_invariant(&brackets).exits(2).says("nested too deeply");
    import_invariant(&format!("definition \"P T = (0 < n T{})\"", " + 1".repeat(50_000))).exits(2).says("too deeply");
    let doubling = (0..40).map(|k| format!("definition \"f{} x = f{k} (f{k} x)\"\n", k + 1)).collect::<String>();
    let body = format!("definition \"f0 x = x * (x::nat)\"\n{doubling}definition \"P T = (f40 (n T) = 0)\"");
    import_invariant(&body).exits(2).says("too large");
    let long = format!("definition \"P T = (b T{})\"", " ∧ b T".repeat(4999));
    import_invariant(&long).exits(0).says("5,000 conjuncts");
}

#[test]
fn imports_must_be_there_and_names_unambiguous() {
    let run = |workspace: &Workspace| workspace.run("import isabelle src -o model.cxl").exits(2);
    run(&edited_msi(|text| text.replace("imports Main", "imports Rules"))).says("imports itself");
    run(&edited_msi(|text| text.replace("imports Main", "imports Absent"))).says("cannot find the theory `Absent`");
    let workspace = edited_msi(|text| text);
    workspace.write("src/Old.thy", workspace.read("src/Rules.thy").replace("theory Rules", "theory Old"));
    workspace.write("src/Broken.thy", "theory Broken imports Main begin definition \"");
    run(&workspace).says("`Old.allTransitions'` or `Rules.allTransitions'`");
    workspace.run("import isabelle src -o model.cxl --rules Rules.allTransitions'").exits(0);
    Workspace::new().run("import isabelle . -o model.cxl").exits(2).says("no .thy file");
}

/// Imports `Top`, whose rule uses `max`, beside `Base`, which defines it, and two theories that import `Base`.
fn import_above_hiding(imports: &str) -> (Workspace, Run) {
    let workspace = Workspace::new();
    let theory = |name: &str, imports: &str, body: &str| {
        workspace.write(&format!("{name}.thy"), format!("theory {name} imports {imports} begin\n{body}\nend\n"));
    };
    theory("Base", "Main", r#"record s = n :: nat definition "max (a::nat) (b::nat) = (0::nat)""#);
    theory("Hiding", "Base", "hide_const max");
    theory("Plain", "Base", "");
    theory("Programmed", "Base", "ML ‹›");
    theory("Top", imports, r#"definition "R T = [T⦇n := max (n T) 1⦈]" definition "I T = (n T = 0)""#);
    let run = workspace.run("import isabelle . -o model.cxl --rules R --initial I --invariant I");
    (workspace, run)
}

#[test]
fn a_command_reaches_the_theories_that_import_it() {
    for (imports, verdict) in [("Plain", "proved"), ("Hiding", "failed"), ("Main Base Hiding", "failed")] {
        let (workspace, run) = import_above_hiding(imports);
        run.exits(0);
        assert_eq!(workspace.json("matrix model.cxl")["verdict"], verdict, "{imports}");
    }
    import_above_hiding("Hiding Plain").1.exits(2).says("hidden in one imported theory and visible in another");
    import_above_hiding("Programmed").1.exits(2).says("Programmed.thy:2").says("Top.thy:2");
}

#[test]
fn bundles_inside_bundles_come_to_an_end() {
    let doubling = (0..40).map(|k| format!("bundle b{} begin unbundle b{k} b{k} end\n", k + 1)).collect::<String>();
    let body = format!("bundle b0 begin end\n{doubling}unbundle b40 definition \"P T = b T\"");
    import_invariant(&body).exits(2).says("the bundles are too large");
}

#[test]
fn json_names_the_folder_and_lists_warnings() {
    let answer = edited_msi(|text| text).json("import isabelle src -o model.cxl");
    assert_eq!((&answer["model"], &answer["warnings"]), (&json!("src"), &json!([])));
    assert!(answer["notes"].is_array());
    let workspace = edited_msi(|text| text.replace("imports Main", "imports Complex_Main"));
    let answer = workspace.json("import isabelle src -o model.cxl");
    assert!(answer["warnings"][0].as_str().unwrap().contains("`Complex_Main` is not read"), "{answer}");
}

#[test]
fn the_outline_has_a_goal_for_each_cell() {
    let workspace = imported("msi", "--rules allTransitions' --rules badTransitions");
    workspace
        .run_with(["export", "model.cxl", "--to", "isar", "-o", "Outline.thy", "--method", "smt (verit)"])
        .exits(0);
    let outline = workspace.read("Outline.thy");
    assert!(outline.is_ascii() && outline.contains("theory Outline imports \"Safety\" \"Rules\" begin"));
    assert_eq!((outline.matches("  show goal").count(), outline.matches("sorry").count()), (140, 1));
    let goal = |lemma: &str, number: usize| {
        let lines = outline.split(&format!("lemma {lemma}_preserves")).nth(1).unwrap().lines();
        { lines }
            .find(|line| line.contains(&format!("goal{number}:")))
            .unwrap()
            .split("T'\" ")
            .nth(1)
            .unwrap()
            .to_owned()
    };
    assert!(outline.contains("step: \"T' \\<in> set (GiveBad' T 1)\""));
    assert!(goal("GiveBad_1", 8).starts_with("sorry"));
    assert_eq!(goal("Drop_0", 4), "using step c(4) by (smt (verit))");
    // Taking a grant keeps SWMR by what is known of grants, and by nothing else.
    assert_eq!(goal("Take_0", 1), "using step c(8) c(9) by (smt (verit))");
    // A queue of capacity 2 is within the bound after any pop, but a list is not.
    assert_eq!(goal("Share_0", 2), "using step c(2) by (smt (verit))");
    assert!(!outline.contains("within their capacity"));
    workspace.run("export --to isar -o Paper.thy").exits(2).says("does not come from an Isabelle theory");
    workspace.run("export model.cxl --to isar -o not-a-name.thy").exits(2).says("name of a new theory");
}

#[test]
fn the_papers_theories() {
    let Some(folder) = external_inputs("CXLPROVE_ISABELLE_DIR") else { return };
    let (workspace, folder) = (Workspace::new(), folder.to_str().unwrap());
    workspace.run_with(["import", "isabelle", folder, "-o", "bad.cxl", "--rules", "badTransitions"]).exits(0);
    assert_eq!(workspace.json("check bad.cxl")["rules"], 19);
    workspace.run_with(["import", "isabelle", folder, "-o", "model.cxl"]).exits(0);
    let matrix = workspace.json("matrix model.cxl");
    assert_eq!((&matrix["cells"]["total"], &matrix["cells"]["unknown"]), (&json!(108_256), &json!(0)));
    assert_eq!((&matrix["conjuncts"], failures(&matrix).len()), (&json!(796), 3));
    assert!(failures(&matrix).iter().all(|failure| failure.ends_with("[2]")));
}

#[test]
fn a_list_that_is_read_only_past_its_capacity_is_kept() {
    let theory = r#"theory T imports Main begin
        datatype msg = Req | Ack
        record st = chan :: "msg list"  busy :: bool
        definition send :: "st => st list" where "send T = [T(| chan := chan T @ [Req] |)]"
        definition start :: "st => bool" where "start T = (chan T = [])"
        definition Inv :: "st => bool" where "Inv T = (case chan T of a # b # c # _ => c = Ack | _ => True)"
        end"#;
    let workspace = imported_theory(theory, "send");
    workspace.run("matrix model.cxl").exits(1).says("a push on a full queue");
}

#[test]
fn a_let_binds_a_name_that_is_also_a_constructor() {
    let theory = r#"theory T imports Main begin
        datatype line = M | S | I
        record st = a :: line  b :: line
        definition go :: "st => st list" where "go T = [T(| a := (let S = M in S), b := (let S = I in S) |)]"
        definition start :: "st => bool" where "start T = (a T = I & b T = I)"
        definition Inv :: "st => bool" where "Inv T = (a T = b T)"
        end"#;
    let workspace = imported_theory(theory, "go");
    assert_eq!(workspace.json("explore model.cxl")["trace"]["steps"][0]["state"], json!({ "a": "M", "b": "I" }));
}
