//! Runs the program as a user would, in a scratch folder with its own configuration.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_wta-verify");

/// A path in the checkout.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// One list of cases from expected.json.
pub fn expected(list: &str) -> Vec<Value> {
    let all: Value = serde_json::from_str(include_str!("../fixtures/expected.json")).unwrap();
    let cases = all[list].as_array().unwrap().clone();
    assert!(!cases.is_empty());
    cases
}

/// The flags that name the function of a case in expected.json, or of a certificate.
pub fn function_flags(case: &Value) -> String {
    let flag = |name: &str| {
        let value = case
            .get(name)
            .or(case["function"].get(name))
            .filter(|value| !value.is_null())?;
        Some(format!(
            "--{} {}",
            name.replace('_', "-"),
            value.to_string().replace(['[', ']', '"'], "")
        ))
    };
    ["w", "t", "domain", "algo", "seed", "c", "bins", "max_cost"]
        .into_iter()
        .filter_map(flag)
        .collect::<Vec<_>>()
        .join(" ")
}

/// Says that a test did not run, past the harness's capture. CI installs everything, so there it fails.
pub fn skip(what: &str) {
    assert!(
        std::env::var_os("WTA_TEST_ALL").is_none(),
        "WTA_TEST_ALL is set, but: {what}"
    );
    std::io::stderr()
        .write_all(format!("SKIPPED: {what}\n").as_bytes())
        .unwrap();
}

pub fn installed(program: &str) -> bool {
    std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .any(|folder| folder.join(program).is_file())
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    /// The names in a folder, sorted, without the configuration.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let names = std::fs::read_dir(self.path(folder))
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut names: Vec<_> = names.filter(|name| name != ".home").collect();
        names.sort();
        names
    }

    /// Any program, cut off from the user's keys and from a scheduler that the tests may run under.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        for (name, _) in std::env::vars_os() {
            let text = name.to_string_lossy();
            if text != "SLURM_CONF"
                && [
                    "WTA_VERIFY_",
                    "SLURM_",
                    "OMPI_",
                    "PMI_",
                    "CLICOLOR",
                    "NO_COLOR",
                ]
                .iter()
                .any(|start| text.starts_with(start))
            {
                command.env_remove(name);
            }
        }
        let home = self.path(".home");
        if cfg!(target_os = "macos") {
            command.env("HOME", &home);
        }
        command
            .current_dir(self.0.path())
            .env("XDG_CONFIG_HOME", home);
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// `wta-verify` with `words` split at spaces. Add arguments that hold spaces with `.arg`.
    pub fn command(&self, words: &str) -> Command {
        let mut command = self.program(PROGRAM);
        command.args(words.split_whitespace());
        command
    }

    /// [`Self::command`] under GNU time, for [`Self::peak_kib`]. Without that, the test is skipped.
    pub fn measured(&self, words: &str) -> Option<Command> {
        if !cfg!(target_os = "linux") || !installed("time") {
            skip("the memory test needs GNU time");
            return None;
        }
        let mut command = self.program("time");
        command.args(["-q", "-o", "peak", "-f", "%M", PROGRAM]);
        command.args(words.split_whitespace());
        Some(command)
    }

    pub fn peak_kib(&self) -> u32 {
        self.read("peak").trim().parse().unwrap()
    }

    pub fn run(&self, words: &str) -> Ran {
        Ran::of(&mut self.command(words))
    }
}

#[derive(Debug)]
pub struct Ran {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<std::process::Output> for Ran {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }

    /// Runs `command` with `input` on its standard input.
    pub fn fed(command: &mut Command, input: impl AsRef<[u8]> + Send) -> Self {
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input.as_ref()).ok());
            child.wait_with_output().unwrap().into()
        })
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(
            self.status,
            Some(status),
            "\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }

    /// On either stream.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no {text:?} in:\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|cause| panic!("{cause}:\n{}{}", self.stdout, self.stderr))
    }
}

/// The result, without what names the function and its files.
pub fn figures(ran: &Ran) -> Value {
    let mut result = ran.json();
    let fields = result.as_object_mut().unwrap();
    fields.retain(|name, _| {
        !["function", "certificate", "memoryless", "rechecks"].contains(&name.as_str())
    });
    assert!(fields.contains_key("histogram"), "{result}");
    result
}

impl Scratch {
    pub fn figures(&self, flags: &str) -> Value {
        figures(&self.run(&format!("{flags} --json --no-certificate")))
    }

    pub fn exec(&self, flags: &str, command: &str) -> Ran {
        Ran::of(self.command(flags).args(["--exec", command]))
    }
}

/// Whether the test can go on; it says so if not.
pub fn has_python() -> bool {
    let found = installed("python3");
    if !found {
        skip("python3 is not installed");
    }
    found
}

/// An interpreter that has these modules, which `folder` lists among its requirements.
pub fn python_with(modules: &str, folder: &str) -> Option<String> {
    let python = std::env::var("WTA_TEST_PYTHON").unwrap_or("python3".into());
    let (scratch, imports) = (Scratch::new(), format!("import {modules}"));
    let has_modules = || Ran::of(scratch.program(&python).args(["-c", &imports])).status == Some(0);
    if installed(&python) && has_modules() {
        return Some(python);
    }
    skip(&format!(
        "set WTA_TEST_PYTHON to a Python that has {folder}/requirements.txt"
    ));
    None
}

/// Runs a command that exits with `status`, and has the checker recompute its certificate.
pub fn certified(scratch: &Scratch, words: &str, status: i32) -> serde_json::Value {
    let result = scratch
        .run(&format!("{words} --json --out result.json"))
        .exits(status)
        .json();
    let proved = wta_check::check(&scratch.path("result.json"), None)
        .unwrap_or_else(|why| panic!("{words}: {why}"));
    assert_eq!(proved.holds, status == 0);
    result
}

pub fn fed(words: &str, input: impl AsRef<[u8]> + Send) -> Ran {
    Ran::fed(&mut Scratch::new().command(words), input)
}
