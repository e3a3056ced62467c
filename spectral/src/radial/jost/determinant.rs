//! The Jost function from the determinant of the recurrence.

use super::{Jost, JostValue, Neighbours, Purpose, ScaledValues, Sheet, choice};
use crate::level::Level;
use crate::radial::recurrence::{MassiveRecurrences, Plan, Recurrence, Recurrences, Seed};
use crate::radial::taylor::CoulombWave;
use hyperqnm_model::{End, LeaverForm, Terms};
use hyperqnm_numeric::gamma::ln_gamma;
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{C64, Complex, ComplexExt, Double, Precision, Real, Zero};
use std::f64::consts::{LN_2, PI};

/// The equation of the recurrence, with what each value needs of it.
pub(super) struct Leaver {
    form: LeaverForm,
    gravity: f64,
    power_at_scri: [f64; 2],
    stretch_at_scri: f64,
    ln_conformal: f64,
}

impl Leaver {
    pub fn new(form: LeaverForm) -> Self {
        Self {
            gravity: form.gravity(),
            power_at_scri: form.power_at_scri(),
            stretch_at_scri: form.stretch_at_scri(),
            ln_conformal: form.ln_conformal(),
            form,
        }
    }
}

/// Its recurrences in one arithmetic.
pub(super) enum LeaverRecurrences<T> {
    Massless(Recurrences<T>),
    Massive(Box<MassiveRecurrences<T>>),
}

/// The recurrence at one `s`, and the wave of a massive field that it leaves out.
type Divided<T> = (Recurrence<T>, Option<CoulombWave<f64>>);

impl<T: Real> LeaverRecurrences<T> {
    pub fn at(&self, s: Complex<T>, separation: Complex<T>) -> Divided<T> {
        match self {
            Self::Massless(recurrences) => (recurrences.at(s, separation), None),
            Self::Massive(recurrences) => {
                let (recurrence, wave) = recurrences.at(s, separation);
                (recurrence, Some(wave.convert()))
            }
        }
    }
}

impl Jost {
    /// The operator of the recurrence. That in `f64` is rounded from the next wider one, which a check needs anyway.
    fn leaver_terms<T: Real>(&self, precision: Precision) -> Option<&Terms<Series<T>>> {
        let narrow = |series: &Series<Double>| series.iter().map(|term| term.convert()).collect();
        let build = || match precision.next().filter(|_| precision.rung() == 0) {
            Some(wider) => Some(self.leaver_terms::<Double>(wider)?.map(narrow)),
            None => self.leaver.as_ref()?.form.terms(),
        };
        self.operators::<T>(precision).leaver.get_or_init(build).as_ref()
    }

    pub(super) fn recurrences<T: Real>(&self, precision: Precision) -> Option<&LeaverRecurrences<T>> {
        let of_terms = |terms| match self.problem.threshold() {
            Some(threshold) => LeaverRecurrences::Massive(MassiveRecurrences::new(terms, threshold).into()),
            None => LeaverRecurrences::Massless(Recurrences::new(terms)),
        };
        let build = || self.leaver_terms(precision).map(of_terms);
        self.operators::<T>(precision).recurrences.get_or_init(build).as_ref()
    }

    pub(super) fn by_recurrence<T: Real>(
        &self,
        points: &[Complex<T>],
        sheet: Sheet,
        (level, purpose): (Level, Purpose),
    ) -> Option<Neighbours<T>> {
        let (s, leaver) = (points[0].to_c64(), self.leaver.as_ref()?);
        let recurrences =
            self.recurrences::<T>(level.precision).filter(|_| choice::suits_recurrence(&self.features, s))?;
        let at =
            |s: Complex<T>| recurrences.at(s, self.separation(s, sheet, level).unwrap_or(Complex::zero()));
        let first = at(points[0]);
        let plan = match purpose {
            Purpose::Step | Purpose::SearchStep => Plan::for_zero(&first.0, level.digits),
            _ => Plan::new(&first.0, level.digits),
        };
        let neighbours = points[1..].iter().map(|&s| at(s).0);
        let decay_rate = self.features.decay_rate(s);
        let serves =
            choice::prefers_recurrence(&self.features, leaver.gravity, &plan, decay_rate, level.digits);
        serves.then(|| self.iterate(leaver, &first, neighbours, plan, s, level))
    }

    /// The determinants of the `recurrence` at `s` and of its `neighbours`, and `A` from the first.
    pub(super) fn iterate<T: Real>(
        &self,
        leaver: &Leaver,
        (recurrence, wave): &Divided<T>,
        neighbours: impl Iterator<Item = Recurrence<T>>,
        plan: Plan,
        s: C64,
        level: Level,
    ) -> Neighbours<T> {
        let seed = Seed::adjoint(recurrence, plan, None);
        let others = neighbours
            .map(|neighbour| neighbour.determinant(&Seed::adjoint(&neighbour, plan, Some(seed.length))));
        let scaled: ScaledValues<T> = std::iter::once(recurrence.determinant(&seed)).chain(others).collect();
        // alpha_k = c (k + 1)(k + 1 + b), and Gamma(1 + b)(1 - exp(2 pi i b)) = 2 pi i exp(i pi b) / Gamma(-b).
        let (k, b) =
            (seed.length as f64, self.features.equation.pole_index(End::Inner, s).unwrap_or_default());
        let ln_alphas =
            k * recurrence.leading().to_f64().ln() + ln_gamma((k + 1.0).into()) + ln_gamma(k + 1.0 + b);
        let ln_regular = C64::new((2.0 * PI).ln(), PI / 2.0) + C64::i() * PI * b - ln_gamma(-b);
        // The Wronskian is 2 K where it was 2 s, and the wave is normalised in x.
        let (stretch, ln_ratio) =
            (leaver.stretch_at_scri, || (self.features.decay_rate(s) / s).rough_logarithm());
        let [power, ln_wave] = wave.map_or([C64::ZERO; 2], |wave| {
            [2.0 * wave.nu, ln_ratio() - wave.a / stretch - wave.nu * stretch.ln()]
        });
        let at_scri = leaver.power_at_scri[0] + leaver.power_at_scri[1] * s + power;
        let ln_at_scri = recurrence.ln_to_jost(at_scri) + leaver.ln_conformal + ln_wave;
        let ln_factor = seed.logarithm - ln_alphas + ln_regular + ln_at_scri;
        let logarithm = scaled[0].0.rough_logarithm() + scaled[0].1 as f64 * LN_2 + ln_factor;
        let work = (plan.cost + 4.0 * k) / 2.0 * level.precision.cost() * scaled.len() as f64;
        Neighbours { scaled, first: JostValue { logarithm, noise: f64::EPSILON * ln_alphas.l1_norm(), work } }
    }
}
