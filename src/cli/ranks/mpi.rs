//! The transport between the ranks of an MPI job.

use mpi::Threading;
use mpi::environment::Universe;
use mpi::traits::{Communicator, Destination, Source};

use crate::base::error::{Error, Result};
use crate::engines::explore::Transport;

/// MPI counts in 32 bits, so a message goes in pieces of this size, and ends with a shorter one.
const PIECE: usize = 256 << 10;

/// Dropping it finalizes MPI.
struct Mpi(Universe);

/// The transport, and the name of this rank's machine.
pub fn connect() -> Result<(Box<dyn Transport>, String)> {
    // A worker sends during the search, and the main thread before and after it.
    match mpi::initialize_with_threading(Threading::Serialized) {
        Some((universe, threading)) if threading >= Threading::Serialized => {
            Ok((Box::new(Mpi(universe)), mpi::environment::processor_name().unwrap_or_default()))
        }
        _ => Err(Error::Usage("cannot start MPI with MPI_THREAD_SERIALIZED".into())),
    }
}

fn pieces(message: &[u8]) -> impl Iterator<Item = &[u8]> {
    let whole = message.chunks_exact(PIECE);
    let last = whole.remainder();
    whole.chain([last])
}

impl Transport for Mpi {
    fn rank(&self) -> usize {
        self.0.world().rank() as usize
    }

    fn size(&self) -> usize {
        self.0.world().size() as usize
    }

    fn exchange(&mut self, mut outgoing: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        let (world, rank, size) = (self.0.world(), self.rank(), self.size());
        let mut incoming = vec![Vec::new(); size];
        incoming[rank] = std::mem::take(&mut outgoing[rank]);
        // Each rank starts with its neighbour, so that not all wait for the same one.
        let others = (1..size).map(|distance| (rank + distance) % size);
        mpi::request::scope(|scope| {
            let mut sends = Vec::new();
            for other in others.clone() {
                let process = world.process_at_rank(other as i32);
                sends.extend(pieces(&outgoing[other]).map(|piece| process.immediate_send(scope, piece)));
            }
            for other in others.rev() {
                loop {
                    let (piece, _) = world.process_at_rank(other as i32).receive_vec::<u8>();
                    incoming[other].extend_from_slice(&piece);
                    if piece.len() < PIECE {
                        break;
                    }
                }
            }
            sends.into_iter().for_each(|send| send.wait_without_status());
        });
        incoming
    }
}
