//! The pages of `--html`, as files and in a browser.

use std::fmt::Write;

use crate::browser::Browser;
use crate::common::Workspace;
use serde_json::json;

const HOSTILE: &str = r#"</script><img src=x onerror='window.owned=1'><!-- {{ 1 + 1 }} &amp;"#;

/// `Up` keeps `low` only with the help of `locked`, and `Jump` breaks it.
fn counter_model() -> String {
    format!(
        "var x: 0..3 var open: bool var wire: queue<bool, 1>
        /// {HOSTILE}
        property low = x < 2 // {HOSTILE}
          || false
        invariant locked = !open
        restriction opened() = open
        rule Up when opened() && x < 3 {{ x = x + 1 }}
        /// {HOSTILE}
        rule Jump when x == 1 {{ x = 3 }}
        rule Check when x == 1 {{ assert open, \"{HOSTILE}\" }}
        /// {HOSTILE}
        litmus odd {{ start {{ x = 1 }} reachable \"{HOSTILE}\": open }}
        litmus quiet {{ }}"
    )
}

#[test]
fn a_page_replaces_an_earlier_page_and_nothing_else() {
    let workspace = Workspace::with_model(&counter_model());
    for (command, exit) in [("matrix", 1), ("bmc --depth 2", 0), ("explore", 0), ("litmus", 1), ("restrictions", 0)] {
        workspace.run(&format!("{command} model.cxl --html page.html")).exits(exit);
        assert!(
            workspace.read("page.html").contains(&format!("<b>cxlprove {}</b>", command.split(' ').next().unwrap()))
        );
    }
    workspace.write("mine.html", "<p>mine</p>");
    workspace.run("litmus model.cxl --html mine.html").exits(2).says("--force");
    assert_eq!(workspace.read("mine.html"), "<p>mine</p>");
    workspace.run("litmus model.cxl --html mine.html --force").exits(1);
    workspace.run("explore model.cxl --html no/page.html").exits(2).says("its folder does not exist");
}

/// One browser serves all, since starting it costs more than the rest.
#[test]
fn pages_work_in_a_browser() {
    let Some(mut browser) = Browser::launch() else { return };
    for part in [the_heat_map, a_large_matrix, large_counterexamples, stepping_through_a_trace, the_list_of_tests] {
        part(&mut browser);
        browser.assert_quiet();
    }
}

fn assert_only_text(browser: &mut Browser) {
    assert_eq!(browser.eval("[document.images.length, 'owned' in window]"), json!([0, false]));
}

fn the_heat_map(browser: &mut Browser) {
    let workspace = Workspace::new();
    workspace.write("<img src=x>.cxl", counter_model());
    workspace.run_with(["matrix", "<img src=x>.cxl", "--html", "page.html"]).exits(1);
    browser.open(&workspace.path("page.html"));
    assert!(browser.text("header").contains("<img src=x>.cxl"));
    assert!(browser.text("#legend").contains("fails 1"));
    let patterns =
        "new Set([...'hcfu-'].map(mark => tile(mark, 12, 12, { ...palette(), [mark]: 'gray' }).toDataURL())).size";
    assert_eq!(browser.eval(patterns), 4, "in one colour, only an unchecked cell looks like one that holds");

    // From the search box to the map, with the keyboard alone.
    browser.press("/ Tab Tab Tab Tab Tab");
    assert_eq!(
        browser.eval("[document.activeElement.id, getComputedStyle(grid).outlineStyle]"),
        json!(["grid", "solid"])
    );
    assert_eq!(browser.text("#cell h2"), "fails low × Jump");
    assert!(browser.text("#cell table").contains("x\t1 → 3"));
    assert!(browser.text("#cell").matches(HOSTILE).count() >= 3, "in two comments and one source");
    browser.press("n");
    assert_eq!(browser.text("#cell h2"), "fails (safety checks) × Check");
    assert!(browser.text("#cell").contains(HOSTILE));
    browser.press("Home ArrowDown ArrowRight");
    assert_eq!(browser.text("#cell h2"), "holds low × Up");
    assert_eq!(browser.text(".premises"), "locked");
    browser.press("Enter Tab Enter");
    assert_eq!(browser.text("#cell h2"), "holds locked × Up");

    browser.click("(({ x, y }) => [x + view.left + 2.5 * view.cellWidth, y + view.top + 1.5 * view.cellHeight])(grid.getBoundingClientRect())");
    assert_eq!(browser.text("#cell h2"), "fails low × Jump");
    browser.press("/ Tab Tab Space");
    assert_eq!(browser.text("#shown"), "1 of 2 conjuncts × 2 of 3 rule instances.");
    browser.press("/");
    browser.type_text("locked");
    assert_eq!(browser.text("#shown"), "No cell matches.");
    assert_only_text(browser);

    workspace.run_with(["matrix", "<img src=x>.cxl", "--html", "page.html"]).exits(1);
    browser.open(&workspace.path("page.html"));
    assert!(browser.text("#legend").contains("cached 5"));
}

/// The size of the paper's own matrix, with every seventh cell failing.
fn a_large_matrix(browser: &mut Browser) {
    let mut model = "var flag: [0..6]bool\n".to_owned();
    (0..796).for_each(|n| writeln!(model, "invariant conjunct_{n} = !flag[{}]", n % 7).unwrap());
    (0..136).for_each(|n| writeln!(model, "rule Rule{n} {{ flag[{}] = true }}", n % 7).unwrap());
    let workspace = Workspace::with_model(&model);
    let fails = workspace.json("matrix model.cxl --no-cache --show 0 --html page.html")["cells"]["fails"].clone();
    assert_eq!(fails, 15_466);
    assert!(workspace.read("page.html").len() < 5_000_000);
    browser.open(&workspace.path("page.html"));
    assert!(browser.text("#legend").contains("fails 15,466"));
    assert!(browser.eval("document.querySelectorAll('*').length").as_u64().unwrap() < 300);
    browser.press("/");
    browser.type_text("conjunct_795");
    browser.press("Tab");
    browser.type_text("rule130");
    assert_eq!(browser.text("#cell h2"), "fails conjunct_795 × Rule130");
    assert!(browser.text("#cell table").contains("flag[4]\tfalse → true"));
}

/// Sixty counterexamples of 3,000 values each, which do not all fit.
fn large_counterexamples(browser: &mut Browser) {
    let mut model = "var padding: [0..2999]bool var x: 0..60 rule Jump { x = any 0..60 }
        initially x == 0 && padded() invariant padding_is_set = padded() fn padded(): bool = forall i: 0..2999. padding[i]\n"
        .to_owned();
    (1..=60).for_each(|n| writeln!(model, "invariant not_{n} = x != {n}").unwrap());
    let workspace = Workspace::with_model(&model);
    workspace.run("matrix model.cxl --no-cache --show 0 --html page.html").exits(1);
    assert!(workspace.read("page.html").len() < 1_700_000);
    browser.open(&workspace.path("page.html"));
    assert!(browser.text("#cell table").contains("x\t0 → 1"));
    browser.press("/");
    browser.type_text("not_60");
    assert!(browser.text("#cell").contains("run again with --rule Jump --conjunct not_60"));
}

fn stepping_through_a_trace(browser: &mut Browser) {
    let workspace = Workspace::new();
    workspace.run("explore builtin:early-snoops --relax snoop_pushes_go --save-trace bug.json").exits(1);
    workspace.run("replay builtin:early-snoops --relax snoop_pushes_go --trace bug.json --html page.html").exits(1);
    browser.open(&workspace.path("page.html"));
    let lanes = browser.eval("[...document.querySelectorAll('.chart .name')].map(name => name.textContent)");
    assert_eq!(lanes, json!(["device 1", "host", "device 2"]));
    assert!(browser.text("output").starts_with("step 10 of 10"));
    assert_eq!(browser.eval("document.querySelectorAll('.later').length"), 0);
    browser.eval("document.querySelector('[data-go=first]').focus()");
    browser.press("Enter");
    assert_eq!(browser.text("output"), "step 0 of 10: (start)");
    assert!(browser.text(".changing").contains("counter\n0"));
    browser.press("ArrowRight ArrowRight ArrowLeft");
    assert!(browser.text("output").starts_with("step 1 of 10: Invalid"));
    assert!(browser.text(".changing").contains("counter\n1"));
    assert_eq!(browser.eval("document.querySelectorAll('.message:not(.later) .wire').length"), 1);
}

fn the_list_of_tests(browser: &mut Browser) {
    let workspace = Workspace::with_model(&counter_model());
    workspace.run("litmus model.cxl --html page.html").exits(1);
    browser.open(&workspace.path("page.html"));
    assert_eq!(browser.text("#entry-count"), "2 of 2");
    browser.press("/ Tab Space Tab Enter");
    assert_eq!(browser.text("#entry-count"), "1 of 2");
    assert_eq!(browser.text(".entry[open]").matches(HOSTILE).count(), 3);
    browser.press("/");
    browser.type_text("quiet");
    assert_eq!(browser.text("#entry-count"), "0 of 2");
    assert_only_text(browser);
}
