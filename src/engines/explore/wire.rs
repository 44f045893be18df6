//! Which rank owns a state, and how states travel there.
//!
//! A message is a row of parcels. Each has the successors of one chunk of the sender's states. A large state is mostly
//! zero, so each group of eight words is sent as a byte that marks the others, and then those.

/// The words that one byte marks.
const GROUP: usize = 8;

/// The same on every machine, and unrelated to the hashes by which a rank's store finds its states.
pub fn owner(packed: &[u64], ranks: usize) -> usize {
    let mix = |value: u64| {
        let product = u128::from(value) * 0xd6e8_feb8_6659_fd93;
        product as u64 ^ (product >> 64) as u64
    };
    let words = packed.iter().zip(1..).filter(|(word, _)| **word != 0);
    let sum = words.fold(0, |sum: u64, (word, position)| sum.wrapping_add(mix(word ^ mix(position))));
    ((u128::from(mix(mix(sum) ^ 0x1319_8a2e_0370_7344)) * ranks as u128) >> 64) as usize
}

/// States on their way to their owners.
pub struct Post {
    pub by_owner: Vec<Vec<u8>>,
}

impl Post {
    pub fn new(ranks: usize) -> Post {
        Post { by_owner: vec![Vec::new(); ranks] }
    }

    pub fn push(&mut self, packed: &[u64]) {
        let rank = owner(packed, self.by_owner.len());
        push_state(&mut self.by_owner[rank], packed);
    }

    pub fn memory(&self) -> usize {
        self.by_owner.iter().map(Vec::len).sum()
    }
}

fn push_state(bytes: &mut Vec<u8>, packed: &[u64]) {
    for group in packed.chunks(GROUP) {
        let marks = bytes.len();
        bytes.push(0);
        for (position, word) in group.iter().enumerate().filter(|(_, word)| **word != 0) {
            bytes[marks] |= 1 << position;
            bytes.extend_from_slice(&word.to_le_bytes());
        }
    }
}

fn take_word(bytes: &mut &[u8]) -> Option<u64> {
    let (word, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(u64::from_le_bytes(*word))
}

pub struct Parcel<'a> {
    /// The sender's number for the first state of the chunk.
    pub first_parent: u32,
    /// From a [`Post`].
    pub states: &'a [u8],
}

impl<'a> Parcel<'a> {
    pub fn push_to(&self, message: &mut Vec<u8>) {
        message.extend_from_slice(&self.first_parent.to_le_bytes());
        message.extend_from_slice(&(self.states.len() as u64).to_le_bytes());
        message.extend_from_slice(self.states);
    }

    /// `None` if the message is cut short.
    pub fn all_in(mut message: &'a [u8]) -> Option<Vec<Parcel<'a>>> {
        let mut parcels = Vec::new();
        while !message.is_empty() {
            let (first_parent, mut rest) = message.split_first_chunk()?;
            let length = take_word(&mut rest)? as usize;
            parcels.push(Parcel { first_parent: u32::from_le_bytes(*first_parent), states: rest.get(..length)? });
            message = &rest[length..];
        }
        Some(parcels)
    }

    /// Appends the states, of `words` words each. `None` if the last is cut short.
    pub fn unpack(&self, words: usize, packed: &mut Vec<u64>) -> Option<()> {
        let mut bytes = self.states;
        while !bytes.is_empty() {
            let start = packed.len();
            packed.resize(start + words, 0);
            for group in packed[start..].chunks_mut(GROUP) {
                let mut marks = *bytes.split_off_first()?;
                while marks != 0 {
                    *group.get_mut(marks.trailing_zeros() as usize)? = take_word(&mut bytes)?;
                    marks &= marks - 1;
                }
            }
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn a_state_of_zeros_travels_small_and_arrives_whole() {
        let mut state = [0; 100];
        (state[0], state[63], state[99]) = (1, u64::MAX, 7);
        let (mut states, mut message, mut arrived) = (Vec::new(), Vec::new(), Vec::new());
        [state, [0; 100]].iter().for_each(|state| push_state(&mut states, state));
        assert_eq!(states.len(), 2 * 13 + 3 * 8);
        (5..7).for_each(|first_parent| Parcel { first_parent, states: &states }.push_to(&mut message));
        let parcels = Parcel::all_in(&message).unwrap();
        assert_eq!(parcels.iter().map(|parcel| parcel.first_parent).collect_vec(), [5, 6]);
        parcels[1].unpack(100, &mut arrived).unwrap();
        assert_eq!(arrived, [state, [0; 100]].concat());
        assert!(Parcel::all_in(&message[..message.len() - 1]).is_none());
        assert!(Parcel { first_parent: 0, states: &states[..20] }.unpack(100, &mut arrived).is_none());
    }

    #[test]
    fn ranks_own_even_shares_of_regular_states() {
        for (ranks, shift) in [2, 3, 64].into_iter().cartesian_product([0, 24, 48]) {
            let states = (0..256).cartesian_product(0..256).map(|(a, b)| [a << shift, 0, b << shift]);
            let shares = states.map(|state| owner(&state, ranks)).counts();
            assert!((0..ranks).all(|rank| shares[&rank].abs_diff(65_536 / ranks) < 65_536 / ranks / 6), "{shares:?}");
        }
    }
}
