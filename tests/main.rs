//! The program and the library, as their users run them: a module for each command or subject.

#[cfg(feature = "solver")]
mod atlas;
mod certificates;
mod check;
mod checkable;
mod claims;
mod cliques;
mod common;
mod compare;
mod disperser;
mod distortion;
mod docs;
mod embed;
mod examples;
mod fuzz_inputs;
mod greedy;
mod keygen;
mod lean;
mod library;
mod limits;
mod long_runs;
mod manual;
mod membership;
mod network;
mod optimum;
mod programs;
mod search;
mod signatures;
mod stronger;
mod tables;
mod verify;
