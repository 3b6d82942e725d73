//! ZIP archives of tables, as some web services send them.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::Input;
use crate::{Error, limits};

impl Input {
    /// Goes on with the CSV and JSON files of an archive, joined. A workbook has none, and stays as it is.
    pub(crate) fn unzip_tables(&mut self) -> Result<(), Error> {
        if !self.pending().starts_with(b"PK\x03\x04") {
            return Ok(());
        }
        let archive = self.read_all(limits::REPLY_BYTES as u64)?;
        let tables = joined_tables(&archive).map_err(|cause| {
            self.error(format!("the archive cannot be read ({cause}); unpack it, or download it again"))
        })?;
        self.file = None;
        self.put_back(if tables.is_empty() { &archive } else { &tables });
        Ok(())
    }
}

fn joined_tables(bytes: &[u8]) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    let (mut archive, mut tables) = (ZipArchive::new(Cursor::new(bytes))?, Vec::new());
    for index in 0..archive.len() {
        let member = archive.by_index(index)?;
        let name = String::from_utf8_lossy(member.name_raw()).to_lowercase();
        if !name.starts_with("__macosx/") && (name.ends_with(".csv") || name.ends_with(".json")) {
            member.take((limits::REPLY_BYTES - tables.len()) as u64).read_to_end(&mut tables)?;
            if tables.len() == limits::REPLY_BYTES {
                return Err(format!("it unpacks to the limit of {} MiB", limits::REPLY_BYTES >> 20).into());
            } else if !tables.ends_with(b"\n") {
                tables.push(b'\n');
            }
        }
    }
    Ok(tables)
}
