//! `check` and the real minisign accept the same signatures and public keys.

use crate::common::{Ran, Scratch, installed, skip};

/// A certificate `c.json`, with the text of its signature and of its public key.
fn signed() -> (Scratch, String, String) {
    let scratch = Scratch::new();
    scratch.run("keygen --out a.key").exits(0);
    scratch
        .run("--w 2 --t 2 --algo sorted --key a.key --out c.json")
        .exits(0);
    let (signature, key) = (scratch.read("c.json.minisig"), scratch.read("a.pub"));
    (scratch, signature, key)
}

/// Both programs must accept or refuse, as `passes` says.
#[track_caller]
fn agree(scratch: &Scratch, signature: &str, key: &str, passes: bool) {
    scratch.write("c.json.minisig", signature);
    scratch.write("b.pub", key);
    let ours = scratch.run("check c.json --trust b.pub");
    assert_eq!(ours.status == Some(0), passes, "{signature:?} {key:?}");
    if !installed("minisign") {
        return skip("minisign is not installed");
    }
    let theirs = Ran::of(
        scratch
            .program("minisign")
            .args(["-Vm", "c.json", "-p", "b.pub"]),
    );
    assert_eq!(
        theirs.status == Some(0),
        passes,
        "minisign: {signature:?} {key:?}"
    );
}

#[test]
fn the_same_signatures_pass() {
    let (scratch, good, key) = signed();
    let lines: Vec<&str> = good.lines().collect();
    let line = |at: usize, new: &str| good.replacen(lines[at], new, 1);
    let ended = |at: usize, end: &str| line(at, &format!("{}{end}", lines[at]));
    let comment = |bytes: usize| line(0, &format!("{:x<bytes$}", "untrusted comment: "));
    // The last digit has four spare bits, which are 0 as it is written.
    let spare = char::from(lines[3].as_bytes()[85] + 1);
    for (signature, passes) in [
        (good.clone(), true),
        (line(0, "hello"), false),
        (line(0, ""), false),
        (line(0, "untrusted comment:"), false),
        (format!("\u{feff}{good}"), false),
        (format!("\n{good}"), false),
        (comment(0), true),
        (comment(1022), true),
        (comment(1023), false),
        (ended(0, "\0"), false),
        (ended(0, "\n"), false),
        (ended(1, " "), false),
        (ended(1, "\r\r"), false),
        (ended(2, " "), false),
        (ended(2, "\0"), false),
        (ended(2, "\r\r"), true),
        (ended(2, &"\r".repeat(8190 - lines[2].len())), true),
        (ended(2, &"\r".repeat(8191 - lines[2].len())), false),
        (line(2, &lines[2].replace(": ", ":")), false),
        (line(2, &format!("un{}", lines[2])), false),
        (ended(3, " "), false),
        (ended(3, "\r\r"), true),
        (line(3, &format!("{}{spare}==", &lines[3][..85])), true),
        (line(3, &lines[3][..86]), false),
        (lines[..2].join("\n") + "\n", false),
        (good.replace('\n', "\r\n"), true),
        (good.replace('\n', "\r"), false),
        (good.trim_end().into(), true),
        (format!("{good}\nmore\n"), true),
    ] {
        agree(&scratch, &signature, &key, passes);
    }
}

#[test]
fn the_same_public_keys_pass() {
    let (scratch, signature, file) = signed();
    let key = file.lines().nth(1).unwrap();
    for (file, passes) in [
        (format!("Our release key, 2026\n{key}\n"), true),
        (format!("\u{feff}ours\r\n{key}\r\n"), true),
        (format!("\n{key}"), true),
        (format!("one\ntwo\n{key}\n"), false),
        (format!("ours\n{}\n", &key[1..]), false),
        (format!("ours\nRU{}\n", &key[2..]), false),
    ] {
        agree(&scratch, &signature, &file, passes);
    }
}

/// Minisign reads one key and ignores the rest. In a list, that would hide a damaged key.
#[test]
fn no_key_of_a_list_is_taken_for_a_comment() {
    let (scratch, _, file) = signed();
    scratch.run("keygen --out other.key").exits(0);
    let other = scratch.read("other.pub");
    let [key, other] = [&file, &other].map(|file| file.lines().nth(1).unwrap());
    for (list, status) in [
        (format!("{key}\n{other}\n"), 0),
        (format!("ours\n{other}\n{key}\n"), 0),
        (format!("{}\n{key}\n", &other[1..]), 2),
        (format!("{key} # ours\n{other}\n"), 2),
        (format!("{file}more\n"), 2),
    ] {
        scratch.write("keys", list);
        scratch.run("check c.json --trust keys").exits(status);
    }
}
