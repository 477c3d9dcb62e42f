//! What one cell holds.

/// What programs and spreadsheets write where they have no answer, in any case.
const NO_ANSWER: &str = "none nan -nan null nil na n/a <na> inf -inf undefined missing error err \
    idle true false - ? #nv #saknas #puuttuu #brak #yok";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell {
    Blank,
    Whole(u32),
    /// Negative, fractional or too large.
    OtherNumber,
    /// `None`, `NaN`, `#N/A` and their like, which never name a task or a column.
    Missing,
    Text,
}

impl Cell {
    #[inline]
    pub fn of(text: &str) -> Self {
        let bytes = text.as_bytes();
        // One digit and two take the same path, since they alternate at random.
        if let (&[first, ..], &[.., last]) = (bytes, bytes)
            && bytes.len() <= 2
            && first.is_ascii_digit() & last.is_ascii_digit()
        {
            let tens = u32::from(first - b'0') * (bytes.len() as u32 - 1);
            return Self::Whole(10 * tens + u32::from(last - b'0'));
        }
        let plain = text.parse();
        plain.map_or_else(|_| Self::of_bare(bare(text)), Self::Whole)
    }

    fn of_bare(text: &str) -> Self {
        // A comma that did not end the cell is a decimal comma.
        let number = match text.split_once(',') {
            Some((whole, rest)) if !rest.is_empty() => format!("{whole}.{rest}").parse(),
            _ => text.parse::<f64>(),
        };
        let is_text = |word: &str| word.eq_ignore_ascii_case(text);
        // As in #DIV/0!, #NAME? and #WERT!
        let is_error = |code: &str| {
            !code.contains(|c: char| c.is_lowercase() || c == ' ') && code.contains(['/', '!', '?'])
        };
        match number {
            _ if text.is_empty() => Self::Blank,
            Ok(number) if f64::from(number as u32) == number => Self::Whole(number as u32),
            Ok(number) if number.is_finite() => Self::OtherNumber,
            _ if NO_ANSWER.split(' ').any(is_text) => Self::Missing,
            _ if text.strip_prefix('#').is_some_and(is_error) => Self::Missing,
            _ => Self::Text,
        }
    }

    pub fn whole(self) -> Option<u32> {
        match self {
            Self::Whole(number) => Some(number),
            _ => None,
        }
    }

    /// Whether it is a number, or stands where one failed to appear.
    pub fn is_value(self) -> bool {
        !matches!(self, Self::Blank | Self::Text)
    }
}

/// Whether a cell is how JSON, SQL or R write a blank.
pub(crate) fn is_null(cell: &str) -> bool {
    matches!(bare(cell), "null" | "NULL" | "Null" | "NA" | "<NA>")
}

/// Without padding, quotes, a spreadsheet's `="3"`, or the brackets of a printed list.
pub(crate) fn bare(text: &str) -> &str {
    const DRESS: &str = "\"'=`[](){}\u{1A}\u{200B}\u{FEFF}";
    text.trim_matches(|c: char| {
        !c.is_ascii_alphanumeric() && (c.is_whitespace() || DRESS.contains(c))
    })
}

/// The entries of a list that is written in one cell.
pub(crate) fn words(cell: &str) -> impl Iterator<Item = &str> {
    const MARKS: [char; 3] = [',', ';', '|'];
    let marked = cell.contains(MARKS);
    bare(cell)
        .split_terminator(move |c: char| MARKS.contains(&c) || !marked && c.is_whitespace())
        .map(bare)
        .filter(move |word| marked || !word.is_empty())
}

/// The start of a cell, for a message.
pub(crate) fn quoted(cell: &str) -> String {
    format!("{:?}", bare(cell).chars().take(40).collect::<String>())
}
