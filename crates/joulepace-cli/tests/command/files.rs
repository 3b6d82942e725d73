//! Standard streams and output files.

use std::io::Read;

use crate::support::{Folder, THREE_JOBS, assert_says};

#[test]
fn a_schedule_on_standard_output_stands_alone() {
    let run = Folder::with_jobs("").feed("plan - --budget 17 --schedule -", THREE_JOBS);
    assert_eq!(run.stdout.lines().count(), 4);
    assert_says(&run.stderr, "6.5 s");
    assert!(!run.stderr.contains('\x1b'));
}

#[test]
fn no_output_lands_on_an_input_or_on_another() {
    let folder = Folder::with_jobs(THREE_JOBS);
    for outputs in ["--schedule ./jobs.csv", "--schedule a.csv --speeds a.csv", "--schedule - --json"] {
        folder.failure(&format!("plan jobs.csv --budget 17 {outputs}"), 2);
    }
    assert_eq!(
        (folder.names(), folder.read("jobs.csv")),
        (vec!["jobs.csv".to_owned()], THREE_JOBS.to_owned())
    );
}

#[test]
fn a_failure_leaves_old_files_and_makes_no_new_ones() {
    let folder = Folder::with_jobs(THREE_JOBS).with("old.csv", "kept");
    folder.failure("plan jobs.csv --finish-by 1 --schedule old.csv --speeds new.csv", 1);
    assert_says(
        &folder.failure("plan jobs.csv --budget 9 --schedule old.csv --speeds no/such.csv", 2),
        "no/such.csv",
    );
    #[cfg(target_os = "linux")]
    folder.failure("plan jobs.csv --budget 9 --schedule old.csv --speeds /dev/full", 2);
    assert_eq!((folder.names().len(), folder.read("old.csv")), (2, "kept".to_owned()));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let jobs: String =
        ["release,work".to_owned()].into_iter().chain((0..50_000).map(|job| format!("\n{job},1"))).collect();
    let folder = Folder::with_jobs(&jobs);
    let mut child =
        folder.command("plan jobs.csv --budget 1e3 --schedule - --speeds speeds.csv").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
    assert_eq!(folder.read("speeds.csv").lines().count(), 2);
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_nothing_behind() {
    let folder = Folder::with_jobs("");
    // It opens its output, and then waits for jobs that never come.
    let mut child = folder.command("plan - --budget 1 --schedule plan.csv").spawn().unwrap();
    let _open_input = child.stdin.take();
    while folder.names().len() == 1 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    std::process::Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap();
    assert!(!child.wait().unwrap().success());
    assert_eq!(folder.names(), ["jobs.csv"]);
}

#[test]
fn an_id_cannot_steer_the_terminal() {
    let summary =
        Folder::with_jobs("id,release,work\n\"a\x1b[2J\nb\",0,1\n").run("plan jobs.csv --budget 1").stdout;
    assert_says(&summary, r"a\u{1b}[2J\nb");
}
