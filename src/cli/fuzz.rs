//! What the fuzzer calls. Any input may be refused, but none may panic or make two engines disagree.

use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engines::cache::Store;
use crate::engines::explore::{self, Query};
use crate::engines::matrix::{self, Prepared, Selection, Verdict};
use crate::load::design::Design;
use crate::load::isabelle;
use crate::report;
use crate::semantics::symbolic::Ground;

const CACHED_MODEL: &str = include_str!("../../tests/data/format-1/model.cxl");

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());
static POOL: LazyLock<rayon::ThreadPool> =
    LazyLock::new(|| rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(limits::STACK_BYTES).build().unwrap());

pub fn run(input: &[u8]) {
    let (folder, budget) = (FOLDER.path(), Budget::new(Some(Duration::from_millis(200)), Some(256 << 20)));
    let result = POOL.install(|| match std::env::var("CXLPROVE_FUZZ").unwrap().as_str() {
        "cxl" => model_file(&folder.join("input.cxl"), input, &budget),
        "murphi" => model_file(&folder.join("input.m"), input, &budget),
        "isabelle" => theory(folder, input, &budget),
        "cache" => cache_file(folder, input, &budget),
        other => panic!("there is no reader named {other}"),
    });
    if let Err(error) = result {
        let text = report::diagnostics::text(&error);
        assert!(!matches!(error, Error::Internal(_)), "{text}");
    }
}

fn model_file(path: &Path, input: &[u8], budget: &Budget) -> Result<()> {
    std::fs::write(path, input).unwrap();
    let mut design = Design::default();
    design.load(path)?;
    compare_engines(&design, budget)
}

fn compare_engines(design: &Design, budget: &Budget) -> Result<()> {
    let model = design.model()?;
    if design.has_litmus_tests() {
        design.scripted()?;
    }
    let proved = matrix::prove(&model, budget)?.verdict() == Verdict::Proved;
    let query = Query { goals: model.goals(true), most_states: Some(200), ..Query::default() };
    let violation = explore::explore(&model, &query, budget)?.counterexample()?;
    assert!(!proved || violation.is_none(), "a false proof");
    Ok(())
}

fn theory(folder: &Path, input: &[u8], budget: &Budget) -> Result<()> {
    std::fs::write(folder.join("Input.thy"), input).unwrap();
    let options = isabelle::Options {
        rules: vec!["allTransitions'".into()],
        invariant: "SWMR_state_machine".into(),
        initial: "initial_state".into(),
        properties: Vec::new(),
        devices: 2,
        capacity: None,
    };
    compare_engines(&Design::default().with_text("import", &isabelle::import(folder, &options, budget)?.text)?, budget)
}

/// The checksum is put right, so that damage reaches the code behind it.
fn cache_file(folder: &Path, input: &[u8], budget: &Budget) -> Result<()> {
    let (store, content) = (Store::new(folder.to_owned(), u64::MAX), &input[..input.len().saturating_sub(32)]);
    store.clear().unwrap();
    let files = folder.join(if content.starts_with(b"cxlprove cache 1") { "v1" } else { "v2" });
    std::fs::create_dir_all(&files).unwrap();
    std::fs::write(files.join(format!("{:032}.cells", 0)), [content, blake3::hash(content).as_bytes()].concat())
        .unwrap();
    let model = Design::default().with_text("model", CACHED_MODEL)?.model()?;
    let mut prepared = Prepared::new(&model, Ground::new(&model, budget)?);
    matrix::run(&mut prepared, &Selection::default(), Some(&store), budget, &|_| {}).map(drop)
}
