//! Every command that the README, the docs and `--help` show is run, and its exit status is checked.
//!
//! The commands of a page run in order, in one shell, beside copies of examples/ and certificates/.
//! A comment at the end of a command can say `exit N`, or excuse it with `slow` or `needs ...`.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use rayon::prelude::*;

use crate::common::{PROGRAM, Ran, Scratch, has_python, repository};

/// The lines of a page's `sh` blocks, and those behind a prompt in its `console` blocks.
fn shell_lines(page: &str) -> Vec<&str> {
    let (mut lines, mut language) = (Vec::new(), "");
    for line in page.lines() {
        let continued = lines.last().is_some_and(|last: &&str| last.ends_with('\\'));
        match (line.trim_start().strip_prefix("```"), language) {
            (Some(name), _) => language = name,
            (_, "sh") => lines.push(line),
            (_, "console") => lines.extend(line.strip_prefix("$ ").or(continued.then_some(line))),
            _ => {}
        }
    }
    lines
}

/// A script that ends at the first command with another status than its comment says.
fn script(lines: &[&str]) -> String {
    let (mut script, mut lines) = ("set -o pipefail\n".to_owned(), lines.iter());
    while let Some(first) = lines.next() {
        let mut command = (*first).to_owned();
        while command.ends_with(['\\', '|'])
            || (first.contains("<<") && !command.ends_with("\nEOF"))
        {
            command = format!("{command}\n{}", lines.next().expect("the command ends"));
        }
        let comment = command
            .rsplit_once(" # ")
            .map_or("", |(_, comment)| comment);
        // Building is the business of .ci/install.
        if first.starts_with("cargo ")
            || comment.starts_with("slow")
            || comment.starts_with("needs")
        {
            continue;
        }
        let status = comment.strip_prefix("exit ").map_or("0", |rest| &rest[..1]);
        let shown = first.replace('\'', "");
        script += &format!(
            "{command}\ns=$?; [ $s = {status} ] || {{ echo \"status $s:\" '{shown}' >&2; exit 1; }}\n"
        );
    }
    script
}

/// What went wrong, if anything did.
fn fault(name: &str, lines: &[&str]) -> Option<String> {
    let (scratch, script) = (Scratch::new(), script(lines));
    for folder in ["examples", "certificates"]
        .into_iter()
        .filter(|folder| script.contains(folder))
    {
        Ran::of(
            scratch
                .program("cp")
                .arg("-R")
                .arg(repository(folder))
                .arg("."),
        )
        .exits(0);
    }
    let python = std::env::var("WTA_TEST_PYTHON").unwrap_or_default();
    let folders = [PROGRAM, &python]
        .into_iter()
        .filter_map(|program| Path::new(program).parent());
    let path = format!(
        "{}:{}",
        folders.map(Path::display).format(":"),
        std::env::var("PATH").unwrap()
    );
    let ran = Ran::of(
        scratch
            .program("bash")
            .env("PATH", path)
            .env("HOME", scratch.path(".home"))
            .args(["-c", &script]),
    );
    (ran.status != Some(0)).then(|| format!("{name}: {}", ran.stderr.lines().tail(6).format("\n")))
}

fn pages() -> Vec<PathBuf> {
    let folders = ["docs", "docs/reference"].map(|folder| repository(folder).read_dir().unwrap());
    let paths = folders
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|end| end == "md"))
        .chain([repository("README.md")])
        .collect()
}

/// The links in the `text` of `page` that lead to no file, or to no heading in it.
fn dead_links<'a>(page: &Path, text: &'a str) -> Vec<&'a str> {
    let anchor = |heading: &str| {
        let words = heading
            .trim_start_matches(['#', ' '])
            .to_lowercase()
            .replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    let is_dead = |link: &&str| {
        let (file, place) = link.split_once('#').unwrap_or((link, ""));
        let path = match file {
            "" => page.to_owned(),
            _ => page.with_file_name(file),
        };
        let there = std::fs::read_to_string(&path).unwrap_or_default();
        let mut headings = there.lines().filter(|line| line.starts_with('#'));
        !path.exists() || !(place.is_empty() || headings.any(|line| anchor(line) == place))
    };
    let links = text
        .split("](")
        .skip(1)
        .filter_map(|rest| rest.split(')').next());
    links
        .filter(|link| !link.contains("://"))
        .filter(is_dead)
        .collect()
}

#[test]
fn every_link_leads_somewhere() {
    let broken = "[a](LICENSE) [b](absent.md) [c](#documentation) [d](#absent)";
    assert_eq!(
        dead_links(&repository("README.md"), broken),
        ["absent.md", "#absent"]
    );
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        assert_eq!(dead_links(&page, &text), [""; 0], "{}", page.display());
    }
}

#[test]
fn a_wrong_status_is_noticed() {
    let page = "```sh\nwta-verify --w 2 --t 3 --algo sorted \\\n  --max-cost 1 # exit 1\nfalse # slow\n```\n";
    assert_eq!(fault("page", &shell_lines(page)), None);
    let wrong = fault("page", &shell_lines(&page.replace("exit 1", "passes")));
    assert!(wrong.unwrap().contains("status 1: wta-verify --w 2"));
}

#[test]
fn the_commands_of_each_page_work() {
    if !has_python() {
        return;
    }
    let of_page = |path: &PathBuf| {
        let page = std::fs::read_to_string(path).unwrap();
        fault(&path.to_string_lossy(), &shell_lines(&page))
    };
    let faults: Vec<_> = pages().par_iter().filter_map(of_page).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn the_examples_of_each_help_work_and_it_fits_80_columns() {
    if !has_python() {
        return;
    }
    let help = |command: &str| {
        Scratch::new()
            .run(&format!("{command} --help"))
            .exits(0)
            .stdout
    };
    let section = |help: &str, title: &str| {
        let lines = help
            .lines()
            .skip_while(|line| !line.starts_with(title))
            .skip(1);
        lines
            .take_while(|line| !line.is_empty())
            .map(String::from)
            .collect_vec()
    };
    let listed = section(&help(""), "Commands:");
    let names = listed.iter().filter_map(|line| line[2..].split(' ').next());
    let commands = names
        .filter(|name| !["", "help"].contains(name))
        .chain([""])
        .collect_vec();
    assert!(commands.len() > 10);
    let of_command = |command: &&str| {
        let help = help(command);
        match help.lines().find(|line| line.chars().count() > 80) {
            Some(line) => Some(format!("{command} --help is too wide: {line}")),
            None => fault(
                command,
                &section(&help, "Example")
                    .iter()
                    .map(|line| line.trim())
                    .collect_vec(),
            ),
        }
    };
    let faults: Vec<_> = commands.par_iter().filter_map(of_command).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}
