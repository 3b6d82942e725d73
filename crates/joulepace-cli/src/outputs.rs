//! A command's files and its answer. Files get their names only when all of them are whole.

use std::io;
use std::path::Path;

use joulepace::message;
use joulepace_io::output::{OutputFile, clean_up_on_signals, ensure_distinct, is_closed_pipe, is_stdout};
use joulepace_study::Failure;

use crate::flags::Given;
use crate::terminal;

pub(crate) struct Outputs<'o> {
    /// Each has the name of its flag.
    files: Vec<(&'static str, &'o Path, OutputFile)>,
    /// Whether the answer is JSON or CSV.
    for_programs: bool,
    closed_pipe: bool,
}

impl<'o> Outputs<'o> {
    /// Opens the files before any work is done, so that a bad path is told at once.
    pub(crate) fn open(given: &Given<'o>) -> Result<Self, Failure> {
        let inputs: Vec<&Path> = ["jobs", "trace", "runs", "cpu", "price", "against"]
            .iter()
            .filter_map(|id| given.path(id))
            .collect();
        let wanted = ["schedule", "speeds", "export", "output", "report"]
            .into_iter()
            .filter_map(|id| Some((id, given.path(id)?)));
        let for_programs = given.is_set("json") || given.is_set("csv");
        if inputs.iter().filter(|&&path| path == Path::new("-")).count() > 1 {
            return Err(
                message!("only one file can come from standard input; give the others by name").into()
            );
        }
        let paths: Vec<&Path> = wanted.clone().map(|(_, path)| path).collect();
        if paths.iter().filter(|path| is_stdout(path)).count() + usize::from(for_programs) > 1 {
            return Err(
                message!("only one output can go to standard output; give the others a file name").into()
            );
        }
        // The answer is an output too: the shell may have sent it to one of the files.
        let answer = (!paths.iter().any(is_stdout)).then_some(Path::new("-"));
        ensure_distinct(&inputs, &paths.iter().copied().chain(answer).collect::<Vec<_>>())?;
        if !paths.is_empty() {
            clean_up_on_signals()?;
        }
        let files =
            wanted.map(|(id, path)| Ok((id, path, OutputFile::create(path)?))).collect::<io::Result<_>>()?;
        Ok(Self { files, for_programs, closed_pipe: false })
    }

    /// Fills the file of `flag`, if that is wanted. A pipe that closes does not stop the others.
    pub(crate) fn write(
        &mut self,
        flag: &str,
        fill: impl FnOnce(&mut OutputFile) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let Some(index) = self.files.iter().position(|(own, ..)| *own == flag) else { return Ok(()) };
        match fill(&mut self.files[index].2) {
            Err(error) if is_closed_pipe(&error) => {
                drop(self.files.remove(index));
                self.closed_pipe = true;
                Ok(())
            }
            result => Ok(result?),
        }
    }

    /// Commits the files and prints the answer: to standard error if a file has standard output.
    pub(crate) fn finish(self, answer: &str) -> Result<(), Failure> {
        let (paths, files): (Vec<&Path>, Vec<OutputFile>) =
            self.files.into_iter().map(|(_, path, file)| (path, file)).unzip();
        OutputFile::commit_all(files)?;
        if self.closed_pipe {
            Ok(())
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
