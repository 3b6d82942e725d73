use joulepace_io::{CpuOptions, read_cpu};

use super::*;

const THREE: &str = "cluster,speed,power\nlittle,1,1\nbig,2,5\nbroken,1,0\nlittle,2,3\n";

fn select(content: &str, name: &str) -> Result<Vec<CpuTable>, String> {
    read_with(content, |options| options.select = Some(name.into())).map_err(|error| error.to_string())
}

#[test]
fn an_unusable_table_does_not_block_the_others() {
    let tables = read(THREE);
    assert_eq!(names(&tables), ["little", "big"]);
    assert_eq!(pairs(&tables[0]), [(1.0, 1.0), (2.0, 3.0)]);
    assert_noted(&tables[0], r#""broken" cannot be used"#);
    assert!(select(THREE, "broken").unwrap_err().contains("power is 0"));
}

#[test]
fn other_spellings_of_a_name_stay_one_table() {
    let tables =
        read("cluster,speed,power\nCafé,1,1\ncafe\u{301}.,2,2\n,3,3\n4.0,1,1\n4,2,2\n40,1,1\n\"a\nb\",1,1\n");
    assert_eq!(names(&tables), ["Café", "4", "40", "a b"]);
    assert_eq!(tables.iter().map(|table| table.points.len()).collect::<Vec<_>>(), [3, 2, 1, 1]);
}

#[test]
fn select_gives_one_table_or_the_names() {
    assert_eq!(names(&select(THREE, "BIG").unwrap()), ["big"]);
    assert!(select(THREE, "huge").unwrap_err().contains(r#"--select one of "little", "big""#));
}

#[test]
fn one_table_is_given_only_when_there_is_no_doubt() {
    let one = |content| with_file(content, |path| read_cpu(path, &CpuOptions::default()));
    assert_eq!(pairs(&one("speed,power\n1,2\n").unwrap()), [(1.0, 2.0)]);
    let typo = one("cluster,speed,power\nlittle,1,1\nbig,2,5O\n").unwrap_err();
    assert_eq!(typo.line(), Some(3));
    let message = one(THREE).unwrap_err().to_string();
    assert!(message.contains("--select") && message.contains(r#""little", "big""#), "{message}");
}

#[test]
fn a_long_list_of_names_is_cut_and_can_be_narrowed() {
    let rows: String = (0..100).map(|index| format!("node{index}x,1,1\n")).collect();
    let content = format!("cluster,speed,power\n{rows}");
    assert!(select(&content, "other").unwrap_err().contains(r#""node11x" and 88 more"#));
    assert!(select(&content, "99").unwrap_err().ends_with(r#"one of "node99x""#));
}

#[test]
fn a_stated_format_is_enforced() {
    let as_format =
        |name: &str| read_with("speed,power\n1,2\n", |options| options.format = name.parse().ok());
    assert_eq!(pairs(&as_format("table").unwrap()[0]), [(1.0, 2.0)]);
    for name in ["freqbench", "dtb", "energy-model", "android", "simgrid", "zeus"] {
        assert!(as_format(name).is_err(), "{name}");
    }
}

#[test]
fn a_file_over_the_size_limit_is_refused() {
    assert_refused(vec![b'\n'; (64 << 20) + 1], &["64 MiB"]);
}
