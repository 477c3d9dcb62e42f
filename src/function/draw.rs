//! The random bits of the seeded constructions.

/// SplitMix64.
#[inline]
fn mix(z: u64) -> u64 {
    let z = z.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let z = (z ^ z >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ z >> 31
}

/// draw(seed, a, b, c) as a function of c, since callers vary only that in their inner loops.
#[inline]
pub(crate) fn draw(seed: u64, a: u64, b: u64) -> impl Fn(u64) -> u64 {
    let prefix = mix(mix(mix(seed) ^ a) ^ b);
    move |c| mix(prefix ^ c)
}

#[cfg(test)]
mod tests {
    #[test]
    fn matches_the_expected_values() {
        let expected: serde_json::Value =
            serde_json::from_str(include_str!("../../tests/fixtures/expected.json")).unwrap();
        let cases = expected["draw"].as_array().unwrap();
        assert!(!cases.is_empty());
        for case in cases {
            let [seed, a, b, c]: [u64; 4] = serde_json::from_value(case["args"].clone()).unwrap();
            assert_eq!(format!("{:#x}", super::draw(seed, a, b)(c)), case["value"]);
        }
    }
}
