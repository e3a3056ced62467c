//! `KerrMode`. What is known is given at once; the interpreter's lock is released only to compute.

use crate::running::{exception, interruptibly};
use crate::values::{Doubles, as_bytes};
use hyperqnm::bindings::Quantity;
use hyperqnm::{self as library, Complex64, Error, Progress};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyComplex};

#[pyclass(frozen)]
pub struct KerrMode(library::KerrMode);

/// A quantity from its code: a harmonic for its share, and negative numbers for the others.
fn quantity(code: i64) -> Quantity {
    match code {
        -1 => Quantity::Omega,
        -2 => Quantity::Separation,
        -3 => Quantity::Excitation,
        harmonic => Quantity::Mixing(harmonic.try_into().unwrap_or(u32::MAX)),
    }
}

impl KerrMode {
    fn compute<R: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&library::KerrMode) -> Result<R, Error> + Send + 'static,
    ) -> PyResult<R> {
        let progress = Progress::default();
        let mode = self.0.clone().watched_by(&progress);
        interruptibly(py, &progress, move || work(&mode))
    }

    #[inline]
    fn one(&self, py: Python<'_>, quantity: Quantity, spin: f64) -> PyResult<Complex64> {
        self.0
            .known(quantity, spin)
            .map_or_else(|| self.compute(py, move |mode| mode.value(quantity, spin)), Ok)
    }
}

#[pymethods]
impl KerrMode {
    #[classattr]
    const SOLAR_TIME: f64 = hyperqnm::bindings::SOLAR_TIME;

    #[new]
    fn new(
        field: &str,
        label: (u32, i32, usize),
        mirror: bool,
        branch: usize,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        let (field, (ell, m, n)) = (field.parse().map_err(exception)?, label);
        let mode = library::KerrMode::of_field(field, ell, m, n).map_err(exception)?.on_branch(branch);
        Ok(Self(
            threads.into_iter().fold(if mirror { mode.mirrored() } else { mode }, library::KerrMode::threads),
        ))
    }

    fn error(&self) -> f64 {
        self.0.error()
    }

    fn value<'py>(&self, py: Python<'py>, code: i64, spin: f64) -> PyResult<Bound<'py, PyComplex>> {
        self.one(py, quantity(code), spin).map(|value| PyComplex::from_doubles(py, value.re, value.im))
    }

    /// The same for the bytes of an array.
    fn values<'py>(&self, py: Python<'py>, code: i64, spins: &[u8]) -> PyResult<Bound<'py, PyByteArray>> {
        let quantity = quantity(code);
        PyByteArray::new_with(py, 2 * spins.len(), |bytes| {
            let (spins, values) = (spins.as_chunks().0, bytes.as_chunks_mut().0.as_chunks_mut().0);
            let mut done = self.0.known_each(quantity, spins, values);
            while let Some(&spin) = spins.get(done) {
                let value = self.one(py, quantity, f64::from_ne_bytes(spin))?;
                values[done] = [value.re, value.im].map(f64::to_ne_bytes);
                done += 1 + self.0.known_each(quantity, &spins[done + 1..], &mut values[done + 1..]);
            }
            Ok(())
        })
    }

    fn harmonic<'py>(
        &self,
        py: Python<'py>,
        spins: Doubles,
        thetas: Doubles,
        phis: Doubles,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let is_known =
            spins.0.len() == 1 && self.0.known(Quantity::Mixing(self.0.ell()), spins.0[0]).is_some();
        let all = move |mode: &library::KerrMode| {
            let places = spins.0.iter().zip(&thetas.0).zip(&phis.0);
            let parts = places.map(|((&spin, &theta), &phi)| {
                mode.harmonic(spin, theta, phi).map(|value| [value.re, value.im])
            });
            parts.collect::<Result<Vec<_>, _>>()
        };
        as_bytes(
            py,
            if is_known { all(&self.0).map_err(exception) } else { self.compute(py, all) }?.as_flattened(),
        )
    }

    fn mass_and_spin<'py>(
        &self,
        py: Python<'py>,
        frequencies: Doubles,
        times: Doubles,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let holes = self.compute(py, move |mode| {
            let pairs = frequencies.0.iter().zip(&times.0);
            pairs
                .map(|(&frequency, &time)| mode.mass_and_spin(frequency, time).map(<[f64; 2]>::from))
                .collect::<Result<Vec<_>, _>>()
        })?;
        as_bytes(py, holes.as_flattened())
    }
}
