//! The tables of `verify`.

use super::cell::Cell;
use super::observers::ObserverColumns;
use super::table::Rows;
use super::units;
use super::waveforms::with_parts;
use crate::{Experiment, Table, Unit, Verification};
use hyperqnm_compare::{Exponent, ModePair, Residual, Tail, tail_observers};
use hyperqnm_numeric::{Double, Exact, Real};
use hyperqnm_spectral::Side;
use std::sync::Arc;

const MODE_DIGITS: u32 = 12;

type Reading<V> = fn(Residual) -> V;
/// The name of a column, and its cell for a row and the factors of the real and the imaginary part of `s`.
type Source = (&'static str, fn(&ModePair, [Double; 2]) -> Option<Cell>);

pub(crate) fn residuals(columns: &ObserverColumns, verification: &Verification) -> Table {
    let (count, digits) = (verification.experiment.observers.len(), verification.digits + 2);
    let times = verification.findings.waveforms.as_ref().map(|waveforms| waveforms.times.clone());
    let (findings, parts) = (verification.findings.clone(), verification.experiment.problem.0.parts());
    let at = move |(time, column): (usize, usize)| {
        findings.waveforms.as_ref().map(|waveforms| waveforms.rows[time * count + column])
    };
    let methods: [([&str; 3], Reading<Double>); 2] = [
        (["spectral", "re_spectral", "im_spectral"], |row| row.spectral.value()),
        (["timedomain", "re_timedomain", "im_timedomain"], |row| row.timedomain),
    ];
    let sizes: [(&str, Reading<f64>); 2] =
        [("residual", |row| row.residual), ("tolerance", |row| row.tolerance)];
    let mut rows = columns.events(&times.unwrap_or_default());
    for (names, value) in methods {
        let at = at.clone();
        rows = with_parts(rows, columns.parts(&names), move |event| {
            at(event).map(|row| Cell::computed(value(row), digits)).into()
        });
    }
    for (name, size) in sizes {
        let at = at.clone();
        rows = rows.real(name, units::FIELD, move |&(time, series)| {
            Cell::error(
                (0..parts)
                    .filter_map(|part| at((time, parts * series + part)))
                    .map(size)
                    .fold(0.0, f64::hypot),
            )
        });
    }
    rows.table()
}

pub(crate) fn checks(verification: &Verification) -> Table {
    Rows::of(&Arc::new(verification.checks().to_vec()))
        .text("check", |check| check.name)
        .text("verdict", |check| check.verdict.name())
        .text("detail", |check| check.detail.clone())
        .table()
}

pub(crate) fn tails(columns: &ObserverColumns, verification: &Verification) -> Table {
    let Experiment { problem, observers, .. } = &verification.experiment;
    let columns = columns.with_observers(
        tail_observers(&problem.0, observers).into_iter().step_by(problem.0.parts()).collect(),
    );
    let observers = 0..columns.len();
    let tails: Vec<Option<Tail>> =
        observers.map(|observer| verification.tails().get(observer).cloned()).collect();
    let (overall, cell) =
        (verification.checks()[1].verdict, |exponent: Exponent| Cell::Exponent(exponent.value));
    columns
        .locate(Rows::of(&Arc::new(tails)), |row| row.index)
        .real("timedomain_exponent", "", move |tail| tail.as_ref()?.timedomain.map(cell))
        .real("spectral_exponent", "", move |tail| tail.as_ref()?.spectral.map(cell))
        .real("expected_exponent", "", |tail| tail.as_ref()?.expected?.to_string().parse::<Exact>().ok())
        .text("verdict", move |tail| tail.as_ref().map_or(overall, |tail| tail.verdict).name())
        .table()
}

/// The modes of both methods as `s`, or if `is_omega` as frequencies.
pub(crate) fn modes(verification: &Verification, is_omega: bool) -> Table {
    let problem = &verification.experiment.problem.0;
    let (hole, is_complex) = (problem.spacetime(), problem.is_complex());
    let (scale, unit) = match is_omega {
        true => (hole.per_s::<Double>(Unit::Mass), units::of_length_and_rate(hole, Unit::Mass)[1]),
        false => (hole.width::<Double>(), units::RATE),
    };
    let factors = move |pair: &ModePair| {
        let is_reversed = is_complex && (pair.side == Side::Own) != is_omega;
        [scale, if is_reversed { -scale } else { scale }]
    };
    let columns: [Source; 6] = [
        ("re_s", |pair, unit| {
            Some(Cell::computed(
                pair.spectral.as_ref()?.s.value.re.convert::<Double>() * unit[0],
                MODE_DIGITS,
            ))
        }),
        ("im_s", |pair, unit| {
            Some(Cell::computed(
                pair.spectral.as_ref()?.s.value.im.convert::<Double>() * unit[1],
                MODE_DIGITS,
            ))
        }),
        ("re_eigenvalue", |pair, unit| {
            Some(Cell::computed(pair.timedomain?.value.re * unit[0], MODE_DIGITS))
        }),
        ("im_eigenvalue", |pair, unit| {
            Some(Cell::computed(pair.timedomain?.value.im * unit[1], MODE_DIGITS))
        }),
        ("distance", |pair, unit| Some(Cell::error(pair.distance?.0 * unit[0].to_f64()))),
        ("tolerance", |pair, unit| Some(Cell::error(pair.distance?.1 * unit[0].to_f64()))),
    ];
    let rows = Rows::of(&Arc::new(verification.findings.modes.clone())).integer("n", |pair| pair.n);
    // The real part of omega is the imaginary one of s.
    let of_omega = ["im_omega", "re_omega", "im_eigenvalue", "re_eigenvalue", "distance", "tolerance"];
    (columns.into_iter().zip(of_omega))
        .fold(rows, |rows, ((name, cell), other)| {
            rows.real(if is_omega { other } else { name }, unit, move |pair| cell(pair, factors(pair)))
        })
        .text("verdict", |pair| pair.verdict.name())
        .table()
}
