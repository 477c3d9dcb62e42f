//! The commands for the rest of the paper, as users run them.

mod certificates;
mod claims;
mod cliques;
#[path = "../common/mod.rs"]
mod common;
mod disperser;
mod distortion;
mod embed;

use common::{Ran, Scratch};

/// Runs a command that exits with `status`, and has the checker recompute its certificate.
fn certified(scratch: &Scratch, words: &str, status: i32) -> serde_json::Value {
    let result = scratch
        .run(&format!("{words} --json --out result.json"))
        .exits(status)
        .json();
    let proved = wta_check::check(&scratch.path("result.json"), None)
        .unwrap_or_else(|why| panic!("{words}: {why}"));
    assert_eq!(proved.holds, status == 0);
    result
}

fn fed(words: &str, input: impl AsRef<[u8]> + Send) -> Ran {
    Ran::fed(&mut Scratch::new().command(words), input)
}
