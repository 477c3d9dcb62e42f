//! A scratch folder with a throwaway key, and ways to run the checker in it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use minisign::KeyPair;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use tempfile::TempDir;
use wta_check::{Cause, Proved, Rejection};

pub struct Desk {
    folder: TempDir,
    key: KeyPair,
}

/// What the program did.
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

impl Desk {
    /// The folder starts with the public key, in `keys`.
    pub fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let key = KeyPair::generate_unencrypted_keypair().unwrap();
        let desk = Self { folder, key };
        desk.write("keys", desk.key.pk.to_box().unwrap().into_string());
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn signer(&self) -> String {
        self.key.pk.to_base64()
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, bytes).unwrap();
        path
    }

    pub fn signature(&self, bytes: &[u8]) -> String {
        let signature = minisign::sign(None, &self.key.sk, bytes, Some("test"), None);
        signature.unwrap().into_string()
    }

    /// Writes a file and its signature.
    pub fn sign(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        self.write(&format!("{name}.minisig"), self.signature(bytes.as_ref()));
        self.write(name, bytes)
    }

    /// The claim, with this desk's key as its signer.
    pub fn adopt(&self, claim: &Value) -> Value {
        let mut claim = claim.clone();
        claim["signer"] = self.signer().into();
        claim
    }

    pub fn text(&self, claim: &Value) -> String {
        format!("{:#}\n", self.adopt(claim))
    }

    pub fn certify(&self, name: &str, claim: &Value) -> PathBuf {
        self.sign(name, self.text(claim))
    }

    /// Signs a claim and checks it in full.
    pub fn check(&self, claim: &Value) -> Result<Proved, Rejection> {
        wta_check::check(&self.certify("claim.json", claim), None)
    }

    /// Stores a table, and returns the `function` that names it.
    pub fn attach(&self, table: &str) -> Value {
        let hash = Sha256::digest(table);
        let hash: String = hash.iter().map(|byte| format!("{byte:02x}")).collect();
        let file = format!("table-{}.csv", &hash[..16]);
        self.write(&file, table);
        json!({"table": {"file": file, "sha256": hash}})
    }

    /// The program, in this folder, with arguments separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_wta-check"));
        command
            .current_dir(&self.folder)
            .args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        let output = self.command(arguments).output().unwrap();
        Run {
            status: output.status.code().unwrap(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// The exit status of each of `n` shards.
    pub fn shards(&self, path: &str, n: u32) -> Vec<i32> {
        (1..=n)
            .map(|k| self.run(&format!("{path} --shard {k}/{n}")).status)
            .collect()
    }
}

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures")
        .join(name)
}

pub fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// The cases of one section of `expected.json`.
pub fn expected(section: &str) -> Vec<Value> {
    let cases = read_json(&fixture("expected.json"))[section]
        .as_array()
        .unwrap()
        .clone();
    assert!(!cases.is_empty());
    cases
}

/// The `function` of a case of `expected.json`.
pub fn function_of(case: &Value) -> Value {
    let (algo, seed) = (&case["algo"], &case["seed"]);
    match (algo.as_str().unwrap(), case.get("bins")) {
        ("sorted" | "network", _) => json!({"algo": algo}),
        ("random-permutation" | "greedy", _) => json!({"algo": algo, "seed": seed}),
        (_, Some(bins)) => json!({"algo": algo, "seed": seed, "bins": bins}),
        (_, None) => json!({"algo": algo, "seed": seed, "c": case["c"].as_u64().unwrap_or(1)}),
    }
}

/// The claim with the value at a JSON pointer replaced.
pub fn with(claim: &Value, pointer: &str, value: Value) -> Value {
    let mut claim = claim.clone();
    *claim.pointer_mut(pointer).unwrap() = value;
    claim
}

#[track_caller]
pub fn assert_rejected<T: std::fmt::Debug>(
    result: Result<T, Rejection>,
    cause: Cause,
    words: &str,
) {
    let rejection = result.unwrap_err();
    assert_eq!(rejection.cause(), cause, "{rejection}");
    assert!(rejection.to_string().contains(words), "{rejection}");
}
