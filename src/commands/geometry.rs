//! `geometry`: the slices and their conformal metric.

use crate::error::Result;
use crate::input::Options;
use crate::output::printing::Printer;
use crate::output::table::units;
use crate::{Answer, Column, Table};
use hyperqnm_model::geometry::slice_point;
use hyperqnm_model::{Field, Problem};
use hyperqnm_numeric::{Exact, Precise, Real, Wide, monitor};

/// Digits for which the 56 of three limbs leave enough in hand.
const NARROW_DIGITS: f64 = 35.0;

fn cells<T: Real>(problem: &Problem, sigma: &Exact, printer: &Printer) -> [String; 6] {
    let point = slice_point::<T>(problem, sigma.to_real());
    let or_infinite =
        |value: Option<T>, infinite: &str| value.map_or(infinite.to_owned(), |value| printer.value(value));
    let [time_time, time_space, space_space] = point.metric.map(|component| printer.value(component));
    [
        or_infinite(point.r, "inf"),
        printer.value(point.rho),
        or_infinite(point.height, "-inf"),
        time_time,
        time_space,
        space_space,
    ]
}

pub(super) fn run(options: &Options) -> Result<Answer> {
    options.require_one_problem()?;
    options.fields().and(options.multipoles())?;
    // The slices are the same for every field.
    let problem = options.problem_for(options.spacetimes()?.swap_remove(0), Field::Scalar, 0)?;
    let (observers, digits) = (options.observers()?, options.digits()?);
    let metric = ["g_tau_tau", "g_tau_sigma", "g_sigma_sigma"].map(|name| (name, "conformal"));
    let columns = [("sigma", units::SIGMA), ("r", "r+"), ("rho", "2r+"), ("height", units::TIME)]
        .into_iter()
        .chain(metric);
    let mut answer = Answer::new(Table::new(columns.map(|(name, unit)| Column::real(name, unit))));
    if problem.is_bertotti_robinson() {
        answer.warn("at kappa = 1 the Cauchy gauge gives the Bertotti-Robinson spacetime; the columns are in the rescaled time T = (1 - kappa) tau".to_owned());
    } else if let Err(cause) = problem.require_spacelike() {
        answer.warn(cause.0);
    }
    let printer = Printer::new(digits);
    for sigma in &observers {
        monitor::check()?;
        // F cancels beside the horizon, and more so near extremality.
        let distances = [(&Exact::from(1) - sigma).to_f64(), problem.spacetime().gap()];
        let cancelled = distances
            .into_iter()
            .filter(|&distance| distance > 0.0)
            .map(|distance| -3.0 * distance.log10())
            .sum::<f64>();
        let [r, rho, height, time_time, time_space, space_space] = match f64::from(digits) + cancelled {
            ..NARROW_DIGITS => cells::<Wide<3>>(&problem, sigma, &printer),
            _ => cells::<Precise>(&problem, sigma, &printer),
        };
        answer.table.push(&[sigma, &r, &rho, &height, &time_time, &time_space, &space_space]);
    }
    Ok(answer)
}
