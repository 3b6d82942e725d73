//! What a speed costs: a table's points and their envelope, or the power function.

use joulepace::{OperatingPoint, Processor};
use serde_json::{Value, json};

use super::axis::Axis;
use super::thin::sampled;
use super::{Chart, release_span};
use crate::answer::CurveAnswer;
use crate::show;
use crate::study::Study;

const MOST_POINTS: usize = 500;
const MOST_KINDS: usize = 7;
const SAMPLES: usize = 200;
/// A function with no top speed is drawn to this multiple of the highest speed of interest.
const HEADROOM: f64 = 1.2;

/// A curve has no speeds of its own. The mean speed of its fastest point stands in, doubled.
pub(super) fn of_curve(answer: &CurveAnswer<'_>) -> Chart {
    let study = answer.study;
    let shortest = answer.points.iter().map(|point| point.time).fold(f64::INFINITY, f64::min);
    let seconds = shortest.max(release_span(&study.jobs));
    chart(study, 2.0 * study.jobs.total_work() / seconds / study.processor.cores() as f64)
}

pub(super) fn chart(study: &Study, highest_speed: f64) -> Chart {
    if study.kinds.len() > 1 {
        return of_kinds(study);
    }
    let processor = &study.processor;
    let critical = processor.critical_speed();
    let top = processor.top_speed().unwrap_or(HEADROOM * highest_speed.max(critical));
    let (title, mut caption, mut data, most_power) = if processor.points().is_empty() {
        let line = function(processor, top);
        let most_power = line.last().map_or(0.0, |point| point[1]);
        (
            "Power function",
            format!(
                "The power of {}.",
                if study.nodes > 1 { "the running pool" } else { "one running core" }
            ),
            json!({ "function": line }),
            most_power,
        )
    } else {
        let caption = "A speed on the envelope is a mix of the two points beside it. Points above it lose to \
                       such a mix, though one may be the best to stay at.";
        let most_power = processor.points().iter().map(|point| point.power).fold(0.0, f64::max);
        ("Power table", caption.to_owned(), table(processor), most_power)
    };
    if study.nodes > 1 {
        caption += &format!(" Speeds and powers are those of all {} nodes.", show::count(study.nodes));
    }
    if critical > 0.0 {
        caption += &format!(" Work costs least at the critical speed, {}.", study.speed(critical));
        data["critical"] = json!(processor.power(critical).map(|watts| [critical, watts]));
    }
    data["idle"] = json!(processor.idle_power());
    data["speed"] = json!(Axis::speed(study, top));
    data["power"] = json!(Axis::power(most_power));
    Chart { id: "power", drawing: "power", title, caption, data }
}

fn of_kinds(study: &Study) -> Chart {
    let drawn = &study.kinds[..study.kinds.len().min(MOST_KINDS)];
    let line = |(name, table): &(String, Processor)| {
        let top = table.top_speed().unwrap_or(1.0);
        let points: Vec<_> =
            sampled(table.points(), MOST_POINTS).map(|it| [it.speed / top, it.power]).collect();
        json!({ "name": show::name(name), "points": points, "isMarks": true })
    };
    let most =
        drawn.iter().flat_map(|(_, table)| table.points()).map(|point| point.power).fold(0.0, f64::max);
    let which = if drawn.len() < study.kinds.len() {
        format!("the first {MOST_KINDS} kinds")
    } else {
        "each kind".into()
    };
    Chart {
        id: "power",
        drawing: "lines",
        title: "Power tables",
        caption: format!("The operating points of {which} of job. A steep end saves much for little time."),
        data: json!({
            "x": Axis::new("speed", "% of the kind's top", 0.01),
            "y": Axis::power(most),
            "lines": drawn.iter().map(line).collect::<Value>(),
        }),
    }
}

fn function(processor: &Processor, top: f64) -> Vec<[f64; 2]> {
    let speeds = (0..=SAMPLES).map(|index| top * (index as f64 / SAMPLES as f64));
    speeds
        .filter_map(|speed| Some([speed, processor.power(speed).filter(|watts| watts.is_finite())?]))
        .collect()
}

fn table(processor: &Processor) -> Value {
    let (efficient, unused): (Vec<&OperatingPoint>, _) =
        processor.points().iter().partition(|point| processor.is_efficient(point));
    let drawn = |points: &[&OperatingPoint]| -> Value {
        sampled(points, MOST_POINTS).map(|point| json!([point.speed, point.power, setting(point)])).collect()
    };
    json!({ "efficient": drawn(&efficient), "unused": drawn(&unused) })
}

/// What is set on the hardware to get this point, if that is not its speed.
fn setting(point: &OperatingPoint) -> Option<String> {
    let frequency = point.frequency.filter(|&hertz| hertz != point.speed);
    show::setting(frequency, point.power_limit)
}
