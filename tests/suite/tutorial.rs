//! Follows `docs/tutorial.md` as a reader would.
//!
//! A block marked `cxl FILE` is added to that file, and one marked `diff FILE` edits it. In a `console` block each
//! command is run, and must print the lines after it, where `...` stands for any lines.

use crate::common::{Workspace, repository};

/// Each fenced block, with the words after its opening fence.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

/// Hunks are separated by lines that start with `@@`.
fn patched(text: &str, diff: &str) -> String {
    diff.split("@@\n").fold(text.to_owned(), |text, hunk| {
        let side = |skipped: char| -> String {
            let lines = hunk.lines().filter(|line| !line.starts_with(skipped));
            lines.map(|line| format!("{}\n", line.get(1..).unwrap_or_default())).collect()
        };
        assert_eq!(text.matches(&side('+')).count(), 1, "this must fit in one place:\n{hunk}");
        text.replace(&side('+'), &side('-'))
    })
}

fn matches(expected: &[&str], printed: &[&str]) -> bool {
    match expected {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}

/// Returns the exit codes of the `cxlprove` commands.
fn run_session(workspace: &Workspace, session: &str) -> Vec<i32> {
    let mut codes = Vec::new();
    for exchange in format!("\n{session}").split("\n$ ").skip(1) {
        let lines: Vec<&str> = exchange.lines().collect();
        let printed = match lines[0].split_once(' ') {
            Some(("cat", file)) => workspace.read(file),
            Some(("cxlprove", arguments)) => {
                let run = workspace.run(arguments);
                codes.push(run.code);
                run.stdout + &run.stderr
            }
            _ => panic!("cannot run `{}`", lines[0]),
        };
        assert!(matches(&lines[1..], &printed.lines().collect::<Vec<_>>()), "$ {exchange}\nprinted:\n{printed}");
    }
    codes
}

#[test]
fn the_tutorial_leads_from_a_violation_to_a_proof() {
    let (page, workspace) = (std::fs::read_to_string(repository("docs/tutorial.md")).unwrap(), Workspace::new());
    let mut codes = Vec::new();
    for (kind, text) in blocks(&page) {
        let so_far = |file| std::fs::read_to_string(workspace.path(file)).unwrap_or_default();
        match kind.split_once(' ').unwrap_or((kind, "")) {
            ("cxl", file) => workspace.write(file, so_far(file) + text),
            ("diff", file) => workspace.write(file, patched(&so_far(file), text)),
            ("console", "") => codes.extend(run_session(&workspace, text)),
            _ => panic!("cannot follow a block marked `{kind}`"),
        }
    }
    assert_eq!(codes, [0, 1, 0, 1, 1, 0, 0, 0]);
}
