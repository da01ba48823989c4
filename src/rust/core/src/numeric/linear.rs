//! Small, dense linear systems, on nalgebra.

use nalgebra::{DMatrix, DVector};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, s};

/// A column with under this share of its diagonal left, once the earlier ones are taken out, is a
/// combination of them but for rounding.
const DEPENDENT: f64 = 1e-13;

/// The solution, unless the symmetric `matrix` is not clearly positive definite. O(n³).
pub(crate) fn solve_positive(
    matrix: ArrayView2<f64>,
    right: ArrayView1<f64>,
) -> Option<Array1<f64>> {
    let n = right.len();
    let factor = DMatrix::from_fn(n, n, |row, column| matrix[(row, column)]).cholesky()?;
    let is_independent = |k: usize| factor.l_dirty()[(k, k)].powi(2) > DEPENDENT * matrix[(k, k)];
    (0..n).all(is_independent).then(|| {
        factor.solve(&DVector::from_iterator(n, right.iter().copied())).iter().copied().collect()
    })
}

/// The lower Cholesky factor of a positive definite `matrix`, and the matrix's inverse. O(n³).
pub(crate) fn factor_and_invert(matrix: ArrayView2<f64>) -> Option<[Array2<f64>; 2]> {
    let n = matrix.nrows();
    let factor = DMatrix::from_fn(n, n, |row, column| matrix[(row, column)]).cholesky()?;
    Some([factor.l(), factor.inverse()].map(|part| Array2::from_shape_fn((n, n), |at| part[at])))
}

/// The inverse of the lower Cholesky factor of a positive definite `matrix`. O(n³).
///
/// It works by halves, so that nearly all the arithmetic is in matrix products. Those stay in the
/// cache, and are several times faster on a thousand rows.
pub(crate) fn inverse_root(matrix: ArrayView2<f64>) -> Option<Array2<f64>> {
    const SMALL: usize = 32;
    let (n, half) = (matrix.nrows(), matrix.nrows() / 2);
    if n <= SMALL {
        let factor = DMatrix::from_fn(n, n, |row, column| matrix[(row, column)]).cholesky()?;
        let root = factor.l_dirty().solve_lower_triangular(&DMatrix::identity(n, n))?;
        return Some(Array2::from_shape_fn((n, n), |at| root[at]));
    }
    let first = inverse_root(matrix.slice(s![..half, ..half]))?;
    let corner = matrix.slice(s![half.., ..half]).dot(&first.t());
    let second =
        inverse_root((&matrix.slice(s![half.., half..]) - corner.dot(&corner.t())).view())?;
    let mut root = Array2::zeros((n, n));
    root.slice_mut(s![half.., ..half]).assign(&-second.dot(&corner).dot(&first));
    root.slice_mut(s![..half, ..half]).assign(&first);
    root.slice_mut(s![half.., half..]).assign(&second);
    Some(root)
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn solves_a_definite_system_and_refuses_any_other() {
        let (matrix, x) = (array![[4.0, 1.0], [1.0, 3.0]], array![2.0, -5.0]);
        let found = solve_positive(matrix.view(), matrix.dot(&x).view()).unwrap();
        assert_close(&found.to_vec(), &x.to_vec(), 1e-14);
        for corner in [-3.0, 0.25, 0.25 + 1e-15, f64::NAN] {
            assert_eq!(solve_positive(array![[4.0, 1.0], [1.0, corner]].view(), x.view()), None);
        }
    }
}
