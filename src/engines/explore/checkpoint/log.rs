//! A file of records that only ever grows, so that no crash or full disk can harm what it already holds.
//!
//! It starts with [`SIGNATURE`] and the format's version. A record is its length, its contents, and a checksum of those
//! and of the checksum before. The length is written last, and is zero until the rest is on the disk.

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use blake3::Hasher;

use crate::base::error::{Error, Result};

const SIGNATURE: &[u8] = b"cxlprove checkpoint\n";
/// It covers this file's layout, the records' contents and the increments of the store.
const VERSION: u32 = 1;
const HEADER_BYTES: u64 = SIGNATURE.len() as u64 + 4;
const LENGTH_BYTES: u64 = 8;

type Checksum = [u8; blake3::OUT_LEN];

pub struct Log {
    pub path: PathBuf,
    file: File,
    /// Where the last good record that was read or written ends, and its checksum.
    end: u64,
    checksum: Checksum,
}

/// What follows the records that have been read.
pub enum Next<T> {
    Record(T),
    /// Nothing, or a record that was never finished.
    End,
    Damage,
}

fn header() -> Vec<u8> {
    [SIGNATURE, &VERSION.to_le_bytes()].concat()
}

/// Passes on what is written, and hashes it.
struct Hashing<W>(W, Hasher);

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&written| _ = self.1.update(&bytes[..written]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub fn refusal(path: &Path, problem: impl std::fmt::Display) -> Error {
    Error::Usage(format!("cannot use {} for a checkpoint: {problem}", path.display()))
}

impl Log {
    /// Makes the file if there is none, and refuses one that is not a log of this version.
    pub fn open(path: PathBuf) -> Result<Log> {
        if fs::symlink_metadata(&path).is_ok_and(|existing| !existing.is_file()) {
            return Err(refusal(&path, "it is not a plain file"));
        }
        let mut start = Vec::new();
        let file = File::options().read(true).write(true).create(true).truncate(false).open(&path);
        let file = file.and_then(|file| (&file).take(HEADER_BYTES).read_to_end(&mut start).map(|_| file));
        let file = file.map_err(|cause| refusal(&path, cause))?;
        // A crash can leave any part of the header.
        if header().starts_with(&start) {
            return Ok(Log { path, file, end: HEADER_BYTES, checksum: Checksum::default() });
        }
        Err(match start.strip_prefix(SIGNATURE).and_then(|version| version.try_into().ok()).map(u32::from_le_bytes) {
            Some(version) => refusal(&path, format!("it has format {version}, and this cxlprove reads {VERSION}")),
            None => refusal(&path, "it is some other file"),
        })
    }

    /// Keeps other processes out until this one ends, however it ends. Fails with `WouldBlock` if another is in.
    pub fn lock(&self) -> io::Result<()> {
        #[cfg(unix)]
        // SAFETY: the descriptor is that of an open file.
        return match unsafe { libc::flock(std::os::fd::AsRawFd::as_raw_fd(&self.file), libc::LOCK_EX | libc::LOCK_NB) }
        {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        };
        #[cfg(not(unix))]
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Gives the next record to `read`, once its checksum is known to be right.
    pub fn next<T>(&mut self, read: impl FnOnce(&mut dyn Read) -> io::Result<T>) -> io::Result<Next<T>> {
        let (mut file, start) = (&self.file, self.end + LENGTH_BYTES);
        let Some(room) = file.metadata()?.len().checked_sub(start) else { return Ok(Next::End) };
        let (mut length, mut checksum, mut hasher) = ([0; LENGTH_BYTES as usize], Checksum::default(), Hasher::new());
        file.seek(SeekFrom::Start(self.end))?;
        file.read_exact(&mut length)?;
        let length = u64::from_le_bytes(length);
        if length == 0 {
            return Ok(Next::End);
        } else if length.saturating_add(checksum.len() as u64) > room {
            return Ok(Next::Damage);
        }
        hasher.update(&self.checksum).update_reader(file.take(length))?;
        file.read_exact(&mut checksum)?;
        if hasher.finalize() != checksum {
            return Ok(Next::Damage);
        }
        let end = file.stream_position()?;
        file.seek(SeekFrom::Start(start))?;
        let record = read(&mut BufReader::new(file.take(length)))?;
        (self.end, self.checksum) = (end, checksum);
        Ok(Next::Record(record))
    }

    /// Adds a record in place of whatever follows the good ones. If that fails, it gives the space back.
    pub fn append(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        self.try_append(write).inspect_err(|_| _ = self.cut())
    }

    fn is_empty(&self) -> bool {
        self.end == HEADER_BYTES
    }

    fn cut(&self) -> io::Result<u64> {
        let end = if self.is_empty() { 0 } else { self.end };
        self.file.set_len(end)?;
        (&self.file).seek(SeekFrom::Start(end))
    }

    fn try_append(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        self.cut()?;
        let mut file = &self.file;
        if self.is_empty() {
            file.write_all(&header())?;
        }
        file.write_all(&[0; LENGTH_BYTES as usize])?;
        let mut contents = Hashing(BufWriter::new(file), Hasher::new());
        contents.1.update(&self.checksum);
        write(&mut contents)?;
        contents.flush()?;
        let (length, checksum) = (file.stream_position()? - self.end - LENGTH_BYTES, contents.1.finalize().into());
        file.write_all(&checksum as &Checksum)?;
        let end = file.stream_position()?;
        file.sync_data()?;
        file.seek(SeekFrom::Start(self.end))?;
        file.write_all(&length.to_le_bytes())?;
        file.sync_data()?;
        if self.is_empty() {
            // Not every file system can do this, and without it only a loss of power can lose the new file.
            _ = self.path.parent().map(|folder| File::open(folder).and_then(|folder| folder.sync_all()));
        }
        (self.end, self.checksum) = (end, checksum);
        Ok(())
    }
}
