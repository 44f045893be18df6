//! Runs a script through the `cvc5` on `PATH`.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use super::Answer;
use crate::base::budget::{Budget, Stop};

const PROGRAM: &str = "cvc5";
const POLL_INTERVAL: Duration = Duration::from_millis(10);

pub fn is_on_path() -> bool {
    let version = Command::new(PROGRAM).arg("--version").stdin(Stdio::null()).output();
    !version.is_err_and(|cause| cause.kind() == io::ErrorKind::NotFound)
}

/// The answers to a script that has `questions` uses of `check-sat`.
pub fn answers(script: &str, questions: usize, budget: &Budget) -> Result<Vec<Answer>, Stop> {
    let failed = |cause: io::Error| Stop::GaveUp(format!("cannot run cvc5: {cause}"));
    let (mut child, mut output) = start(script).map_err(failed)?;
    let status = loop {
        if let Err(stop) = budget.check() {
            // It may have ended by itself, which is as good.
            _ = child.kill().and_then(|()| child.wait());
            return Err(stop);
        } else if let Some(status) = child.try_wait().map_err(failed)? {
            break status;
        }
        std::thread::sleep(POLL_INTERVAL);
    };
    // Ctrl-C reaches cvc5 too.
    budget.check()?;
    let mut text = Vec::new();
    output.rewind().and_then(|()| output.read_to_end(&mut text)).map_err(failed)?;
    let answer = |line: &str| match line.trim() {
        "sat" => Ok(Answer::Sat),
        "unsat" => Ok(Answer::Unsat),
        other => Err(Stop::GaveUp(format!("cvc5 answered `{}`", other.escape_debug()))),
    };
    let answers: Vec<Answer> = String::from_utf8_lossy(&text).lines().map(answer).collect::<Result<_, _>>()?;
    if status.success() && answers.len() == questions {
        return Ok(answers);
    }
    Err(Stop::GaveUp(format!("cvc5 answered {} of {questions} questions, and ended with {status}", answers.len())))
}

/// Files stand in for pipes, so that neither side waits for the other.
fn start(script: &str) -> io::Result<(Child, File)> {
    let (mut input, output) = (tempfile::tempfile()?, tempfile::tempfile()?);
    input.write_all(script.as_bytes())?;
    input.rewind()?;
    let mut command = Command::new(PROGRAM);
    command.args(["--incremental", "--lang", "smt2"]).stdin(input).stdout(output.try_clone()?).stderr(Stdio::null());
    Ok((command.spawn()?, output))
}
