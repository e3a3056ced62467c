//! The logarithm of the gamma function in `f64`, up to a multiple of `2 pi i`.

use crate::{C64, ComplexExt};
use std::f64::consts::PI;

/// `ln(1 - exp(2 pi i z))`, accurate beside its zeros at the integers and for any `Im z`.
pub fn ln_one_minus_turn(z: C64) -> C64 {
    let phase = C64::new(0.0, PI) * (z - z.re.round());
    match phase.re {
        growth if growth < -20.0 => C64::new(0.0, 0.0),
        growth if growth > 20.0 => 2.0 * phase + C64::new(0.0, PI),
        _ => phase + (-2.0 * phase.sinh()).rough_logarithm(),
    }
}

/// `ln Gamma(z)`, by Stirling's series after raising `|z|` to 10, where it is good to 1e-12.
pub fn ln_gamma(z: C64) -> C64 {
    if z.re < -10.0 {
        // Gamma(z) Gamma(1 - z) = -2 pi i exp(i pi z) / (1 - exp(2 pi i z))
        return C64::new(0.0, -2.0 * PI).ln() + C64::new(0.0, PI) * z
            - ln_one_minus_turn(z)
            - ln_gamma(1.0 - z);
    }
    let (mut z, mut product) = (z, C64::new(1.0, 0.0));
    while z.re < 10.0 && z.im.abs() < 20.0 {
        product *= z * (z + 1.0);
        z += 2.0;
    }
    let inverse = z.inv();
    let square = inverse * inverse;
    let series = inverse * (1.0 / 12.0 - square * (1.0 / 360.0 - square * (1.0 / 1260.0 - square / 1680.0)));
    let ln_product = if product == 1.0.into() { 0.0.into() } else { product.rough_logarithm() };
    let ln_z = if z.im == 0.0 { z.re.ln().into() } else { z.rough_logarithm() };
    (z - 0.5) * ln_z - z + 0.5 * (2.0 * PI).ln() + series - ln_product
}
