//! The Green function at one `s`, in any arithmetic, on meshes that are kept for the next.

use super::function::{GreenFunction, LazyMesh, Quantity};
use super::mesh::Mesh;
use super::panel::Shared;
use crate::level::{Level, Values};
use hyperqnm_model::{Error, Result, Separation};
use hyperqnm_numeric::{Complex, ComplexExt, Double, Precise, Real, Wide};

/// Levels within this many digits of each other share a mesh. A check is at least as much finer.
const DIGITS_STEP: f64 = 4.0;

/// The meshes that are kept.
const MOST_MESHES: usize = 24;

impl GreenFunction<'_> {
    fn solve<T: Real>(
        &self,
        s: Complex<Precise>,
        harmonics: &[Option<Separation<Precise>>],
        level: Level,
        quantity: Quantity,
    ) -> Result<Vec<Values>> {
        let digits = ((level.digits / DIGITS_STEP).ceil() * DIGITS_STEP).min(level.precision.digits());
        let level = Level { digits, ..level };
        let key = (
            level.precision.rung(),
            digits as u32,
            self.blueprint(self.edges(s.to_c64(), level.efolds())?, level),
        );
        let lazy = {
            let mut meshes = self.meshes.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
            if meshes.iter().all(|known| known.0 != key) {
                let excess = (meshes.len() + 1).saturating_sub(MOST_MESHES);
                meshes.drain(..excess);
                meshes.push((key, LazyMesh::default()));
            }
            meshes.iter().find(|known| known.0 == key).map(|known| known.1.clone()).unwrap_or_default()
        };
        let mesh: &Mesh<T> = lazy
            .get_or_init(|| Box::new(Mesh::<T>::new(self, key.2, level)))
            .downcast_ref()
            .expect("a key holds the precision of its mesh");
        let shared = vec![Shared::default(); mesh.places.len()];
        let along = |harmonic: &Option<Separation<Precise>>| {
            let values = self.sweep(
                mesh,
                s.convert(),
                harmonic.as_ref().map(Separation::convert).as_ref(),
                &shared,
                quantity,
            )?;
            Ok(values.iter().map(|value| value.convert()).collect())
        };
        harmonics.iter().map(along).collect()
    }

    /// The quantity at the observers, along each of the spheroidal `harmonics`; a static hole has the one
    /// harmonic `None`. On the cut it is that of the upper bank.
    pub fn evaluate(
        &self,
        s: Complex<Precise>,
        harmonics: &[Option<Separation<Precise>>],
        level: Level,
        quantity: Quantity,
    ) -> Result<Vec<Values>> {
        match level.precision.rung() {
            0 => self.solve::<f64>(s, harmonics, level, quantity),
            1 => self.solve::<Double>(s, harmonics, level, quantity),
            2 => self.solve::<Wide<3>>(s, harmonics, level, quantity),
            3 => self.solve::<Wide<6>>(s, harmonics, level, quantity),
            4 => self.solve::<Wide<8>>(s, harmonics, level, quantity),
            _ => Err(Error::Unresolved(format!(
                "cancellation needs {:.0} digits, and data that are not analytic are integrated to 150 at most",
                level.digits
            ))),
        }
    }
}
