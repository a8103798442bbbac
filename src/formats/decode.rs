//! Turning the bytes of a file into text, however an editor saved them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::InputError;
use crate::runtime::diagnostic::line_of;

/// How many bytes are looked at to tell UTF-16 without a mark, or binary data, from other text.
const SAMPLE: usize = 512;

/// The text of the file `name`, with `\n` for every line end, and a warning if its encoding had to be assumed.
///
/// A byte-order mark outranks `declared`. Bytes that are not UTF-8 do not say which code page they are in, but
/// Windows-1252 gives every byte its own character: distinct names stay distinct, so only their display can be
/// wrong, unless a name holds 0xA0, its no-break space. That makes a warning enough.
pub(super) fn decode(
    name: &str,
    bytes: Vec<u8>,
    declared: Option<&'static Encoding>,
) -> Result<(String, Option<String>), InputError> {
    let malformed = |encoding: &str| InputError::in_file(name, format!("the file is not valid {encoding}"));
    if let Some(text) = utf32(&bytes) {
        return Ok((tidy(text.ok_or_else(|| malformed("UTF-32"))?), None));
    }
    let known =
        Encoding::for_bom(&bytes).map(|(encoding, _)| encoding).or(declared).or(unmarked_utf16(&bytes));
    if let Some(encoding) = known.filter(|&encoding| encoding != UTF_8) {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
        return Ok((tidy(text.ok_or_else(|| malformed(encoding.name()))?.into_owned()), None));
    }
    let error = match String::from_utf8(bytes) {
        Ok(text) => return Ok((tidy(text), None)),
        Err(error) => error,
    };
    let (bytes, valid) = (error.as_bytes(), error.utf8_error().valid_up_to());
    let before = String::from_utf8_lossy(&bytes[..valid]);
    if known.is_some() {
        let message = format!("the byte 0x{:02X} is not valid UTF-8", bytes[valid]);
        let text = String::from_utf8_lossy(bytes);
        let unmarked = text.trim_start_matches('\u{feff}');
        let at = valid - (text.len() - unmarked.len());
        let error = InputError::in_text(name, unmarked, at..at + 1, message);
        return Err(error.with_hint("save the whole file in one encoding"));
    }
    if bytes.iter().take(SAMPLE).any(|&byte| byte == 0) {
        return Err(InputError::in_file(name, "the file holds binary data, not text"));
    }
    let warning = format!(
        "{name}:{}: the byte 0x{:02X} is not UTF-8, so the file is read as Windows-1252; `--encoding` names \
         another code page",
        line_of(&before, valid),
        bytes[valid]
    );
    Ok((tidy(WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned()), Some(warning)))
}

/// If `bytes` begin with a UTF-32 mark, their text, or `None` within where they are malformed.
fn utf32(bytes: &[u8]) -> Option<Option<String>> {
    let number = match bytes {
        [0xff, 0xfe, 0, 0, ..] => u32::from_le_bytes,
        [0, 0, 0xfe, 0xff, ..] => u32::from_be_bytes,
        _ => return None,
    };
    Some(bytes.chunks(4).map(|unit| char::from_u32(number(unit.try_into().ok()?))).collect())
}

/// Every format is mostly ASCII, so in UTF-16 most units have a zero byte, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (units, _) = bytes[..bytes.len().min(SAMPLE)].as_chunks::<2>();
    let is_mostly_zero = |side: usize| {
        units.iter().filter(|unit| unit[side] == 0 && unit[1 - side] != 0).count() * 3 > units.len()
    };
    [UTF_16BE, UTF_16LE]
        .into_iter()
        .enumerate()
        .find(|&(side, _)| is_mostly_zero(side))
        .map(|(_, found)| found)
}

/// Drops byte-order marks and the padding of old systems, and makes every line end `\n`.
pub(super) fn tidy(mut text: String) -> String {
    text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    if memchr::memchr(b'\r', text.as_bytes()).is_some() {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    text
}
