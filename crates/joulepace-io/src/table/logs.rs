//! Recognizes the logs of clusters: the Standard Workload Format, and the output of Slurm's `sacct`.

use super::column::key;
use super::row::Row;
use crate::input::text_of;
use crate::value::{Exact, scan_iso};

/// The fields of the Standard Workload Format, under the names that flags can use.
pub(crate) const SWF_COLUMNS: [&str; 18] = [
    "job",
    "submit",
    "wait",
    "runtime",
    "processors",
    "cpu_time",
    "memory",
    "requested_processors",
    "requested_time",
    "requested_memory",
    "status",
    "user",
    "group",
    "executable",
    "queue",
    "partition",
    "preceding_job",
    "think_time",
];

pub(super) fn is_swf(rows: &[Row], name: &str) -> bool {
    let declared = name.to_lowercase().contains(".swf")
        || rows.iter().any(|row| {
            row.commented
                && (row.text(0) == "Version:" && row.text(1) == "2.2"
                    || matches!(&*row.text(0), "MaxProcs:" | "MaxJobs:" | "UnixStartTime:"))
        });
    let Some(first) = rows.iter().find(|row| !row.commented) else { return declared };
    let numbers = first.texts().take_while(|text| Exact::parse(text.as_bytes()).is_some()).count();
    numbers == SWF_COLUMNS.len()
        || numbers >= 5
            && (declared || first.len() >= SWF_COLUMNS.len() && first.texts().any(|text| text == "-1"))
}

/// What the comments at the top of an SWF log give as `MaxProcs`, `MaxNodes` and `UnixStartTime`.
pub(super) fn swf_header(head: &[u8]) -> [Option<u64>; 3] {
    let head = text_of(head);
    let lines = head.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    let fields =
        lines.take_while(|line| line.starts_with([';', '#'])).filter_map(|line| line.split_once(':'));
    ["maxprocs", "maxnodes", "unixstarttime"].map(|wanted| {
        let (_, value) = fields.clone().find(|(name, _)| key(name) == wanted)?;
        value.split([' ', '\t', '(']).find(|word| !word.is_empty())?.parse().ok().filter(|&count| count > 0)
    })
}

/// Whether `row` has the columns of Slurm's accounting, and no column of work.
pub(super) fn is_sacct_header(row: &Row) -> bool {
    const SPELLED: [&str; 7] =
        ["JobName", "Submit", "Elapsed", "ElapsedRaw", "NCPUS", "AllocCPUS", "ExitCode"];
    let has = |names: &[&str]| row.texts().any(|text| names.contains(&key(text).as_str()));
    let has_jobs = has(&["submit"])
        && has(&["elapsed", "elapsedraw", "cputime", "cputimeraw"])
        && has(&["jobid", "jobidraw", "ncpus", "alloccpus"]);
    let has_its_spelling = row.texts().any(|text| matches!(text, "JobID" | "JobIDRaw"))
        && row.texts().filter(|text| SPELLED.contains(text)).count() > 1
        && !has(&["runtime", "duration"]);
    (has_jobs || has_its_spelling)
        && !has(&["work", "cycles"])
        && !row.texts().any(|text| text.contains(['"', ',']))
}

/// The column in which rows without a header show a Slurm job and then a step of it. A step with a
/// number looks like a decimal, so it counts only among bars and beside a date.
pub(super) fn sacct_id_column(rows: &[Row], has_bars: bool) -> Option<usize> {
    rows.array_windows().find_map(|[job, next]| {
        let has_date = has_bars && next.texts().any(|text| scan_iso(text.as_bytes()).is_some());
        (0..job.len()).find(|&column| {
            let (id, next_id) = (job.text(column), next.text(column));
            let step = next_id.strip_prefix(&*id).and_then(|rest| rest.strip_prefix('.'));
            id.starts_with(|first: char| first.is_ascii_digit())
                && step.is_some_and(|step| {
                    has_date || matches!(step, "batch" | "extern" | "interactive" | "ba+" | "ex+")
                })
        })
    })
}

/// The widths of the fields of `sacct` without `-P`, as the dashes below its header show them.
pub(super) fn sacct_widths(head: &[u8]) -> Vec<usize> {
    let is_dashes = |line: &&[u8]| {
        line.array_windows().any(|run| run == b"- -") && line.iter().all(|byte| b"- ".contains(byte))
    };
    let mut lines = head.split(|byte| b"\r\n".contains(byte)).take(500).map(<[u8]>::trim_ascii_end);
    let dashes = lines.find(is_dashes).unwrap_or_default();
    // A field ends with its last dash, so the first one takes in any indentation.
    let fields = dashes.chunk_by(|left, right| (left, right) != (&b'-', &b' '));
    fields.enumerate().map(|(index, field)| field.len() - usize::from(index > 0)).collect()
}

/// Cuts `line` into fields of these widths, which may be empty or hold spaces. A time or a count that
/// is too wide pushes the rest along. A line that is not lined up keeps the words that `row` has.
pub(super) fn cut_at_widths(mut line: &[u8], widths: &[usize], row: &mut Row) {
    let (mut cut, mut is_lined_up) = (Row::default(), true);
    cut.start(row.line);
    for &width in widths {
        let end = (width..line.len()).find(|&at| line[at] == b' ').unwrap_or(line.len());
        is_lined_up &= end <= width || !line[..end].trim_ascii().contains(&b' ');
        cut.push_text(&text_of(&line[..end]));
        line = line.get(end + 1..).unwrap_or_default();
    }
    if is_lined_up && line.is_empty() || row.len() != widths.len() {
        // Whatever is left makes the row too wide, for which it is refused.
        if !line.is_empty() {
            cut.push_text(&text_of(line));
        }
        *row = cut;
    }
}
