//! No modules use each other in a circle, so the checker can be read from the bottom up.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The text of each module, by its path, such as `crate::cli::args`.
type Sources = BTreeMap<String, String>;

fn read(file: &Path, module: &str, sources: &mut Sources) {
    let text = fs::read_to_string(file).unwrap();
    let text = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = text.lines().filter(|line| !line.trim().starts_with("//"));
    let mut code = String::new();
    for line in lines.filter(|line| *line != "mod tests;") {
        code += &format!("{line}\n");
        let declared = line.split_once("mod ");
        if let Some(name) = declared.and_then(|(_, rest)| rest.strip_suffix(';')) {
            let files = [format!("{name}.rs"), format!("{name}/mod.rs")];
            let mut files = files.iter().map(|name| file.with_file_name(name));
            let child = format!("{module}::{name}");
            read(&files.find(|file| file.exists()).unwrap(), &child, sources);
            code += &format!("{child};\n");
        }
    }
    sources.insert(module.into(), code);
}

/// The modules that one module declares or names.
fn used_by<'a>(module: &str, sources: &'a Sources) -> BTreeSet<&'a str> {
    let parent = module.rsplit_once("::").map_or("", |(parent, _)| parent);
    let code = sources[module].replace("super::", &format!("{parent}::"));
    let mut used = BTreeSet::new();
    for (at, _) in code.match_indices("crate::") {
        let is_in_path = |c: char| c.is_alphanumeric() || "_:".contains(c);
        let path = code[at..].split(|c| !is_in_path(c)).next().unwrap();
        let group = code[at + path.len()..].strip_prefix('{');
        let group = group.map_or("", |group| group.split('}').next().unwrap());
        for item in group.trim_end_matches([',', '\n']).split(',') {
            let full = format!("{path}{}::", item.trim());
            let is_around = |name: &&String| full.starts_with(&format!("{name}::"));
            used.insert(sources.keys().rfind(is_around).unwrap().as_str());
        }
    }
    used.remove(module);
    used
}

/// The modules that are in a circle, or use one.
fn tangled(sources: &Sources) -> Vec<&str> {
    let uses = |module| (module, used_by(module, sources));
    let mut left: BTreeMap<_, _> = sources.keys().map(String::as_str).map(uses).collect();
    loop {
        let before: BTreeSet<&str> = left.keys().copied().collect();
        left.retain(|_, used| !used.is_disjoint(&before));
        if left.len() == before.len() {
            return left.into_keys().collect();
        }
    }
}

#[test]
fn no_modules_form_a_circle() {
    let mut sources = Sources::new();
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/lib.rs");
    read(&root, "crate", &mut sources);
    assert_eq!(tangled(&sources), [""; 0]);

    for (module, line) in [
        ("crate::certificate", "use crate::{json, sweep};"),
        ("crate::membership::layer", "use super::answers::Answers;"),
        ("crate::order", "use crate::Proved;"),
    ] {
        let mut spoilt = sources.clone();
        spoilt.get_mut(module).unwrap().push_str(line);
        assert!(tangled(&spoilt).contains(&module), "{line}");
    }
}
