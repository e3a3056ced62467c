//! Two profiles that are evaluated together, so that what they have in common is computed once.

use super::analytic::Analytic;
use super::function::Profile;
use crate::End;
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{Complex, ComplexExt, Real, Zero};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) struct Pair<T> {
    pub profiles: [Profile<T>; 2],
    /// One program with both results, if both are programs.
    joint: Option<Arc<Analytic>>,
}

impl<T: Real> Pair<T> {
    pub fn new(profiles: [Profile<T>; 2]) -> Self {
        let are_programs = profiles.iter().all(|profile| matches!(profile, Profile::Analytic(_)));
        Self { joint: are_programs.then(|| Profile::joined(&profiles.each_ref(), [])), profiles }
    }

    /// The [series](Profile::series) of each.
    pub fn series(&self, end: End, offset: Complex<T>, step: Complex<T>, length: usize) -> [Series<T>; 2] {
        let runs_its_program = |profile: &Profile<T>| matches!(profile, Profile::Analytic(function) if function.site_near(end, offset.to_c64()).is_none());
        match self.joint.as_ref().filter(|_| !offset.is_zero() && self.profiles.iter().all(runs_its_program))
        {
            Some(joint) => joint.results((end, offset), step, length, None),
            None => self.profiles.each_ref().map(|profile| profile.series(end, offset, step, length)),
        }
    }
}
