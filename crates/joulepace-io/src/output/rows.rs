//! The CSV rows of a schedule and of a speed timeline.

use std::io::{self, ErrorKind, Write};
use std::sync::Arc;

use joulepace::{OperatingPoint, Piece, Processor, Stretch};

use super::batches::write_rows;
use crate::{Clock, Ids};

/// Writes `job,start,end,speed,work,energy`, with a row for each piece and every digit kept.
///
/// `core` follows if the processor has several, and `frequency` (Hz) and `power_limit` (W) if its
/// points have them. Every few thousand rows, `progress` gets the number of rows written and the
/// end of the last one. The output needs no buffer.
///
/// ```
/// use joulepace::{Piece, Processor};
/// use joulepace_io::{Clock, Ids, output};
///
/// let processor = Processor::table([(2.0, 8.0)])?;
/// let pieces = [Piece::new(0, 0.0, 1.5, 2.0)];
/// let mut csv = Vec::new();
/// output::write_schedule(&mut csv, pieces, &processor, &Clock::default(), &Ids::rows(1), |_, _| {})?;
/// assert_eq!(csv, b"job,start,end,speed,work,energy\n1,0,1.5,2,3,0\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// `output` fails, or a piece's job has no name in `ids`.
pub fn write_schedule(
    mut output: impl Write,
    pieces: impl IntoIterator<Item = Piece>,
    processor: &Processor,
    clock: &Clock,
    ids: &Ids,
    mut progress: impl FnMut(u64, f64),
) -> io::Result<()> {
    let blank = CellWriter::new(processor, clock);
    output.write_all((blank.header("job,start,end,speed,work,energy") + "\n").as_bytes())?;
    let format = |pieces: &[Piece], text: &mut Vec<u8>| {
        let mut cells = blank.clone();
        for piece in pieces {
            ids.write_cell(piece.job, text);
            text.push(b',');
            cells.write(piece.start, piece.end, piece.speed, text);
            for number in [piece.work, piece.energy] {
                text.push(b',');
                write_number(number, text);
            }
            cells.write_settings(piece.core, piece.kind, piece.speed, text);
            text.push(b'\n');
        }
    };
    let mut nameless = None;
    let named = pieces.into_iter().take_while(|piece| {
        nameless = (piece.job >= ids.len()).then_some(piece.job);
        nameless.is_none()
    });
    write_rows(&mut output, named.fuse(), format, |piece, rows| progress(rows, piece.end))?;
    nameless.map_or(Ok(()), |job| {
        let cause =
            format!("the schedule runs the job with index {job}, but there are only {} ids", ids.len());
        Err(io::Error::new(ErrorKind::InvalidInput, cause))
    })
}

/// Writes `start,end,speed,power`, with a row for each stretch, and otherwise as [`write_schedule`].
/// An idle stretch has an empty `frequency` and `power_limit`. If the processor can sleep, the last
/// column is `state`: `running`, `idle`, `asleep` or `waking`.
///
/// # Errors
///
/// `output` fails.
pub fn write_speeds(
    mut output: impl Write,
    stretches: impl IntoIterator<Item = Stretch>,
    processor: &Processor,
    clock: &Clock,
    mut progress: impl FnMut(u64, f64),
) -> io::Result<()> {
    let blank = CellWriter::new(processor, clock);
    let sleeps = !processor.sleep_states().is_empty();
    let header = blank.header("start,end,speed,power") + if sleeps { ",state\n" } else { "\n" };
    output.write_all(header.as_bytes())?;
    let format = |stretches: &[Stretch], text: &mut Vec<u8>| {
        let (mut cells, mut powers) = (blank.clone(), Recent::NONE);
        for stretch in stretches {
            cells.write(stretch.start, stretch.end, stretch.speed, text);
            text.push(b',');
            powers.write(stretch.power, text, write_number);
            cells.write_settings(stretch.core, stretch.kind, stretch.speed, text);
            if sleeps {
                text.push(b',');
                text.extend_from_slice(stretch.state.name().as_bytes());
            }
            text.push(b'\n');
        }
    };
    write_rows(&mut output, stretches.into_iter().fuse(), format, |stretch, rows| progress(rows, stretch.end))
}

type Setting = (&'static str, fn(&OperatingPoint) -> Option<f64>);

/// The names and the values of the settings that some of the processor's points have.
#[doc(hidden)]
pub fn settings_of(processor: &Processor) -> Vec<Setting> {
    let mut settings: Vec<Setting> =
        vec![("frequency", |point| point.frequency), ("power_limit", |point| point.power_limit)];
    let kinds = kinds_of(processor);
    settings.retain(|(_, setting)| {
        kinds.iter().flat_map(Processor::points).any(|point| setting(point).is_some())
    });
    settings
}

/// The processor of each kind of job. There is at least one.
#[doc(hidden)]
pub fn kinds_of(processor: &Processor) -> Vec<Processor> {
    (0..).map_while(|kind| processor.kind(kind)).collect()
}

/// Writes the cells that both kinds of row have. Each batch of text starts with a blank one.
#[derive(Clone)]
struct CellWriter<'a> {
    kinds: Arc<[Processor]>,
    clock: &'a Clock,
    has_cores: bool,
    settings: Vec<Setting>,
    instants: Recent,
    speeds: Recent,
    points: Recent,
}

impl<'a> CellWriter<'a> {
    fn new(processor: &Processor, clock: &'a Clock) -> Self {
        let (has_cores, settings) = (processor.cores() > 1, settings_of(processor));
        let [instants, speeds, points] = [Recent::NONE; 3];
        Self { kinds: kinds_of(processor).into(), clock, has_cores, settings, instants, speeds, points }
    }

    fn header(&self, fixed: &str) -> String {
        let optional =
            self.has_cores.then_some("core").into_iter().chain(self.settings.iter().map(|(name, _)| *name));
        [fixed].into_iter().chain(optional).collect::<Vec<_>>().join(",")
    }

    fn write(&mut self, start: f64, end: f64, speed: f64, text: &mut Vec<u8>) {
        for instant in [start, end] {
            self.instants.write(instant, text, |instant, text| self.clock.write(instant, text));
            text.push(b',');
        }
        self.speeds.write(speed, text, write_number);
    }

    fn write_settings(&mut self, core: usize, kind: u32, speed: f64, text: &mut Vec<u8>) {
        if self.has_cores {
            text.push(b',');
            text.extend_from_slice(itoa::Buffer::new().format(core).as_bytes());
        }
        let format = |speed, text: &mut Vec<u8>| {
            let point = self.kinds.get(kind as usize).and_then(|table| table.point(speed));
            for (_, setting) in &self.settings {
                text.push(b',');
                if let Some(value) = point.and_then(setting) {
                    write_number(value, text);
                }
            }
        };
        match kind {
            _ if self.settings.is_empty() => {}
            0 => self.points.write(speed, text, format),
            // The same speed may be another setting for another kind.
            _ => format(speed, text),
        }
    }
}

/// Where in the text recent values were written. A row mostly starts when an earlier one ended and
/// repeats its speed, and copying those digits is cheaper than finding them again.
#[derive(Clone)]
struct Recent([Option<(u64, usize, usize)>; Self::SLOTS]);

impl Recent {
    /// Room for the rows of several cores to alternate.
    const SLOTS: usize = 64;
    const NONE: Self = Self([None; Self::SLOTS]);

    #[inline]
    fn write(&mut self, value: f64, text: &mut Vec<u8>, format: impl FnOnce(f64, &mut Vec<u8>)) {
        let bits = value.to_bits();
        let hash = bits.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - Self::SLOTS.ilog2());
        match &mut self.0[hash as usize] {
            Some((known, from, to)) if *known == bits => text.extend_from_within(*from..*to),
            slot => {
                let from = text.len();
                format(value, text);
                *slot = Some((bits, from, text.len()));
            }
        }
    }
}

/// The fewest digits that read back as `number`.
#[inline]
fn write_number(number: f64, text: &mut Vec<u8>) {
    let mut buffer = zmij::Buffer::new();
    let digits = buffer.format(number).as_bytes();
    text.extend_from_slice(digits.strip_suffix(b".0").unwrap_or(digits));
}
