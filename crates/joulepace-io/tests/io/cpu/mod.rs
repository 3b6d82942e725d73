//! Power files. All figures here are made up.

mod choice;
mod clusters;
mod columns;
mod device_tree;
mod energy_model;
mod runs;
mod tables;
mod xml;

use std::fs;

use joulepace_io::{CpuOptions, CpuTable, Error, read_cpus};

fn with_file<T>(content: impl AsRef<[u8]>, read: impl FnOnce(&std::path::Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("power-file");
    fs::write(&path, content).unwrap();
    read(&path)
}

fn read_with(content: impl AsRef<[u8]>, set: impl FnOnce(&mut CpuOptions)) -> Result<Vec<CpuTable>, Error> {
    let mut options = CpuOptions::default();
    set(&mut options);
    with_file(content, |path| read_cpus(path, &options))
}

fn read(content: impl AsRef<[u8]>) -> Vec<CpuTable> {
    read_with(content, |_| {}).unwrap()
}

#[track_caller]
fn assert_refused(content: impl AsRef<[u8]>, phrases: &[&str]) {
    let message = read_with(content, |_| {}).unwrap_err().to_string();
    assert!(
        message.contains("power-file") && phrases.iter().all(|phrase| message.contains(phrase)),
        "{message}"
    );
}

#[track_caller]
fn assert_noted(table: &CpuTable, phrase: &str) {
    assert!(table.notes.iter().any(|note| note.contains(phrase)), "{:?}", table.notes);
}

fn pairs(table: &CpuTable) -> Vec<(f64, f64)> {
    table.points.iter().map(|point| (point.speed, point.power)).collect()
}

fn names(tables: &[CpuTable]) -> Vec<&str> {
    tables.iter().map(|table| table.name.as_str()).collect()
}
