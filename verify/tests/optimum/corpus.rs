//! Certificates that a trusted key has signed, and that must be rejected all the same.

use itertools::Itertools;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use wta_check::Cause::{self, Attachment, False, Malformed, TooLarge, Unreadable};
use wta_check::Domain::{Multisets, Sets, UpTo};

use crate::support::Desk;
use crate::{compress, formula, refutation};

/// Cost 2 on the sets of 3 out of 4 tasks.
const TABLE: &str = "worker1,worker2,worker3\n1,2,3\n1,2,4\n1,4,3\n4,2,3\n";

fn attach_proof(desk: &Desk, bytes: &[u8]) -> Value {
    let hash = format!("{:02x}", Sha256::digest(bytes).iter().format(""));
    let file = format!("proof-{}.lrat.xz", &hash[..16]);
    desk.write(&file, bytes);
    json!({"file": file, "sha256": hash})
}

/// The least cost for (3, 4) on sets is 2.
fn good(desk: &Desk) -> Value {
    let proof = compress(refutation(&formula(2, 3, Sets, 1)).as_bytes());
    json!({
        "format": 1, "kind": "optimum", "w": 3, "t": 4, "domain": "sets", "lower": 2, "upper": 2,
        "table": desk.attach(TABLE)["table"],
        "formula": {"w": 2, "t": 3, "domain": "sets", "repeats": null, "cost": 1},
        "proof": attach_proof(desk, &proof),
    })
}

fn changed(claim: &Value, changes: &Value) -> Value {
    let mut claim = claim.clone();
    for (field, value) in changes.as_object().unwrap() {
        *field.split('.').fold(&mut claim, |at, name| &mut at[name]) = value.clone();
    }
    claim
}

#[test]
fn true_bounds_are_accepted() {
    let desk = Desk::new();
    for (changes, bounds) in [
        (json!({}), (2, 2)),
        (json!({"table": null, "upper": 3}), (2, 3)),
        (json!({"formula": null, "proof": null, "lower": 1}), (1, 2)),
        (
            json!({"table": null, "upper": 7, "w": 7, "t": 8, "domain": "up-to"}),
            (2, 7),
        ),
        (
            json!({"table": null, "formula": null, "proof": null, "t": 3, "lower": 0, "upper": 0}),
            (0, 0),
        ),
    ] {
        let proved = desk.check(&changed(&good(&desk), &changes)).unwrap();
        assert_eq!(proved.lower.zip(proved.upper), Some(bounds));
    }
}

#[test]
fn each_false_claim_is_rejected() {
    let desk = Desk::new();
    let table = |text: &str| desk.attach(text)["table"].clone();
    let proof = |text: &str| attach_proof(&desk, &compress(text.as_bytes()));
    let true_proof = refutation(&formula(2, 3, Sets, 1));
    let absent = json!({"file": "proof-0000000000000000.lrat.xz", "sha256": "0".repeat(64)});
    let corpus: [(Value, Cause); 24] = [
        (json!({"lower": 3}), False),
        (json!({"lower": 1}), False),
        (json!({"lower": 3, "upper": 3, "table": null}), False),
        (json!({"upper": 3}), False),
        (json!({"table": null}), False),
        (json!({"formula": null, "proof": null}), False),
        (
            json!({"formula": null, "proof": null, "lower": 1, "upper": 1}),
            False,
        ),
        (
            json!({"table": null, "formula": null, "proof": null, "t": 3, "lower": 1, "upper": 1}),
            False,
        ),
        (
            json!({"table": table(&TABLE.replace("4,2,3", "2,3,4"))}),
            False,
        ),
        (
            json!({"table": table(&TABLE.replace("4,2,3", "1,2,3"))}),
            False,
        ),
        (
            json!({"table": table(&TABLE.replace("4,2,3\n", ""))}),
            Malformed,
        ),
        (json!({"domain": "multisets"}), Malformed),
        (json!({"proof": null}), Malformed),
        (json!({"formula": null}), Malformed),
        (json!({"formula.extra": 1}), Malformed),
        (json!({"formula.cost": u64::MAX}), Malformed),
        (
            json!({"formula.w": 1 << 19, "formula.t": 2, "formula.domain": "multisets"}),
            TooLarge,
        ),
        (json!({"formula.t": 2}), False),
        // A proof for another size, offered for a formula that is satisfiable.
        (
            json!({"formula.w": 3, "formula.t": 4, "formula.cost": 2, "lower": 3, "upper": 3, "table": null}),
            False,
        ),
        (json!({"proof": proof("99999 0 0\n")}), False),
        (
            json!({"proof": proof(&(true_proof.clone() + &"\n".repeat(1 << 23)))}),
            TooLarge,
        ),
        (
            json!({"proof": attach_proof(&desk, true_proof.as_bytes())}),
            Malformed,
        ),
        (json!({"proof.file": "../proof.lrat.xz"}), Attachment),
        (json!({"proof": absent}), Unreadable),
    ];
    for (changes, cause) in corpus {
        let outcome = desk.check(&changed(&good(&desk), &changes));
        assert_eq!(
            outcome.map_err(|rejection| rejection.cause()),
            Err(cause),
            "{changes}"
        );
    }
}

#[test]
fn a_proof_carries_over_only_by_the_rules() {
    let desk = Desk::new();
    let accepted = |(small_w, small_t, small_domain), (w, t, domain): (u64, u64, _)| {
        let proof = compress(refutation(&formula(small_w, small_t, small_domain, 1)).as_bytes());
        let changes = json!({
            "w": w, "t": t, "domain": domain, "table": null, "upper": w.min(t - u64::from(domain != UpTo)),
            "formula.w": small_w, "formula.t": small_t, "formula.domain": small_domain,
            "proof": attach_proof(&desk, &proof),
        });
        desk.check(&changed(&good(&desk), &changes))
            .inspect_err(|fault| assert!(fault.to_string().contains("says nothing"), "{fault}"))
            .is_ok()
    };
    assert!(accepted((2, 3, Multisets), (2, 9, Multisets)));
    assert!(accepted((2, 3, Multisets), (5, 6, UpTo)));
    assert!(accepted((2, 3, UpTo), (2, 4, UpTo)));
    assert!(
        !accepted((2, 3, Multisets), (3, 3, Multisets)),
        "a worker alone"
    );
    assert!(
        !accepted((3, 3, Multisets), (2, 4, Multisets)),
        "fewer workers"
    );
    assert!(
        !accepted((2, 4, Multisets), (2, 3, Multisets)),
        "fewer tasks"
    );
    assert!(
        !accepted((2, 3, Multisets), (2, 3, Sets)),
        "a narrower domain"
    );
    assert!(
        !accepted((2, 3, UpTo), (2, 3, Multisets)),
        "a narrower domain"
    );
    assert!(
        !accepted((2, 3, UpTo), (3, 4, UpTo)),
        "the diagonal on up-to"
    );
}

#[test]
fn a_changed_proof_fails_its_hash_and_a_quick_check_proves_nothing() {
    let desk = Desk::new();
    let claim = good(&desk);
    desk.certify("claim.json", &claim);
    assert_eq!(desk.run("claim.json").status, 0);
    assert_eq!(desk.run("claim.json --quick").status, 3);
    desk.write(
        claim["proof"]["file"].as_str().unwrap(),
        compress(b"1 0 0\n"),
    );
    assert_eq!(desk.check(&claim).unwrap_err().cause(), Attachment);
    assert!(desk.shards("claim.json", 3).contains(&1));
}
