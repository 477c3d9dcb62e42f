//! What a folder stands for.

use std::fs;

use serde_json::json;

use crate::model::small;
use crate::support::{Desk, with};

#[test]
fn a_folder_is_every_visible_json_file_below_it_in_order() {
    let desk = Desk::new();
    let names = ["all/a/z.json", "all/b.json", "all/c.json/d/e.json"];
    for name in names.iter().rev() {
        desk.certify(name, &small());
    }
    for other in ["all/.hidden.json", "all/.git/x.json", "all/README.md"] {
        desk.write(other, "not a certificate");
    }
    let found = wta_check::certificates_in(&desk.path("all")).unwrap();
    assert_eq!(found, names.map(|name| desk.path(name)));
    let run = desk.run("all");
    assert_eq!(run.status, 0);
    assert!(run.out.contains("3 certificates checked in full"));
}

#[test]
fn a_signed_file_counts_whatever_its_name() {
    let over = with(&small(), "/max_cost", json!(1));
    let violated = with(&over, "/verdict", json!("violated"));
    for name in ["results", "a.JSON", "a.txt", ".hidden", ".old/a.json"] {
        let desk = Desk::new();
        desk.certify("all/good.json", &small());
        desk.certify(&format!("all/{name}"), &violated);
        let run = desk.run("all");
        assert_eq!(run.status, 1);
        assert!(run.out.contains(&format!("violated: all/{name}\n")));
    }
}

#[test]
fn an_empty_folder_never_passes() {
    let desk = Desk::new();
    desk.certify("good.json", &small());
    desk.write("empty/README.md", "");
    for flags in [
        "",
        "--quick",
        "--audit 1",
        "--shard 1/2",
        "--shard 2/2",
        "good.json",
    ] {
        let run = desk.run(&format!("empty {flags}"));
        assert_eq!(run.status, 1);
        assert!(run.out.contains("has no certificate"));
    }
}

#[test]
fn one_bad_file_fails_the_folder_and_the_rest_are_still_checked() {
    for (lost, words) in [
        ("all/a.json", "certificate is missing"),
        ("all/a.json.minisig", "minisig is missing"),
    ] {
        let desk = Desk::new();
        desk.certify("all/a.json", &small());
        desk.certify("all/b.json", &small());
        fs::remove_file(desk.path(lost)).unwrap();
        let run = desk.run("all");
        assert_eq!(run.status, 1);
        assert!(run.out.contains(words), "{}", run.out);
        assert!(run.out.contains("holds: all") && run.out.contains("1 rejected"));
    }
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_only_if_the_user_names_it() {
    let desk = Desk::new();
    desk.certify("all/a.json", &small());
    desk.certify("elsewhere/b.json", &small());
    for (target, link) in [
        ("elsewhere", "all/more"),
        ("elsewhere/b.json", "all/b.json"),
    ] {
        std::os::unix::fs::symlink(desk.path(target), desk.path(link)).unwrap();
        assert_eq!(desk.run(link).status, 0);
        let run = desk.run("all");
        assert_eq!(run.status, 1);
        assert!(run.out.contains("symbolic link"));
        fs::remove_file(desk.path(link)).unwrap();
    }
}
