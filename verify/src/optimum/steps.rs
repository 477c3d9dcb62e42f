//! Reading LRAT, as text or binary. Nothing here decides whether a proof is right.

use std::io::BufRead;

use crate::rejection::{Cause, Rejection, ensure, reject};

/// The limit on the numbers in one list.
const MAX_LIST: usize = 1 << 24;

/// One line of a proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// A clause follows from others.
    Add {
        /// The new clause's number.
        id: u64,
        /// Its literals.
        clause: Vec<i32>,
        /// The clauses that lead from its negation to a conflict, in order.
        hints: Vec<u64>,
    },
    /// These clauses are no longer needed.
    Delete(Vec<u64>),
}

/// The steps of a proof.
pub struct Steps<R> {
    source: R,
    binary: bool,
    /// How many steps have been begun.
    count: u64,
}

impl<R: BufRead> Steps<R> {
    /// A binary proof starts with `a` or `d`, which no text does.
    pub fn new(source: R) -> Result<Self, Rejection> {
        let mut steps = Self {
            source,
            binary: false,
            count: 0,
        };
        steps.binary = matches!(steps.peek()?, Some(b'a' | b'd'));
        Ok(steps)
    }

    /// The next step, or `None` at the end.
    pub fn read(&mut self) -> Result<Option<Step>, Rejection> {
        self.count += 1;
        self.step().map_err(|fault| {
            Rejection::new(
                fault.cause(),
                format!("step {} of the proof: {fault}", self.count),
            )
        })
    }

    fn step(&mut self) -> Result<Option<Step>, Rejection> {
        self.skip_blanks()?;
        if self.peek()?.is_none() {
            return Ok(None);
        }
        let id = if self.binary {
            match self.byte()? {
                b'a' => Some(self.number()?),
                b'd' => None,
                _ => reject!(Malformed, "a step of binary LRAT starts with `a` or `d`"),
            }
        } else {
            let id = self.number()?;
            self.skip_blanks()?;
            if self.peek()? == Some(b'd') {
                self.byte().map(|_| None)?
            } else {
                Some(id)
            }
        };
        let clause_number = |number: i64| {
            ensure!(
                number > 0,
                Malformed,
                "{number} is not a clause's number; DRAT, and LRAT with RAT steps, are not read"
            );
            Ok(number as u64)
        };
        let literal = |number: i64| match i32::try_from(number.abs()) {
            Ok(_) => Ok(number as i32),
            Err(_) => reject!(Malformed, "{number} is too large for a literal"),
        };
        Ok(Some(match id {
            None => Step::Delete(self.list(clause_number)?),
            Some(id) => Step::Add {
                id: clause_number(id)?,
                clause: self.list(literal)?,
                hints: self.list(clause_number)?,
            },
        }))
    }

    /// The numbers up to the next 0.
    fn list<T>(&mut self, convert: fn(i64) -> Result<T, Rejection>) -> Result<Vec<T>, Rejection> {
        let mut list = Vec::new();
        loop {
            match self.number()? {
                0 => return Ok(list),
                number => list.push(convert(number)?),
            }
            ensure!(
                list.len() <= MAX_LIST,
                TooLarge,
                "a list has over {MAX_LIST} numbers"
            );
        }
    }

    /// A number of at most 8 bytes or 17 digits, which cannot overflow.
    fn number(&mut self) -> Result<i64, Rejection> {
        let mut value = 0;
        if self.binary {
            // Seven bits to a byte, lowest first. The lowest bit of all is the sign.
            for place in 0..8 {
                let byte = self.byte()?;
                value |= i64::from(byte & 127) << (7 * place);
                if byte < 128 {
                    return Ok(if value & 1 == 0 {
                        value >> 1
                    } else {
                        -(value >> 1)
                    });
                }
            }
        } else {
            self.skip_blanks()?;
            let (mut byte, mut sign) = (self.byte()?, 1);
            if byte == b'-' {
                (byte, sign) = (self.byte()?, -1);
            }
            for _ in 0..17 {
                ensure!(
                    byte.is_ascii_digit(),
                    Malformed,
                    "expected a number of LRAT, but found `{}`",
                    byte.escape_ascii()
                );
                value = value * 10 + i64::from(byte - b'0');
                if self.peek()?.is_none_or(|next| next.is_ascii_whitespace()) {
                    return Ok(sign * value);
                }
                byte = self.byte()?;
            }
        }
        reject!(Malformed, "a number is too long");
    }

    /// Skips the white space and the comment lines of a text.
    fn skip_blanks(&mut self) -> Result<(), Rejection> {
        let mut in_comment = false;
        while !self.binary
            && let Some(byte) = self.peek()?
        {
            in_comment = byte == b'c' || (in_comment && byte != b'\n');
            if !in_comment && !byte.is_ascii_whitespace() {
                break;
            }
            self.source.consume(1);
        }
        Ok(())
    }

    fn byte(&mut self) -> Result<u8, Rejection> {
        let Some(byte) = self.peek()? else {
            reject!(Malformed, "the proof is cut short");
        };
        self.source.consume(1);
        Ok(byte)
    }

    fn peek(&mut self) -> Result<Option<u8>, Rejection> {
        match self.source.fill_buf() {
            Ok(bytes) => Ok(bytes.first().copied()),
            Err(error) => Err(Rejection::new(
                Cause::Malformed,
                format!("cannot read the proof: {error}"),
            )),
        }
    }
}
