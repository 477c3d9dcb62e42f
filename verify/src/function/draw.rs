//! The random bits of the constructions.

/// `draw(seed, a, b, c)`, as a function of `c`.
pub(super) fn draws(seed: u64, a: u64, b: u64) -> impl Fn(u64) -> u64 {
    let prefix = mix(mix(mix(seed) ^ a) ^ b);
    move |c| mix(prefix ^ c)
}

/// SplitMix64.
fn mix(z: u64) -> u64 {
    let z = z.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ (z >> 31)
}
