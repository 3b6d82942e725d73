//! A file or standard input as a stream of bytes: unpacked, decoded, and buffered in blocks.

mod archive;
mod encoding;
mod unpack;

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::mem;
use std::path::Path;

pub(crate) use encoding::text_of;
pub(crate) use unpack::{Meter, Progress, UNSUPPORTED};

use crate::Error;
use crate::error::Message;
use crate::limits::{HELD_BYTES, LINE_BYTES};

type Reader = Box<dyn Read + Send>;

/// Bytes read at a time. An input starts with this much pending, to tell its format from.
const BLOCK_BYTES: usize = 256 << 10;

pub(crate) struct Input {
    /// What messages call the input.
    pub(crate) name: String,
    /// What was assumed in reading it.
    pub(crate) assumed: Vec<Message>,
    pub(crate) meter: Meter,
    /// The file behind the stream, while the stream is that file unchanged.
    file: Option<File>,
    reader: Reader,
    buffer: Vec<u8>,
    start: usize,
    ended: bool,
}

impl Input {
    /// Opens a file, or standard input for `-`, and unpacks gzip and zstd.
    pub(crate) fn open(path: &Path) -> Result<Self, Error> {
        if path == Path::new("-") {
            return Self::new("standard input".into(), Box::new(io::stdin()), None);
        }
        let name = path.display().to_string();
        let failed = |error| Error::io("cannot open it", &error).in_file(&name);
        let file = File::open(path).map_err(failed)?;
        let metadata = file.metadata().map_err(failed)?;
        if metadata.is_dir() {
            return Err(Error::new("this is a folder; name a file in it").in_file(name));
        }
        let regular = metadata.is_file().then(|| file.try_clone().ok()).flatten();
        Self::new(name, Box::new(file), regular.map(|file| (file, metadata.len())))
    }

    /// An input over bytes that are already in memory.
    pub(crate) fn from_bytes(name: &str, bytes: Vec<u8>) -> Result<Self, Error> {
        Self::new(name.into(), Box::new(Cursor::new(bytes)), None)
    }

    fn new(name: String, reader: Reader, file: Option<(File, u64)>) -> Result<Self, Error> {
        let (file, size) = file.unzip();
        let (meter, reader) = Meter::watch(reader, size);
        let (assumed, buffer) = Default::default();
        let mut input = Self { name, assumed, meter, file, reader, buffer, start: 0, ended: false };
        input.fill()?;
        input.unpack()?;
        Ok(input)
    }

    /// The bytes that are read but not yet consumed.
    pub(crate) fn pending(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    pub(crate) fn consume(&mut self, count: usize) {
        self.start += count;
    }

    /// Whether nothing follows the pending bytes.
    pub(crate) fn ended(&self) -> bool {
        self.ended
    }

    /// Reads on because the record that starts at `line` does not end within the pending bytes.
    pub(crate) fn extend_record(&mut self, line: u64) -> Result<(), Error> {
        if self.pending().len() > LINE_BYTES {
            let cause = format!("this record is longer than the limit of {} MiB", LINE_BYTES >> 20);
            return Err(self
                .error(cause + "; look for a missing line break, closing quote or bracket")
                .at_line(line));
        }
        self.fill()
    }

    /// Reads on until `length` finds the end of a document, or the input ends. The pending bytes double
    /// each time, so that searching them again stays linear.
    pub(crate) fn hold_document(&mut self, length: impl Fn(&[u8]) -> Option<usize>) -> Result<(), Error> {
        while !self.ended && length(self.pending()).is_none() {
            let (held, most) = (self.pending().len() as u64, HELD_BYTES >> 30);
            if held > HELD_BYTES {
                let cause = format!("this JSON object is larger than the limit of {most} GiB");
                return Err(self.error(cause + "; write one record a line"));
            }
            while !self.ended && self.pending().len() as u64 <= HELD_BYTES.min(2 * held) {
                self.fill()?;
            }
        }
        Ok(())
    }

    fn fill(&mut self) -> Result<(), Error> {
        let mut buffer = mem::take(&mut self.buffer);
        buffer.drain(..mem::take(&mut self.start));
        let kept = buffer.len();
        buffer.resize(kept + BLOCK_BYTES, 0);
        let count = self.read_into(&mut buffer[kept..])?;
        buffer.truncate(kept + count);
        self.buffer = buffer;
        Ok(())
    }

    /// Fills `space` unless the input ends first.
    fn read_into(&mut self, space: &mut [u8]) -> Result<usize, Error> {
        let mut count = 0;
        while count < space.len() && !self.ended {
            match self.reader.read(&mut space[count..]) {
                Ok(0) => self.ended = true,
                Ok(more) => count += more,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(self.read_error(&error)),
            }
        }
        Ok(count)
    }

    /// Moves as many whole lines as fit into `block`, and returns their length.
    pub(crate) fn take_lines(&mut self, block: &mut [u8]) -> Result<usize, Error> {
        let held = self.pending().len().min(block.len());
        block[..held].copy_from_slice(&self.pending()[..held]);
        self.consume(held);
        let filled = held + self.read_into(&mut block[held..])?;
        let length = memchr::memrchr(b'\n', &block[..filled]).map_or(0, |at| at + 1);
        self.put_back(&block[length..filled]);
        Ok(length)
    }

    /// Makes `bytes` the start of the pending bytes.
    pub(crate) fn put_back(&mut self, bytes: &[u8]) {
        match self.start.checked_sub(bytes.len()) {
            Some(start) => {
                self.buffer[start..self.start].copy_from_slice(bytes);
                self.start = start;
            }
            None => drop(self.buffer.splice(..mem::take(&mut self.start), bytes.iter().copied())),
        }
    }

    /// All that is left, or an error if that is more than `limit` bytes.
    pub(crate) fn read_all(&mut self, limit: u64) -> Result<Vec<u8>, Error> {
        let announced = self.file.as_ref().and(self.meter.total()).unwrap_or(0);
        while announced.max(self.pending().len() as u64) <= limit {
            if self.ended {
                self.buffer.drain(..mem::take(&mut self.start));
                return Ok(mem::take(&mut self.buffer));
            }
            self.fill()?;
        }
        let cause = format!("it is larger than {} MiB, the limit for this kind of file", limit >> 20);
        Err(self.error(cause + "; check that it is the right file"))
    }

    /// The file itself, for formats that seek. Pipes and compressed files have none.
    pub(crate) fn take_file(&mut self) -> Option<File> {
        self.file.take()
    }

    /// Sends the pending bytes and all that follow through a decoder.
    fn pass_through(&mut self, decoder: impl FnOnce(Reader) -> io::Result<Reader>) -> Result<(), Error> {
        let mut pending = Cursor::new(mem::take(&mut self.buffer));
        pending.set_position(mem::take(&mut self.start) as u64);
        let mut rest = mem::replace(&mut self.reader, Box::new(io::empty()));
        if mem::take(&mut self.ended) {
            // A terminal would wait for a second end of input.
            rest = Box::new(io::empty());
        }
        self.reader = decoder(Box::new(pending.chain(rest))).map_err(|error| self.read_error(&error))?;
        self.file = None;
        self.fill()
    }

    pub(crate) fn error(&self, message: impl Into<Message>) -> Error {
        Error::new(message).in_file(&self.name)
    }

    fn read_error(&self, error: &io::Error) -> Error {
        match error.raw_os_error() {
            Some(_) => Error::io("cannot read it", error).in_file(&self.name),
            None => self.error(error.to_string()),
        }
    }
}
