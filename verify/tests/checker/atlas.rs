//! `wta-check --atlas`. The verifier's tests cover the rules, with proofs that only it can make.

use serde_json::json;

use crate::model::model;
use crate::support::Desk;

#[test]
fn the_checker_prints_the_atlas_by_itself() {
    // A cost of 2 on sets bounds no s(w, t).
    let (desk, sets) = (Desk::new(), model(3, 4, "sets"));
    let rows = [[1, 2, 3], [1, 2, 4], [1, 4, 3], [4, 2, 3]].map(Vec::from);
    let on_sets = sets.sweep_of_rows(&desk.attach(&sets.csv(&rows)), &rows);
    assert_eq!(on_sets["switching_cost"], 2);
    desk.certify("sets.json", &on_sets);
    let sorted = model(3, 4, "multisets").sweep(&json!({"algo": "sorted"}));
    desk.certify("sorted.json", &sorted);

    let atlas = desk.run("--atlas . --w 3 --t 4 --json --trust keys").json();
    let trivial =
        json!({"w": 3, "t": 4, "lower": 1, "upper": 3, "lower_from": null, "upper_from": null});
    assert_eq!(atlas["cells"][11], trivial);
    let run = desk.run(". --atlas --w 2 --t 3");
    assert_eq!(run.status, 0);
    assert!(run.out.contains("from 2 checked certificates"));
    assert!(run.out.contains("    2    0    1  1-2\n"), "{}", run.out);

    desk.write("sets.json", "{}");
    let run = desk.run("--atlas .");
    assert_eq!(run.status, 1);
    assert!(run.err.contains("sets.json is rejected"));
    assert_eq!(desk.run("--atlas nowhere").status, 2);
}

#[test]
fn a_folder_named_atlas_is_still_checked() {
    let desk = Desk::new();
    desk.certify("atlas/a.json", &crate::model::small());
    assert!(desk.run("atlas").out.starts_with("holds: atlas"));
}
