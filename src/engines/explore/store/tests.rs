use super::shape::Plan;
use super::{COMMIT_EVERY, Mark, Store};
use crate::base::budget::Budget;

const WORDS: usize = 8;
const STATES: usize = 300_000;

/// Two counters, whose words alternate. So the first tree, which keeps neighbours together, shares nothing.
fn state(id: usize) -> [u64; WORDS] {
    let counters = [id as u64 % 500, id as u64 / 500];
    std::array::from_fn(|word| counters[word % 2] << word)
}

fn empty() -> Store {
    Store::shaped(Plan::balanced(&Vec::from_iter(0..WORDS as u32)), WORDS * 8, 0)
}

fn fill(store: &mut Store, end: usize) {
    for id in store.len()..end {
        assert!(store.add(&state(id), usize::MAX));
        if id.is_multiple_of(COMMIT_EVERY) {
            store.commit();
        }
    }
    store.commit();
}

fn assert_holds_all(store: &Store) {
    let mut read = [0; WORDS];
    for id in 0..STATES {
        store.read(id, &mut read);
        assert_eq!((read, store.find(&read)), (state(id), Some(id)));
    }
    assert_eq!((store.len(), store.find(&state(STATES))), (STATES, None));
}

#[test]
fn a_fitted_tree_is_smaller_and_keeps_each_state_and_its_number() {
    let mut store = empty();
    fill(&mut store, STATES);
    assert!(store.memory() > 64 * STATES);
    store.fit_if_due(&Budget::default());
    assert!(store.memory() < 20 * STATES);
    assert_holds_all(&store);
}

#[test]
fn increments_restore_a_store_that_was_fitted_in_between() {
    let (mut store, mut mark, mut restored) = (empty(), Mark::default(), empty());
    for end in [1000, 2000, 270_000, STATES] {
        fill(&mut store, end);
        store.fit_if_due(&Budget::default());
        let mut increment = Vec::new();
        store.write_since(&mark, &mut increment).unwrap();
        restored.read_more(&increment[..]).unwrap();
        mark = store.mark();
    }
    assert_eq!(restored.shape.plan, store.shape.plan);
    assert_holds_all(&restored);
}
