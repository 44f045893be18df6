//! `--set INDEX=any`
