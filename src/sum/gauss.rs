//! Gaussian elimination for the normal equations of least squares.

/// A pivot below this share of its column's squared length counts as zero.
const TOLERANCE: f64 = 1e-11;

/// Eliminates in place in the upper triangle of a square matrix, and applies the same steps to
/// `moments`. Returns the columns that do not depend on earlier ones.
pub(crate) fn eliminate(matrix: &mut [f64], moments: &mut [f64]) -> Vec<usize> {
    let size = moments.len();
    let lengths: Vec<f64> = (0..size).map(|at| matrix[at * size + at]).collect();
    let mut independent: Vec<usize> = Vec::with_capacity(size);
    for at in 0..size {
        let (row, below) = matrix[at * size..].split_at_mut(size);
        if row[at] <= TOLERANCE * lengths[at] {
            continue;
        }
        independent.push(at);
        let inverse = 1.0 / row[at];
        for (target, later) in below.chunks_exact_mut(size).zip(at + 1..) {
            let factor = row[later] * inverse;
            if factor != 0.0 {
                target[later..].iter_mut().zip(&row[later..]).for_each(|(cell, value)| *cell -= factor * value);
                moments[later] -= factor * moments[at];
            }
        }
    }
    independent
}

/// The weights that solve the equations, with 0 for each column that depends on earlier ones. It
/// leaves its arguments [eliminated](eliminate).
pub(crate) fn solve_normal(matrix: &mut [f64], moments: &mut [f64]) -> Vec<f64> {
    let size = moments.len();
    let mut weights = vec![0.0; size];
    for at in eliminate(matrix, moments).into_iter().rev() {
        let row = &matrix[at * size..][at..size];
        let known: f64 = row[1..].iter().zip(&weights[at + 1..]).map(|(cell, weight)| cell * weight).sum();
        weights[at] = (moments[at] - known) / row[0];
    }
    weights
}
