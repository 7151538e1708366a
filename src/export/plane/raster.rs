//! The cells of one plane, and their shapes in a picture.

use rustc_hash::FxHashMap;

use super::answers::Answers;
use super::axis::Axis;
use super::plan::Plan;
use crate::svg::width;
use crate::tree::Leaf;

/// The greatest size of the plane.
const SIZE: [f64; 2] = [520.0, 420.0];
/// With at most so many points on each side, cells are square.
const FEW_POINTS: u64 = 32;

/// The cells of a plane, row by row from the bottom.
pub struct Raster {
    pub sides: [Axis; 2],
    pub size: [f64; 2],
    /// In the order of the legend.
    pub answers: Vec<Vec<usize>>,
    pub cells: Vec<usize>,
    pub covered: Vec<bool>,
}

impl Raster {
    pub fn new<L: Leaf>(plan: &Plan, answers: &Answers<'_, L>) -> Self {
        let (sides @ [x, y], mut state) = (plan.sides(), plan.state.clone());
        let mut numbers: FxHashMap<Vec<usize>, usize> = FxHashMap::default();
        let number = |cell: usize| {
            plan.place(&mut state, [x.middle(cell % x.cells()), y.middle(cell / x.cells())]);
            let next = numbers.len();
            *numbers.entry(answers.at(&state)).or_insert(next)
        };
        let cells: Vec<usize> = (0..x.cells() * y.cells()).map(number).collect();
        let mut sorted: Vec<Vec<usize>> = numbers.keys().cloned().collect();
        answers.sort(&mut sorted);
        let mut places = vec![0; sorted.len()];
        sorted.iter().zip(0..).for_each(|(answer, place)| places[numbers[answer]] = place);

        let mut covered = vec![plan.covered.is_none(); cells.len()];
        for other in plan.covered.iter().flatten() {
            if (0..state.len()).all(|at| other[at] == state[at] || plan.shown.contains(&at)) {
                let [column, row] = [0, 1].map(|side| {
                    plan.shown.get(side).map_or(0, |&at| sides[side].cell_of(sides[side].point(other[at])))
                });
                covered[row * x.cells() + column] = true;
            }
        }
        let unit = (SIZE[0] / x.points as f64).min(SIZE[1] / y.points as f64).min(90.0).floor();
        let size = match [x.points, y.points] {
            points if points.iter().all(|&count| count <= FEW_POINTS) => points.map(|count| unit * count as f64),
            points => [0, 1].map(|side| SIZE[side].min(90.0 * points[side] as f64)),
        };
        Self { sides, size, answers: sorted, cells: cells.into_iter().map(|number| places[number]).collect(), covered }
    }

    fn x(&self, column: usize) -> f64 {
        (100.0 * self.size[0] * self.sides[0].border(column)).round() / 100.0
    }

    fn y(&self, row: usize) -> f64 {
        (100.0 * self.size[1] * (1.0 - self.sides[1].border(row))).round() / 100.0
    }

    /// For each value of `cells` below `count`, the outline of the cells that have it. Equal rows share their rectangles.
    pub fn areas(&self, cells: &[usize], count: usize) -> Vec<String> {
        let rows: Vec<&[usize]> = cells.chunks(self.sides[0].cells()).collect();
        let (mut paths, mut row) = (vec![String::new(); count], 0);
        for band in rows.chunk_by(PartialEq::eq) {
            let (bottom, top, mut column) = (self.y(row), self.y(row + band.len()), 0);
            for run in band[0].chunk_by(PartialEq::eq) {
                let (left, right) = (self.x(column), self.x(column + run.len()));
                paths
                    .get_mut(run[0])
                    .into_iter()
                    .for_each(|path| *path += &format!("M{left} {top}H{right}V{bottom}H{left}z"));
                column += run.len();
            }
            row += band.len();
        }
        paths
    }

    /// The lines between unequal answers.
    pub fn borders(&self) -> String {
        let ([columns, rows], mut path) = (self.sides.map(Axis::cells), String::new());
        for is_upright in [true, false] {
            let (lines, length, across, along) =
                if is_upright { (columns, rows, 1, columns) } else { (rows, columns, columns, 1) };
            for line in 1..lines {
                let cell = |at: usize| line * across + at * along;
                let parted: Vec<bool> =
                    (0..length).map(|at| self.cells[cell(at)] != self.cells[cell(at) - across]).collect();
                let mut at = 0;
                for run in parted.chunk_by(PartialEq::eq) {
                    match (run[0], is_upright) {
                        (false, _) => {}
                        (true, true) => path += &format!("M{} {}V{}", self.x(line), self.y(at), self.y(at + run.len())),
                        (true, false) => {
                            path += &format!("M{} {}H{}", self.x(at), self.y(line), self.x(at + run.len()))
                        }
                    }
                    at += run.len();
                }
            }
        }
        path
    }

    /// The answer at a point of the picture, if the table has that state.
    fn answer_at(&self, x: f64, y: f64) -> Option<usize> {
        let [column, row] = [(0, x / self.size[0]), (1, 1.0 - y / self.size[1])].map(|(side, share)| {
            (0.0..1.0)
                .contains(&share)
                .then(|| self.sides[side].cell_of((share * self.sides[side].points as f64) as u64))
        });
        let cell = row? * self.sides[0].cells() + column?;
        self.covered.get(cell)?.then(|| self.cells[cell])
    }

    /// For each answer a place for its text, near the middle of those with the most room.
    pub fn label_places(&self, texts: &[[String; 2]]) -> Vec<Option<[f64; 2]>> {
        let mut places: Vec<(usize, Vec<[f64; 2]>)> = vec![(1, Vec::new()); texts.len()];
        let [xs, ys] = self.size.map(|size| (0..size as u32).step_by(3).map(f64::from));
        for (x, y) in xs.flat_map(|x| ys.clone().map(move |y| (x, y))) {
            let Some(answer) = self.answer_at(x, y) else { continue };
            let fits = |margin: &f64| {
                let reach = (width(&texts[answer][1]) / 2.0 + margin / 3.0) / 4.0;
                let mut around =
                    (-4..=4).flat_map(|step| [-margin, 0.0, *margin].map(|dy| (f64::from(step) * reach, dy)));
                around.all(|(dx, dy)| self.answer_at(x + dx, y + dy) == Some(answer))
            };
            let (room, (most, found)) =
                ([7.0, 12.0, 17.0, 22.0].into_iter().take_while(fits).count(), &mut places[answer]);
            if room > *most {
                (*most, *found) = (room, Vec::new());
            }
            found.extend((room == *most).then_some([x, y]));
        }
        let central = |(_, places): (usize, Vec<[f64; 2]>)| {
            let [x, y] = [0, 1].map(|side| places.iter().map(|place| place[side]).sum::<f64>() / places.len() as f64);
            places.into_iter().min_by_key(|place| (place[0] - x).hypot(place[1] - y) as u32)
        };
        places.into_iter().map(central).collect()
    }
}
