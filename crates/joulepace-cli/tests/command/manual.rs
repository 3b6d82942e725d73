//! The README's and the docs' examples give the output that they show.
//!
//! An output whose last line is `...` is the first lines of the answer, without notes.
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
            let is_output = |line: &&str| !line.starts_with("$ ") && !line.starts_with("```");
            let shown: Vec<&str> = std::iter::from_fn(|| lines.next_if(is_output)).collect();
            let run = folder.run(&words.replace("\\\n", ""));
            text += &match shown.split_last() {
                Some((&"...", first)) => {
                    run.stdout.split_inclusive('\n').take(first.len()).chain(["...\n"]).collect()
                }
                _ => run.stderr + &run.stdout,
            };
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

#[test]
fn links_lead_to_a_page_and_a_heading() {
    let anchor = |heading: &str| -> String {
        let kept = heading
            .trim_start_matches('#')
            .trim()
            .chars()
            .filter(|&it| it.is_alphanumeric() || " -_".contains(it));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    for path in pages() {
        let page = fs::read_to_string(&path).unwrap();
        let links = page.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let text = String::from_utf8_lossy(&fs::read(target).unwrap_or_default()).into_owned();
            let is_there =
                |line: &str| heading.is_empty() || line.starts_with('#') && anchor(line) == heading;
            assert!(text.lines().any(is_there), "{} links to {link}", path.display());
        }
    }
}
