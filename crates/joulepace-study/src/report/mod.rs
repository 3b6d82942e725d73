//! An answer as one HTML page that works offline.
//!
//! Each module here reduces a plan to the data of a chart, of a size that does not grow with the
//! trace. The scripts in `page/` draw that data.

mod audit;
mod axis;
mod firmware;
mod latency;
mod policies;
mod power;
mod residency;
mod signal;
mod speed;
mod thin;
mod tradeoff;
mod windows;
mod work;

use askama::Template;
use serde::Serialize;

use crate::answer::{CompareAnswer, CurveAnswer, PlanAnswer, Residency};
use crate::work::release_span;
pub use audit::audit;
use axis::TimeAxis;
use speed::Survey;

/// The JSON of a curve with more points than this would swell the page.
const MOST_POINTS_AS_JSON: usize = 2000;

/// The page for `plan`. `command` is the command or call that made the answer, and may be empty.
pub fn plan(answer: &PlanAnswer<'_>, command: &str) -> String {
    let comparison = policies::beside(answer);
    let compared = comparison.as_ref().map(|comparison| CompareAnswer {
        study: answer.study,
        comparison,
        governors: None,
        against: None,
    });
    let mut page = Page::of_plan(answer, compared.as_ref(), command);
    page.charts.extend(compared.as_ref().map(policies::chart));
    page.tables.extend(compared.as_ref().map(policies::table));
    if compared.is_none() {
        page.advice.push("The policies are not on this page; `compare` shows them.".to_owned());
    }
    Page { json: Some(answer.json()), ..page }.html()
}

/// The page for `compare`: that of its optimum, with the policies first.
pub fn compare(answer: &CompareAnswer<'_>, command: &str) -> String {
    let mut page = Page::of_plan(
        &PlanAnswer { study: answer.study, plan: answer.comparison.plan() },
        Some(answer),
        command,
    );
    page.charts.insert(0, policies::chart(answer));
    Page { tables: vec![policies::table(answer)], json: Some(answer.json()), ..page }.html()
}

/// The page for `curve`.
pub fn curve(answer: &CurveAnswer<'_>, command: &str) -> String {
    let is_short = answer.points.len() + answer.breakpoints.len() <= MOST_POINTS_AS_JSON;
    let page = Page {
        figures: tradeoff::figures(answer),
        charts: vec![tradeoff::of_curve(answer), power::of_curve(answer)],
        json: is_short.then(|| answer.json()),
        ..Page::new(&answer.study.notes, answer.headline(), command)
    };
    page.html()
}

#[derive(Template)]
#[template(path = "page.html")]
struct Page<'p> {
    headline: String,
    /// What the headline assumes.
    caveat: Option<&'static str>,
    figures: Vec<(&'static str, String)>,
    /// Sentences under the figures.
    advice: Vec<String>,
    charts: Vec<Chart>,
    tables: Vec<ChartTable>,
    notes: &'p [String],
    command: &'p str,
    json: Option<String>,
}

#[derive(Serialize)]
struct Chart {
    /// The name of its element, and of the files that it is saved to.
    id: &'static str,
    /// The function in `DRAWINGS` that draws it.
    drawing: &'static str,
    #[serde(skip)]
    title: &'static str,
    #[serde(skip)]
    caption: String,
    data: serde_json::Value,
}

/// A table beside a chart, or in place of one that has no data.
struct ChartTable {
    /// The chart's id.
    chart: &'static str,
    headings: Vec<String>,
    rows: Vec<Vec<String>>,
    remarks: Vec<String>,
}

impl<'p> Page<'p> {
    const STYLE: &'static str = include_str!("page/style.css");
    const SCRIPTS: [&'static str; 4] = [
        include_str!("page/parts.js"),
        include_str!("page/charts.js"),
        include_str!("page/audit.js"),
        include_str!("page/page.js"),
    ];

    fn new(notes: &'p [String], headline: String, command: &'p str) -> Self {
        let (figures, advice, charts, tables) = Default::default();
        Self { headline, caveat: None, figures, advice, charts, tables, notes, command, json: None }
    }

    fn of_plan(answer: &PlanAnswer<'p>, compared: Option<&CompareAnswer<'_>>, command: &'p str) -> Self {
        let (survey, residency) = (Survey::of(answer), Residency::of(answer.study, answer.plan));
        let due = work::Due::of(answer.plan);
        let time = TimeAxis::new(answer.study, due.in_view_after(survey.end));
        let mut charts = firmware::charts(answer);
        charts.push(speed::chart(answer, &survey, &time));
        charts.extend(windows::chart(answer, &time));
        charts.extend(work::chart(answer, &due, &time));
        charts.extend([
            tradeoff::of_plan(answer),
            power::chart(answer.study, survey.highest),
            residency::chart(answer, &residency, &survey),
            latency::chart(answer, compared),
        ]);
        Self {
            figures: answer.figures(),
            advice: answer.advice(&residency),
            charts,
            ..Self::new(&answer.study.notes, answer.headline(), command)
        }
    }

    /// The crate gives plotly.js and then MathJax, which would add 2 MB and read `$a$` in a job's id
    /// as a formula.
    fn plotly_script(&self) -> String {
        let scripts = plotly::Plot::offline_js_sources();
        scripts.split_inclusive("</script>").take(1).collect()
    }

    fn html(&self) -> String {
        self.render().expect("a page is text and JSON with string keys")
    }
}
