//! What a signer is told of each limit, on both sides of it.

use wta_check::Domain::{Multisets, Sets, UpTo};
use wta_check::{Cause, limits};

use crate::support::assert_rejected;

#[test]
fn a_table_has_at_most_2_to_the_30_entries() {
    // Both have w + 1 states.
    for (t, domain) in [(2, Multisets), (1, UpTo)] {
        limits::table(32_767, t, domain).unwrap();
        assert_rejected(limits::table(32_768, t, domain), Cause::TooLarge, "entries");
    }
}

#[test]
fn a_layer_has_at_most_2_to_the_30_owners() {
    for (slots, backends, min_live) in [(1 << 20, 1024, 1023), (1 << 20, 45, 43), (1, 4096, 4094)] {
        limits::membership(slots, backends, min_live).unwrap();
    }
    for (slots, backends, min_live, words) in [
        (1 << 20, 1025, 1024, "at least 1025 live"),
        (1 << 20, 46, 44, "at least 45 live"),
        ((1 << 20) + 1, 1, 1, "slots"),
        (1, 4097, 4097, "backends"),
    ] {
        let answer = limits::membership(slots, backends, min_live);
        assert_rejected(answer, Cause::TooLarge, words);
    }
}

#[test]
fn a_fleet_has_at_most_2_to_the_23_states_and_2_to_the_30_stored_owners() {
    limits::fleet(1 << 23, 1 << 30).unwrap();
    assert_rejected(limits::fleet((1 << 23) + 1, 1), Cause::TooLarge, "states");
    assert_rejected(limits::fleet(1, (1 << 30) + 1), Cause::TooLarge, "owners");
}

#[test]
fn the_histograms_of_a_sweep_must_fit_the_file() {
    limits::sweep(5000, 5001, Sets, 5000).unwrap();
    limits::sweep(1 << 20, 2, Multisets, 1).unwrap();
    // The first has too many values, and the second too many bytes.
    for (w, t) in [(5200, 5201), (4000, 4003)] {
        assert_rejected(limits::sweep(w, t, Sets, w), Cause::TooLarge, "histograms");
    }
}

#[test]
fn a_finished_file_is_measured() {
    let bytes = vec![0; (1 << 28) + 1];
    let (certificate, part) = (&bytes[..=1 << 27], &bytes[..1 << 28]);
    assert_rejected(limits::file("sweep", certificate), Cause::TooLarge, "bytes");
    assert_rejected(limits::file("part", &bytes), Cause::TooLarge, "bytes");
    limits::file("part", part).unwrap();

    let fields = |count: usize| format!("[{}0]", "{\"a\":0},".repeat(count));
    limits::file("sweep", fields(1 << 17).as_bytes()).unwrap();
    let answer = limits::file("sweep", fields((1 << 17) + 1).as_bytes());
    assert_rejected(answer, Cause::Malformed, "fields");
}
