//! A command that runs until a test ends it.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, ChildStderr, Command, Stdio};

use super::Run;

/// A model with more states than any test has time for.
pub const ENDLESS: &str = "var a: [0..39]bool\nkeep a\nrule Flip(i: 0..39) { a[i] = !a[i] }";

pub struct Running {
    child: Child,
    errors: BufReader<ChildStderr>,
}

impl Running {
    pub fn start(command: &mut Command) -> Running {
        let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        Running { errors: BufReader::new(child.stderr.take().unwrap()), child }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// The next line on standard error that has `text`.
    #[track_caller]
    pub fn line_with(&mut self, text: &str) -> String {
        let line = self.errors.by_ref().lines().map(Result::unwrap).find(|line| line.contains(text));
        line.unwrap_or_else(|| panic!("the command ended without saying `{text}`"))
    }

    pub fn finish(mut self) -> Run {
        let (mut stdout, mut stderr) = (String::new(), String::new());
        self.child.stdout.take().unwrap().read_to_string(&mut stdout).unwrap();
        self.errors.read_to_string(&mut stderr).unwrap();
        Run { code: self.child.wait().unwrap().code().unwrap_or(-1), stdout, stderr }
    }
}
