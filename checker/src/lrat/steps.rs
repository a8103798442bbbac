//! Reads an LRAT proof one step at a time, in the text or the binary encoding.

use std::io::{BufRead, ErrorKind};

use recurve_encodings::Lit;

use super::Error;

/// One line of a proof.
#[derive(Clone, Debug, Default)]
pub struct Step {
    /// The id of the clause that it adds, or `None` if it deletes the clauses in `hints`.
    pub id: Option<u64>,
    /// The clause that it adds.
    pub clause: Vec<Lit>,
    /// The clauses that propagate, in order. A negative one begins the hints for a RAT candidate.
    pub hints: Vec<i64>,
}

/// A proof that is being read.
pub struct Steps<'a> {
    /// Where it comes from.
    input: &'a mut dyn BufRead,
    /// The bytes read last.
    buffer: Vec<u8>,
    /// How many of them are used.
    used: usize,
    /// Whether the encoding is binary.
    binary: bool,
    /// How many steps have been begun.
    count: u64,
}

impl<'a> Steps<'a> {
    /// Begins a proof. A binary one starts with `a` or `d`, which a text one never does.
    pub fn new(input: &'a mut dyn BufRead) -> Result<Self, Error> {
        let mut steps = Self { input, buffer: Vec::new(), used: 0, binary: false, count: 0 };
        steps.binary = matches!(steps.peek()?, Some(b'a' | b'd'));
        if steps.buffer.starts_with("\u{feff}".as_bytes()) {
            steps.used = 3;
        }
        Ok(steps)
    }

    /// Reads the next step into `step`, and says whether there was one.
    pub fn read(&mut self, step: &mut Step) -> Result<bool, Error> {
        let Some(first) = (if self.binary { self.peek()? } else { self.skip_blanks()? }) else {
            return Ok(false);
        };
        self.count += 1;
        step.clause.clear();
        step.hints.clear();
        step.id = self.head(first)?;
        while step.id.is_some() {
            match Lit::try_from(self.number()?) {
                Ok(0) => break,
                Ok(literal) if literal != Lit::MIN => step.clause.push(literal),
                _ => return Err(self.malformed("a literal is too large")),
            }
        }
        loop {
            match self.number()? {
                0 => return Ok(true),
                hint => step.hints.push(hint),
            }
        }
    }

    /// The id of an addition, or `None` for a deletion.
    fn head(&mut self, first: u8) -> Result<Option<u64>, Error> {
        if self.binary {
            self.used += 1;
            match first {
                b'a' => {}
                b'd' => return Ok(None),
                _ => return Err(self.malformed("it begins with neither `a` nor `d`")),
            }
        }
        let id = self.number()?;
        if !self.binary && self.skip_blanks()? == Some(b'd') {
            self.used += 1;
            return Ok(None);
        }
        if id > 0 { Ok(Some(id.unsigned_abs())) } else { Err(self.malformed("its id is not positive")) }
    }

    #[inline]
    fn number(&mut self) -> Result<i64, Error> {
        if self.binary { self.binary_number() } else { self.text_number() }
    }

    /// Seven bits a byte, lowest first; the lowest bit of all is the sign.
    #[inline]
    fn binary_number(&mut self) -> Result<i64, Error> {
        let mut code = 0;
        for shift in (0..63).step_by(7) {
            let Some(byte) = self.peek()? else { return Err(Error::CutOff { step: self.count }) };
            self.used += 1;
            code |= i64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(if code & 1 == 0 { code >> 1 } else { -(code >> 1) });
            }
        }
        Err(self.malformed("a number is too large"))
    }

    fn text_number(&mut self) -> Result<i64, Error> {
        let Some(first) = self.skip_blanks()? else { return Err(Error::CutOff { step: self.count }) };
        self.used += usize::from(first == b'-');
        let mut value = None;
        while let Some(byte) = self.peek()?.filter(|byte| !byte.is_ascii_whitespace()) {
            if !byte.is_ascii_digit() {
                return Err(self.malformed("it holds something that is not a number"));
            }
            self.used += 1;
            value =
                value.unwrap_or(0i64).checked_mul(10).and_then(|tens| tens.checked_add((byte - b'0').into()));
            if value.is_none() {
                return Err(self.malformed("a number is too large"));
            }
        }
        let value = value.ok_or_else(|| self.malformed("a sign has no digits"))?;
        Ok(if first == b'-' { -value } else { value })
    }

    /// The next byte that is neither white space nor part of a comment.
    fn skip_blanks(&mut self) -> Result<Option<u8>, Error> {
        let mut in_comment = false;
        while let Some(byte) = self.peek()? {
            in_comment = byte == b'c' || (in_comment && byte != b'\n');
            if !in_comment && !byte.is_ascii_whitespace() {
                return Ok(Some(byte));
            }
            self.used += 1;
        }
        Ok(None)
    }

    #[inline]
    fn peek(&mut self) -> Result<Option<u8>, Error> {
        match self.buffer.get(self.used) {
            Some(&byte) => Ok(Some(byte)),
            None => self.refill(),
        }
    }

    #[cold]
    fn refill(&mut self) -> Result<Option<u8>, Error> {
        self.buffer.clear();
        self.used = 0;
        loop {
            match self.input.fill_buf() {
                Ok(bytes) => break self.buffer.extend_from_slice(&bytes[..bytes.len().min(1 << 16)]),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::Io(error)),
            }
        }
        self.input.consume(self.buffer.len());
        Ok(self.buffer.first().copied())
    }

    fn malformed(&self, why: &'static str) -> Error {
        Error::Malformed { step: self.count, why }
    }
}
