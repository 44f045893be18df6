//! Reads the directives in a case's comments.

use std::path::Path;

use serde_json::Value;

/// What is true of a model, whichever engine is asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Truth {
    /// Its conjuncts are an inductive invariant.
    Inductive,
    /// No run violates a property or a safety check.
    Safe,
    /// The shortest violation has this many steps.
    Violated(usize),
    /// No engine can tell, and each must say so.
    Unknown,
    /// It is bad input.
    Refused,
}

#[derive(Debug)]
pub enum Check {
    Exit(i32),
    Says(String),
    Omits(String),
    Json { pointer: String, value: Value },
    FileHas { name: String, text: String },
    FileLacks { name: String, text: String },
}

/// One command, and what must come of it.
pub struct Step {
    pub arguments: Vec<String>,
    /// The file on standard input.
    pub input: Option<String>,
    pub checks: Vec<Check>,
}

/// A truth, under some flags.
pub struct Expectation {
    pub truth: Truth,
    pub flags: Vec<String>,
    /// The engines that do not apply.
    pub exceptions: Vec<String>,
}

pub struct Case {
    pub file_name: String,
    pub contents: Vec<u8>,
    pub expectations: Vec<Expectation>,
    pub steps: Vec<Step>,
}

impl Case {
    pub fn read(path: &Path) -> Result<Case, String> {
        let contents = std::fs::read(path).map_err(|cause| cause.to_string())?;
        let text = String::from_utf8_lossy(&contents).into_owned();
        let file_name = path.file_name().unwrap().to_string_lossy().into_owned();
        let mut case = Case { file_name, contents, expectations: Vec::new(), steps: Vec::new() };
        for (number, line) in (1..).zip(text.lines()) {
            if let Some(directive) = directive_in(line) {
                let added = case.add(&directive.replace("$FILE", &case.file_name));
                added.ok_or_else(|| format!("line {number}: cannot read the directive `{directive}`"))?;
            }
        }
        if case.expectations.is_empty() {
            return Err("a case needs `@expect`".into());
        }
        let has_exit = |step: &Step| step.checks.iter().any(|check| matches!(check, Check::Exit(_)));
        if case.steps.iter().all(has_exit) { Ok(case) } else { Err("each `@run` needs `@exit`".into()) }
    }

    fn add(&mut self, directive: &str) -> Option<()> {
        let (keyword, rest) = first_word(directive)?;
        match keyword {
            "expect" => self.expectations.push(expectation(rest)?),
            "except" => {
                let (engine, _reason) = rest.split_once(": ")?;
                self.expectations.last_mut()?.exceptions.push(engine.to_owned());
            }
            "run" => {
                let (command, input) = rest.split_once(" < ").map_or((rest, None), |(a, b)| (a, Some(b.to_owned())));
                self.steps.push(Step { arguments: shlex::split(command)?, input, checks: Vec::new() });
            }
            _ => self.steps.last_mut()?.checks.push(check(keyword, rest)?),
        }
        Some(())
    }
}

/// What follows the `@` in a line that is a comment of any of the three languages.
fn directive_in(line: &str) -> Option<&str> {
    let isabelle = || line.strip_prefix("(*")?.strip_suffix("*)");
    line.strip_prefix("//").or(line.strip_prefix("--")).or_else(isabelle)?.trim().strip_prefix('@')
}

fn first_word(text: &str) -> Option<(&str, &str)> {
    text.split_once(' ').map(|(word, rest)| (word, rest.trim_start()))
}

fn expectation(text: &str) -> Option<Expectation> {
    let (truth, flags) = text.split_once(" with ").unwrap_or((text, ""));
    let truth = match truth {
        "inductive" => Truth::Inductive,
        "safe" => Truth::Safe,
        "unknown" => Truth::Unknown,
        "refused" => Truth::Refused,
        _ => Truth::Violated(truth.strip_prefix("violated in ")?.parse().ok()?),
    };
    Some(Expectation { truth, flags: shlex::split(flags)?, exceptions: Vec::new() })
}

fn check(keyword: &str, rest: &str) -> Option<Check> {
    let pair = || first_word(rest).map(|(first, second)| (first.to_owned(), second.to_owned()));
    match keyword {
        "exit" => rest.parse().ok().map(Check::Exit),
        "says" => Some(Check::Says(rest.to_owned())),
        "omits" => Some(Check::Omits(rest.to_owned())),
        "json" => pair().and_then(|(pointer, value)| Some(Check::Json { pointer, value: value.parse().ok()? })),
        "file-has" => pair().map(|(name, text)| Check::FileHas { name, text }),
        "file-lacks" => pair().map(|(name, text)| Check::FileLacks { name, text }),
        _ => None,
    }
}
