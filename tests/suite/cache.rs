//! The cache: what is reused, what is not, and what it survives.

use std::fs;
use std::process::Stdio;

use crate::common::random::{Random, RandomModel};
use crate::common::{BINARY, Workspace, repository};
use serde_json::{Value, json};

const MODEL: &str = "
const LIMIT = 2
enum Light { Off, Dim, On }
var light: Light
var level: 0..3
var spare: bool
fn low(): bool = level < LIMIT
rule Raise when low() && light != Off { level = level + 1 }
rule Start when light == Off { light = Dim }
rule Shine when level == LIMIT { light = On }
rule Reset when light == On { light = Off  level = 0 }
rule Flip when level < 3 { spare = !spare }
property bright = light == On ==> level > 1
invariant capped = level <= 2
invariant dark = light == Off ==> level == 0
";

fn cached(result: &Value) -> u64 {
    result["cells"]["cached"].as_u64().unwrap()
}

/// Checks `MODEL`, and then `edited` with the warm cache.
fn after_edit(edited: &str, flags: &str) -> Value {
    assert!(edited != MODEL || !flags.is_empty());
    let workspace = Workspace::with_model(MODEL);
    workspace.run("matrix model.cxl").exits(0);
    workspace.write("model.cxl", edited);
    workspace.json(&format!("matrix model.cxl {flags}"))
}

/// What must not depend on the cache, nor on the encoding.
pub fn verdicts(result: &Value) -> Value {
    let failures = |list: &Value| {
        list.as_array().unwrap().iter().map(|f| json!([f["conjunct"], f["rule"], f["args"]])).collect::<Value>()
    };
    let all = [&result["failures"], &result["initiation"]["failures"], &result["safety"]["failures"]].map(failures);
    json!([result["verdict"], result["cells"]["holds"], result["cells"]["unknown"], result["blocked_rules"], all])
}

fn entries(workspace: &Workspace) -> Vec<std::path::PathBuf> {
    fs::read_dir(workspace.path("cache/v2")).into_iter().flatten().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn order_names_and_comments_do_not_matter() {
    let reordered = MODEL.lines().rev().collect::<Vec<_>>().join("\n").replace("Off, Dim, On", "On, Off, Dim")
        + "\ninit { light = Off }";
    let renames =
        [("light", "lamp"), ("Dim", "Half"), ("Raise", "Up"), ("low", "room"), ("capped", "bounded"), ("LIMIT", "TOP")];
    let renamed = renames.iter().fold(MODEL.to_owned(), |text, (old, new)| text.replace(old, new));
    let commented = MODEL.replace("\nrule", "\n/// Note.\n/* More. */ rule");
    let inlined = MODEL.replace("when low() && light != Off", "when light in {On, Dim} && level <= 1");
    for edited in [reordered, renamed, commented, inlined] {
        let result = after_edit(&edited, "");
        assert_eq!((&result["solver_calls"], cached(&result)), (&json!(0), 15), "{edited}");
    }
}

#[test]
fn a_rename_after_a_reordering_is_still_free() {
    let workspace = Workspace::with_model(MODEL);
    workspace.run("matrix model.cxl").exits(0);
    let reordered = MODEL.lines().rev().collect::<Vec<_>>().join("\n");
    for text in [reordered.clone(), reordered.replace("level", "height")] {
        workspace.write("model.cxl", text);
        assert_eq!(workspace.json("matrix model.cxl")["solver_calls"], 0);
    }
}

#[test]
fn an_edit_re_solves_only_what_it_touches() {
    assert_eq!(cached(&after_edit(&format!("{MODEL}invariant extra = spare || level < 3"), "")), 15);
    assert_eq!(
        cached(&after_edit(
            &MODEL.replace("rule Start when light == Off", "rule Start when light == Off && spare"),
            ""
        )),
        12
    );
    assert_eq!(cached(&after_edit(&MODEL.replace("invariant dark = light == Off ==> level == 0", ""), "")), 10);
    // Only the cells that read `level` see a change to what Reset writes there.
    assert_eq!(
        cached(&after_edit(&MODEL.replace("light = Off  level = 0", "light = Off  level = 0  spare = false"), "")),
        15
    );
}

#[test]
fn a_conjunct_that_repeats_another_has_its_cells_wherever_it_stands() {
    let repeat = "invariant again = level < 3\n";
    for edited in [format!("{repeat}{MODEL}"), format!("{MODEL}{repeat}")] {
        let result = after_edit(&edited, "");
        assert_eq!((&result["solver_calls"], cached(&result)), (&json!(0), 20), "{edited}");
    }
}

#[test]
fn rules_that_are_checked_one_by_one_fill_the_cache_for_the_whole() {
    let workspace = Workspace::with_model(MODEL);
    for rule in ["Raise", "Start", "Shine", "Reset", "Flip"] {
        workspace.run(&format!("matrix model.cxl --rule {rule}")).exits(0);
    }
    assert_eq!(cached(&workspace.run("matrix model.cxl --json").exits(0).json()), 15);
}

#[test]
fn a_change_in_a_helper_a_type_or_a_setting_is_seen() {
    assert_eq!(after_edit(&MODEL.replace("level < LIMIT", "level <= LIMIT"), "")["verdict"], "failed");
    assert_eq!(after_edit(MODEL, "--set LIMIT=1")["verdict"], "failed");
    assert_eq!(after_edit(&MODEL.replace("0..3", "0..1"), "")["verdict"], "failed");
    assert_eq!(after_edit(&MODEL.replace("Off, Dim, On", "On, Dim, Off"), "")["verdict"], "failed");
    let workspace = Workspace::new();
    workspace.run("matrix").exits(0);
    workspace.run("matrix --relax perfect_tracking@HostSharedRdOwnSelf").exits(1);
}

#[test]
fn a_proof_goes_when_its_premise_goes() {
    let model = "var a: bool var b: bool rule R { a = b } property p = !a";
    let workspace = Workspace::with_model(&format!("{model} invariant q = !b"));
    workspace.run("matrix model.cxl").exits(0);
    workspace.write("model.cxl", model);
    workspace.run("matrix model.cxl").exits(1);
}

#[test]
fn after_any_edits_a_warm_cache_gives_the_cold_verdicts() {
    let workspace = Workspace::new();
    let mut reused = 0;
    for seed in 0..8 {
        let (mut model, mut random) = (RandomModel::new(seed), Random(seed + 1000));
        for _ in 0..8 {
            let (rule, conjunct) = (random.below(model.rules.len()), random.below(model.conjuncts.len()));
            match random.below(7) {
                0 => model.rules[rule] = random.rule(),
                1 => model.conjuncts[conjunct] = random.conjunct(),
                2 if conjunct > 0 => drop(model.conjuncts.remove(conjunct)),
                3 => model.rules.reverse(),
                4 => model.varied_start ^= true,
                _ => model.conjuncts.push(random.conjunct()),
            }
            let order = random.pick(&["Idle, Busy, Done", "Idle, Busy, Done", "Idle, Done, Busy", "Busy, Idle, Done"]);
            workspace.write("model.cxl", model.to_string().replacen("Idle, Busy, Done", order, 1));
            let (warm, cold) =
                (workspace.json("matrix model.cxl --show 0"), workspace.json("matrix model.cxl --show 0 --no-cache"));
            assert_eq!(verdicts(&warm), verdicts(&cold), "{}", workspace.read("model.cxl"));
            reused += cached(&warm);
        }
    }
    assert!(reused > 500, "{reused}");
}

#[test]
fn a_damaged_entry_is_a_miss() {
    let workspace = Workspace::with_model(MODEL);
    let damages: [fn(&mut Vec<u8>); 5] = [
        Vec::clear,
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| *bytes.iter_mut().nth_back(100).unwrap() ^= 1,
        |bytes| bytes[17..21].fill(0xff),
        |bytes| bytes.push(0),
    ];
    workspace.run("matrix model.cxl").exits(0);
    for damage in damages {
        for path in entries(&workspace) {
            let mut bytes = fs::read(&path).unwrap();
            if bytes.len() > 200 {
                damage(&mut bytes);
            }
            fs::write(&path, bytes).unwrap();
        }
        assert_eq!(cached(&workspace.run("matrix model.cxl --json").exits(0).json()), 0);
        assert_eq!(workspace.json("matrix model.cxl")["solver_calls"], 0);
    }
}

#[test]
fn a_cache_that_cannot_be_written_is_a_warning() {
    let workspace = Workspace::with_model(MODEL);
    workspace.write("occupied", "a file, not a folder");
    workspace.run("matrix model.cxl --cache-dir occupied").exits(0).says("proved").says("cannot write to the cache");
    // A limit on the size of files fails writes as a full disk does.
    let full = "trap '' XFSZ; ulimit -f 1; exec \"$0\" matrix model.cxl";
    crate::common::Run::of(workspace.command("sh").args(["-c", full, BINARY]))
        .exits(0)
        .says("cannot write to the cache");
    assert_eq!(entries(&workspace), [] as [std::path::PathBuf; 0]);
}

#[test]
fn shards_run_at_once_and_a_plain_run_gathers_them() {
    let workspace = Workspace::new();
    let start = |shard| {
        workspace.command(BINARY).args(["matrix", "--json", "--shard", shard]).stdout(Stdio::piped()).spawn().unwrap()
    };
    let finish = |child: std::process::Child| {
        serde_json::from_slice::<Value>(&child.wait_with_output().unwrap().stdout).unwrap()
    };
    let shards = ["1/3", "2/3", "3/3", "2/3"].map(start).map(finish);
    assert!(
        shards.iter().all(|shard| shard["verdict"] == "unknown" && shard["cells"]["holds"] == shard["cells"]["total"])
    );
    assert_eq!(shards[..3].iter().map(|shard| shard["cells"]["total"].as_u64().unwrap()).sum::<u64>(), 7208);
    let gathered = workspace.json("matrix");
    assert_eq!((&gathered["verdict"], &gathered["solver_calls"]), (&json!("proved"), &json!(0)));
    workspace.run("cache clear").exits(0);
    let one = workspace.json("matrix --shard 2/3");
    let rest = workspace.json("matrix");
    assert_eq!(rest["verdict"], "proved");
    // Rules with one guard share some proofs, so a few cells of other shards are known too.
    assert!((one["cells"]["total"].as_u64().unwrap()..4000).contains(&cached(&rest)));
    workspace.run("matrix --shard 0/3").exits(2);
}

#[test]
fn the_cache_is_bounded_and_clears_only_its_own_files() {
    let workspace = Workspace::new();
    workspace.write("cache/v1/notes.cells", "mine");
    for seed in 0..12 {
        workspace.write("model.cxl", RandomModel::new(seed).to_string());
        crate::common::Run::of(
            workspace.command(BINARY).args(["matrix", "model.cxl"]).env("CXLPROVE_CACHE_LIMIT", "8K"),
        );
    }
    let shown = workspace.json("cache");
    assert!((1..=8 << 10).contains(&shown["bytes"].as_u64().unwrap()), "{shown}");
    assert_eq!(workspace.json("cache clear")["files"], 0);
    assert_eq!(workspace.read("cache/v1/notes.cells"), "mine");
}

#[test]
fn many_small_edits_do_not_pile_up_files() {
    let workspace = Workspace::new();
    for bound in 1..40 {
        workspace
            .write("model.cxl", format!("var n: 0..50 rule R when n > 0 {{ n = n - 1 }} property p = n < {bound}"));
        workspace.run("matrix model.cxl").exits(0);
    }
    assert!(entries(&workspace).len() <= 34);
    assert_eq!(workspace.json("matrix model.cxl")["solver_calls"], 0);
}

/// A workspace with a cache of format 1, from a folder of `tests/data/format-1`.
fn with_released_cache(folder: &str) -> Workspace {
    let workspace = Workspace::new();
    for entry in fs::read_dir(repository(&format!("tests/data/format-1/{folder}/v1"))).unwrap().map(Result::unwrap) {
        workspace.write(&format!("cache/v1/{}", entry.file_name().display()), fs::read(entry.path()).unwrap());
    }
    workspace
}

#[test]
fn a_cache_of_format_1_still_opens_and_is_checked_once() {
    let workspace = with_released_cache("cache");
    workspace.write("model.cxl", fs::read(repository("tests/data/format-1/model.cxl")).unwrap());
    let first = workspace.json("matrix model.cxl");
    assert_eq!(first["verdict"], "proved");
    assert!(cached(&first) > 0 && first["solver_calls"] != 0, "{first}");
    fs::remove_dir_all(workspace.path("cache/v1")).unwrap();
    let second = workspace.json("matrix model.cxl");
    assert_eq!((&second["verdict"], &second["solver_calls"]), (&json!("proved"), &json!(0)));
}

/// With these caches, the release that wrote them proves the two models, and finds no initial state in the third.
#[test]
fn a_poisoned_cache_of_format_1_proves_nothing() {
    for (name, failure) in [("false-conjunct", "Break breaks p"), ("overflow", "a push on a full queue")] {
        let workspace = with_released_cache(&format!("poisoned/{name}"));
        workspace
            .write("model.cxl", fs::read(repository(&format!("tests/data/format-1/poisoned/{name}.cxl"))).unwrap());
        workspace.run("matrix model.cxl").exits(1).says(failure);
        assert_eq!(workspace.run("matrix model.cxl --json").exits(1).json()["solver_calls"], 0);
    }
    with_released_cache("poisoned/no-start").run("matrix builtin:german").exits(0);
}

#[test]
fn clearing_removes_the_files_of_every_format() {
    let workspace = with_released_cache("cache");
    workspace.run("matrix builtin:german").exits(0);
    workspace.run("cache clear").exits(0);
    assert_eq!(entries(&workspace).len() + fs::read_dir(workspace.path("cache/v1")).unwrap().count(), 0);
}

#[cfg(unix)]
#[test]
fn the_folders_are_for_their_owner_alone() {
    use std::os::unix::fs::PermissionsExt;
    let workspace = Workspace::with_model(MODEL);
    workspace.run("matrix model.cxl").exits(0);
    for folder in ["cache", "cache/v2"] {
        assert_eq!(fs::metadata(workspace.path(folder)).unwrap().permissions().mode() & 0o777, 0o700);
    }
}

#[test]
fn the_size_of_a_models_entries_grows_with_its_rules_and_not_with_their_square() {
    const RULES: u64 = 300;
    let rule = |n| format!("rule R{n} when t[{n}] {{ t[{n}] = false; t[{}] = true }}\n", (n + 1) % RULES);
    let rules: String = (0..RULES).map(rule).collect();
    let workspace = Workspace::with_model(&format!(
        "type At = 0..{}\nvar t: [At]bool\ninit {{ t[0] = true }}\n{rules}property p = exists i: At. t[i]",
        RULES - 1
    ));
    workspace.run("matrix model.cxl").exits(0);
    assert!(workspace.json("cache")["bytes"].as_u64().unwrap() < RULES * 2000);
    assert_eq!(workspace.json("matrix model.cxl")["solver_calls"], 0);
}

#[test]
fn a_counterexample_is_tried_again_and_dropped_once_it_is_excluded() {
    let model = "var a: bool var b: bool rule R { a = b } property p = !a";
    let workspace = Workspace::with_model(model);
    workspace.run("matrix model.cxl").exits(1);
    assert_eq!(workspace.run("matrix model.cxl --json").exits(1).json()["solver_calls"], 0);
    workspace.write("model.cxl", format!("{model} invariant q = !b"));
    workspace.run("matrix model.cxl").exits(0);
}

#[test]
fn one_new_row_of_a_large_matrix_gets_the_premises_that_it_needs() {
    let flags: String = (1..=200).map(|n| format!("invariant low{n} = !flag[{n}]\n")).collect();
    let model = |last: usize| {
        format!("var flag: [1..201]bool var out: bool\n{flags}rule R(n: 1..{last}) when flag[n] {{ out = true }}\n")
    };
    for (last, failures) in [(200, 0), (201, 1)] {
        let workspace = Workspace::with_model(&model(last));
        workspace.run("matrix model.cxl").exits(0);
        workspace.write("model.cxl", model(last) + "property quiet = !out");
        let result = workspace.json("matrix model.cxl --show 0");
        assert_eq!((&result["cells"]["fails"], cached(&result)), (&json!(failures), 200 * last as u64));
    }
}
