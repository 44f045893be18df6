//! Feeds libFuzzer's inputs to the reader that `CXLPROVE_FUZZ` names. `scripts/fuzz` builds and runs it.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| cxlprove::fuzz::run(input));
