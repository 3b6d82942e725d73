//! The README's and the docs' examples give the output that they show.
//!
//! Run with `JOULEPACE_BLESS=1` to write the real output into the pages.

use std::fs;
use std::path::PathBuf;

use crate::support::{Folder, repository};

const PROMPTS: [&str; 2] = ["$ joulepace ", "$ cargo run --release -- "];

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .chain([repository().join("README.md")])
        .collect()
}

fn folder_with_examples() -> Folder {
    let folder = Folder::with_jobs("");
    fs::create_dir(folder.path("examples")).unwrap();
    for example in fs::read_dir(repository().join("examples")).unwrap().map(Result::unwrap) {
        if example.path().is_file() {
            fs::copy(example.path(), folder.path("examples").join(example.file_name())).unwrap();
        }
    }
    folder
}

/// `page` with the real output under each command that reads the examples, and how many they are.
fn replayed(page: &str) -> (String, usize) {
    let folder = folder_with_examples();
    let (mut text, mut commands) = (String::new(), 0);
    let mut lines = page.lines().peekable();
    while let Some(line) = lines.next() {
        let mut command = line.to_owned();
        while line.starts_with("$ ") && command.ends_with('\\') {
            command = format!("{command}\n{}", lines.next().unwrap());
        }
        text += &format!("{command}\n");
        if let Some(words) = PROMPTS.iter().find_map(|prompt| command.strip_prefix(prompt))
            && words.contains("examples/")
        {
            while lines.next_if(|line| !line.starts_with("$ ") && !line.starts_with("```")).is_some() {}
            let run = folder.run(&words.replace("\\\n", ""));
            text += &(run.stderr + &run.stdout);
            commands += 1;
        }
    }
    (text, commands)
}

#[test]
fn examples_show_their_real_output() {
    let mut all_commands = 0;
    for path in pages() {
        let page = fs::read_to_string(&path).unwrap();
        let (real, commands) = replayed(&page);
        all_commands += commands;
        if std::env::var_os("JOULEPACE_BLESS").is_some() {
            fs::write(&path, real).unwrap();
        } else if let Some((shown, real)) = page.lines().zip(real.lines()).find(|(shown, real)| shown != real)
        {
            panic!("{} shows\n{shown}\nbut the command prints\n{real}", path.display());
        }
    }
    assert!(all_commands >= 10);
}
