//! Reading text as people save it, and writing files without losing any.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use crate::base::error::{Error, Result};
use crate::base::limits;

/// The name on the command line for standard input.
pub const STANDARD_INPUT: &str = "-";

/// Reads a text file in UTF-8, UTF-16 or Latin-1, with any line ending. Lines end in `\n` afterwards.
pub fn read_text(path: &Path) -> io::Result<String> {
    read_stream(File::open(path)?)
}

fn read_stream(stream: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    stream.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limits::FILE_BYTES {
        return Err(io::Error::other(format!("it is larger than the limit of {} MiB", limits::FILE_BYTES >> 20)));
    }
    let mut text = decode(bytes)?;
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.ends_with('\u{1a}') {
        text.pop();
    }
    Ok(text)
}

pub fn is_standard_input(name: &Path) -> bool {
    name.as_os_str() == STANDARD_INPUT
}

/// [`read_file`] for a name on the command line, which may stand for standard input.
pub fn read_input(name: &Path) -> Result<String> {
    if !is_standard_input(name) {
        return read_file(name);
    }
    read_stream(io::stdin().lock()).map_err(|cause| Error::Usage(format!("cannot read standard input: {cause}")))
}

/// [`read_text`] with an error for the user.
pub fn read_file(path: &Path) -> Result<String> {
    read_text(path).map_err(|cause| Error::Usage(format!("cannot read {}: {cause}", path.display())))
}

fn decode(bytes: Vec<u8>) -> io::Result<String> {
    // Every format that we read starts with ASCII, so a zero byte at the start marks UTF-16 or UTF-32.
    let unit: fn([u8; 2]) -> u16 = match bytes.as_slice() {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            return Err(io::Error::other("it is binary or UTF-32; save it as UTF-8"));
        }
        [0xff, 0xfe, ..] | [_, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, _, ..] => u16::from_be_bytes,
        _ => return Ok(String::from_utf8(bytes).unwrap_or_else(|mixed| decode_latin1(mixed.as_bytes()))),
    };
    let units: Vec<u16> = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
    match String::from_utf16(&units) {
        Ok(text) if bytes.len().is_multiple_of(2) => Ok(text),
        _ => Err(io::Error::other("it starts as UTF-16 but is not valid UTF-16")),
    }
}

/// Reads the bytes that are not UTF-8 as Latin-1.
fn decode_latin1(bytes: &[u8]) -> String {
    let chunks = bytes.utf8_chunks();
    chunks.flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(|&byte| char::from(byte)))).collect()
}

/// What to do when the file to write already exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    Refuse,
    Replace,
}

/// Writes a whole file or nothing, through a temporary file beside it.
pub fn write_atomically(path: &Path, contents: &[u8], existing: Existing) -> io::Result<()> {
    if fs::metadata(path).is_ok_and(|target| !target.is_file() && !target.is_dir()) {
        // A device or a pipe, such as /dev/stdout, is written to and never replaced.
        return File::options().write(true).open(path)?.write_all(contents);
    }
    let path = &fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let directory = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut builder = tempfile::Builder::new();
    builder.prefix(TEMPORARY_PREFIX);
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.tempfile_in(directory)?;
    file.write_all(contents)?;
    let persisted = match existing {
        Existing::Refuse => file.persist_noclobber(path),
        Existing::Replace => file.persist(path),
    };
    persisted.map(drop).map_err(|failure| failure.error)
}

/// [`write_atomically`] for a file named on the command line.
pub fn write_output(path: &Path, contents: &[u8], existing: Existing) -> Result<()> {
    write_atomically(path, contents, existing)
        .map_err(|cause| Error::Usage(format!("cannot write {}: {cause}", path.display())))
}

/// How the names of unfinished files start.
pub const TEMPORARY_PREFIX: &str = ".cxlprove-";
