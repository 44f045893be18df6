//! The editors' keyword lists follow the language reference.

use std::collections::BTreeSet;

use crate::common::{Workspace, repository};
use serde_json::Value;

fn read(path: &str) -> String {
    std::fs::read_to_string(repository(path)).unwrap()
}

fn reserved_words() -> BTreeSet<String> {
    let reference = read("docs/language.md");
    let (_, list) = reference.split_once("Reserved words: `").unwrap();
    list.split('`').next().unwrap().split_whitespace().map(String::from).collect()
}

#[test]
fn vim_highlights_the_reserved_words() {
    let syntax = read("editors/vim/syntax/cxl.vim");
    let groups = syntax.lines().filter_map(|line| line.strip_prefix("syntax keyword "));
    let words = groups.flat_map(|group| group.split_whitespace().skip(1));
    assert_eq!(words.map(String::from).collect::<BTreeSet<_>>(), reserved_words());
}

#[test]
fn the_textmate_grammar_highlights_the_reserved_words() {
    let grammar: Value = serde_json::from_str(&read("editors/vscode/syntaxes/cxl.tmLanguage.json")).unwrap();
    let patterns = grammar["repository"]["reserved"]["patterns"].as_array().unwrap().iter();
    let lists = patterns.map(|it| it["match"].as_str().unwrap().trim_start_matches("\\b(").trim_end_matches(")\\b"));
    assert_eq!(lists.flat_map(|list| list.split('|')).map(String::from).collect::<BTreeSet<_>>(), reserved_words());
}

#[test]
fn the_parser_reserves_each_word() {
    Workspace::with_model("var free: bool").run("check model.cxl").exits(0);
    for word in reserved_words() {
        Workspace::with_model(&format!("var {word}: bool")).run("check model.cxl").exits(2);
    }
}
