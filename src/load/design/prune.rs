//! Writes a design out again without some of its declarations, keeping the rest of the user's text.

use std::ops::Range;
use std::path::Path;

use itertools::Itertools;

use super::Design;
use super::loader::Origin;
use crate::base::error::Result;
use crate::base::source::{FileId, Span};
use crate::lang::check::same_subject;
use crate::lang::syntax::ast::{Declaration, DeclarationKind, File};

impl Design {
    /// The text of one file, to be kept in `folder`. Files that lose nothing, and come before all that do, are only
    /// named by `use`. Standard input has no name to use, so it is always copied.
    pub fn text_without(&self, dropped: &[Span], folder: &Path) -> Result<String> {
        let loses = |file: &File| file.declarations.iter().any(|declaration| dropped.contains(&declaration.span));
        let piped = self.file_of(&Origin::StandardInput);
        let first = self.files.iter().position(|file| loses(file) || Some(file.id) == piped);
        let first = first.unwrap_or(self.files.len().saturating_sub(1));
        let copied = &self.files[first..];
        let declarations = copied.iter().flat_map(|file| &file.declarations).collect_vec();
        let is_copied =
            |origin: &Origin| self.file_of(origin).is_some_and(|id| copied.iter().any(|file| file.id == id));
        let (mut uses, mut parts) = (Vec::new(), Vec::new());
        for file in copied {
            let text = &self.sources.file(file.id).text;
            let mut cuts = Vec::from_iter(file.version.map(|span| with_its_lines(text, span)));
            for declaration in &file.declarations {
                if let DeclarationKind::Use(name) = &declaration.kind {
                    let used = Origin::resolve(Path::new(&name.text), self.origin_of(file.id))?;
                    uses.extend((!is_copied(&used)).then(|| used.use_line(folder)).transpose()?);
                }
                cuts.extend(cut(text, declaration, &declarations, dropped));
            }
            let ends = cuts.iter().map(|cut| cut.start).chain([text.len()]);
            let starts = [0].into_iter().chain(cuts.iter().map(|cut| cut.end));
            parts.push(
                starts
                    .zip(ends)
                    .map(|(start, end)| text.get(start..end).unwrap_or_default())
                    .join("")
                    .trim()
                    .to_owned(),
            );
        }
        Ok(format!("language 1\n\n{}\n{}\n", uses.iter().unique().join(""), parts.join("\n\n")))
    }

    fn origin_of(&self, file: FileId) -> Option<&Origin> {
        self.reached.iter().find(|reached| reached.file == Some(file)).map(|reached| &reached.origin)
    }

    pub(super) fn file_of(&self, origin: &Origin) -> Option<FileId> {
        let identity = origin.identity();
        self.reached.iter().find(|reached| reached.identity == identity)?.parsed
    }
}

/// What to leave out of a declaration. Within one file an `override` cannot stand beside what it replaces.
fn cut(text: &str, declaration: &Declaration, copied: &[&Declaration], dropped: &[Span]) -> Option<Range<usize>> {
    let versions = copied.iter().filter(|other| same_subject(other, declaration)).collect_vec();
    let is_replaced = versions.last().is_some_and(|last| last.span != declaration.span);
    if is_replaced || dropped.contains(&declaration.span) || matches!(declaration.kind, DeclarationKind::Use(_)) {
        return Some(with_its_lines(text, declaration.span));
    }
    let start = declaration.span.start as usize;
    let keyword = text.len() - text[start..].strip_prefix("override")?.trim_start().len();
    (declaration.overrides && !versions.first()?.overrides).then_some(start..keyword)
}

/// A declaration's bytes, with its documentation and the space after it.
fn with_its_lines(text: &str, span: Span) -> Range<usize> {
    let mut start = span.start as usize;
    loop {
        let before = text[..start].trim_end();
        let line = before.rfind('\n').map_or(0, |at| at + 1);
        if !before[line..].trim_start().starts_with("///") {
            break;
        }
        start = line;
    }
    let after = text[span.end as usize..].trim_start();
    start..text.len() - after.strip_prefix(';').unwrap_or(after).trim_start().len()
}
