//! The processes that share a search, and how they end together.
//!
//! There is one way to talk, in which every rank sends to every rank. So whatever a rank is waiting for, it can be told
//! that another has left, and no error on one rank leaves the others waiting.

use std::sync::{Mutex, PoisonError, TryLockError};
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::base::budget::Stop;
use crate::base::error::{Error, Result};

/// The last byte of a message says whether its sender is still at work.
const WORKING: u8 = 0;
const LEAVING: u8 = 1;

pub trait Transport: Send {
    fn rank(&self) -> usize;

    fn size(&self) -> usize;

    /// Sends one message to each rank, this one included, and returns one from each. Every rank must call it.
    fn exchange(&mut self, outgoing: Vec<Vec<u8>>) -> Vec<Vec<u8>>;
}

/// Why a rank has left, as far as the others need to know.
#[derive(Clone, Serialize, Deserialize)]
pub enum Cause {
    Finished,
    Stopped(Stop),
    Refused(String),
    Failed(String),
}

impl From<&Error> for Cause {
    fn from(error: &Error) -> Cause {
        match error {
            Error::Input { sources, diagnostics } => Cause::Refused(match diagnostics.first() {
                Some(first) => format!("{}: {}", sources.locate(first.span), first.message),
                None => "the model is refused".into(),
            }),
            Error::Usage(message) => Cause::Refused(message.clone()),
            Error::Stopped(stop) => Cause::Stopped(stop.clone()),
            Error::Internal(message) => Cause::Failed(message.clone()),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Farewell {
    exit_code: u8,
    cause: Cause,
}

pub struct Team {
    pub rank: usize,
    pub size: usize,
    /// Gone once this rank has left.
    transport: Mutex<Option<Box<dyn Transport>>>,
}

pub(super) fn garbled() -> Error {
    Error::Internal("a message from another rank cannot be read".into())
}

fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).unwrap_or_default()
}

fn decode<T: DeserializeOwned>(message: &[u8]) -> Result<T> {
    postcard::from_bytes(message).map_err(|_| garbled())
}

impl Team {
    pub fn new(transport: Box<dyn Transport>) -> Team {
        Team { rank: transport.rank(), size: transport.size(), transport: Mutex::new(Some(transport)) }
    }

    /// [`Transport::exchange`], which fails with the error of a rank that has left.
    pub(super) fn exchange(&self, mut outgoing: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>> {
        outgoing.iter_mut().for_each(|message| message.push(WORKING));
        let mut transport = self.transport.lock().unwrap_or_else(PoisonError::into_inner);
        let mut incoming = transport.as_mut().ok_or(Stop::Interrupted)?.exchange(outgoing);
        for (rank, message) in incoming.iter_mut().enumerate() {
            if message.pop() != Some(WORKING) {
                return Err(match decode::<Farewell>(message)?.cause {
                    Cause::Finished => Error::Internal(format!("rank {rank} ended before the others")),
                    Cause::Stopped(stop) => stop.into(),
                    Cause::Refused(message) => Error::Usage(format!("on rank {rank}: {message}")),
                    Cause::Failed(message) => Error::Internal(format!("on rank {rank}: {message}")),
                });
            }
        }
        Ok(incoming)
    }

    /// Every rank's value, in the order of the ranks.
    pub fn gather<T: Serialize + DeserializeOwned>(&self, own: &T) -> Result<Vec<T>> {
        self.exchange(vec![encode(own); self.size])?.iter().map(|message| decode(message)).collect()
    }

    /// Waits until every rank has left, closes the transport, and returns the exit code of rank 0. It gives up if another
    /// thread of this rank stays in an exchange for longer than `patience`.
    pub fn leave(&self, exit_code: u8, cause: Cause, patience: Duration) -> Option<u8> {
        let started = Instant::now();
        let mut transport = loop {
            match self.transport.try_lock() {
                Ok(mut transport) => break transport.take()?,
                Err(TryLockError::WouldBlock) if started.elapsed() < patience => {
                    std::thread::sleep(Duration::from_millis(1));
                }
                Err(_) => return None,
            }
        };
        let farewell = [encode(&Farewell { exit_code, cause }), vec![LEAVING]].concat();
        loop {
            let incoming = transport.exchange(vec![farewell.clone(); self.size]);
            if incoming.iter().all(|message| message.last() == Some(&LEAVING)) {
                return decode::<Farewell>(&incoming[0]).ok().map(|first| first.exit_code);
            }
        }
    }
}
