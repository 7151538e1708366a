//! Solvers for the least-squares problems behind the AUC criteria.

use ndarray::{Array1, ArrayView1, ArrayView2};

use crate::sum::solve_normal;

/// Solves the normal equations of a least-squares problem.
///
/// # Contract
///
/// `gram` is XᵀX, which is symmetric and often singular, and `moments` is Xᵀy. The result has one
/// finite weight for each column of X, and `gram × weights = moments`. All such weights give the
/// same fitted values, so any will do. A bad result makes the criterion decline that candidate.
///
/// ```
/// use stratree::ndarray::array;
/// use stratree::split::{Cholesky, LeastSquares};
///
/// // The second column repeats the first.
/// let weights = Cholesky.solve(array![[2.0, 2.0], [2.0, 2.0]].view(), array![6.0, 6.0].view());
/// assert_eq!(weights, array![3.0, 0.0]);
/// ```
pub trait LeastSquares: Sync {
    /// Weights with the least squared error.
    fn solve(&self, gram: ArrayView2<'_, f64>, moments: ArrayView1<'_, f64>) -> Array1<f64>;
}

/// The default solver, in pure Rust. It gives weight 0 to a column that depends on earlier ones,
/// which is the paper's "maximum subset of independent columns".
#[derive(Clone, Copy, Debug, Default)]
pub struct Cholesky;

impl LeastSquares for Cholesky {
    fn solve(&self, gram: ArrayView2<'_, f64>, moments: ArrayView1<'_, f64>) -> Array1<f64> {
        let mut matrix = gram.as_slice().map_or_else(|| gram.iter().copied().collect(), <[f64]>::to_vec);
        solve_normal(&mut matrix, &mut moments.to_vec()).into()
    }
}

/// A solver on LAPACK's symmetric eigendecomposition, from the system's OpenBLAS. It is used only
/// where a caller selects it, as in `Auc::with_solver(Lapack)`.
#[cfg(feature = "lapack")]
#[derive(Clone, Copy, Debug, Default)]
pub struct Lapack;

#[cfg(feature = "lapack")]
impl LeastSquares for Lapack {
    fn solve(&self, gram: ArrayView2<'_, f64>, moments: ArrayView1<'_, f64>) -> Array1<f64> {
        use ndarray::Axis;
        use ndarray_linalg::{Eigh, UPLO};

        /// An eigenvalue below this counts as zero.
        const TOLERANCE: f64 = 1e-11;

        // Columns of length 1 make the cut-off for eigenvalues independent of their units.
        let scale = gram.diag().mapv(|length| if length > 0.0 { length.sqrt().recip() } else { 0.0 });
        let scaled = &gram * &scale * scale.view().insert_axis(Axis(1));
        let Ok((values, vectors)) = scaled.eigh(UPLO::Upper) else {
            return Array1::from_elem(moments.len(), f64::NAN);
        };
        let inverse = values.mapv(|value| if value > TOLERANCE { value.recip() } else { 0.0 });
        vectors.dot(&(vectors.t().dot(&(&moments * &scale)) * inverse)) * scale
    }
}

#[cfg(all(test, feature = "lapack"))]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::sample::Random;

    #[test]
    fn both_solvers_give_the_same_fitted_values() {
        let mut random = Random::new(3);
        for _ in 0..500 {
            let (rows, columns) = (1 + random.below(40), 4 + random.below(8));
            let mut x = Array2::from_shape_fn((rows, columns), |_| random.below(9) as f64 - 4.0);
            let dependent = &x.column(0) * 2.0 - x.column(1);
            x.column_mut(2).assign(&dependent);
            x.column_mut(3).fill(0.0);
            let y = Array1::from_shape_fn(rows, |_| 2.0 * random.below(2) as f64 - 1.0);
            let (gram, moments) = (x.t().dot(&x), x.t().dot(&y));
            let ours = x.dot(&Cholesky.solve(gram.view(), moments.view()));
            let theirs = x.dot(&Lapack.solve(gram.view(), moments.view()));
            assert!((&ours - &theirs).iter().all(|gap| gap.abs() < 1e-6), "{ours} against {theirs}");
        }
    }
}
