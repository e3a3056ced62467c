//! The path of the cut integral, and its panels.
//!
//! Poles lie almost on the negative axis, so the path follows it only from 0 to `-s0`, short of the first
//! of them. That part carries the tail, to its own relative accuracy. It then rises at 45 degrees and
//! runs left at a height that keeps clear of the ringing modes.

use hyperqnm_numeric::C64;

/// The path keeps at least this far from any ringing mode.
const CLEARANCE: f64 = 0.015;
/// E-folds of `exp(s tau)` along the first panel off the axis, at the latest time when it matters.
const FIRST_SWING: f64 = 8.0;

/// A straight piece of the path.
#[derive(Clone, Copy, Debug)]
pub(super) struct Panel {
    pub from: C64,
    pub to: C64,
}

impl Panel {
    pub fn length(&self) -> f64 {
        (self.to - self.from).norm()
    }

    pub fn middle(&self) -> C64 {
        (self.from + self.to) / 2.0
    }

    pub fn is_on_axis(&self) -> bool {
        self.from.im == 0.0 && self.to.im == 0.0
    }

    /// Two halves; at the branch point, a quarter and the rest.
    pub fn split(&self) -> [Self; 2] {
        let cut = if self.from == 0.0.into() { self.to / 4.0 } else { self.middle() };
        [Self { to: cut, ..*self }, Self { from: cut, ..*self }]
    }
}

#[derive(Clone, Debug)]
pub(super) struct Path {
    /// `s0`; no pole lies on the axis within `1.6 s0` of the origin.
    pub lift_off: f64,
    pub height: f64,
    modes: Vec<C64>,
}

impl Path {
    pub fn new(lift_off: f64, modes: Vec<C64>) -> Self {
        let damped = || modes.iter().filter(|s| s.re < 0.0);
        let mut height = (0.5 * damped().map(|s| s.im).fold(1.0, f64::min)).max(0.06);
        while damped().any(|s| (s.im - height).abs() < CLEARANCE) {
            height += CLEARANCE;
        }
        Self { lift_off, height, modes }
    }

    /// Whether the path passes between the pole `s` and the axis, so that its residue counts separately.
    pub fn passes_below(&self, s: C64) -> bool {
        s.im > (-s.re - self.lift_off).min(self.height)
    }

    fn clearance(&self, s: C64) -> f64 {
        let to_axis_poles = (s - s.re.min(-1.6 * self.lift_off)).norm().max(0.02 * self.lift_off);
        self.modes.iter().map(|mode| (s - mode).norm()).fold(to_axis_poles.min(s.norm()), f64::min)
    }

    /// Halves `panel` until it is no longer than twice the distance to any pole.
    fn fit(&self, panel: Panel, panels: &mut Vec<Panel>) {
        let points = [panel.from, panel.middle(), panel.to];
        let room = points.map(|s| self.clearance(s));
        if panel.length() > (2.0 * room[1]).min(4.0 * room[0]).min(4.0 * room[2]).max(1e-9 * self.lift_off) {
            panel.split().into_iter().for_each(|half| self.fit(half, panels));
        } else if panel.length() > 0.0 {
            panels.push(panel);
        }
    }

    /// The panels from 0 to `Re s = -depth`, for times up to `latest`. With `land` they end on the axis.
    pub fn panels(&self, depth: f64, land: bool, latest: f64) -> Vec<Panel> {
        let on_axis = depth.min(self.lift_off);
        let mut panels = vec![Panel { from: 0.0.into(), to: (-on_axis).into() }];
        while panels[0].length() * latest.max(1.0) > 0.1 {
            let halves = panels[0].split();
            panels.splice(..1, halves);
        }
        panels.retain(|panel| panel.length() > 0.0);
        let rise = (depth - on_axis).min(self.height);
        let on_ray = |up: f64| C64::new(-on_axis - up, up);
        let mut corners = vec![on_ray(0.0)];
        let first = FIRST_SWING / latest.min(100.0 / self.lift_off).max(1e-3);
        corners.extend(
            std::iter::successors(Some(first), |up| Some(3.0 * up))
                .take_while(|&up| 1.5 * up < rise)
                .map(on_ray),
        );
        corners.extend([on_ray(rise), C64::new(-depth, rise)]);
        corners.extend(land.then_some(C64::from(-depth)));
        corners.windows(2).for_each(|pair| self.fit(Panel { from: pair[0], to: pair[1] }, &mut panels));
        panels
    }
}
