//! Stored tables: only the named bytes, only from the certificate's folder.

use std::fs;

use serde_json::{Value, json};
use wta_check::Cause;

use crate::model::model;
use crate::support::{Desk, assert_rejected, with};

const TABLE: &str = "worker1,worker2\n1,1\n2,1\n2,2\n";

/// A true claim about `TABLE`, and the table's file name.
fn stored(desk: &Desk) -> (Value, String) {
    let rows = [vec![1, 1], vec![2, 1], vec![2, 2]];
    let claim = model(2, 2, "multisets").sweep_of_rows(&desk.attach(TABLE), &rows);
    assert!(desk.check(&claim).unwrap().holds);
    let file = claim["function"]["table"]["file"]
        .as_str()
        .unwrap()
        .to_owned();
    (claim, file)
}

#[test]
fn a_changed_table_is_rejected() {
    let desk = Desk::new();
    let (claim, file) = stored(&desk);
    for (text, cause, words) in [
        (TABLE.replace("2,1", "1,2"), Cause::Attachment, "SHA-256"),
        (TABLE.replace("2,2\n", ""), Cause::Attachment, "SHA-256"),
        (TABLE.replace('\n', "\r\n"), Cause::LineEndings, "CRLF"),
        (TABLE.repeat(99), Cause::TooLarge, "over the limit"),
    ] {
        desk.write(&file, text);
        assert_rejected(desk.check(&claim), cause, words);
    }
    fs::remove_file(desk.path(&file)).unwrap();
    assert_rejected(desk.check(&claim), Cause::Unreadable, &file);
}

#[test]
fn a_malformed_table_is_rejected_though_its_hash_is_right() {
    let desk = Desk::new();
    let (claim, _) = stored(&desk);
    for (old, new, words) in [
        (TABLE, "", "a row for each"),
        ("worker2", "worker3", "header"),
        ("2,2\n", "", "a row for each"),
        ("2,2\n", "2,2", "ending in LF"),
        ("2,2\n", "2,2\n1", "ending in LF"),
        ("2,2\n", "2,2\n2,2\n", "more rows"),
        ("2,2\n", "2,2\n\n", "line 5"),
        ("2,1\n", "2,1,", "line 3"),
        ("2,1", "2\n1", "line 3"),
        ("2,1", "2,", "line 3"),
        ("2,1", "2,01", "line 3"),
        ("2,1", "2,+1", "line 3"),
        ("2,1", "2, 1", "line 3"),
        ("2,1", "2,4294967297", "line 3"),
    ] {
        let function = desk.attach(&TABLE.replace(old, new));
        assert_rejected(
            desk.check(&with(&claim, "/function", function)),
            Cause::Malformed,
            words,
        );
    }
}

#[test]
fn no_name_leads_out_of_the_folder() {
    let desk = Desk::new();
    let (claim, file) = stored(&desk);
    desk.write(&format!("inner/deeper/{file}"), TABLE);
    let absolute = desk.path(&file).display().to_string();
    for name in [
        format!("../{file}"),
        format!("..\\{file}"),
        format!("deeper/{file}"),
        absolute,
    ] {
        let path = desk.certify(
            "inner/a.json",
            &with(&claim, "/function/table/file", json!(name)),
        );
        assert_rejected(
            wta_check::check(&path, None),
            Cause::Attachment,
            "own folder",
        );
    }
    let by_hash = json!({"file": "table-/../../../../abc.csv", "sha256": format!("{:0<64}", "/../../../../abc")});
    assert_rejected(
        desk.check(&with(&claim, "/function/table", by_hash)),
        Cause::Attachment,
        "hex",
    );
}

#[cfg(unix)]
#[test]
fn only_regular_files_are_read() {
    let desk = Desk::new();
    let (claim, file) = stored(&desk);
    let path = desk.certify("inner/a.json", &claim);
    desk.write(&format!("inner/{file}"), TABLE);
    for name in [&file, "a.json", "a.json.minisig"] {
        assert!(wta_check::check(&path, None).is_ok());
        let (place, outside) = (desk.path("inner").join(name), desk.path("outside"));
        fs::rename(&place, &outside).unwrap();
        std::os::unix::fs::symlink(&outside, &place).unwrap();
        assert_rejected(
            wta_check::check(&path, None),
            Cause::Unreadable,
            "symbolic link",
        );

        fs::remove_file(&place).unwrap();
        assert!(
            std::process::Command::new("mkfifo")
                .arg(&place)
                .status()
                .unwrap()
                .success()
        );
        assert_rejected(
            wta_check::check(&path, None),
            Cause::Unreadable,
            "not a regular file",
        );
        fs::rename(&outside, &place).unwrap();
    }
}
