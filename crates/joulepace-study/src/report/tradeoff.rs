//! Energy against time: the curve itself, or the part of it around one plan.

use joulepace::{CurvePoint, Error, Goal, Jobs, Objective, Plan};
use serde_json::{Value, json};

use super::axis::Axis;
use super::thin::sampled;
use super::{Chart, release_span};
use crate::answer::{CurveAnswer, IN_RELEASE_ORDER, NEXT_TO_NOTHING, PlanAnswer, objective_words};
use crate::show;
use crate::study::Study;
use crate::tariff::Tariff;
use crate::work::in_input_order;

const MOST_POINTS_DRAWN: usize = 2000;
/// More marks than this hide the line.
const MOST_BREAKPOINTS_MARKED: usize = 60;
/// A point that is a solve takes a pass over the jobs. All points together get this many jobs.
const JOBS_TO_SOLVE: usize = 12_000_000;
/// A plan for cores that share a clock takes about as long as this many others.
const SOLVES_ON_ONE_CLOCK: usize = 200;
/// And one with sleep, a price, stalls or kinds as this many.
const SOLVES_OF_OWN_METHOD: usize = 30;
/// Each point of a steady state unrolls the tasks again, which takes several plans. All get this many jobs.
const STEADY_JOBS: usize = 300_000;
/// A limit is varied by this factor each way.
const REACH: f64 = 4.0;
/// The curve ends at this multiple of the plan's energy; a steeper wall would flatten the rest.
const MOST_ENERGY: f64 = 3.0;

pub(super) fn of_curve(answer: &CurveAnswer<'_>) -> Chart {
    let mut points = answer.points.clone();
    points.sort_by(|a, b| a.energy.total_cmp(&b.energy));
    let range =
        points.first().zip(points.last()).map_or(0.0..=0.0, |(first, last)| first.energy..=last.energy);
    let breakpoints: Vec<CurvePoint> =
        answer.breakpoints.iter().filter(|point| range.contains(&point.energy)).copied().collect();
    let pairs = |points| sampled(points, MOST_POINTS_DRAWN).map(pair).collect::<Vec<_>>();
    let bound = |point: &CurvePoint| [point.lower_bound.unwrap_or(point.time), pair(point)[1]];
    let mut data = drawn(answer.study, [pairs(&points), pairs(&breakpoints)].concat(), |largest| {
        Axis::duration(&objective_words(answer.objective), largest)
    });
    data["points"] = json!((points.len() <= MOST_BREAKPOINTS_MARKED).then(|| pairs(&points)));
    data["breakpoints"] = json!((breakpoints.len() <= MOST_BREAKPOINTS_MARKED).then(|| pairs(&breakpoints)));
    let caption = if answer.is_optimal() {
        "Each point is an optimal plan: none is both faster and cheaper."
    } else {
        data["bound"] = sampled(&points, MOST_POINTS_DRAWN).map(|point| json!(bound(point))).collect();
        "Each point is the best plan found. No plan lies to the left of the lower bound."
    };
    chart(answer.study, caption.to_owned(), data)
}

/// The ends of a curve.
pub(super) fn figures(answer: &CurveAnswer<'_>) -> Vec<(&'static str, String)> {
    let shown = |point: &CurvePoint| {
        let cost = answer.study.tariff.as_ref().zip(point.cost).map(|(tariff, cost)| tariff.amount(cost));
        format!("{}, {}", cost.unwrap_or_else(|| show::energy(point.energy)), show::duration(point.time))
    };
    let [cheapest, fastest] = answer.ends().map(|end| end.map(shown));
    let is_in_order = answer.objective == Objective::MeanLatency && !answer.is_optimal();
    let figures = [
        ("cheapest point", cheapest),
        ("fastest point", fastest),
        ("breakpoints", (!answer.breakpoints.is_empty()).then(|| show::count(answer.breakpoints.len()))),
        ("signal", answer.study.tariff.as_ref().map(Tariff::source)),
        ("order", is_in_order.then(|| IN_RELEASE_ORDER.to_owned())),
    ];
    figures.into_iter().filter_map(|(label, value)| Some((label, value?))).collect()
}

pub(super) fn of_plan(answer: &PlanAnswer<'_>) -> Chart {
    let &PlanAnswer { study, plan } = answer;
    let has_free_cores = study.processor.cores() > 1 && study.jobs.core().is_none();
    let solves = match study.processor.has_shared_clock() {
        true => SOLVES_ON_ONE_CLOCK,
        false if has_own_method(study) => SOLVES_OF_OWN_METHOD,
        false => 1,
    };
    let count = (JOBS_TO_SOLVE / solves / study.jobs.len()).clamp(8, 60);
    let around = on_its_cores(plan).and_then(|jobs| match plan.objective() {
        _ if study.is_steady() => over_waiting(answer, (STEADY_JOBS / study.jobs.len()).clamp(3, 16)),
        None if study.tariff.is_some() => over_waiting(answer, count),
        Some(objective) => over_budgets(answer, &jobs, objective, count),
        None => Ok(over_limits(study, plan, &jobs, count)),
    });
    match around {
        Ok((caption, data)) if has_free_cores => {
            chart(study, format!("{caption} Jobs keep the cores of this plan."), data)
        }
        Ok((caption, data)) => chart(study, caption, data),
        Err(error) => chart(
            study,
            format!("No curve could be drawn: {}.", study.wording.text(&study.failure(error).message)),
            Value::Null,
        ),
    }
}

fn has_own_method(study: &Study) -> bool {
    study.sleeps() || study.tariff.is_some() || study.has_own_curves()
}

fn chart(study: &Study, mut caption: String, data: Value) -> Chart {
    if let Some(share) = data["spread"].as_f64().filter(|&share| share < NEXT_TO_NOTHING) {
        caption += &match share {
            ..1e-9 => " It is the same throughout.".to_owned(),
            _ => format!(" The line is nearly level: its ends differ by {}.", show::percent(share)),
        };
    }
    let title = if study.tariff.is_some() { "What waiting is worth" } else { "Energy against time" };
    Chart { id: "tradeoff", drawing: "tradeoff", title, caption, data }
}

fn pair(point: &CurvePoint) -> [f64; 2] {
    [point.time, point.cost.unwrap_or(point.energy)]
}

/// A line through points of time and energy or cost, with axes that fit it.
fn drawn(study: &Study, mut line: Vec<[f64; 2]>, time_axis: impl FnOnce(f64) -> Axis) -> Value {
    line.sort_by(|a, b| a[0].total_cmp(&b[0]).then(b[1].total_cmp(&a[1])));
    line.dedup();
    let [time, energy] = [0, 1].map(|axis| line.iter().map(|point| point[axis].abs()).fold(0.0, f64::max));
    let least = line.iter().map(|point| point[1]).fold(energy, f64::min);
    let spread = (line.len() > 1 && least > 0.0).then(|| 1.0 - least / energy);
    json!({ "time": time_axis(time), "energy": Axis::minimized(study, energy), "line": line, "spread": spread })
}

fn over_waiting(answer: &PlanAnswer<'_>, count: usize) -> Result<(String, Value), Error> {
    let PlanAnswer { study, plan } = answer;
    let curve = match &study.periodic {
        Some(periodic) => periodic.unrolled.curve(&study.processor),
        None => joulepace::curve(&study.jobs, &study.processor, &study.goal),
    };
    let points = curve?.points(count)?;
    let mut data =
        drawn(study, points.iter().map(pair).collect(), |most| Axis::duration("latency limit", most));
    // A lifetime ends the curve at its plan. Any other plan is at the longest limit.
    let limit = points[if study.options.lifetime.is_some() { points.len() - 1 } else { 0 }].time;
    data["plan"] = json!([limit, plan.cost().unwrap_or(plan.energy())]);
    data["isLogarithmic"] = json!(points[0].time > 100.0 * points[points.len() - 1].time);
    let least = study.tariff.as_ref().map_or("energy", Tariff::noun);
    Ok((format!("The least {least} for other latency limits."), data))
}

/// With the cores settled, a point is one solve instead of a search, and the plan is on the curve.
pub(super) fn on_its_cores(plan: &Plan<'static>) -> Result<Jobs<'static>, Error> {
    let jobs = plan.jobs();
    if plan.processor().cores() == 1 || jobs.core().is_some() {
        return Ok(jobs.clone());
    }
    let mut cores = vec![0; jobs.len() + jobs.skipped()];
    plan.schedule().for_each(|piece| cores[piece.job] = piece.core as u32);
    jobs.clone().with_core(cores)
}

fn over_budgets(
    answer: &PlanAnswer<'_>,
    jobs: &Jobs<'_>,
    objective: Objective,
    count: usize,
) -> Result<(String, Value), Error> {
    let PlanAnswer { study, plan } = answer;
    // A lifetime is a budget, and takes no other.
    let budget = study.options.lifetime.is_none().then_some(MOST_ENERGY * plan.energy());
    let curve =
        joulepace::curve(jobs, &study.processor, &budget.into_iter().fold(study.goal.clone(), Goal::budget))?;
    let has_formula =
        objective == Objective::Makespan && !has_own_method(study) && !study.processor.has_shared_clock();
    let count = if has_formula { 200 } else { count };
    let marked = [plan.minimized(), plan.energy()];
    let mut points = curve.points(count)?;
    // An endless curve is cut off on the scale of the trace, and a small budget may lie past that.
    let (cut, least) = (points[0].energy, plan.energy() / 2.0);
    if cut > plan.energy() * (1.0 + 1e-9) {
        let budgets = (0..count).map(|index| least + (cut - least) * index as f64 / count as f64);
        let slower = budgets.filter_map(|joules| curve.at_budget(joules).ok());
        points.extend(slower.filter(|point| point.time <= REACH * marked[0]));
    }
    let line = points.iter().map(pair).chain([marked]).collect();
    let name = objective_words(objective);
    let mut data = drawn(study, line, |largest| Axis::duration(&name, largest));
    data["plan"] = json!(marked);
    Ok((format!("The {name} that other budgets would buy."), data))
}

/// The time limit that shapes a plan of least energy.
#[derive(Clone, Copy)]
enum Limit {
    Latency,
    Makespan,
    /// The jobs' own deadlines; its value is a factor on the length of each window.
    Windows,
}

impl Limit {
    /// The limit and its value, told from what makes jobs due before their own deadlines.
    fn of(plan: &Plan<'_>) -> (Self, f64) {
        let (jobs, last) = (plan.jobs(), plan.due().fold(f64::NEG_INFINITY, f64::max));
        let own = |job: usize| jobs.deadline().map_or(f64::INFINITY, |deadlines| deadlines[job]);
        match plan.due().enumerate().find(|&(job, due)| due < own(job)) {
            Some((job, due)) if due < last => (Self::Latency, due - jobs.release()[job]),
            Some(_) => (Self::Makespan, last - plan.start()),
            None => (Self::Windows, 1.0),
        }
    }

    /// The least energy with this limit at `value`.
    fn energy(self, value: f64, study: &Study, jobs: &Jobs<'_>) -> Result<f64, Error> {
        let plan = |jobs, goal: Goal| Ok(joulepace::plan(jobs, &study.processor, &goal)?.energy());
        let goal = study.goal.clone();
        match self {
            Self::Latency => plan(jobs, goal.max_latency(value)),
            Self::Makespan => {
                // A goal's limits cannot be taken back, so the others that end a plan are moved away.
                let goal = if study.processor.top_speed().is_some() { goal.slowdown(1e30) } else { goal };
                let goal = if release_span(jobs) == 0.0 { goal.max_latency(value) } else { goal };
                plan(jobs, goal.finish_by(study.start() + value))
            }
            Self::Windows => {
                let windows = jobs.release().iter().zip(jobs.deadline().unwrap_or_default());
                let stretched = windows.map(|(release, due)| release + value * (due - release));
                let stretched = in_input_order(jobs, stretched, f64::INFINITY);
                plan(&jobs.clone().with_deadline(stretched)?, goal)
            }
        }
    }
}

fn over_limits(study: &Study, plan: &Plan<'_>, jobs: &Jobs<'_>, count: usize) -> (String, Value) {
    let (limit, given) = Limit::of(plan);
    // No makespan is shorter than the releases take, so only the time after them is varied.
    // That may be a tiny part of the whole, and then has to grow by more.
    let floor = if matches!(limit, Limit::Makespan) { release_span(jobs) } else { 0.0 };
    let outward = REACH.max(given / REACH / (given - floor));
    let point = |reach: f64| {
        let value = floor + (given - floor) * if reach > 0.0 { outward } else { REACH }.powf(reach);
        let energy = limit.energy(value, study, jobs).ok()?;
        (energy <= MOST_ENERGY * plan.energy()).then_some([value, energy])
    };
    let (marked, each_side) = ([given, plan.energy()], count / 2);
    let step = 1.0 / each_side as f64;
    let mut line = vec![marked];
    line.extend((1..=each_side).filter_map(|index| point(index as f64 * step)));
    // Towards tighter limits the step halves wherever it goes too far, which closes in on the end.
    let (mut reach, mut step) = (0.0, step);
    for _ in 0..each_side {
        match point(reach - step) {
            Some(point) => {
                line.push(point);
                reach -= step;
            }
            None => step /= 2.0,
        }
    }
    let (what, mut data) = match limit {
        Limit::Latency => {
            ("other latency limits", drawn(study, line, |most| Axis::duration("latency limit", most)))
        }
        Limit::Makespan => {
            ("other finish times", drawn(study, line, |most| Axis::duration("makespan limit", most)))
        }
        Limit::Windows => (
            "earlier and later deadlines",
            drawn(study, line, |_| Axis::new("time from release to deadline", "% of that given", 0.01)),
        ),
    };
    data["plan"] = json!(marked);
    (format!("The least energy for {what}."), data)
}
