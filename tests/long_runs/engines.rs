//! `--shard auto` under the real Slurm and Open MPI. `.ci/run` starts them and sets WTA_TEST_ENGINES.

use std::thread::sleep;
use std::time::{Duration, Instant};

use super::checkpoints::position;
use crate::common::{PROGRAM, Ran, Scratch, repository, skip};

const JOB: &str = "--w 7 --t 13 --algo balls-to-bins";

/// Being installed is not enough: on a real cluster these tests would submit real jobs.
fn engines(name: &str) -> Option<Scratch> {
    if std::env::var_os("WTA_TEST_ENGINES").is_none() {
        skip(&format!("{name}; .ci/run installs and starts the engines"));
        return None;
    }
    Some(Scratch::new())
}

/// The engines wait for ever on a job that cannot start, so every wait on them has an end.
const PATIENCE: Duration = Duration::from_secs(180);

fn shell(scratch: &Scratch, script: &str) -> Ran {
    let mut command = scratch.program("timeout");
    Ran::of(
        command
            .args(["--verbose", "--kill-after=5"])
            .args([&PATIENCE.as_secs().to_string(), "sh", "-c", script])
            .env("WTA_VERIFY", PROGRAM)
            .env("SCRIPT", repository("examples/slurm/submit.sh")),
    )
}

/// What Slurm and the jobs that submit.sh started have to say.
fn diagnosis(scratch: &Scratch) -> String {
    let script = "squeue --states=all --format='%i %j %T %r'; tail run/logs/*";
    shell(scratch, script).stdout
}

fn wait_until(scratch: &Scratch, what: &str, done: impl Fn() -> bool) {
    let begun = Instant::now();
    while !done() {
        assert!(
            begun.elapsed() < PATIENCE,
            "gave up waiting until {what}:\n{}",
            diagnosis(scratch)
        );
        sleep(Duration::from_millis(50));
    }
}

fn assert_merges(scratch: &Scratch, parts: usize) {
    assert_eq!(scratch.list("parts").len(), 2 * parts);
    scratch.run("merge parts --out merged.json").exits(0);
    scratch.run(&format!("{JOB} --out whole.json")).exits(0);
    assert_eq!(scratch.read("merged.json"), scratch.read("whole.json"));
}

/// The recipe in docs/reference/long-runs.md.
#[test]
fn mpirun_gives_each_rank_a_shard_and_a_violated_run_can_be_merged() {
    let Some(scratch) = engines("the mpirun test") else {
        return;
    };
    let mpirun = "mpirun --allow-run-as-root --host localhost:3 --oversubscribe --mca oob_tcp_if_include lo --mca btl self -n 3";
    // The first rank starts late, so a launcher that gave up at the violation would kill it.
    let late = "[ $OMPI_COMM_WORLD_RANK = 0 ] && sleep 4";
    let rank = format!("\"$WTA_VERIFY\" {JOB} --max-cost 1 --shard auto --out parts/");
    shell(
        &scratch,
        &format!("{mpirun} sh -c '{late}; {rank}; [ $? -le 1 ]'"),
    )
    .exits(0);
    scratch.run("merge parts --out merged.json").exits(1);
    scratch
        .run(&format!("{JOB} --max-cost 1 --out whole.json"))
        .exits(1);
    assert_eq!(scratch.read("merged.json"), scratch.read("whole.json"));
}

#[test]
fn srun_gives_each_task_a_shard() {
    let Some(scratch) = engines("the srun test") else {
        return;
    };
    shell(
        &scratch,
        &format!("srun -n 2 \"$WTA_VERIFY\" {JOB} --shard auto --out parts/"),
    )
    .exits(0);
    assert_merges(&scratch, 2);
}

#[test]
fn arrays_may_step_start_at_zero_and_be_resubmitted() {
    let Some(scratch) = engines("the Slurm array test") else {
        return;
    };
    let submit = |array: &str, shard: &str| {
        shell(
            &scratch,
            &format!(
                "sbatch --wait -o log-%a --array={array} --wrap '\"$WTA_VERIFY\" {JOB} --shard {shard} --out parts/'"
            ),
        )
    };
    submit("0-6:2", "auto").exits(0);
    for name in scratch
        .list("parts")
        .iter()
        .filter(|name| name.contains("part2of4") || name.contains("part4of4"))
    {
        std::fs::remove_file(scratch.path("parts").join(name)).unwrap();
    }
    scratch.run("merge parts").exits(2).says("again: 2,6");
    submit("2,6", "auto").exits(2);
    assert!(scratch.read("log-6").contains("looks resubmitted"));
    submit("2,6", "auto:0-6:2").exits(0);
    assert_merges(&scratch, 4);
}

#[test]
fn the_batch_script_survives_a_killed_and_requeued_task() {
    let Some(scratch) = engines("the Slurm requeue test") else {
        return;
    };
    let job = "--w 8 --t 30 --algo balls-to-bins";
    let script = format!("\"$SCRIPT\" 2 run {job} --kernel portable --checkpoint-every 0.05");
    let submitted = shell(&scratch, &script).exits(0).stdout;
    let mut jobs = submitted
        .split(' ')
        .filter(|word| word.parse::<u32>().is_ok());
    let array = jobs.next().unwrap();

    let checkpoint = "run/checkpoints/balls-to-bins-w8-t30-multisets-seed0-part1of2.wta.checkpoint";
    wait_until(&scratch, "shard 1 has saved some work", || {
        position(&scratch, checkpoint) > 0
    });
    let find = format!("pgrep -f '^{PROGRAM} {job} .*--shard 1/2'");
    let pid: u32 = shell(&scratch, &find).stdout.trim().parse().unwrap();
    // Frozen first, so that it can neither finish nor save before it is killed.
    shell(&scratch, &format!("kill -STOP {pid}")).exits(0);
    assert!(!scratch.list("run/parts").concat().contains("part1of2"));
    // Held, so that the merge job cannot start between the kill and the requeue.
    let merge = jobs.next().unwrap();
    shell(&scratch, &format!("scontrol hold {merge} && kill -KILL {pid} && scontrol requeue {array}_1 && scontrol release {merge}")).exits(0);
    // Slurm's own delay is waited out: slurmd drops a launch in the same second as the kill.
    wait_until(&scratch, "the merge job has ended", || {
        let queued = shell(&scratch, &format!("squeue --noheader --jobs={merge}"));
        queued.exits(0).stdout.is_empty()
    });

    assert!(
        scratch.path("run/certificate.json.minisig").exists(),
        "{}",
        diagnosis(&scratch)
    );
    assert!(scratch.read("run/logs/shard-1.log").contains("resuming at"));
    scratch.run(&format!("{job} --out whole.json")).exits(0);
    assert_eq!(
        scratch.read("run/certificate.json"),
        scratch.read("whole.json")
    );
}

#[test]
fn an_array_submitted_from_inside_a_step_is_not_multiplied_by_it() {
    let Some(scratch) = engines("the nested submission test") else {
        return;
    };
    scratch.write("step", format!(
        "[ $SLURM_PROCID = 1 ] || sbatch --wait -n 1 -o log-%a --array=1-3 --wrap '\"$WTA_VERIFY\" {JOB} --shard auto --out parts/'"
    ));
    shell(&scratch, "srun -n 2 sh step").exits(0);
    assert_merges(&scratch, 3);
}

#[test]
fn the_batch_script_signs_with_the_given_key_and_needs_no_environment() {
    let Some(scratch) = engines("the Slurm export test") else {
        return;
    };
    scratch.run("keygen --out my.key").exits(0);
    let submit = format!(
        "SBATCH_EXPORT=NONE WTA_TRUST=my.pub \"$SCRIPT\" 3 run {JOB} --key my.key --threads 1"
    );
    scratch.write("step", format!("[ $SLURM_PROCID = 1 ] || {submit}"));
    shell(&scratch, "srun -n 2 sh step").exits(0);
    wait_until(&scratch, "the parts are merged", || {
        scratch.path("run/certificate.json.minisig").exists()
    });
    assert!(scratch.list("run/parts").concat().contains("part3of3"));
    scratch
        .run("check run/certificate.json --trust my.pub")
        .exits(0);
}

#[test]
fn the_batch_script_submits_nothing_that_every_shard_would_fail_on() {
    let scratch = Scratch::new();
    // The header of a key with a password, which is as far as a shard would get.
    let locked = format!("untrusted comment:\nRWRTY0Iy{}=\n", "A".repeat(203));
    scratch.write("locked.key", locked);
    for (flags, cause) in [
        ("--key missing.key", "missing.key"),
        ("--key=locked.key", "needs a password"),
        ("--out mine.json", "--out"),
        ("--key", "needs a file"),
    ] {
        shell(&scratch, &format!("\"$SCRIPT\" 2 run {JOB} {flags}"))
            .exits(2)
            .says(cause);
        assert!(!scratch.path("run").exists());
    }
}

#[cfg(feature = "solver")]
#[test]
fn the_batch_script_spreads_the_cases_of_a_proof() {
    let Some(scratch) = engines("the Slurm proof test") else {
        return;
    };
    let job = "optimum --w 4 --t 5 --cost 2";
    shell(&scratch, &format!("\"$SCRIPT\" 2 run {job}")).exits(0);
    wait_until(&scratch, "the parts are merged", || {
        scratch.path("run/certificate.json.minisig").exists()
    });
    scratch.run(&format!("{job} --out whole.json")).exits(3);
    assert_eq!(
        scratch.read("run/certificate.json"),
        scratch.read("whole.json")
    );
}
