//! Verifies three replicas in three zones, with any two backends down:
//! `cargo run --release --example zones -- BACKENDS KEYS`.

use std::hash::{DefaultHasher, Hash, Hasher};

use wta_verify::{Membership, MembershipReport, Verdict, Verifier};

fn place(what: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    what.hash(&mut hasher);
    hasher.finish()
}

/// Each zone has a ring, on which a key goes to the next live backend.
pub(crate) fn verify(backends: u32, keys: u32) -> Result<MembershipReport, wta_verify::Error> {
    let (weight, zone) = (|backend: u32| 1 + backend % 4, |backend: u32| backend % 3);
    let rings = [0, 1, 2].map(|own| {
        let members = (1..=backends).filter(|&backend| zone(backend) == own);
        let points = members.flat_map(|b| (0..16 * weight(b)).map(move |n| (place((b, n)), b)));
        let mut ring: Vec<_> = points.collect();
        ring.sort_unstable();
        ring
    });
    let start = |key| {
        rings
            .each_ref()
            .map(|ring| ring.partition_point(|point| point.0 < place(key)))
    };
    let starts: Vec<_> = (0..keys).map(start).collect();
    let function = |live: &[(u32, f64)]| {
        let mut is_live = vec![false; backends as usize + 1];
        live.iter()
            .for_each(|&(backend, _)| is_live[backend as usize] = true);
        let next = |ring: &[(u64, u32)], at: usize| {
            let mut owners = ring[at..].iter().chain(&ring[..at]).map(|point| point.1);
            owners.find(|&owner| is_live[owner as usize]).unwrap_or(0)
        };
        let owners = |at: &[usize; 3]| [0, 1, 2].map(|zone| next(&rings[zone], at[zone]));
        starts.iter().map(owners).collect()
    };

    let weights: Vec<_> = (1..=backends).map(weight).collect();
    let zones: Vec<_> = (1..=backends).map(|b| format!("zone{}", zone(b))).collect();
    let fleet = Membership::new(keys, backends)
        .weights(&weights)
        .zones(&zones);
    let question = fleet.replicas(3).spread().max_down(2).max_excess(0);
    Verifier::new().fleet(&question, function)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let size = |place, usual| {
        std::env::args()
            .nth(place)
            .map_or(Ok(usual), |word| word.parse())
    };
    let report = verify(size(1, 12)?, size(2, 256)?)?;
    println!("{}", serde_json::to_string(&report)?);
    match report.verdict {
        Verdict::Holds => Ok(()),
        _ => Err("the placement does not hold".into()),
    }
}
