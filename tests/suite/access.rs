//! The type checker's rules for agents and ghost variables.

use crate::common::{Run, Workspace};

const PRELUDE: &str = "\
index Device = 2
record Port { line: 0..3, inbox: queue<bool, 1>, peer: option<Device> }
record Home { open: bool, secret: bool }
var cache: [Device]Port
var home: Home
ghost var seen: bool
ghost var who: Device
ghost var log: [Device]bool
agent Host reads home
agent Cache(d: Device) reads cache[d], home.open
fn line_of(d: Device): 0..3 = cache[d].line
fn same(flag: bool): bool = flag
proc set(var flag: bool, value: bool) { flag = value }
restriction quiet(d: Device) = cache[d].inbox.empty
restriction tracking(fact: bool) = fact
";

fn check(rule: &str) -> Run {
    Workspace::with_model(&format!("{PRELUDE}{rule}")).run("check model.cxl")
}

#[test]
fn an_agent_may_touch_its_own_places() {
    for rule in [
        "rule R(d: Device) by Cache(d) when line_of(d) == 0 && home.open { cache[d].inbox.push(true) }",
        "rule R(d: Device) by Cache(d) { let e = d; ref all = cache; ref mine = all[e]; mine.line = 1 }",
        "rule R(d: Device) by Cache(d) { set(home.open, true) }",
        "rule R by Cache(1) { cache[1].line = 1 }",
        "rule R(d: Device) by Host when quiet(d) && tracking(cache[d].line == 0) { home = Home(true, true) }",
        "init { for d: Device { cache[d].line = 1 } }",
    ] {
        check(rule).exits(0);
    }
}

#[test]
fn other_places_are_refused_at_the_access() {
    for (rule, message, line) in [
        ("rule R(d: Device) by Host when cache[d].line == 0 {}", "rule `R` is by `Host`, which may not read", 16),
        ("rule R(d: Device) by Host when line_of(d) == 0 {}", "may not read this part of `cache`", 11),
        ("rule R(d: Device) by Cache(d) { set(home.secret, true) }", "may not write this part of `home`", 13),
        ("rule R(d: Device) by Cache(d) { home = default }", "may not write `home`", 16),
        ("rule R(d: Device) by Host { ref port = cache[d]\n port.inbox.pop() }", "may not write", 17),
        ("rule R(d, o: Device) by Cache(d) when line_of(o) == 0 {}", "must be the argument", 11),
        ("rule R(d: Device) by Cache(d) { for o: Device { cache[o].line = 0 } }", "must be the argument", 16),
        ("rule R(d: Device) by Cache(d) { cache[cache[d].peer!].line = 0 }", "must be the argument", 16),
        ("rule R(d, o: Device) by Cache(d) { var e = d; e = o; cache[e].line = 0 }", "must be the argument", 16),
        ("rule R(d: Device) by Cache(d) { let all = cache }", "may not read `cache`", 16),
        ("rule R(d: Device) by Host when quiet(d) && cache[d].line == 0 {}", "may not read", 16),
        ("rule R {}", "rule `R` does not name its agent", 16),
    ] {
        check(rule).exits(2).says(message).says(&format!("model.cxl:{line}:"));
    }
}

#[test]
fn ghost_values_may_reach_ghosts_and_assertions() {
    for body in [
        "seen = !seen && home.open; log[who] = seen",
        "if seen { log[d] = true } home.open = true",
        "assert seen == home.open; home.open = true",
        "set(seen, same(log[d])); set(home.open, same(true))",
        "var copy = seen; set(copy, true); seen = copy",
        "home.open = true; if seen { return } seen = true",
    ] {
        check(&format!("rule R(d: Device) by Cache(d) {{ {body} }}")).exits(0);
    }
}

#[test]
fn ghost_values_may_not_reach_the_protocol() {
    for (rest, what) in [
        ("when same(seen) {}", "the guard"),
        ("when tracking(seen) {}", "the guard"),
        ("{ home.open = same(seen) }", "the value written here"),
        ("{ cache[d].inbox.push(log[d]) }", "the value written here"),
        ("{ var copy = false; set(copy, seen); home.open = copy }", "the value written here"),
        ("{ var copy = false; if seen { copy = true } home.open = copy }", "the value written here"),
        ("{ var copy = false; for o: Device { home.open = copy; copy = seen } }", "the value written here"),
        ("{ var marks: [Device]bool; marks[who] = true; home.open = marks[d] }", "the value written here"),
        ("{ home.open = f() } fn f(): bool { if seen { return true } return false }", "the value written here"),
        ("{ if seen { set(home.open, true) } }", "whether this is written"),
        ("{ match seen { true => cache[d].inbox.pop() _ => {} } }", "whether this is written"),
        ("{ if seen { return } home.open = true }", "whether this is written"),
        ("{ for o: Device { home.open = !home.open; if seen { return } } }", "whether this is written"),
        ("{ seen = cache[who].line == 0 }", "this index into the real state"),
        ("{ if seen { who = cache[d].peer! } }", "this safety check of the real state"),
    ] {
        let message = format!("in rule `R`, {what} depends on the ghost variable");
        check(&format!("rule R(d: Device) by Cache(d) {rest}")).exits(2).says(&message);
    }
}

#[test]
fn ghost_variables_are_checked_without_agents() {
    let model = "var real: bool\nghost var seen: bool\nrule R when seen { real = true }";
    Workspace::with_model(model).run("check model.cxl").exits(2).says("model.cxl:3:13");
}
