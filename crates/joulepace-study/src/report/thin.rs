//! Long series cut down to columns, in one pass, so that peaks survive.

use joulepace::Stretch;
use serde::Serialize;

/// Equal steps of an axis.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Grid {
    start: f64,
    pub(super) width: f64,
    count: usize,
}

impl Grid {
    pub(super) fn new(start: f64, end: f64, count: usize) -> Self {
        Self { start, width: (end - start) / count as f64, count }
    }

    pub(super) fn index(&self, x: f64) -> usize {
        (((x - self.start) / self.width) as usize).min(self.count - 1)
    }

    pub(super) fn edge(&self, index: usize) -> f64 {
        self.start + index as f64 * self.width
    }
}

/// A line through points given from left to right.
pub(super) struct Line {
    /// If given, only each column's lowest and highest point are kept, and the line's two ends.
    columns: Option<Grid>,
    kept: Vec<[f64; 2]>,
    open: Option<OpenColumn>,
}

/// The column that points are being given for.
struct OpenColumn {
    index: usize,
    /// Its lowest and highest point so far, in the order that they were given.
    extremes: [[f64; 2]; 2],
    last: [f64; 2],
}

impl Line {
    pub(super) fn new(columns: Option<Grid>) -> Self {
        Self { columns, kept: Vec::new(), open: None }
    }

    pub(super) fn push(&mut self, x: f64, y: f64) {
        let point = [x, y];
        let Some(columns) = self.columns.filter(|_| !self.kept.is_empty()) else { return self.keep(point) };
        let index = columns.index(x);
        if let Some(OpenColumn { extremes, last, .. }) = self.open.as_mut().filter(|open| open.index == index)
        {
            let [low, high] =
                if extremes[0][1] <= extremes[1][1] { *extremes } else { [extremes[1], extremes[0]] };
            if y < low[1] {
                *extremes = [high, point];
            } else if y > high[1] {
                *extremes = [low, point];
            }
            *last = point;
            return;
        }
        self.close(index);
        self.open = Some(OpenColumn { index, extremes: [point; 2], last: point });
        // A column after an empty one keeps its first point, so that the line across the gap is true.
        if self.kept.last().is_some_and(|before| columns.index(before[0]) + 1 < index) {
            self.keep(point);
        }
    }

    pub(super) fn finish(mut self) -> Vec<[f64; 2]> {
        self.close(usize::MAX);
        self.kept
    }

    /// Likewise, a column before an empty one keeps its last point.
    fn close(&mut self, next: usize) {
        let Some(OpenColumn { index, extremes, last }) = self.open.take() else { return };
        extremes.into_iter().for_each(|point| self.keep(point));
        if index + 1 < next {
            self.keep(last);
        }
    }

    fn keep(&mut self, point: [f64; 2]) {
        if self.kept.last() != Some(&point) {
            self.kept.push(point);
        }
    }
}

/// Steps at the farthest from zero that `line` gets in each column.
pub(super) fn peaks(line: &[[f64; 2]], columns: Grid) -> Vec<[f64; 2]> {
    let mut peaks = vec![0.0_f64; columns.count];
    let mut reach =
        |index: usize, y: f64| peaks[index] = if y.abs() > peaks[index].abs() { y } else { peaks[index] };
    for &[[from, low], [to, high]] in line.array_windows() {
        reach(columns.index(from), low);
        for index in columns.index(from)..columns.index(to) {
            let at_edge = low + (high - low) * (columns.edge(index + 1) - from) / (to - from);
            [index, index + 1].into_iter().for_each(|index| reach(index, at_edge));
        }
        reach(columns.index(to), high);
    }
    let step = |(index, &peak): (usize, &f64)| [[columns.edge(index), peak], [columns.edge(index + 1), peak]];
    peaks.iter().enumerate().flat_map(step).collect()
}

/// The mean and the highest speed of some cores in each column of time.
#[derive(Serialize)]
pub(super) struct Band {
    columns: Grid,
    pub(super) mean: Vec<f64>,
    highest: Vec<f64>,
    #[serde(skip)]
    cores: f64,
}

impl Band {
    pub(super) fn new(columns: Grid, cores: usize) -> Self {
        let all = |value| vec![value; columns.count];
        Self { columns, mean: all(0.0), highest: all(0.0), cores: cores as f64 }
    }

    pub(super) fn add(&mut self, &Stretch { start, end, speed, .. }: &Stretch) {
        let columns = self.columns;
        for index in columns.index(start)..=columns.index(end) {
            let seconds = end.min(columns.edge(index + 1)) - start.max(columns.edge(index));
            self.mean[index] += speed * (seconds / columns.width).max(0.0) / self.cores;
            self.highest[index] = self.highest[index].max(speed);
        }
    }
}

/// At most about `most` of `items`, evenly spread, with the first and the last.
pub(super) fn sampled<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> {
    let step = items.len().div_ceil(most);
    let is_kept = move |index: usize| index.is_multiple_of(step) || index + 1 == items.len();
    items.iter().enumerate().filter(move |&(index, _)| is_kept(index)).map(|(_, item)| item)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_keeps_each_columns_extremes_in_order() {
        let mut rng = fastrand::Rng::with_seed(1);
        let columns = Grid::new(0.0, 10_000.0, 50);
        let points: Vec<[f64; 2]> = (0..10_000).map(|x| [f64::from(x), rng.f64()]).collect();
        let mut line = Line::new(Some(columns));
        points.iter().for_each(|&[x, y]| line.push(x, y));
        let kept = line.finish();
        assert!(kept.len() <= 102 && kept.is_sorted_by_key(|point| point[0]));
        assert_eq!([kept[0], kept[kept.len() - 1]], [points[0], points[9999]]);
        for column in points.chunks(200) {
            let by_height = |a: &&[f64; 2], b: &&[f64; 2]| a[1].total_cmp(&b[1]);
            assert!(kept.contains(column.iter().min_by(by_height).unwrap()));
            assert!(kept.contains(column.iter().max_by(by_height).unwrap()));
        }
    }

    #[test]
    fn a_line_across_empty_columns_joins_the_true_points() {
        let mut line = Line::new(Some(Grid::new(0.0, 100.0, 10)));
        let points = [[0.0, 0.0], [1.0, 0.0], [2.0, 9.0], [3.0, 4.0], [80.0, 4.0], [81.0, 7.0], [82.0, 1.0]];
        points.iter().for_each(|&[x, y]| line.push(x, y));
        assert_eq!(line.finish(), points);
    }
}
