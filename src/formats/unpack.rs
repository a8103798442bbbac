//! Opening a file or standard input as a stream of bytes, unpacked if it is compressed.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;
use std::rc::Rc;

use encoding_rs_io::DecodeReaderBytesBuilder;
use liblzma::stream::{CONCATENATED, Stream};

use crate::Error;

const BUFFER: usize = 1 << 16;
/// A compressed file may always grow to this many bytes.
const FREE_GROWTH: u64 = 64 << 20;
/// Beyond that, it may grow by this factor. Even the fastest gzip shrinks a run of one byte by over 200.
const GREATEST_RATIO: u64 = 100;
/// The memory that an xz header may ask for. `xz -9` asks for 65 MiB.
const XZ_MEMORY: u64 = 256 << 20;

/// Opens a certificate or a proof, which may be compressed or in UTF-16; `-` is standard input.
pub(crate) fn open_stream(path: &Path) -> Result<Box<dyn BufRead>, Error> {
    let stream = open(path).and_then(|(raw, _)| unpack(raw));
    let stream = stream.map_err(Error::io(format!("cannot read {}", path.display())))?;
    // Without a byte-order mark, the bytes pass as they are.
    let stream = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(stream);
    Ok(Box::new(BufReader::with_capacity(BUFFER, stream)))
}

/// The raw bytes at `path`, and their number if that is known, else 0.
pub(super) fn open(path: &Path) -> io::Result<(Box<dyn Read>, u64)> {
    if path == Path::new("-") {
        return Ok((Box::new(io::stdin().lock()), 0));
    }
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    Ok((Box::new(file), size))
}

/// The contents of `raw`, whose first bytes say how it is compressed. A bomb is an error.
pub(super) fn unpack(mut raw: Box<dyn Read>) -> io::Result<Box<dyn Read>> {
    let mut magic = Vec::new();
    raw.by_ref().take(6).read_to_end(&mut magic)?;
    let whole = Cursor::new(magic.clone()).chain(raw);
    let consumed = Rc::new(Cell::new(0));
    let counted = |inner| Counted { inner, count: consumed.clone() };
    let (method, inner): (_, Box<dyn Read>) = match magic[..] {
        [0x1f, 0x8b, ..] => ("gzip", Box::new(flate2::read::MultiGzDecoder::new(counted(whole)))),
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, ..] => {
            ("bzip2", Box::new(bzip2::read::MultiBzDecoder::new(counted(whole))))
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0] => {
            let stream = Stream::new_stream_decoder(XZ_MEMORY, CONCATENATED)?;
            ("xz", Box::new(liblzma::read::XzDecoder::new_stream(counted(whole), stream)))
        }
        [b'P', b'K', 3, 4, ..] => return Err(unsupported("a zip archive")),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => return Err(unsupported("compressed with zstd")),
        _ => return Ok(Box::new(whole)),
    };
    Ok(Box::new(Unpacked { method, inner, consumed, produced: 0 }))
}

fn unsupported(what: &str) -> io::Error {
    io::Error::other(format!("it is {what}; unpack it first, or use gzip, bzip2 or xz"))
}

/// A stream that counts what is read from it.
struct Counted<R> {
    /// The stream.
    inner: R,
    /// The bytes read so far.
    count: Rc<Cell<u64>>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.inner.read(buffer)?;
        self.count.set(self.count.get() + length as u64);
        Ok(length)
    }
}

/// A decoder that compares its output with the input used so far, so that a bomb is noticed early in it.
struct Unpacked {
    /// The name of the compression.
    method: &'static str,
    /// The decoder.
    inner: Box<dyn Read>,
    /// The compressed bytes that it has read.
    consumed: Rc<Cell<u64>>,
    /// The bytes that it has given.
    produced: u64,
}

impl Read for Unpacked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let room = buffer.len().min(BUFFER);
        let length = self.inner.read(&mut buffer[..room]).map_err(|error| {
            io::Error::new(error.kind(), format!("the {} data is damaged or cut off ({error})", self.method))
        })?;
        self.produced += length as u64;
        if self.produced > FREE_GROWTH.max(self.consumed.get() * GREATEST_RATIO) {
            return Err(io::Error::other(format!(
                "it is past the limit on expansion: over {} MiB, and over {GREATEST_RATIO} times its compressed \
                 size; if it is genuine, unpack it first",
                FREE_GROWTH >> 20
            )));
        }
        Ok(length)
    }
}
