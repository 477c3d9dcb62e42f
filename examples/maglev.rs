//! Verifies the lookup table of the `maglev-hash` crate: `cargo run --example maglev`.

use maglev_hash::MaglevTable;
use wta_verify::{Membership, Verifier};

/// The size of the table, which must be prime.
pub(crate) const SLOTS: u32 = 271;
pub(crate) const BACKENDS: u32 = 8;

/// The owner of each entry of the table, given the live backends.
pub(crate) fn balancer() -> impl Fn(&[u32]) -> Vec<u32> {
    // The crate looks up keys, not entries. With as many nodes as entries each node has one entry,
    // so a key for each node is a key for each entry.
    let spread = MaglevTable::with_capacity((0..SLOTS).collect(), SLOTS as usize);
    let key = |entry| (0u32..).find(|key| spread.get(key) == Some(&entry));
    let keys: Vec<u32> = (0..SLOTS).filter_map(key).collect();
    move |live| {
        let table = MaglevTable::with_capacity(live.to_vec(), SLOTS as usize);
        keys.iter()
            .filter_map(|key| table.get(key).copied())
            .collect()
    }
}

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    // The backends fill the table in turns, so their order matters.
    let question = Membership::new(SLOTS, BACKENDS).ordered();
    let report = Verifier::new().membership(&question, balancer())?;
    println!("{}", serde_json::to_string(&report)?);
    Ok(())
}
