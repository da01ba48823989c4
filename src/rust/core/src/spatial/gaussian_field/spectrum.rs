//! How a field's variance is shared among the spectral coefficients on a torus.

use ndarray::Array2;

use super::torus::Torus;
use crate::numeric::simd::Column;

/// Sets its second argument to the correlation at the lags in its first.
pub(crate) type Correlation<'a> = &'a (dyn Fn(&Column, &mut Column) + Sync);

/// That of each coefficient, for a field of variance 1. They sum to 1, and some are negative if
/// the torus is too small for this correlation. O(nodes log nodes).
pub(crate) fn spectral_variances(torus: &Torus, correlation: Correlation) -> Array2<f64> {
    let (size, half, [columns, rows]) = (torus.pixels.size(), torus.half_height(), torus.shape());
    let mut variances = torus.even_transform(|column| {
        let x = column as f64 * size.x;
        let lags: Column =
            (0..half).map(|row| (x * x + (row as f64 * size.y).powi(2)).sqrt()).collect();
        let mut values = Column::zeros(half);
        correlation(&lags, &mut values);
        values
    });
    for (row, mut line) in variances.rows_mut().into_iter().enumerate() {
        // A row that is kept also stands for its mirror image.
        let copies = if row == 0 || 2 * row == rows { 1.0 } else { 2.0 };
        line.mapv_inplace(|value| value * copies / (columns * rows) as f64);
    }
    variances
}
