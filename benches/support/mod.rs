//! Generated strategies, kept row by row as a synthesis tool would keep them.

use stratree::{Dataset, Schema, Variable};

pub struct Generated {
    width: usize,
    classes: usize,
    values: Vec<i32>,
    labels: Vec<u16>,
}

impl Generated {
    /// `rows` random states, where variable `at` takes `range(at)` values.
    fn new(rows: usize, width: usize, range: impl Fn(usize) -> u64, class: impl Fn(&[i32]) -> usize) -> Self {
        let mut state: u64 = 1;
        let mut draw = |bound: u64| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (((state >> 32) * bound) >> 32) as i32
        };
        let values: Vec<i32> = (0..rows * width).map(|at| draw(range(at % width))).collect();
        let labels: Vec<u16> = values.chunks(width).map(|row| class(row) as u16).collect();
        Self { width, classes: labels.iter().max().map_or(0, |&last| usize::from(last) + 1), values, labels }
    }

    /// 20 small integers. A mode selects one of several rules, some of them linear.
    pub fn scheduler(rows: usize) -> Self {
        let rule = |x: &[i32]| match (x[0], x[1] > 1) {
            (0, _) => 2 * x[4] + x[5] > 3 * x[6] + 2,
            (1, true) => (x[7] > x[8]) != (x[9] == 3),
            (1, false) => x[10] + x[11] + x[12] > 14,
            (2, true) => x[13] * x[2] > x[14] + 5,
            (2, false) => x[15] % 3 == x[3] % 3,
            _ => (x[16] < 4 && x[17] > x[18]) || x[19] == 0,
        };
        Self::new(rows, 20, |at| 4 + at as u64 / 2, |x| rule(x).into())
    }

    /// 180 Booleans. The first of eight requests that is raised selects which few others decide.
    pub fn circuit(rows: usize) -> Self {
        let rule = |x: &[i32]| {
            let Some(request) = x[..8].iter().position(|&raised| raised == 1) else { return 0 };
            let inputs = &x[8 + 21 * request..];
            let served = (inputs[0] & inputs[4]) | (inputs[8] & inputs[12]) | (inputs[16] & !inputs[20] & inputs[3]);
            served as usize
        };
        Self::new(rows, 180, |_| 2, rule)
    }

    /// 1,000 actions, on the cells of a grid with slanted borders.
    pub fn many_actions(rows: usize) -> Self {
        Self::new(rows, 6, |_| 40, |x| ((x[0] + x[3] / 20) / 4 % 10 + x[1] / 4 * 10 + x[2] / 4 * 100) as usize)
    }

    /// A column with about as many values as there are rows, cut into 200 stripes.
    pub fn many_values(rows: usize) -> Self {
        Self::new(rows, 3, |at| [2_000_000_000, 8, 8][at], |x| usize::from((x[0] / 10_000_000 % 3 == 0) != (x[1] > 5)))
    }

    /// The states, one to a row.
    #[allow(dead_code, reason = "not every benchmark classifies")]
    pub fn matrix(&self) -> stratree::ndarray::Array2<i64> {
        stratree::ndarray::Array2::from_shape_fn((self.rows(), self.width), |(row, at)| self.value(row, at))
    }
}

impl Dataset for Generated {
    fn schema(&self) -> Schema {
        Schema::policy(
            (0..self.width).map(|at| Variable::integer(format!("x{at}"))),
            (0..self.classes).map(|c| c.to_string()),
        )
    }

    fn rows(&self) -> usize {
        self.labels.len()
    }

    fn value(&self, row: usize, variable: usize) -> i64 {
        self.values[row * self.width + variable].into()
    }

    fn classes(&self, row: usize) -> impl IntoIterator<Item = usize> {
        [self.labels[row].into()]
    }
}
