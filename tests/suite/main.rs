//! The tests that drive the binary. They are one program, which builds much faster than one for each file.

mod access;
mod bmc;
#[cfg(unix)]
mod browser;
mod cache;
#[cfg(unix)]
mod certify;
#[cfg(unix)]
mod checkpoints;
#[cfg(unix)]
mod cluster;
mod common;
mod containers;
mod counting;
mod editors;
mod explore;
mod export;
mod full_model;
#[cfg(unix)]
mod html;
mod infer;
mod isabelle;
mod language;
mod large_models;
mod layers;
mod litmus;
mod liveness_random;
#[cfg(unix)]
mod long_runs;
mod matrix;
mod murphi;
mod murphi_dialects;
mod murphi_engines;
mod murphi_multisets;
mod murphi_random;
mod murphi_undefined;
mod paper_tables;
mod parametric;
mod parametric_random;
mod process;
mod protocols;
#[cfg(unix)]
mod ranks;
mod restrictions;
mod symmetry;
mod traces;
mod traces_replay;
mod tutorial;
mod unruly_random;
