//! No line vanishes: each is a row, or an error, or is named in a note.

use super::{holds, input, verify};
use crate::common::Scratch;

const ROWS: &str = "1,1\n2,1\n2,2\n";

#[test]
fn a_quote_never_swallows_rows() {
    verify(input("open-quote.csv"), "--max-cost 1")
        .exits(2)
        .says("line 4, column 3: a quote opens");
    verify(
        input("open-quote-hides-conflict.csv"),
        "--w 2 --t 3 --domain multisets",
    )
    .exits(2)
    .says("line 7, column 3: a quote opens");
    let in_header = "worker1,worker2,note,\"oops\n2,2,ok\n1,2,\"a, b\"\n1,1,c\n";
    verify(in_header, "")
        .exits(2)
        .says("line 1: a quote opens here");
    let closed = input("open-quote.csv").replace("inch", "inch\"");
    holds(&closed, "", [2, 3, 2]);
    for second in [("3,3,e", "3,3,e\""), ("1,3,c", "1,3,\"c\"")] {
        let text = input("open-quote.csv").replace(second.0, second.1);
        verify(text, "")
            .exits(2)
            .says("line 4: a quote opens here and closes in line");
    }
    holds(closed.replace("19 inch", "19\ninch, or so"), "", [2, 3, 2]);
    holds(format!("{ROWS}  # a,\"b\n1,3\n3,2\n3,3\n"), "", [2, 3, 2])
        .says("line 4 is left out, as a comment");
}

#[test]
fn a_failed_answer_is_an_error_wherever_it_stands() {
    let text = input("error-cells.csv");
    verify(&text, "")
        .exits(2)
        .says("line 2, column 1: \"None\"");
    verify(text.replace("None,None\n", ""), "")
        .exits(2)
        .says("line 4, column 1: \"#N/A\"");
    let bad =
        "None,None NaN,nan #N/A,#N/A #DIV/0!,1 #WERT!,1 #OOPS,1 1,NA x,1 oops,oops None 1, ,1";
    for (header, bad) in itertools::iproduct!(["", "a,b\n", "worker1,worker2\n"], bad.split(' ')) {
        let first = header.lines().count() + 1;
        verify(format!("{header}{bad}\n{ROWS}"), "")
            .exits(2)
            .says(&format!("line {first}"));
        verify(format!("{header}{ROWS}{bad}"), "")
            .exits(2)
            .says(&format!("line {}", first + 3));
    }
    for (text, message) in [
        ("[[null,null],[1,1],[2,1],[2,2]]", "row 1"),
        ("[[1,1],[2,1],[2,2],[NaN,1]]", "row 4"),
        (
            "[[\"a\",\"b\"],[\"c\",\"d\"],[1,1],[2,1],[2,2]]",
            "is not a number",
        ),
        ("[{\"a\":2,\"b\":1,\"a\":1}]", "the same key twice"),
        (
            "{\"a\":{\"0\":1,\"1\":2},\"b\":{\"0\":1}}",
            "orient='records'",
        ),
        ("{\"a\":1,\"b\":1}\n{\"a\":2,\"b\":1}\n{\"a\":2,", "row 3"),
        (
            "worker1,worker2,why\n,,crashed\n1,1,\n2,1,\n2,2,\n",
            "line 2",
        ),
        (
            "why,worker1,worker2\na,1,1\nb,2,1\nc,2,2\n#d,1,2\n",
            "line 5",
        ),
        ("worker1,worker2\n1,1\n2,1\n2,2\nTotal: 3 rows\n", "line 5"),
        ("worker1,worker2\na,a\nb,a\nb,b\nNone,None\n", "line 5"),
        ("worker1,worker2\na,a\nb,a\nb,b\n1,a\n", "line 5"),
        ("worker1,worker2\nfailed,failed\n", "no row of numbers"),
        ("cannot open the file\n", "no row of numbers"),
        ("first\nsecond\nthird\n", "no row of numbers"),
    ] {
        verify(text, "").exits(2).says(message);
    }
}

#[test]
fn what_is_left_out_is_said() {
    let text =
        "My table\n\nid,worker1,worker2,why\n0,1,1,a\n# one\n,,,\n1,2,1,b\n#2,1,2,c\n2,2,2,c\n";
    holds(text, "--w 2 --t 2", [2, 2, 1])
        .says("line 1 is left out, as a title")
        .says("line 5 and 1 more are left out, each as a comment")
        .says("line 6 is left out, as an empty row")
        .says("leaving out columns \"id\", \"why\"");
    holds(format!("a,b\n{ROWS}"), "", [2, 2, 1]).says("line 1 is taken for a header");
}

#[test]
fn a_blank_cell_is_an_idle_worker_on_up_to() {
    let text = input("blank-is-idle.csv");
    let json = "[[null,null],[1,null],[2,null],[1,1],[1,2],[2,2]]";
    for text in [
        &text,
        &text.replace("worker1,worker2", "0,1"),
        &text.replace("worker1,worker2\n", ""),
        &text.replace(',', "\t"),
        json,
    ] {
        let result = holds(text, "--domain up-to", [2, 2, 2]).json();
        assert_eq!([&result["states"], &result["pairs"]], [6, 9]);
    }
    verify(&text, "").exits(2).says("--domain up-to");
    let spaced = format!("Title,\n,\n{}", text.replace("\n,\n", "\n"));
    verify(spaced, "--domain up-to")
        .exits(2)
        .says("the state [] is missing");
    verify(text.replace("\n,\n", "\n"), "--domain up-to")
        .exits(2)
        .says("the state [] is missing");
    verify(text.replace("1.0,\n", ",1.0\n"), "--domain up-to")
        .exits(1)
        .says("worker 1 is idle");
}

#[test]
fn null_and_na_are_idle_workers_on_up_to() {
    for word in ["NA", "null", "NULL"] {
        let text = input("idle-is-na.csv").replace("NA", word);
        let result = holds(&text, "--w 2 --t 1 --domain up-to", [2, 1, 1]).json();
        assert_eq!(result["states"], 3);
        verify(&text, "").exits(2).says("--domain up-to");
        let named = format!("state,worker1,worker2\n{word},{word},{word}\na,a,{word}\na a,a,a\n");
        holds(named, "--domain up-to", [2, 1, 1]);
    }
    let failed = input("idle-is-na.csv").replace("NA", "#N/A");
    verify(failed, "--domain up-to").exits(2).says("line 2");
}

#[test]
fn json_is_read_as_pandas_writes_it() {
    for text in [
        &input("records.jsonl"),
        &input("pandas-default.json"),
        r#"{"0":{"0":1,"1":1},"1":{"0":2,"1":1},"2":{"0":2,"1":2}}"#,
        r#"{"worker1":[1,2,2],"worker2":[1,1,2]}"#,
        r#"{"rows":[[1,1],[2,1],[2,2]]}"#,
    ] {
        holds(text, "", [2, 2, 1]);
    }
}

#[test]
fn tasks_may_go_by_name() {
    let text = input("names.csv");
    for header in ["worker1,worker2\n", "a,b\n", "0,1\n", ""] {
        holds(text.replace("worker1,worker2\n", header), "", [2, 2, 1]);
    }
    let shown = verify(&text, "").exits(0).stdout;
    assert!(shown.contains("east") && shown.contains("west"), "{shown}");
    holds(r#"[["t10","t10"],["t9","t10"],["t9","t9"]]"#, "", [2, 2, 1])
        .says("1 is \"t9\", 2 is \"t10\"");
    holds(
        b"worker1;worker2\n\xE8;\xE8\n\xE9;\xE8\n\xE9;\xE9\n",
        "",
        [2, 2, 1],
    );
    verify(text.replace("west,east\n", "east,east\n"), "")
        .exits(2)
        .says("[\"east\", \"west\"] is missing");
    verify(&text, "--t 1").exits(2).says("names 2 tasks");
}

#[test]
fn what_is_not_read_is_named_with_its_fix() {
    let long = input("long.csv");
    for (text, cause) in [
        (long.as_bytes(), "a row for each worker"),
        (long.split_once('\n').unwrap().1.as_bytes(), "df.pivot"),
        (b"worker1,1,2,2\nworker2,1,1,2\n", "df.T"),
        (b"\x93NUMPY\x01\x00", "numpy.savetxt"),
        (b"1,1,1,1\n1,2,2,1\n2,2,2,2\n", "--state-columns 1,2"),
        (
            b"[[[1,1],[1,1]],[[1,2],[2,1]],[[2,2],[2,2]]]",
            "--state-columns 1",
        ),
    ] {
        let ran = verify(text, "").exits(2).says(cause);
        assert!(!ran.stderr.contains("is missing"), "{}", ran.stderr);
    }
}

#[test]
fn utf16_needs_no_mark_in_any_script() {
    let text = format!("一览表上的分配\nТаблица\n{ROWS}");
    for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        holds(
            text.encode_utf16().flat_map(bytes).collect::<Vec<_>>(),
            "",
            [2, 2, 1],
        );
    }
}

#[test]
fn control_characters_in_cells_are_escaped() {
    for text in [
        "worker1,worker2,\x1b[2Jn\n1,1,a\n2,1,b\n2,2,c\n",
        "worker1,worker2\n1,1\n2,\x1b[2J\n",
        "worker1,worker2\na,a\nb\x1b[2J,a\nb\x1b[2J,b\x1b[2J\n",
    ] {
        let ran = verify(text, "").says("[2J");
        assert!(!(ran.stdout + &ran.stderr).contains('\x1b'));
    }
}

#[test]
fn a_tab_may_delimit_spaced_lists_and_an_indexed_row_may_count_up() {
    let scratch = Scratch::new();
    let tabbed = "state\tw1\tw2\n\t0\t0\n1\t1\t0\n2\t2\t0\n1 1\t1\t1\n1 2\t2\t1\n2 2\t2\t2\n";
    let indexed = "id|a|b\n0|1|2\n1|3|1\n2|2|3\n";
    let bare = "0,1,2\n1,1,1\n2,2,2\n3,3,1\n4,2,3\n5,3,3\n";
    for (table, domain, states) in [
        (tabbed, "up-to", 6),
        (indexed, "sets", 3),
        (bare, "multisets", 6),
    ] {
        scratch.write("t.csv", table);
        assert_eq!(
            scratch.figures(&format!("--table t.csv --domain {domain}"))["states"],
            states
        );
    }
}
