//! `--html FILE`, for every command that has a page.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::session::{Exit, ModelArgument, Session};
use crate::base::error::Result;
use crate::base::files::{self, Existing};
use crate::report::html::{Heading, Page, SIGNATURE, Tone};

/// Bytes at the start of a page, in which its signature lies.
const SIGNED_BYTES: u64 = 256;

impl Session {
    /// Fails before a long run if its page could not be written after it.
    pub fn prepare_page(&self) -> Result<()> {
        self.options.html.iter().filter(|path| !is_our_page(path)).try_for_each(|path| self.check_writable(path))
    }

    /// Writes the page if `--html` asks for one. It replaces an earlier page, and any other file only under `--force`.
    pub fn write_page(&self, exit: Exit, model: &ModelArgument, page: impl FnOnce() -> Page) -> Result<()> {
        let Some(path) = &self.options.html else { return Ok(()) };
        let html = page().html(&self.heading(exit, model))?;
        if !is_our_page(path) {
            return self.write_file(path, html.as_bytes());
        }
        files::write_output(path, html.as_bytes(), Existing::Replace)
    }

    fn heading(&self, exit: Exit, model: &ModelArgument) -> Heading {
        let document = self.document(serde_json::Value::Null);
        let field = |name: &str| document[name].as_str().unwrap_or_default();
        Heading {
            command: field("command").into(),
            model: model.name().display().to_string(),
            flags: self.options.model_flags(),
            coverage: self.coverage_text(),
            versions: format!("cxlprove {}, Z3 {}", field("cxlprove"), field("z3")),
            tone: match exit {
                Exit::Holds => Tone::Good,
                Exit::Refuted => Tone::Bad,
                _ => Tone::Unsure,
            },
        }
    }
}

fn is_our_page(path: &Path) -> bool {
    let mut start = Vec::new();
    path.is_file()
        && File::open(path).and_then(|file| file.take(SIGNED_BYTES).read_to_end(&mut start)).is_ok()
        && String::from_utf8_lossy(&start).contains(SIGNATURE)
}
