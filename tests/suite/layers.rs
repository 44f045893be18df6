//! The folders of `src` are layers. Each uses only those before it, and its own modules form no loop.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::common::repository;

const LAYERS: [&str; 8] = ["base", "lang", "load", "semantics", "engines", "export", "report", "cli"];

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn name(path: &Path) -> String {
    path.file_stem().unwrap().to_string_lossy().into_owned()
}

/// The Rust in a file or under a folder, without its comment lines.
fn code(path: &Path) -> String {
    if path.is_dir() {
        return entries(path).map(|entry| code(&entry)).collect();
    } else if path.extension().is_none_or(|extension| extension != "rs") {
        return String::new();
    }
    let text = fs::read_to_string(path).unwrap();
    text.split_inclusive('\n').filter(|line| !line.trim_start().starts_with("//")).collect()
}

/// The names that follow `prefix` in paths, also as the first names in a group such as `prefix{a, b::c}`.
fn names_after(code: &str, prefix: &str) -> BTreeSet<String> {
    let first_name = |path: &str| path.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();
    let paths = code.split(prefix).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(group) => group.split(';').next().unwrap_or_default().split(',').collect(),
        None => vec![rest],
    });
    paths.map(first_name).collect()
}

#[test]
fn src_holds_the_layers_of_the_architecture_page() {
    let mut expected = BTreeSet::from(LAYERS.map(String::from));
    expected.extend(["lib", "main"].map(String::from));
    assert_eq!(entries(repository("src").as_ref()).map(|entry| name(&entry)).collect::<BTreeSet<_>>(), expected);
    let page = fs::read_to_string(repository("docs/architecture.md")).unwrap();
    assert!(LAYERS.map(|layer| page.find(&format!("\n  {layer}/ ")).expect(layer)).is_sorted());
}

#[test]
fn no_layer_uses_a_later_one() {
    for (position, layer) in LAYERS.iter().enumerate() {
        let code = code(repository(&format!("src/{layer}")).as_ref());
        let used = &names_after(&code, "crate::") | &names_after(&code, "super::super::");
        let later: Vec<_> = LAYERS[position + 1..].iter().filter(|later| used.contains(**later)).collect();
        assert!(later.is_empty(), "{layer} uses {later:?}");
    }
}

#[test]
fn the_modules_of_a_layer_form_no_loop() {
    for layer in LAYERS {
        let modules = entries(repository(&format!("src/{layer}")).as_ref()).filter(|module| name(module) != "mod");
        let uses = modules.map(|module| {
            let top = if module.is_dir() { module.join("mod.rs") } else { module.clone() };
            let by_super = if top.exists() { names_after(&code(&top), "super::") } else { BTreeSet::new() };
            (name(&module), &names_after(&code(&module), &format!("crate::{layer}::")) | &by_super)
        });
        let mut left: BTreeMap<String, BTreeSet<String>> = uses.collect();
        while let Some(free) =
            left.keys().find(|&own| left[own].iter().all(|used| used == own || !left.contains_key(used))).cloned()
        {
            left.remove(&free);
        }
        assert!(left.is_empty(), "a loop in {layer}, among {:?}", left.keys());
    }
}

#[test]
fn paths_are_found_in_groups_too() {
    let found = names_after("use crate::{base::files, cli};\nlet x = crate::report::text(a, b);", "crate::");
    assert_eq!(found, BTreeSet::from(["base", "cli", "report"].map(String::from)));
}
