//! A program's answer for a fleet: a list of owners for each key.

use super::Lexicon;
use super::lines::each_word;
use crate::function::protocol;
use crate::problem::fleet::Fleet;

impl Lexicon<'_> {
    /// Appends the lists of a line such as `a+b c -`.
    fn joined(&self, line: &[u8], entries: &mut Vec<u32>) -> Result<(), String> {
        let (fleet, start) = (self.fleet, entries.len());
        let (replicas, nobody) = (fleet.replicas as usize, fleet.nobody());
        entries.resize(start + fleet.width(), nobody);
        let answer = &mut entries[start..];
        // Where the last word ended, where the next owner goes, and where its list ends.
        let (mut last, mut next, mut end, mut joins) = (None, 0, 0, 0);
        each_word(line, b'+', |at, length| {
            if last == Some(at.wrapping_sub(1)) && line[at - 1] == b'+' {
                joins += 1;
            } else {
                (next, end) = (end, end + replicas);
            }
            let text = &line[at..];
            let owner = self.find(text, length).unwrap_or_else(|| {
                let is_alone = next + replicas == end && text.get(1) != Some(&b'+');
                match &text[..length] {
                    b"-" if is_alone => nobody,
                    word => self.listed(word).unwrap_or_else(|| self.stranger("[")),
                }
            });
            if let Some(entry) = answer.get_mut(next.min(end - 1)) {
                *entry = if next < end { owner } else { fleet.surplus() };
            }
            (last, next) = (Some(at + length), next + 1);
        });
        if memchr::memchr_iter(b'+', line).count() != joins {
            return Err("a `+` must stand between two owners, with no space".into());
        }
        self.require_keys(end / replicas)
    }

    /// Appends the lists of a line such as `[["a", "b"], []]`, whose keys lie inside `outer` brackets.
    fn nested(&self, line: &[u8], outer: u32, entries: &mut Vec<u32>) -> Result<(), String> {
        const FORM: &str = "its brackets or quotes are not those of a list of lists";
        let (fleet, start) = (self.fleet, entries.len());
        let (mut rest, mut depth, mut owners) = (line, 0, Vec::new());
        while let &[byte, ref after @ ..] = rest {
            match byte {
                b'[' | b'(' if depth <= outer => (depth, rest) = (depth + 1, after),
                b']' | b')' if depth > outer || depth > 0 && after.is_empty() => {
                    if depth > outer {
                        fleet.push_owners(owners.drain(..), entries);
                    }
                    (depth, rest) = (depth - 1, after);
                }
                b'[' | b'(' | b']' | b')' => return Err(FORM.into()),
                0..=b' ' | b',' => rest = after,
                _ => {
                    let is_quoted = matches!(byte, b'"' | b'\'');
                    let text = if is_quoted { after } else { rest };
                    let ends = |&next: &u8| match is_quoted {
                        true => next == byte,
                        false => matches!(next, 0..=b' ' | b',' | b']' | b')'),
                    };
                    let length = text.iter().position(ends).unwrap_or(text.len());
                    match (self.find(text, length), &text[..length]) {
                        (Some(owner), _) => owners.push(owner),
                        (_, b"-" | b"None" | b"null") if depth == outer => {}
                        (_, word) => owners.extend(word.split(|&byte| byte == b'+').map(|name| {
                            let stranger = || self.stranger(&String::from_utf8_lossy(name));
                            self.find(name, name.len()).unwrap_or_else(stranger)
                        })),
                    }
                    if depth == outer {
                        fleet.push_owners(owners.drain(..), entries);
                    }
                    rest = text.get(length + usize::from(is_quoted)..).ok_or(FORM)?;
                }
            }
            if entries.len() - start > 2 * fleet.width() {
                return Err(format!(
                    "it has far more entries than the {} keys",
                    fleet.slots
                ));
            }
        }
        match depth {
            0 => self.require_keys((entries.len() - start) / fleet.replicas as usize),
            _ => Err(FORM.into()),
        }
    }

    fn require_keys(&self, found: usize) -> Result<(), String> {
        let Fleet {
            slots, replicas, ..
        } = *self.fleet;
        let advice = match found {
            _ if found == slots as usize => return Ok(()),
            _ if replicas > 1 && found > slots as usize => "; join a key's owners with `+`",
            _ if found < slots as usize => "; write `-` for a key that has no owner",
            _ => "",
        };
        Err(format!(
            "it has {}, and there are {slots} keys{advice}",
            protocol::entries(found)
        ))
    }

    /// Appends the lists of a line in either form.
    pub(super) fn lists(&self, line: &[u8], entries: &mut Vec<u32>) -> Result<(), String> {
        let (line, start) = (line.trim_ascii(), entries.len());
        // A name such as `[::1]:80` opens no list.
        let first = line
            .iter()
            .position(|byte| matches!(byte, 0..=b' ' | b',' | b'+'));
        let is_name = self.find(line, first.unwrap_or(line.len())).is_some();
        if is_name || !matches!(line, [b'[' | b'(', ..]) {
            return self.joined(line, entries);
        }
        self.nested(line, 1, entries).or_else(|fault| {
            entries.truncate(start);
            self.nested(line, 0, entries).or(Err(fault))
        })
    }
}
