//! What one cell of a table holds.

/// Messages quote no more of a cell than this many characters.
const QUOTED: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cell {
    Blank,
    Entry(u32),
    /// Negative, fractional or too large.
    OtherNumber,
    Text,
}

impl Cell {
    #[inline]
    pub fn parse(bytes: &[u8]) -> Self {
        // One digit and two take the same path, since they alternate at random.
        if let (&[first, ..], &[.., last]) = (bytes, bytes)
            && bytes.len() <= 2
            && first.is_ascii_digit() & last.is_ascii_digit()
        {
            let tens = u32::from(first - b'0') * (bytes.len() as u32 - 1);
            return Self::Entry(10 * tens + u32::from(last - b'0'));
        }
        Self::parse_longer(bytes)
    }

    fn parse_longer(bytes: &[u8]) -> Self {
        if (1..10).contains(&bytes.len()) && bytes.iter().all(u8::is_ascii_digit) {
            return Self::Entry(
                bytes
                    .iter()
                    .fold(0, |value, digit| value * 10 + u32::from(digit - b'0')),
            );
        }
        Self::parse_dressed(&String::from_utf8_lossy(bytes))
    }

    fn parse_dressed(text: &str) -> Self {
        let text = bare(text);
        if text.is_empty() {
            return Self::Blank;
        }
        // A comma that did not end the cell is a decimal comma.
        let number = if text.contains(',') {
            text.replacen(',', ".", 1).parse()
        } else {
            text.parse()
        };
        number
            .ok()
            .filter(|_| text.bytes().any(|byte| byte.is_ascii_digit()))
            .map_or(Self::Text, Self::of_number)
    }

    pub fn of_number(number: f64) -> Self {
        if f64::from(number as u32) == number {
            Self::Entry(number as u32)
        } else {
            Self::OtherNumber
        }
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::Entry(_) | Self::OtherNumber)
    }

    /// Why this cell, written as `text`, is not an entry.
    pub fn complaint(self, text: &str) -> String {
        let shown: String = text.chars().take(QUOTED).collect();
        match self {
            Self::OtherNumber => format!(
                "{shown:?} is not a task: tasks are whole numbers from 1, and an idle worker is 0"
            ),
            _ => format!("{shown:?} is not a number"),
        }
    }
}

/// Without padding, stray quotes, a spreadsheet's `="3"`, or the brackets of a printed list.
pub(super) fn bare(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || "\"'=`[]()\u{1A}\u{200B}\u{FEFF}".contains(c))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_cells_read_as_any_other() {
        for bytes in (0..=u16::MAX).map(u16::to_le_bytes) {
            for cell in [&bytes[..1], &bytes] {
                assert_eq!(
                    Cell::parse(cell),
                    Cell::parse_dressed(&String::from_utf8_lossy(cell))
                );
            }
        }
    }
}
