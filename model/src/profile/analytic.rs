//! Profiles that are no fractions: programs in `x`, evaluated by series arithmetic.
//!
//! A program divides out the zeros that its parts have at the ends. Beside an end that would cancel, so there
//! the function is its Taylor series at that end. If it has none, the parts that do are its inputs, each with its own.

use super::antiderivative::Antiderivative;
use super::fading::Fading;
use crate::End;
use crate::expression::{Demand, Instruction, SharedProgram, Site};
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Double, Real, Wide, Zero};
use std::any::Any;
use std::f64::consts::{LN_2, PI};
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, OnceLock};

/// The series at an end serves for centres within this share of its radius of convergence.
const NEAR_SHARE: f64 = 0.125;
/// It has all its digits within this share.
const SERIES_SHARE: f64 = 0.5;
/// The coefficients from which that radius is estimated.
const PROBED: std::ops::Range<usize> = 12..32;
/// It is then shrunk by this factor, at most that often, until the function gains no more than these digits on the
/// circle, which is tested at this many points of its upper half.
const SHRINKING: f64 = 0.8;
const MOST_TRIALS: usize = 60;
const GROWTH_DIGITS: f64 = 3.0;
const CIRCLE_POINTS: u32 = 12;

/// Parts that fade are left out where they are this many times further below 1 than the arithmetic reaches, and then
/// this much deeper. So they are still negligible wherever a series from there is summed.
const FADED: [f64; 2] = [3.0, 0.5];
/// In the range of `f64`, a limit at an end is the value at this distance from it.
const NEAREST: f64 = 1e-100;

/// The series at one site in one arithmetic.
type Stored = (Site, Arc<dyn Any + Send + Sync>);
/// What sees the arguments of which a program makes demands.
type Observer<'a, 'b, T> = Option<&'a mut (dyn FnMut(Demand, &[Complex<T>]) + 'b)>;

/// A function that is `whole` until its fading parts have died out towards an end, and from there on what is left.
#[derive(Debug)]
pub(super) struct Faded {
    pub whole: Arc<Analytic>,
    pub ends: [Option<(Fading, Arc<Analytic>)>; 2],
}

/// A series that a program is given.
#[derive(Clone, Debug)]
pub(super) enum Input {
    /// `x` or `u`, to full relative accuracy, and whether the function of it has a series at that end.
    Distance(End, bool),
    Function(Arc<Analytic>),
    Faded(Arc<Faded>),
    /// `r*`, with the `p` that it is the integral of.
    Tortoise(Arc<(Antiderivative, Analytic)>),
}

impl Input {
    fn has_series(&self, end: End) -> bool {
        match self {
            Self::Distance(own, has_series) => *has_series || *own != end,
            Self::Function(function) => function.has_series[end as usize],
            Self::Faded(faded) => match &faded.ends {
                ends if ends[end as usize].is_some() => false,
                _ => faded.whole.has_series[end as usize],
            },
            Self::Tortoise(parts) => parts.0.reaches[end as usize] > 0.0,
        }
    }

    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Distance(a, p), Self::Distance(b, q)) => (a, p) == (b, q),
            (Self::Function(a), Self::Function(b)) => Arc::ptr_eq(a, b),
            (Self::Faded(a), Self::Faded(b)) => Arc::ptr_eq(a, b),
            (Self::Tortoise(a), Self::Tortoise(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }

    fn series<T: Real>(
        &self,
        (end, offset): (End, Complex<T>),
        step: Complex<T>,
        length: usize,
        observe: Observer<T>,
    ) -> Series<T> {
        let function = match self {
            Self::Distance(End::Outer, _) => return vec![offset + T::from_int(end as i64), step],
            Self::Distance(End::Inner, _) => return vec![-offset + T::from_int(1 - end as i64), -step],
            Self::Tortoise(parts) => {
                let speed = |end, offset, step, length| parts.1.series(end, offset, step, length);
                return parts.0.series(speed, (end, offset), step, length);
            }
            Self::Function(function) => function,
            Self::Faded(faded) => faded.at(end, offset.to_c64(), T::BITS),
        };
        let series = match observe {
            Some(observe) => return function.run((end, offset), step, length, Some(observe)),
            None => function.series(end, offset, step, length),
        };
        if T::BITS >= Wide::<3>::BITS
            || !matches!(self, Self::Faded(_))
            || series.iter().all(|term| term.is_number())
        {
            return series;
        }
        // A part is beyond the range of f64, as cosh(r) soon is.
        function
            .series::<Wide<3>>(end, offset.convert(), step.convert(), length)
            .iter()
            .map(|c| c.convert())
            .collect()
    }
}

impl Faded {
    /// The function that serves at `x = end + offset`, in an arithmetic of these `bits`.
    fn at(&self, end: End, offset: C64, bits: u32) -> &Arc<Analytic> {
        let [x, u] = [offset + f64::from(end as u8), f64::from(1 - end as u8) - offset];
        let efolds = FADED[0] * f64::from(bits) * LN_2;
        let has_faded = |(side, distance): &(usize, C64)| {
            let depth = self.ends[*side].as_ref().map(|(fading, _)| fading.depth(efolds) + FADED[1]);
            depth.is_some_and(|depth| distance.l1_norm() < NEAREST || (distance.finv().re - 1.0).ln() > depth)
        };
        let side = [x, u].into_iter().enumerate().find(has_faded);
        side.and_then(|(side, _)| self.ends[side].as_ref()).map_or(&self.whole, |(_, rest)| rest)
    }
}

/// A function of `x` that is given by a program.
#[derive(Debug)]
pub struct Analytic {
    pub(super) program: Vec<Instruction>,
    pub(super) inputs: Vec<Input>,
    shared: OnceLock<SharedProgram>,
    /// Whether it has a Taylor series at each end.
    pub(super) has_series: [bool; 2],
    divides_at_middle: bool,
    /// At the two ends, and in the middle.
    radii: [OnceLock<f64>; 3],
    /// Entries are added whole, so a panic cannot leave it broken.
    site_series: AssertUnwindSafe<Mutex<Vec<Stored>>>,
}

/// The nearer end of a site or any other `x`, and the offset from that.
pub(super) fn nearer_end<T: Real>(x: C64) -> (End, Complex<T>) {
    let end = if x.re < 0.5 { End::Outer } else { End::Inner };
    (end, Complex::from_c64(x - f64::from(end as u8)))
}

impl Analytic {
    pub(super) fn new(program: Vec<Instruction>, inputs: Vec<Input>) -> Self {
        Self {
            has_series: [End::Outer, End::Inner].map(|end| inputs.iter().all(|input| input.has_series(end))),
            divides_at_middle: program.iter().any(|step| matches!(step, Instruction::Lower(Site::Middle, _))),
            program,
            inputs,
            shared: OnceLock::new(),
            radii: Default::default(),
            site_series: AssertUnwindSafe(Mutex::default()),
        }
    }

    /// The program's series at `x = end + offset + step t`. `observe` sees what is divided by, or raised to a power.
    pub(super) fn run<T: Real>(
        &self,
        point: (End, Complex<T>),
        step: Complex<T>,
        length: usize,
        observe: Observer<T>,
    ) -> Series<T> {
        let [series] = self.results(point, step, length, observe);
        series
    }

    /// The same for a program that has `N` results.
    pub(super) fn results<T: Real, const N: usize>(
        &self,
        point @ (end, offset): (End, Complex<T>),
        step: Complex<T>,
        length: usize,
        mut observe: Observer<T>,
    ) -> [Series<T>; N] {
        let x = offset + T::from_int(end as i64);
        let program = self.shared.get_or_init(|| SharedProgram::new(&self.program));
        let lost = program.instructions().map(|instruction| match *instruction {
            Instruction::Lower(site, power) if x == T::from_f64(site.position()).into() => power,
            Instruction::Derivative => 1,
            _ => 0,
        });
        let (variables, longer) = ([vec![x, step], Vec::new(), Vec::new()], length + lost.sum::<usize>());
        let inputs: Vec<Series<T>> = self
            .inputs
            .iter()
            .map(|input| input.series(point, step, longer, observe.as_deref_mut()))
            .collect();
        let mut results = program.series(&variables, &inputs, longer, observe.unwrap_or(&mut |_, _| {}));
        results.iter_mut().for_each(|series| series.truncate(length));
        results
    }

    /// The program's value, or its series in steps of 1, at a point that need not be accurate beside an end.
    pub(super) fn rough(&self, x: C64, length: usize, observe: Observer<f64>) -> Series<f64> {
        self.run(nearer_end(x), 1.0.into(), length, observe)
    }

    fn at_site<T: Real>(&self, site: Site, step: Complex<T>, length: usize) -> Series<T> {
        self.run(nearer_end(site.position().into()), step, length, None)
    }

    /// The radius of convergence at a site by the root test, but at most 1, and no more than where the function
    /// grows wildly.
    fn radius(&self, site: Site) -> f64 {
        let radius = || {
            let series = self.at_site::<Wide<3>>(site, Wide::from_int(1).into(), PROBED.end);
            let logs: Vec<f64> = series.iter().map(|c| c.modulus().log10_abs()).collect();
            let size = logs.iter().take(3).copied().fold(f64::NEG_INFINITY, f64::max).max(0.0);
            let roots = PROBED.filter_map(|k| Some(10f64.powf((size - logs.get(k)?) / k as f64)));
            // The flank of a narrow bump has tiny first terms. Only a bound on the circle bounds the later ones.
            let is_bounded = |radius: &f64| {
                let angles = (0..=CIRCLE_POINTS).map(|k| PI * f64::from(k) / f64::from(CIRCLE_POINTS));
                let mut circle = angles.map(|angle| C64::from_polar(*radius, angle) + site.position());
                circle.all(|x| self.rough(x, 1, None)[0].norm().log10() <= size + GROWTH_DIGITS)
            };
            let without_series =
                [End::Outer, End::Inner].into_iter().filter(|&end| !self.has_series[end as usize]);
            let room = without_series.map(|end| (site.position() - f64::from(end as u8)).abs());
            let first = SHRINKING * roots.chain(room).fold(1.0 / SHRINKING, f64::min);
            let trials = std::iter::successors(Some(first), |radius| Some(SHRINKING * radius));
            trials.take(MOST_TRIALS).find(is_bounded).unwrap_or(first)
        };
        *self.radii[if let Site::End(end) = site { end as usize } else { 2 }].get_or_init(radius)
    }

    /// The series at `site`, in units of its radius.
    fn site_series<T: Real>(&self, site: Site) -> Arc<Series<T>> {
        let stored = || self.site_series.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let known =
            stored().iter().filter(|entry| entry.0 == site).find_map(|entry| entry.1.clone().downcast().ok());
        known.unwrap_or_else(|| {
            let length = (f64::from(T::BITS + 8) / -SERIES_SHARE.log2()) as usize;
            let series = Arc::new(self.at_site(site, T::from_f64(self.radius(site)).into(), length));
            stored().push((site, series.clone()));
            series
        })
    }

    /// The highest degree of a polynomial in it or in a part of it.
    pub(super) fn degree(&self) -> usize {
        let of_instruction = |instruction: &Instruction| match instruction {
            Instruction::Polynomial(polynomial) => polynomial.degree(),
            _ => 0,
        };
        let of_input = |input: &Input| match input {
            Input::Function(function) => function.degree(),
            Input::Faded(faded) => faded.whole.degree(),
            Input::Tortoise(parts) => parts.1.degree(),
            Input::Distance(..) => 0,
        };
        self.program.iter().map(of_instruction).chain(self.inputs.iter().map(of_input)).max().unwrap_or(0)
    }

    /// Whether it or a part of it divides a zero out at `x = 1/2`.
    pub(super) fn has_throat(&self) -> bool {
        self.divides_at_middle
            || self.inputs.iter().any(|input| matches!(input, Input::Function(part) if part.has_throat()))
    }

    /// The site whose series serves at `x = end + offset`, if any does.
    pub(super) fn site_near(&self, end: End, offset: C64) -> Option<Site> {
        let sites = [
            self.has_series[end as usize].then_some((Site::End(end), offset)),
            self.divides_at_middle.then(|| (Site::Middle, offset + f64::from(end as u8) - 0.5)),
        ];
        let is_near = |&(site, offset): &(Site, C64)| offset.length() <= NEAR_SHARE * self.radius(site);
        sites.into_iter().flatten().find(is_near).map(|pair| pair.0)
    }

    /// The series at `x = site + offset + step t`, from that at the site.
    fn recentred<T: Real>(
        &self,
        site: Site,
        offset: Complex<T>,
        step: Complex<T>,
        length: usize,
    ) -> Series<T> {
        let radius = self.radius(site);
        let [distance, stride] = [offset, step].map(|z| z.length() / radius);
        if distance == 0.0 && stride > SERIES_SHARE {
            return self.at_site(site, step, length);
        }
        let needed = (f64::from(T::BITS + 8) / -(distance + stride).min(SERIES_SHARE).log2()) as usize + 3;
        let inverse = T::one() / T::from_f64(radius);
        // A limit is taken so near the site that a few terms serve, and in so many digits that the whole series is costly.
        let mut local = match distance + stride > 0.0 {
            true => self.site_series::<T>(site).iter().take(needed).copied().collect(),
            false => self.at_site(site, T::from_f64(radius).into(), needed + length),
        };
        series::recentre_first(&mut local, offset * inverse, step * inverse, length);
        local
    }

    /// The Taylor series in `t` at `x = end + offset + step t`, where `end` is the nearer one. At an end that has no
    /// series, it is the limit there.
    pub(super) fn series<T: Real>(
        &self,
        end: End,
        offset: Complex<T>,
        step: Complex<T>,
        length: usize,
    ) -> Series<T> {
        if offset.is_zero() && !self.has_series[end as usize] {
            let nearest = T::from_f64(NEAREST).pow_int((T::BITS / Double::BITS).max(1).into());
            let beside = Complex::from(if end == End::Outer { nearest } else { -nearest });
            return self.run((end, beside), beside, 1, None);
        }
        match self.site_near(end, offset.to_c64()) {
            Some(site) => {
                let from_site = offset + T::from_f64(f64::from(end as u8) - site.position());
                self.recentred(site, from_site, step, length)
            }
            None => self.run((end, offset), step, length, None),
        }
    }

    /// The same on the real axis, with no digit lost to the program's cancellations.
    pub(super) fn real_series<T: Real>(&self, end: End, offset: T, step: T, length: usize) -> Series<T> {
        fn wider<T: Real, U: Real>(
            function: &Analytic,
            end: End,
            [offset, step]: [T; 2],
            length: usize,
        ) -> Series<T> {
            let series = function.run::<U>(
                (end, offset.convert::<U>().into()),
                step.convert::<U>().into(),
                length,
                None,
            );
            series.iter().map(|c| c.convert()).collect()
        }
        let is_near = offset.is_zero() || self.site_near(end, offset.to_f64().into()).is_some();
        match T::BITS {
            bits if !is_near && bits < Double::BITS => wider::<T, Double>(self, end, [offset, step], length),
            bits if !is_near && bits < Wide::<3>::BITS => {
                wider::<T, Wide<3>>(self, end, [offset, step], length)
            }
            _ if offset.is_zero() && self.has_series[end as usize] => {
                self.at_site(Site::End(end), step.into(), length)
            }
            _ => self.series(end, offset.into(), step.into(), length),
        }
    }

    /// Its parts that fade towards `end`.
    pub(super) fn fading(&self, end: End) -> Option<Fading> {
        let of_input = |input: &Input| match input {
            Input::Function(function) => function.fading(end),
            Input::Faded(faded) => faded.ends[end as usize].as_ref().map(|(fading, _)| fading.clone()),
            _ => None,
        };
        self.inputs.iter().filter_map(of_input).reduce(|a, b| a.joined(&b))
    }

    /// The function that it is once those have died out, everywhere; without an end, the one that it is before.
    pub(super) fn beyond(self: &Arc<Self>, end: Option<End>) -> Arc<Self> {
        let replaced = |input: &Input| match (input, end) {
            (Input::Function(function), _) => Input::Function(function.beyond(end)),
            (Input::Faded(faded), None) => Input::Function(faded.whole.clone()),
            (Input::Faded(faded), Some(end)) => faded.ends[end as usize]
                .as_ref()
                .map_or(input.clone(), |(_, rest)| Input::Function(rest.clone())),
            _ => input.clone(),
        };
        match self.has_series {
            [true, true] => self.clone(),
            _ => Arc::new(Self::new(self.program.clone(), self.inputs.iter().map(replaced).collect())),
        }
    }
}
