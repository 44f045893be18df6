//! The cache's folder. Files appear by atomic rename and are named by their content, so no lock is needed.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::{Duration, SystemTime};

use super::{Format, Segment};
use crate::base::files::{Existing, TEMPORARY_PREFIX, write_atomically};

const EXTENSION: &str = "cells";
const MOST_FILES: usize = 8192;
/// An unfinished file of this age was left by a run that was killed.
const ABANDONED: Duration = Duration::from_secs(3600);

pub struct Store {
    root: PathBuf,
    pub most_bytes: u64,
    /// The first failure to write. Results do not depend on it, so it is only a warning.
    pub problem: OnceLock<io::Error>,
}

/// A file in the store.
#[derive(Clone, Debug)]
pub struct Stored {
    path: PathBuf,
    pub format: Format,
    pub bytes: u64,
    used: SystemTime,
}

impl Stored {
    pub fn read(&self, wanted: impl Fn(u64) -> bool) -> Option<Segment> {
        Segment::decode(File::open(&self.path).ok()?, self.format, wanted)
    }

    /// Puts the file last in line for eviction. A read-only store keeps its order.
    pub fn touch(&self) {
        let _ = File::open(&self.path).and_then(|file| file.set_modified(SystemTime::now()));
    }

    /// Another run may have removed it already, which is as good.
    pub fn remove(&self) -> io::Result<()> {
        fs::remove_file(&self.path)
            .or_else(|cause| if cause.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(cause) })
    }
}

impl Store {
    pub fn new(root: PathBuf, most_bytes: u64) -> Store {
        Store { root, most_bytes, problem: OnceLock::new() }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The segments, most recently used first.
    pub fn list(&self) -> Vec<Stored> {
        let is_segment = |name: &str| {
            let stem = name.strip_suffix(EXTENSION).and_then(|stem| stem.strip_suffix('.'));
            stem.is_some_and(|stem| stem.len() == 32 && stem.bytes().all(|digit| digit.is_ascii_hexdigit()))
        };
        self.files(is_segment)
    }

    fn folder(&self, format: Format) -> PathBuf {
        self.root.join(format!("v{}", format as u8))
    }

    fn unfinished(&self) -> Vec<Stored> {
        self.files(|name| name.starts_with(TEMPORARY_PREFIX))
    }

    fn files(&self, named: impl Fn(&str) -> bool) -> Vec<Stored> {
        let entries = Format::ALL.into_iter().flat_map(|format| {
            fs::read_dir(self.folder(format)).into_iter().flatten().flatten().map(move |entry| (format, entry))
        });
        let ours = entries.filter(|(_, entry)| entry.file_name().to_str().is_some_and(&named));
        let stored = ours.filter_map(|(format, entry)| {
            let metadata = entry.metadata().ok().filter(fs::Metadata::is_file)?;
            Some(Stored { path: entry.path(), format, bytes: metadata.len(), used: metadata.modified().ok()? })
        });
        let mut stored: Vec<Stored> = stored.collect();
        stored.sort_by(|a, b| b.used.cmp(&a.used).then_with(|| a.path.cmp(&b.path)));
        stored
    }

    /// Returns whether the segment is now in the store.
    pub fn add(&self, segment: &Segment) -> bool {
        let write = |bytes: Vec<u8>| {
            let folder = self.folder(Format::CURRENT);
            let name = format!("{}.{EXTENSION}", &blake3::hash(&bytes).to_hex()[..32]);
            create_private_folder(&folder)
                .and_then(|()| write_atomically(&folder.join(name), &bytes, Existing::Replace))
        };
        let written = segment.encode().ok_or_else(|| io::Error::other("an entry is too large")).and_then(write);
        written.map_err(|cause| self.problem.set(cause)).is_ok()
    }

    /// Removes the least recently used segments beyond the bounds, and what killed runs left behind.
    pub fn trim(&self) {
        let mut bytes = 0;
        let excess = self.list().into_iter().enumerate().filter_map(|(newer, stored)| {
            let fits = newer < MOST_FILES && bytes + stored.bytes <= self.most_bytes;
            bytes += if fits { stored.bytes } else { 0 };
            (!fits).then_some(stored)
        });
        let abandoned =
            self.unfinished().into_iter().filter(|file| file.used.elapsed().is_ok_and(|age| age > ABANDONED));
        excess
            .chain(abandoned)
            .filter_map(|stored| stored.remove().err())
            .for_each(|cause| drop(self.problem.set(cause)));
    }

    /// Removes the store's own files, and nothing else that is in its folder.
    pub fn clear(&self) -> io::Result<()> {
        self.list().iter().chain(&self.unfinished()).try_for_each(Stored::remove)
    }
}

/// Whoever can write to the cache can forge a proof, so the folders that it makes are for their owner alone.
fn create_private_folder(path: &Path) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)
}
