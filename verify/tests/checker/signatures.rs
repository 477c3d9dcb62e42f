//! Who signed, and whether they are trusted.

use std::fs;

use serde_json::json;
use wta_check::{Cause, TrustedKeys, check};

use crate::model::small;
use crate::support::{Desk, assert_rejected, fixture, with};

/// The fixtures were signed by minisign itself, one of them with `-l`.
#[test]
fn signatures_by_minisign_are_accepted_prehashed_or_legacy() {
    let keys = TrustedKeys::read(&fixture("minisign/key.pub")).unwrap();
    let desk = Desk::new();
    for (name, algorithm) in [("prehashed.json", "\nRU"), ("legacy.json", "\nRW")] {
        let path = fixture("minisign").join(name);
        assert!(check(&path, Some(&keys)).unwrap().holds);

        let signature = fs::read_to_string(path.with_added_extension("minisig")).unwrap();
        assert!(signature.contains(algorithm));
        desk.write("changed.json.minisig", signature);
        let changed = desk.write("changed.json", fs::read_to_string(path).unwrap() + " ");
        assert_rejected(check(&changed, None), Cause::Signature, "does not match");
    }
}

#[test]
fn a_trusted_comment_need_not_be_utf_8_but_is_still_signed() {
    let (desk, path) = (Desk::new(), fixture("minisign/latin-1.json"));
    assert!(check(&path, None).unwrap().holds);
    assert_eq!(
        wta_check::signed(&path, None).unwrap().comment,
        "caf\u{fffd}"
    );

    let mut signature = fs::read(path.with_added_extension("minisig")).unwrap();
    *signature.iter_mut().rfind(|byte| **byte == 0xe9).unwrap() = 0xe8;
    desk.write("a.json.minisig", signature);
    let changed = desk.write("a.json", fs::read(path).unwrap());
    assert_rejected(check(&changed, None), Cause::Signature, "does not match");
    assert!(wta_check::signed(&changed, None).is_err());
}

/// The fixtures were written by `wta-verify`, under a throwaway key.
#[test]
fn certificates_by_the_verifier_are_accepted() {
    let keys = TrustedKeys::read(&fixture("verifier/key.pub")).unwrap();
    let paths = wta_check::certificates_in(&fixture("verifier")).unwrap();
    assert_eq!(paths.len(), 7);
    for path in paths {
        let refuted = path.ends_with("claims-refuted.json");
        assert_eq!(check(&path, Some(&keys)).unwrap().holds, !refuted);
    }
}

#[test]
fn only_trusted_signers_pass() {
    let (ours, theirs) = (Desk::new(), Desk::new());
    let keys = TrustedKeys::read(&ours.path("keys")).unwrap();
    assert!(check(&ours.certify("a.json", &small()), Some(&keys)).is_ok());
    let foreign = theirs.certify("a.json", &small());
    assert!(check(&foreign, None).is_ok());
    assert_rejected(
        check(&foreign, Some(&keys)),
        Cause::Untrusted,
        &theirs.signer(),
    );

    let impostor = theirs.sign("b.json", ours.text(&small()));
    assert_rejected(
        check(&impostor, Some(&keys)),
        Cause::Signature,
        "another key",
    );
    let lie = ours.certify("b.json", &with(&small(), "/function/seed", json!(1)));
    assert_eq!(check(&lie, Some(&keys)).unwrap_err().cause(), Cause::False);
}

#[test]
fn a_key_is_not_trusted_for_its_id() {
    let desk = Desk::new();
    // The id ends in the 14th digit; this changes the key after it.
    let mut same_id = desk.signer();
    let other = if &same_id[30..31] == "A" { "B" } else { "A" };
    same_id.replace_range(30..31, other);
    let keys = TrustedKeys::read(&desk.write("keys", same_id)).unwrap();
    let path = desk.certify("a.json", &small());
    assert_rejected(check(&path, Some(&keys)), Cause::Untrusted, "not among");
}

#[test]
fn a_damaged_signature_is_rejected() {
    let desk = Desk::new();
    let path = desk.certify("a.json", &small());
    let signature = fs::read_to_string(desk.path("a.json.minisig")).unwrap();
    for (damaged, words) in [
        (String::new(), "not a minisign signature"),
        (
            signature[..signature.len() / 2].to_owned(),
            "not a minisign signature",
        ),
        (signature.replace("\nRU", "\né"), "not a minisign signature"),
        (
            signature.replace("comment: test", "comment: best"),
            "does not match",
        ),
        (desk.signature(b"something else"), "does not match"),
    ] {
        desk.write("a.json.minisig", damaged);
        assert_rejected(check(&path, None), Cause::Signature, words);
    }
    desk.write("a.json.minisig", signature.replace('\n', "\r\n"));
    assert!(check(&path, None).is_ok());
}

#[test]
fn trusted_keys_are_read_as_editors_save_them() {
    let desk = Desk::new();
    let path = desk.certify("a.json", &small());
    let (key, other) = (desk.signer(), Desk::new().signer());
    let text = format!("\u{feff}# Zoë\r\n{other}\r\n\r\nuntrusted comment: x\r\n  {key} ");
    let utf16 = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [utf16, text.into_bytes()] {
        let keys = TrustedKeys::read(&desk.write("keys", bytes)).unwrap();
        assert!(check(&path, Some(&keys)).is_ok());
    }

    for (text, words) in [
        ("# nobody\n".to_owned(), "no public key"),
        (format!("{key}\n{}\n", &other[1..]), "line 2"),
    ] {
        let error = TrustedKeys::read(&desk.write("keys", text)).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}
