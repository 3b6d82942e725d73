//! Job files and schedules, through the public interface. All data is made up.

mod bad_input;
mod clusters;
mod columns;
mod doubts;
mod exports;
mod fast;
mod formats;
mod ids;
mod json;
mod long;
mod numbers;
mod sacct;
mod saved;
mod schedules;
mod tasks;
mod times;
mod workbooks;

use std::io::Write;

use joulepace_io::{Error, JobOptions, Trace, read_jobs};
use tempfile::NamedTempFile;

fn file(content: impl AsRef<[u8]>) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(content.as_ref()).unwrap();
    file
}

/// Options from flags such as `["work=a + b", "time-unit=ms"]`.
fn options(flags: &[&str]) -> JobOptions {
    let mut options = JobOptions::default();
    for flag in flags {
        let (name, value) = flag.split_once('=').unwrap();
        let text = Some(value.to_owned());
        match name {
            "release" => options.release = text,
            "deadline" => options.deadline = text,
            "id" => options.id = text,
            "core" => options.core = text,
            "work" => options.work = text,
            "period" => options.period = text,
            "stall" => options.stall = text,
            "kind" => options.kind = text,
            "runtime" => options.runtime = text,
            "time-unit" => options.time_unit = Some(value.parse().unwrap()),
            "format" => options.format = Some(value.parse().unwrap()),
            "decimal" => options.dialect.decimal = Some(value.parse().unwrap()),
            "date-order" => options.dialect.date_order = Some(value.parse().unwrap()),
            "encoding" => options.dialect.encoding = text,
            "sheet" => options.dialect.sheet = text,
            "summary-only" => options.summary_only = value.parse().unwrap(),
            _ => panic!("no flag {name}"),
        }
    }
    options
}

fn try_read(content: impl AsRef<[u8]>, flags: &[&str]) -> Result<Trace, Error> {
    read_jobs(file(content).path(), &options(flags), &|_, _| {})
}

fn shown(content: &[u8]) -> String {
    format!("{:?}", String::from_utf8_lossy(&content[..content.len().min(300)]))
}

#[track_caller]
fn read(content: impl AsRef<[u8]>, flags: &[&str]) -> Trace {
    match try_read(&content, flags) {
        Ok(trace) => trace,
        Err(error) => panic!("{} was refused: {error}", shown(content.as_ref())),
    }
}

/// Asserts that the file is refused with a message that holds all of `parts`.
#[track_caller]
fn assert_refused(content: impl AsRef<[u8]>, flags: &[&str], parts: &[&str]) {
    let Err(error) = try_read(&content, flags) else { panic!("{} was read", shown(content.as_ref())) };
    let message = error.to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} are not all in: {message}");
}

/// Asserts that the file holds releases 0, 5, 6 with work 5, 2, 1.
#[track_caller]
fn assert_three_jobs(content: impl AsRef<[u8]>, flags: &[&str]) -> Trace {
    let trace = read(&content, flags);
    let expected: (&[f64], &[f64]) = (&[0.0, 5.0, 6.0], &[5.0, 2.0, 1.0]);
    assert_eq!((trace.jobs.release(), trace.jobs.work()), expected, "{}", shown(content.as_ref()));
    trace
}

fn names(trace: &Trace) -> Vec<String> {
    (0..trace.ids.len()).map(|index| trace.ids.get(index).unwrap().into_owned()).collect()
}

fn has_note(trace: &Trace, part: &str) -> bool {
    trace.notes.iter().filter(|note| note.contains(part)).count() == 1
}

fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}

const THREE_JOBS: &str = "release,work\n0,5\n5,2\n6,1\n";
