//! Tables of owners.

use super::{JSON, MODULO, figures};
use crate::common::{Ran, Scratch, repository};

fn read(flags: &str, table: &str) -> Ran {
    let scratch = Scratch::new();
    scratch.write("table", table);
    scratch.run(&format!("membership --table table {flags} {JSON}"))
}

const SIZE: &str = "--slots 3 --backends a,b";

#[test]
fn the_usual_layouts_are_read_alike() {
    let flags = format!("membership {SIZE} --ordered {JSON}");
    let expected = figures(&Scratch::new().exec(&flags, MODULO).exits(0));
    for table in [
        "a b,a,b,a\na,a,a,a\nb,b,b,b\n",
        "live,slot1,slot2,slot3\r\nb,b,b,b\r\n\"b,a\",a,b,a\r\na,a,a,a",
        "a b a b a\n\n# a comment\na a a a\nb b b b\n",
        "a,b,a,b,a\na,,a,a,a\n,b,b,b,b\n",
        "a;b;a;b;a\na;a;a;a;\nb;b;b;b;\n",
        "live\towners\na b\ta b a\na\ta a a\nb\tb b b\n",
        ",live,0,1,2\n0,\"['a', 'b']\",a,b,a\n1,['a'],a,a,a\n2,['b'],b,b,b\n",
        r#"[[["a","b"],["a","b","a"]], [["a"],["a","a","a"]], [["b"],["b","b","b"]]]"#,
        r#"{"live":["a","b"],"owners":["a","b","a"]}
{"live":["a"],"owners":["a","a","a"]}
{"live":["b"],"owners":["b","b","b"]}"#,
        "Owners, by state\nlive,x,y,z\na b,a,b,a\na,a,a,a\nb,b,b,b\n",
        "a b,a,b,a\nb a,a,b,a\na,a,a,a\nb,b,b,b\n",
        "1,a b,a,b,a\n2,a,a,a,a\n3,b,b,b,b\n",
        "0 a b a b a\n1 a a a a\n2 b b b b\n",
        "\"live\" \"x\" \"y\" \"z\"\n\"1\" \"a,b\" \"a\" \"b\" \"a\"\n\"2\" \"a\" \"a\" \"a\" \"a\"\n\"3\" \"b\" \"b\" \"b\" \"b\"\n",
        "|    | live | 0 | 1 | 2 |\n|---:|:--|:--|:--|:--|\n| 0 | ['a', 'b'] | a | b | a |\n| 1 | ['a'] | a | a | a |\n| 2 | ['b'] | b | b | b |\n",
        "s2,s1,s3,live\nb,a,a,a b\na,a,a,a\nb,b,b,b\n",
        "a,b,a,a b\na,a,a,a\nb,b,b,b\n",
        "live,s1,s2,s3,why\na b,a,b,a,all are up\na,a,a,a,b is down\nb,b,b,b,a is down\n",
        "owners,live\na b a,a b\na a a,a\nb b b,b\n",
        "live,down,key,s1,s2,s3,note\na b,,a-b,a,b,a,ok\na,b,a,a,a,a,\nb,a,b,b,b,b,b alone\n",
        r#"{"live":{"0":"a b","1":"a","2":"b"},"owners":{"0":"a b a","1":"a a a","2":"b b b"}}"#,
        r#"{"a,b":["a","b","a"],"a":["a","a","a"],"b":["b","b","b"]}"#,
    ] {
        assert_eq!(figures(&read(SIZE, table).exits(0)), expected, "{table}");
    }
}

#[test]
fn a_header_may_number_the_slots() {
    for table in [
        "live,1,2\n1 2,1,2\n1,1,1\n2,2.0,2.0\n",
        ",live,0,1\n0,\"[1, 2]\",1,2\n1,[1],1,1\n2,[2],2,2\n",
    ] {
        let result = read("--slots 2 --backends 2", table).exits(0).json();
        assert_eq!([&result["moved"], &result["excess"]], [1, 0], "{table}");
    }
}

#[test]
fn a_stored_table_is_read_back() {
    let scratch = Scratch::new();
    let size = "membership --slots 2 --backends 3 --json";
    let first = scratch
        .exec(&format!("{size} --ordered"), MODULO)
        .exits(0)
        .json();
    let file = first["function"]["table"]["file"].as_str().unwrap();
    assert_eq!(
        scratch.read(file),
        "live,slot1,slot2\n1 2 3,1,2\n2 3,2,3\n1 3,1,3\n1 2,1,2\n3,3,3\n2,2,2\n1,1,1\n"
    );
    let again = scratch.run(&format!("{size} --table {file} --out again/"));
    assert_eq!(again.exits(0).json()["function"], first["function"]);
}

#[test]
fn a_line_that_is_no_row_is_an_error_that_names_it() {
    for (table, message) in [
        (
            "a b,a,b,a\na,a,a,a\n",
            "1 of the 3 states have no row, the first with the live backends `b`",
        ),
        (
            "a b,a,b,a\na,a,a\nb,b,b,b\n",
            "line 2: a row gives the live backends and then 3 owners",
        ),
        (
            "a b,a,b,a\na,a,a,a,a\nb,b,b,b\n",
            "line 2: a is twice among the live backends",
        ),
        ("live,s1,s2,s3\n", "there is no row"),
        ("a b,a,b,a\nc,a,a,a\n", "line 2: `c` is none of --backends"),
        ("a b,a,b,a\n,a,a,a\n", "line 2: it lists no live backend"),
        ("a b,a,b,a\na,a,a,a\nb,b,b,b\n#N/A,a,a,a\n", "line 4"),
        (
            "#N/A,a,a,a\na b,a,b,a\na,a,a,a\nb,b,b,b\n",
            "line 1: `#N/A`",
        ),
    ] {
        read(SIZE, table).exits(2).says(message);
    }
}

#[test]
fn a_dead_owner_and_a_second_answer_are_violations() {
    let result = read(SIZE, "a b,a,b,a\na,a,b,a\nb,b,b,\n").exits(1).json();
    assert_eq!(result["failing_states"], 2);
    for (second, by_order) in [("a b", false), ("b a", true)] {
        let table = format!("a b,a,b,a\na,a,a,a\nb,b,b,b\n{second},a,b,b\n");
        let found = &read(SIZE, &table).exits(1).json()["not_memoryless"];
        assert_eq!(
            (&found["slot"], &found["by_order"]),
            (&3.into(), &by_order.into())
        );
    }
}

#[test]
fn what_is_left_out_is_said() {
    read(
        &format!("{SIZE} --min-live 2"),
        "live,x,y,z\na b,a,b,a\na,a,a,a\n",
    )
    .exits(0)
    .says("line 1 was read as a header")
    .says("rows with fewer than 2 live backends were left out: 1");
}

#[test]
fn ids_lists_and_keys_are_read_under_any_names() {
    for file in ["with-id.csv", "as-lists.md", "by-state.json"] {
        let path = repository(&format!("tests/fixtures/inputs/owners-{file}"));
        let text = std::fs::read_to_string(path).unwrap();
        for [a, b] in [["a", "b"], ["[::1]:80", "[::2]:80"], ["1", "2"], ["0", "1"]] {
            let renamed = text.replace('a', a).replace('b', b);
            let flags = format!("--slots 2 --backends {a},{b} --max-excess 0 --max-imbalance 0");
            println!("{renamed}");
            assert_eq!(read(&flags, &renamed).exits(0).json()["moved"], 1);
        }
    }
    for table in ["\"1,0\",0,1\n0,0,0\n1,1,1\n", "1,0;1,0\n0;0,0\n1;1,1\n"] {
        read("--slots 2 --backends 0,1", table).exits(0);
    }
}

#[test]
fn a_blank_last_owner_is_a_violation() {
    for table in [
        "a,b,a,b,\na,,a,a,a\n,b,b,b,b\n",
        "a b,a,b,\na,a,a,\nb,b,b,\n",
        "| live | x | y | z |\n|---|---|---|---|\n| a b | a | b | |\n| a | a | a | a |\n| b | b | b | b |\n",
        "id,live,s1,s2,s3\n1,a b,a,b,\n2,a,a,a,a\n3,b,b,b,b\n",
        r#"{"a b":["a","b",null],"a":["a","a","a"],"b":["b","b","b"]}"#,
    ] {
        println!("{table}");
        read(SIZE, table).exits(1).says("a blank owner");
    }
}

#[test]
fn a_column_of_states_or_of_owners_is_never_left_out() {
    let rows = ["a b,a,b,a", "a,a,a,a", "b,b,b,b"];
    for (label, cells, message) in [
        ("key", ["a-b", "b", "a"], "may give the live backends too"),
        ("", ["ab", "b", "a"], "may give the live backends too"),
        ("mask", ["11", "01", "10"], "may give the live backends too"),
        (
            "a_up,b_up",
            ["1,1", "0,1", "1,0"],
            "may give the live backends too",
        ),
        ("extra", ["a", "a", "a"], "the owners of one more slot"),
        ("s4", ["a", "a", "b"], "line 2"),
    ] {
        let mut table = format!("live,s1,s2,s3,{label}\n");
        for (row, cell) in rows.iter().zip(cells) {
            table += &format!("{row},{cell}\n");
        }
        println!("{table}");
        read(SIZE, &table).exits(2).says(message);
    }
}
