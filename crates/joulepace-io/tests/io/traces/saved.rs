//! The same jobs, as people and programs save them.

use super::*;

#[test]
fn layouts_give_the_same_jobs() {
    for content in [
        "release,work\r\n0,5\r\n5,2\r\n6,1",
        "release,work\r0,5\r5,2\r6,1\r",
        "\u{feff}release,work\n0,5\n5,2\n6,1\n\x1a",
        " Release , WORK \n 0 , 5 \n\n   \n5,2\n6,1\n,\n,\n",
        "\"release\", \"work\"\n\"0\", \"5\"\n\"5\", \"2\"\n\"6\", \"1\"\n",
        "release,\twork\n0,\t5\n5,\t2\n6,\t1\n",
        "release;work\n0,0;5,0\n5,0;2,0\n6,0;1,0\n",
        "sep=;\nrelease;work;\n0;5;\n5;2;\n6;1;\n",
        "release\twork\tnote\n0\t5\ta, b; c\n5\t2\t\n6\t1\td, e\n",
        "  release   work\n  0   5\n  5 \t 2 # short\n  6   1\n",
        "Job ID  Arrival time (s)  Work\n1 0 5\n2 5 2\n3 6 1\n",
        "   Task ID,   Job ID,   Arrival time,   Cost max,   Work\n1, 1,  0, 9,  5\n1, 2,  5, 9,  2\n1, 3,  6, 9,  1\n",
        "Task ID,\tJob ID,\trelease,\twork\n1,\t1,\t0,\t5\n1,\t2,\t5,\t2\n1,\t3,\t6,\t1\n",
        "| release | work |\n|---|---:|\n| 0 | 5 |\n| 5 | 2 |\n| 6 | 1 |\n",
        "```csv\nrelease,work\n0,5\n5,2\n6,1\n```\n",
        "# made by hand, on a \"Friday\n# release and work\nrelease,work\n0,5\n# the rest\n5,2\n6,1 # last\n",
        "# release,work\n0.000000000000000000e+00,5.0e+00\n5.0e+00,2.0e+00\n6.0e+00,1.0e+00\n",
        "# Some work\n# release work\n0 5\n5 2\n6 1\n",
        "Work at each release\n\nrelease,work\n0,5\n5,2\n6,1\n",
        "Report,\nExported,2024-01-31\nDuration,3600\n,\nrelease,work\n0,5\n5,2\n6,1\n",
        "release,work,,\n0,5,,\n5,2,,a note\n6,1,,\n",
        "Times,Values\nrelease,work\n0,5\n5,2\n6,1\n",
        "release,work\nms,cycles\n0,5\n5000,2\n6000,1\n",
        "release,work\n-,-\n0,5\n5,2\n6,1\n",
        "release（ms）,work (kWh)\n0 ms,5 kWh\n5000 ms,2 kWh\n6 s,1\n",
        "release,work\n0,5\n\u{feff}release,work\n5,2\n6,1\n",
        "id,release,work\na,0,5\nb,5,2\nc,6,1\nTotal,11,8\n\n",
        ",release,work\n0,6,1\n1,0,5\n2,5,2\n",
        "release,work,note\n0,5,\"two\nlines, \"\"quoted\"\"\"\n5,2,5\" disk\n6,1,\"big\" job\n",
        "release,work\n０,５\n+5,'2\n6.,.1e1\n",
        "id,release,work\n#1,0,5\n#2,5,2\n#3,6,1\n",
        "release,duration\n00:00:00,0 days 00:00:05\n00:00:05,PT2S\n0:00:06,1000ms\n",
    ] {
        assert_three_jobs(content, &[]);
    }
}

#[test]
fn tables_need_no_header() {
    for content in [
        "0,5\n5,2\n6,1\n",
        "0\t5\tI\n5\t2\tP\n6\t1\twork\n",
        "0,0;5,0\n5,0;2,0\n6,0;1,0\n",
        "0,0 5,0\n5,0 2,0\n6,0 1,0\n",
        "A title\n0 5\n5 2\n6 1\n",
        "when,size\n0,5\n5,2\n6,1\n",
    ] {
        assert_three_jobs(content, &["release=#1", "work=#2"]);
    }
    // In the first, words of the header are usual names. In the second, words of the title are.
    for top in ["Task ID,  Job ID,  Arrival max,  Work max", "Work by release\nx,y,from,size"] {
        assert_three_jobs(format!("{top}\n1, 1, 0, 5\n1, 2, 5, 2\n1, 3, 6, 1\n"), &["release=#3", "work=#4"]);
    }
    assert_refused("0,5\n5,2\nn/a,n/a\n6,1\n", &["release=#1", "work=#2"], &["line 3", "n/a"]);
}

#[test]
fn rows_that_look_like_jobs_are_never_dropped_silently() {
    assert!(has_note(&assert_three_jobs("release,work\n0,5\n#1,1\n5,2\n6,1\n", &[]), "commented out"));
    assert!(has_note(&assert_three_jobs("release,work\n0,5\n5,2\n6,1\nTotal,8\n", &[]), "totals"));
    assert!(has_note(&assert_three_jobs("9,9\nrelease,work\n0,5\n5,2\n6,1\n", &[]), "above the header"));
    assert_eq!(names(&assert_three_jobs("id,release,work\na,0,5\ntotal,5,2\nc,6,1\n", &[]))[1], "total");
    assert_refused("release,work\n0,5\n#DIV/0!,2\n", &[], &["line 3", "#DIV/0!"]);
    assert_refused("release,work\nabc,def\n5,2\n", &[], &["line 2", "def"]);
}

#[test]
fn encodings_give_the_same_names() {
    let text = |name: &str| format!("id|release|work\n{name}|0|5\nb|5|2\nc|6|1\n");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    for mark in ["", "\u{feff}"] {
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(
                names(&assert_three_jobs(utf16(&format!("{mark}{}", text("Zoë")), bytes), &[]))[0],
                "Zoë"
            );
        }
    }
    // The second byte of ポ in Shift JIS is the separator.
    for (name, encoding) in
        [("café crème", encoding_rs::WINDOWS_1252), ("レポートの表示", encoding_rs::SHIFT_JIS)]
    {
        let content = encoding.encode(&text(name)).0.into_owned();
        let guessed = assert_three_jobs(&content, &[]);
        assert!(names(&guessed)[0] == name && has_note(&guessed, "--encoding"));
        let told = assert_three_jobs(&content, &[&format!("encoding={}", encoding.name())]);
        assert!(names(&told)[0] == name && told.notes.is_empty());
    }
    assert_eq!(names(&assert_three_jobs(text("Zoë"), &["encoding=windows-1251"]))[0], "Zoë");
    assert_refused(THREE_JOBS, &["encoding=morse"], &["--encoding", "morse"]);
}

#[test]
fn thousands_and_decimal_marks_follow_the_evidence() {
    for (content, flags, work) in [
        ("release,work\n0,\"1,234\"\n1,2.5\n", &[][..], 1234.0),
        ("release,work\n0,\"1,234\"\n1,\"2,5\"\n", &[], 1.234),
        ("release,work\n0,\"1,234,567.5\"\n", &[], 1_234_567.5),
        ("release,work\n0,\"12,34,567\"\n", &[], 1_234_567.0),
        ("release,work\n0,\"1,234\"\n", &["decimal=point"], 1234.0),
        ("release,work\n0,\"1,234\"\n", &["decimal=comma"], 1.234),
        ("release,work\n0,1.234\n", &["decimal=comma"], 1.234),
        ("release;work\n0,5;1.234\n", &[], 1234.0),
        ("release;work\n0.5;1.234\n", &[], 1.234),
        ("release;work\n0;0,125\n", &[], 0.125),
        ("release;work\n0;1,250E+03\n", &[], 1250.0),
        ("release;work\n0;1\u{a0}234,5\n", &[], 1234.5),
        ("release;work\n0;1'234.5\n", &[], 1234.5),
        ("release\twork\n0\t1.234\n", &[], 1.234),
    ] {
        assert_eq!(read(content, flags).jobs.work()[0], work, "{content:?}");
    }
    for content in ["release,work\n0,\"1,234\"\n", "release;work\n0;1,234\n", "release;work\n0;1.234\n"] {
        assert_refused(content, &[], &["line 2", "234", "--decimal"]);
    }
    assert_refused("release,work,\n0,5,\n1,2,5,\n", &[], &["line 3", "3 cells"]);
    assert_refused("release,work\n0,5\n1,2,5\n", &[], &["line 3", "3 cells", "decimal point"]);
}

#[test]
fn a_cell_far_down_settles_an_ambiguity() {
    let content = format!("release;work\n{}13/04/2024;2,5\n", "03/04/2024;1,500\n".repeat(10_000));
    let trace = read(content, &[]);
    assert_eq!((trace.jobs.work()[0], trace.jobs.release()[10_000]), (1.5, 864_000.0));
}
