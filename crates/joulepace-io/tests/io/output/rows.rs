use std::io;

use joulepace::{Goal, Jobs, OperatingPoint, Piece, Processor, plan, with_threads};
use joulepace_io::output::{write_schedule, write_speeds};
use joulepace_io::{Clock, Ids};

fn schedule(pieces: &[Piece], processor: &Processor, clock: &Clock, ids: &Ids) -> String {
    let mut csv = Vec::new();
    write_schedule(&mut csv, pieces.iter().copied(), processor, clock, ids, |_, _| {}).unwrap();
    String::from_utf8(csv).unwrap()
}

fn plain_processor() -> Processor {
    Processor::table([(1.0, 1.0)]).unwrap()
}

#[test]
fn optional_columns_follow_the_processor() {
    let points = [
        OperatingPoint::new(2.0, 1.0).with_frequency(1.8e9),
        OperatingPoint::new(4.0, 3.0).with_power_limit(150.0),
    ];
    let processor = Processor::table(points).unwrap().with_cores(2).unwrap();
    let pieces = [Piece::new(0, 0.0, 0.5, 2.0), Piece::new(1, 0.5, 1.0, 4.0).on_core(1)];
    assert_eq!(
        schedule(&pieces, &processor, &Clock::default(), &Ids::rows(2)),
        "job,start,end,speed,work,energy,core,frequency,power_limit\n\
         1,0,0.5,2,1,0,0,1800000000,\n\
         2,0.5,1,4,2,0,1,,150\n"
    );
}

#[test]
fn instants_are_on_the_clock_and_ids_stay_text() {
    let ids: Ids = ["=SUM(A1)", "a,\"b\""].into_iter().collect();
    let clock = Clock::dates(1_700_000_000_000_000_000, Some(0));
    let csv = schedule(
        &[Piece::new(0, 0.0, 0.5, 1.0), Piece::new(1, 0.5, 2.0, 1.0)],
        &plain_processor(),
        &clock,
        &ids,
    );
    let rows: Vec<&str> = csv.lines().collect();
    assert_eq!(rows[1], "'=SUM(A1),2023-11-14T22:13:20Z,2023-11-14T22:13:20.5Z,1,0.5,0");
    assert!(rows[2].starts_with("\"a,\"\"b\"\"\",2023-11-14T22:13:20.5Z,"), "{csv}");
}

#[test]
fn every_digit_and_the_order_survive_the_batches() {
    let mut random = fastrand::Rng::with_seed(7);
    for count in [0, 1, 4095, 4096, 4097, 6 * 4096, 40_000] {
        let (mut now, speeds) = (0.0, [0.1, 1e-300, 3e21, random.f64()]);
        let piece = |job| {
            let start = if random.bool() { now } else { now + random.f64() };
            now = start + random.f64();
            Piece::new(job, start, now, speeds[random.usize(..4)])
        };
        let pieces: Vec<Piece> = (0..count).map(piece).collect();
        let (mut csv, mut told) = (Vec::new(), (0, 0.0));
        let progress = |rows, end| told = (rows, end);
        write_schedule(
            &mut csv,
            pieces.clone(),
            &plain_processor(),
            &Clock::default(),
            &Ids::rows(count),
            progress,
        )
        .unwrap();

        let numbers = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>();
        let expected =
            pieces.iter().map(|it| vec![it.job as f64 + 1.0, it.start, it.end, it.speed, it.work, 0.0]);
        assert!(str::from_utf8(&csv).unwrap().lines().skip(1).map(numbers).eq(expected), "{count} rows");
        assert_eq!(told, (count as u64, now));
    }
}

#[test]
fn the_text_is_the_same_on_any_number_of_threads() {
    let piece = |job| Piece::new(job, job as f64 / 7.0, (job + 1) as f64 / 7.0, 1.0);
    let pieces: Vec<Piece> = (0..45_000).map(piece).collect();
    let write = || schedule(&pieces, &plain_processor(), &Clock::default(), &Ids::rows(pieces.len()));
    let [one, two, five] = [1, 2, 5].map(|count| with_threads(count.try_into().unwrap(), write));
    assert_eq!(one.lines().count(), 45_001);
    assert!(one == two && one == five);
}

#[test]
fn a_failed_write_stops_an_endless_schedule() {
    let mut room = vec![0; 200_000];
    let endless = std::iter::repeat(Piece::new(0, 0.0, 1.0, 1.0));
    let written = write_schedule(
        &mut room[..],
        endless,
        &plain_processor(),
        &Clock::default(),
        &Ids::rows(1),
        |_, _| {},
    );
    assert_eq!(written.unwrap_err().kind(), io::ErrorKind::WriteZero);
}

#[test]
fn a_job_without_an_id_is_an_error() {
    let pieces = [Piece::new(0, 0.0, 1.0, 1.0), Piece::new(5, 1.0, 2.0, 1.0), Piece::new(0, 2.0, 3.0, 1.0)];
    let written =
        write_schedule(io::sink(), pieces, &plain_processor(), &Clock::default(), &Ids::rows(1), |_, _| {});
    assert!(written.unwrap_err().to_string().contains("index 5"));
}

#[test]
fn an_idle_stretch_has_no_frequency() {
    let point = OperatingPoint::new(2.0, 5.0).with_frequency(6e8);
    let processor = Processor::table([point]).unwrap().with_idle_power(0.5).unwrap();
    let jobs = Jobs::new([0.0, 4.0], [2.0, 4.0]).unwrap();
    let plan = plan(&jobs, &processor, &Goal::new().finish_by(6.0)).unwrap();
    let mut csv = Vec::new();
    write_speeds(&mut csv, plan.speeds(), &processor, &Clock::default(), |_, _| {}).unwrap();
    let expected = "start,end,speed,power,frequency\n0,1,2,5,600000000\n1,4,0,0.5,\n4,6,2,5,600000000\n";
    assert_eq!(String::from_utf8(csv).unwrap(), expected);
}
