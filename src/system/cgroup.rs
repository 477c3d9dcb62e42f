//! The memory limit of Linux's control groups, in versions 1 and 2.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::read;

/// Version 1 writes "no limit" as a number near 2^63.
const UNLIMITED: u64 = 1 << 62;

/// The least limit of this process's group and those above it, given the text of
/// /proc/self/cgroup and /proc/self/mountinfo.
pub(super) fn memory_limit(groups: &str, mounts: &str) -> io::Result<Option<u64>> {
    let group = |controller: &str| {
        groups.lines().find_map(|line| {
            let (_, controllers, path) = line.splitn(3, ':').collect_tuple()?;
            controllers.split(',').contains(controller).then_some(path)
        })
    };
    // Where both versions are in use, memory belongs to version 1 if that lists it.
    let (path, is_v1) = match (group("memory"), group("")) {
        (Some(path), _) => (path, true),
        (None, Some(path)) => (path, false),
        (None, None) => return Ok(None),
    };
    let (top, own) = mounts
        .lines()
        .filter_map(|mount| locate(mount, path, is_v1))
        .next_back()
        .ok_or_else(|| io::Error::other(format!("the control group {path} is not mounted")))?;
    let mut limits = Vec::new();
    if is_v1 {
        // This counts the groups above, even those that a container cannot see.
        let stat = optional(&own.join("memory.stat"))?.unwrap_or_default();
        let inherited = |line: &str| Some(line.strip_prefix("hierarchical_memory_limit ")?.into());
        limits.extend(stat.lines().find_map(inherited));
        limits.push(read(own.join("memory.limit_in_bytes"))?);
    } else {
        read(own.join("cgroup.controllers"))?;
        for folder in own.ancestors().take_while(|at| at.starts_with(&top)) {
            // Past `high` a process is not killed, but slowed almost to a stop.
            for name in ["memory.max", "memory.high"] {
                limits.extend(optional(&folder.join(name))?);
            }
        }
    }
    let mut bytes = limits.iter().map(|limit| match limit.trim() {
        "max" => Ok(UNLIMITED),
        text => text
            .parse()
            .map_err(|_| io::Error::other(format!("the control group's limit is {text:?}"))),
    });
    let least = bytes.fold_ok(UNLIMITED, u64::min)?;
    Ok((least < UNLIMITED).then_some(least))
}

/// A group has no file for a controller that is off.
fn optional(path: &Path) -> io::Result<Option<String>> {
    match read(path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
        text => text.map(Some),
    }
}

/// The mount point and the folder of `group`, if this line of mountinfo shows that group.
fn locate(mount: &str, group: &str, is_v1: bool) -> Option<(PathBuf, PathBuf)> {
    let (place, system) = mount.split_once(" - ")?;
    let fits = match system.split(' ').next_tuple()? {
        ("cgroup", _, options) => is_v1 && options.split(',').contains("memory"),
        (kind, ..) => !is_v1 && kind == "cgroup2",
    };
    let unescape = |path: &str| PathBuf::from(path.replace("\\040", " ").replace("\\134", "\\"));
    let (root, top) = place.split(' ').skip(3).map(unescape).next_tuple()?;
    let own = top.join(Path::new(group).strip_prefix(root).ok()?);
    fits.then_some((top, own))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The limit where `root` is mounted, as a file system of this `kind`, on a folder of `files`.
    fn limit(groups: &str, root: &str, kind: &str, files: &[(&str, &str)]) -> Option<Option<u64>> {
        let top = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = top.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{text}\n")).unwrap();
        }
        let mount = format!(
            "3 2 0:9 {root} {} rw shared:4 - {kind}",
            top.path().display()
        );
        memory_limit(groups, &format!("2 1 0:8 / / rw - ext4 /dev/a rw\n{mount}")).ok()
    }

    #[test]
    fn version_2_takes_the_least_limit_of_nested_groups() {
        let nested = |above, own| {
            let files = [
                ("job/memory.max", above),
                ("job/step/memory.high", own),
                ("job/step/task/cgroup.controllers", ""),
                ("other/memory.max", "1"),
            ];
            limit("0::/job/step/task", "/", "cgroup2 none rw", &files)
        };
        assert_eq!(nested("500", "max"), Some(Some(500)));
        assert_eq!(nested("500", "400"), Some(Some(400)));
        assert_eq!(nested("max", "max"), Some(None));
        assert_eq!(nested("much", "max"), None);
    }

    #[test]
    fn version_1_is_found_in_a_container_that_sees_only_its_own_group() {
        let inside = |own, stat| {
            let files = [("memory.limit_in_bytes", own), ("memory.stat", stat)];
            let groups = "5:cpu:/\n4:memory:/docker/a\n0::/";
            limit(groups, "/docker/a", "cgroup cgroup rw,memory", &files)
        };
        let none = "9223372036854771712";
        assert_eq!(inside("700", "rss 1"), Some(Some(700)));
        assert_eq!(inside(none, "hierarchical_memory_limit 6"), Some(Some(6)));
        assert_eq!(inside(none, ""), Some(None));
    }

    #[test]
    fn a_group_that_cannot_be_read_is_an_error() {
        assert_eq!(limit("0::/job", "/", "cgroup2 none rw", &[]), None);
        assert_eq!(limit("4:memory:/job", "/", "cgroup2 none rw", &[]), None);
    }
}
