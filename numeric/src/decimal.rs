//! Decimal output at any precision.

use crate::{Real, Wide};
use num_bigint::BigUint;
use num_traits::Zero;

/// Where the last printed digit goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// To the nearest, for values.
    Nearest,
    /// Away from zero, for error bounds.
    Up,
}

/// `x` as `-d.ddde-7`, with `digits` significant digits; zero is `0`.
pub fn scientific<const N: usize>(x: Wide<N>, digits: usize, rounding: Rounding) -> String {
    if !x.is_finite() {
        return "NaN".to_owned();
    } else if x.is_zero() {
        return "0".to_owned();
    }
    let digits = digits.max(1);
    let bytes: Vec<u8> = x.limbs.iter().flat_map(|limb| limb.to_le_bytes()).collect();
    let significand = BigUint::from_bytes_le(&bytes);
    // Far from 1 an exact power of ten would be huge, so a rounded one takes x close first.
    let rough = x.log10_abs();
    let removed = if rough.abs() > 1e4 { rough as i64 } else { 0 };
    if removed != 0 {
        let text = scientific(x / Wide::from_int(10).pow_int(removed), digits, rounding);
        let (significand, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        return format!("{significand}e{}", exponent.parse::<i64>().unwrap_or(0) + removed);
    }
    let binary = x.exponent - 64 * N as i64;
    // Start one too low, since the logarithm may round across a power of ten.
    let mut exponent = (rough - 1e-9).floor() as i64;
    loop {
        let decimal = digits as i64 - 1 - exponent;
        let power = |of: i64| BigUint::from(10u32).pow(of.max(0) as u32);
        let numerator = (&significand * power(decimal)) << binary.max(0) as u64;
        let denominator = power(-decimal) << (-binary).max(0) as u64;
        let bias = match rounding {
            Rounding::Nearest => &denominator >> 1u32,
            Rounding::Up => &denominator - 1u32,
        };
        let text = ((numerator + bias) / denominator).to_string();
        if text.len() <= digits {
            let (sign, point) = (if x.negative { "-" } else { "" }, if digits > 1 { "." } else { "" });
            return format!("{sign}{}{point}{}e{exponent}", &text[..1], &text[1..]);
        }
        exponent += 1;
    }
}
