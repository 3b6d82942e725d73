//! A command's files and its answer. Files get their names only when all of them are whole.

use std::io;
use std::path::Path;

use joulepace_io::output::{OutputFile, clean_up_on_signals, ensure_distinct, is_stdout};

use crate::failure::Failure;
use crate::terminal;

pub(super) struct Outputs<'o> {
    files: Vec<(&'o Path, OutputFile)>,
    /// Whether the answer is JSON or CSV.
    for_programs: bool,
    closed_pipe: bool,
}

impl<'o> Outputs<'o> {
    /// Opens the files before any work is done, so that a bad path is told at once.
    pub(super) fn open(
        inputs: &[&Path],
        wanted: &[Option<&'o Path>],
        for_programs: bool,
    ) -> Result<Self, Failure> {
        let paths: Vec<&Path> = wanted.iter().flatten().copied().collect();
        if paths.iter().filter(|path| is_stdout(path)).count() + usize::from(for_programs) > 1 {
            return Err(Failure::bad_input(
                "only one output can go to standard output; give the others a file name",
            ));
        }
        // The answer is an output too: the shell may have sent it to one of the files.
        let answer = (!paths.iter().any(is_stdout)).then_some(Path::new("-"));
        ensure_distinct(inputs, &paths.iter().copied().chain(answer).collect::<Vec<_>>())?;
        if !paths.is_empty() {
            clean_up_on_signals()?;
        }
        let files =
            paths.into_iter().map(|path| Ok((path, OutputFile::create(path)?))).collect::<io::Result<_>>()?;
        Ok(Self { files, for_programs, closed_pipe: false })
    }

    /// Fills the file of `path`, if that is wanted. A pipe that closes does not stop the others.
    pub(super) fn write(
        &mut self,
        path: Option<&Path>,
        fill: impl FnOnce(&mut OutputFile) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let Some(index) = self.files.iter().position(|(own, _)| Some(*own) == path) else { return Ok(()) };
        match fill(&mut self.files[index].1).map_err(Failure::from) {
            Err(Failure::ClosedPipe) => {
                drop(self.files.remove(index));
                self.closed_pipe = true;
                Ok(())
            }
            result => result,
        }
    }

    /// Commits the files and prints the answer: to standard error if a file has standard output.
    pub(super) fn finish(self, answer: &str) -> Result<(), Failure> {
        let (paths, files): (Vec<&Path>, Vec<OutputFile>) = self.files.into_iter().unzip();
        OutputFile::commit_all(files)?;
        if self.closed_pipe {
            Err(Failure::ClosedPipe)
        } else if paths.iter().any(is_stdout) {
            terminal::print_aside(answer);
            Ok(())
        } else if self.for_programs {
            terminal::print(answer)
        } else {
            terminal::print_summary(answer)
        }
    }
}
