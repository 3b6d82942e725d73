//! Each test starts this test binary again, as a process that is in the middle of writing.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::{env, io, thread};

use joulepace_io::output::{OutputFile, clean_up_on_signals};

use super::listing;

const OUTPUT: &str = "JOULEPACE_TEST_OUTPUT";

/// Runs the current test in a child, after the shell command `setup`, until it has begun its file.
fn start_writer(setup: &str, folder: &Path) -> Child {
    let test = thread::current().name().unwrap().to_owned();
    let mut child = Command::new("sh")
        .args(["-c", &format!("{setup}; exec \"$0\" --exact {test} --nocapture")])
        .arg(env::current_exe().unwrap())
        .env(OUTPUT, folder.join("out.csv"))
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut line = String::new();
    BufReader::with_capacity(1, child.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
    assert_eq!(line, "started\n");
    child
}

/// If this process is the child, completes a file once standard input closes.
fn acted_as_writer() -> bool {
    let Some(path) = env::var_os(OUTPUT) else { return false };
    clean_up_on_signals().unwrap();
    let mut file = OutputFile::create(path).unwrap();
    eprintln!("started");
    io::stdin().read_to_end(&mut Vec::new()).unwrap();
    if let Err(error) = file.write_all(&[b'x'; 100_000]).and_then(|()| file.commit()) {
        eprintln!("{error}");
    }
    true
}

fn send(signal: &str, child: &Child) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

#[test]
fn a_signal_removes_the_temporary_file() {
    if acted_as_writer() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let mut child = start_writer("true", folder.path());
    let _held_open = child.stdin.take();
    assert_eq!(listing(folder.path()).len(), 1);
    send("TERM", &child);
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    assert!(listing(folder.path()).is_empty());
}

#[test]
fn an_ignored_hang_up_stays_ignored() {
    if acted_as_writer() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let mut child = start_writer("trap '' HUP", folder.path());
    send("HUP", &child);
    assert!(child.wait().unwrap().success());
    assert_eq!(listing(folder.path()), ["out.csv"]);
}

#[test]
fn running_out_of_room_leaves_nothing() {
    if acted_as_writer() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let ended = start_writer("ulimit -f 8", folder.path()).wait_with_output().unwrap();
    let message = String::from_utf8(ended.stderr).unwrap();
    assert!(message.contains("out.csv") && message.contains("free some space"), "{message}");
    assert!(listing(folder.path()).is_empty());
}
