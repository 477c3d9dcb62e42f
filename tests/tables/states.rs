//! Columns that give the state of each row.

use super::{holds, input, verify};

const RIGHT: [&str; 3] = ["1,1", "2,1", "2,2"];
const WRONG: [&str; 3] = ["2,2", "2,1", "1,1"];
const TASKS: [&str; 3] = ["1,1", "1,2", "2,2"];

fn table(header: &str, left: [&str; 3], right: [&str; 3]) -> String {
    let rows = left.iter().zip(right);
    rows.fold(format!("{header}\n"), |text, (left, right)| {
        format!("{text}{left},{right}\n")
    })
}

#[test]
fn a_row_is_held_to_its_state_however_that_is_written() {
    let result = verify(input("wrong-for-its-state.csv"), "--json")
        .exits(1)
        .json();
    assert_eq!(result["failing_states"], 2);
    for (names, states) in [
        ("Task 1,Task 2", TASKS),
        ("t1,t2", TASKS),
        ("state_0,state_1", TASKS),
        ("input[0],input[1]", TASKS),
        ("first task,second task", TASKS),
        ("state", ["1 1", "1 2", "2 2"]),
        ("tasks", ["\"[1, 1]\"", "\"[2, 1]\"", "\"[2, 2]\""]),
        ("input", ["(1, 1)", "(1, 2)", "(2, 2)"]),
        ("STATE", ["1;1", "1;2", "2;2"]),
        ("state", ["1-1", "1-2", "2-2"]),
        ("state", ["11", "12", "22"]),
        ("demand", ["2 0", "1 1", "0 2"]),
        ("demand1,demand2", ["2,0", "1,1", "0,2"]),
    ] {
        for workers in ["worker1,worker2", "w1,w2", "a,b", "0,1"] {
            for (answers, status) in [(RIGHT, 0), (WRONG, 1)] {
                verify(table(&format!("{names},{workers}"), states, answers), "").exits(status);
                verify(table(&format!("{workers},{names}"), answers, states), "").exits(status);
            }
        }
    }
}

#[test]
fn states_count_in_json_in_comments_and_by_name() {
    for text in [
        r#"[{"state":[1,1],"assignment":[A,A]},{"state":[1,2],"assignment":[2,1]},{"state":[2,2],"assignment":[B,B]}]"#,
        r#"{"task1":{"0":1,"1":1,"2":2},"task2":{"0":1,"1":2,"2":2},"0":{"0":A,"1":2,"2":B},"1":{"0":A,"1":1,"2":B}}"#,
        "# task1 task2 worker1 worker2\n1 1 A A\n1 2 2 1\n2 2 B B\n",
        "state,assignment\nn1 n1,nA nA\nn1 n2,n2 n1\nn2 n2,nB nB\n",
        "state,worker1,worker2\n,,\n1,A,\n2,B,\n1 1,1,1\n1 2,1,2\n2 2,2,2\n",
    ] {
        verify(text.replace('A', "1").replace('B', "2"), "").exits(0);
        verify(text.replace('A', "2").replace('B', "1"), "").exits(1);
    }
}

#[test]
fn counts_follow_tasks_that_count_from_zero() {
    let text = table(
        "demand1,demand2,worker1,worker2",
        ["2,0", "1,1", "0,2"],
        ["0,0", "0,1", "1,1"],
    );
    holds(text, "--t 2 --domain multisets", [2, 2, 1]);
}

#[test]
fn any_wrong_answer_to_a_given_state_is_a_violation() {
    let with = |answer| table("task1,task2,worker1,worker2", TASKS, ["1,1", answer, "2,2"]);
    for (answer, fault) in [
        ("1,1", "one copy too many"),
        ("1,0", "is idle"),
        ("1,900", "holds task 900"),
    ] {
        verify(with(answer), "").exits(1).says(fault);
    }
    verify(with("2,1") + "2,1,1,1\n", "")
        .exits(2)
        .says("two different rows for the state [1, 2]");
    verify(with("2,1") + "1,None,2,1\n", "")
        .exits(2)
        .says("line 5");
}

#[test]
fn columns_that_may_be_the_state_must_agree_or_be_settled() {
    for (names, columns, states) in [
        ("erste,zweite", "erste,zweite", TASKS),
        (",", "1,2", TASKS),
        ("east,west", "1,2", ["2,0", "1,1", "0,2"]),
        ("key", "key", ["1 1", "1 2", "2 2"]),
    ] {
        let header = format!("{names},worker1,worker2");
        holds(table(&header, states, RIGHT), "", [2, 2, 1]);
        let wrong = table(&header, states, WRONG);
        verify(&wrong, "").exits(2).says("--state-columns");
        verify(&wrong, &format!("--state-columns {columns}")).exits(1);
        verify(&wrong, "--state-columns none").exits(0);
    }
    verify(r#"{"1,1":[2,2],"1,2":[2,1],"2,2":[1,1]}"#, "")
        .exits(2)
        .says("--state-columns");
    verify(table("", TASKS, WRONG), "--state-columns 1,2").exits(1);
    verify(table("", TASKS, WRONG), "--state-columns 9")
        .exits(2)
        .says("no column \"9\"");
    verify(table("state,worker1,worker2", ["x", "y", "z"], RIGHT), "")
        .exits(2)
        .says("cannot be read as a state");
    let twice = table(
        "state,task1,task2,worker1,worker2",
        ["1 1,2,2", "1 2,1,2", "2 2,1,1"],
        RIGHT,
    );
    verify(twice, "")
        .exits(2)
        .says("line 2 gives two different states");
}

#[test]
fn a_name_alone_does_not_make_a_state() {
    for (names, cells) in [
        ("state", ["0", "1", "2"]),
        ("state", ["ok"; 3]),
        ("w,t,tasks", ["2,2,2"; 3]),
        ("t1,t2", ["0.5,0.7", "0.1,0.2", "0.3,0.9"]),
        (",cost", ["0,1", "1,1", "2,2"]),
        ("cost,seed", ["0,7", "1,7", "2,7"]),
    ] {
        holds(
            table(&format!("{names},worker1,worker2"), cells, WRONG),
            "",
            [2, 2, 1],
        )
        .says("leaving out");
    }
    holds(format!("task1,task2\n{}", RIGHT.join("\n")), "", [2, 2, 1]);
}
