use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::process::Command;
use std::thread;

use joulepace_io::output::{OutputFile, ensure_distinct, is_closed_pipe, is_stdout};
use tempfile::tempdir;

use super::listing;

fn started(path: impl AsRef<Path>) -> OutputFile {
    let mut file = OutputFile::create(path).unwrap();
    file.write_all(b"new").unwrap();
    file
}

fn text(path: impl AsRef<Path>) -> String {
    fs::read_to_string(path).unwrap()
}

#[test]
fn files_change_only_when_committed() {
    let folder = tempdir().unwrap();
    let (old, fresh) = (folder.path().join("old"), folder.path().join("f".repeat(250)));
    fs::write(&old, "old").unwrap();
    drop([started(&old), started(&fresh)]);
    assert_eq!((listing(folder.path()), text(&old)), (vec!["old".into()], "old".into()));

    OutputFile::commit_all([started(&old), started(&fresh)]).unwrap();
    assert_eq!((listing(folder.path()).len(), text(old), text(fresh)), (2, "new".into(), "new".into()));
}

#[test]
fn a_failed_commit_leaves_no_temporary_file() {
    let folder = tempdir().unwrap();
    let files = [started(folder.path().join("a")), started(folder.path().join("b"))];
    fs::create_dir(folder.path().join("a")).unwrap();
    assert!(OutputFile::commit_all(files).is_err());
    assert_eq!(listing(folder.path()), ["a"]);
}

#[test]
fn permissions_are_ordinary_or_kept() {
    let folder = tempdir().unwrap();
    let [plain, output] = ["plain", "output"].map(|name| folder.path().join(name));
    let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    fs::write(&plain, "").unwrap();
    started(&output).commit().unwrap();
    assert_eq!(mode(&output), mode(&plain));

    fs::set_permissions(&output, Permissions::from_mode(0o640)).unwrap();
    started(&output).commit().unwrap();
    assert_eq!(mode(&output), 0o640);
}

#[test]
fn a_link_is_followed_even_to_a_new_file() {
    let folder = tempdir().unwrap();
    let link = folder.path().join("link");
    symlink("target", &link).unwrap();
    started(&link).commit().unwrap();
    assert!(link.is_symlink());
    assert_eq!(text(folder.path().join("target")), "new");
}

#[test]
fn a_named_pipe_is_written_directly() {
    let folder = tempdir().unwrap();
    let pipe = folder.path().join("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    ensure_distinct(&[folder.path().join("jobs")], &[&pipe]).unwrap();
    thread::scope(|scope| {
        scope.spawn(|| started(&pipe).commit().unwrap());
        assert_eq!(text(&pipe), "new");
    });
    assert!(!pipe.is_file());
}

#[test]
fn an_open_descriptor_keeps_its_file() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("log");
    let mut log = File::create(&path).unwrap();
    log.write_all(b"old ").unwrap();
    let mut reader = File::open(&path).unwrap();
    started(format!("/dev/fd/{}", log.as_raw_fd())).commit().unwrap();
    let mut content = String::new();
    reader.read_to_string(&mut content).unwrap();
    assert_eq!(content, "old new");
    assert!(is_stdout("-") && is_stdout("/dev/stdout") && !is_stdout("/dev/stderr") && !is_stdout(&path));
}

#[test]
fn bad_places_are_named_at_once() {
    let folder = tempdir().unwrap();
    symlink("loop", folder.path().join("loop")).unwrap();
    for (name, cause) in
        [("", "names a folder"), ("new/", "names a folder"), ("new/f", "no folder"), ("loop", "loop")]
    {
        let path = folder.path().join(name);
        let message = OutputFile::create(&path).unwrap_err().to_string();
        assert!(message.contains(path.to_str().unwrap()) && message.contains(cause), "{message}");
    }
}

#[test]
fn a_closed_pipe_is_told_from_other_errors() {
    let (reader, mut writer) = io::pipe().unwrap();
    drop(reader);
    // More than a pipe holds, in case a test that forks has the reading end for a moment.
    assert!(is_closed_pipe(&writer.write_all(&vec![0; 1 << 22]).unwrap_err()));
    assert!(!is_closed_pipe(&io::Error::from(io::ErrorKind::StorageFull)));
}

#[test]
fn an_input_is_recognised_under_any_name() {
    let folder = tempdir().unwrap();
    let at = |name| folder.path().join(name);
    fs::write(at("jobs"), "").unwrap();
    fs::write(at("other"), "").unwrap();
    fs::create_dir(at("sub")).unwrap();
    fs::hard_link(at("jobs"), at("hard")).unwrap();
    symlink("jobs", at("soft")).unwrap();
    for name in ["jobs", "sub/../jobs", "hard", "soft"] {
        let message = ensure_distinct(&[at("jobs")], &[at("other"), at(name)]).unwrap_err().to_string();
        assert!(message.contains("would overwrite the input"), "{message}");
    }
    ensure_distinct(&[at("jobs")], &[at("other"), at("new")]).unwrap();
    assert!(ensure_distinct(&[folder.path()], &[at("other")]).is_err());
}

#[test]
fn two_outputs_cannot_share_a_place() {
    let folder = tempdir().unwrap();
    let at = |name| folder.path().join(name);
    symlink("new", at("link")).unwrap();
    symlink(".", at("here")).unwrap();
    for name in ["new", "link", "here/new"] {
        assert!(ensure_distinct(&["jobs"], &[at("new"), at(name)]).is_err(), "{name}");
    }
    assert!(ensure_distinct(&["jobs"], &["-", "/dev/stdout"]).is_err());
    ensure_distinct(&["-"], &["-", "/dev/null", "/dev/null"]).unwrap();
}
