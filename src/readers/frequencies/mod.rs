//! A table of frequencies as claims.

mod guesses;
mod headings;
mod layout;
mod problems;
mod wide;

use super::numbers::{Stated, complex, float, is_failure, stated};
use super::sheet::{self, Record, exact};
use super::text::load;
use crate::library::check::Figure;
use crate::library::modes::SOLAR_TIME;
use crate::library::number::whole_number;
use crate::library::overtones::MOST_OVERTONE;
use crate::{Claim, Family, Field, Unit};
use headings::{Heading, Quantity, Scale};
use hyperqnm_model::{Hole, Result, refuse, within};
use hyperqnm_numeric::Exact;
use layout::Layout;
pub(crate) use problems::Defaults;
use problems::Labels;

/// No mode that is given in physical units has a smaller frequency or damping than this, in units of `1 / M`.
const LEAST_RATE: f64 = 2e-3;

/// What the user says of a table.
pub(crate) struct Conventions<'a> {
    pub columns: Option<&'a str>,
    pub unit: Option<Unit>,
    pub solar_masses: Option<Exact>,
    /// The relative deviation that is allowed, in place of what the digits claim.
    pub tolerance: Option<Exact>,
}

/// The number in a cell; none if it has no digit, or says that the computation failed.
fn figure(cell: &str) -> Result<Option<Figure>> {
    if is_failure(cell) || !cell.contains(|c: char| c.is_ascii_digit()) {
        return Ok(None);
    }
    let Stated { decimal, error } = stated(cell)?;
    Ok(Some(Figure::new(decimal)?.uncertain_by(&error.unwrap_or_default())))
}

/// The columns of the frequency, and their conventions.
struct Frequency {
    /// Those of the real and the imaginary part, which may be one.
    quantities: [Quantity; 2],
    scales: [Scale; 2],
    is_negated: bool,
}

/// Hertz, and seconds or milliseconds, if a frequency and a damping time without units are of the size of a mode's in those.
fn physical_scales(record: &Record, solar_masses: f64) -> Option<[Scale; 2]> {
    let [frequency, time] =
        [Quantity::Frequency, Quantity::DampingTime].map(|own| record.parsed(own.name(), float).ok());
    let (cycles, damping) =
        (frequency?.abs() * solar_masses * SOLAR_TIME, solar_masses * SOLAR_TIME / time?.abs());
    (cycles > LEAST_RATE)
        .then_some([Scale::Physical(0), Scale::Physical(if damping > LEAST_RATE { 0 } else { -3 })])
}

impl Frequency {
    fn new(record: &Record, unit: Option<Unit>, solar_masses: Option<Exact>) -> Result<Self> {
        let first = |choices: &[Quantity]| choices.iter().copied().find(|own| record.has_column(own.name()));
        let re = first(&[Quantity::Real, Quantity::Frequency]).unwrap_or(Quantity::Omega);
        let quantities = [re, first(&[Quantity::Imaginary, Quantity::DampingTime]).unwrap_or(re)];
        let headings = |own: Quantity| record.headings(own.name()).filter_map(Heading::parse);
        let [re, im] = quantities.map(|own| headings(own).find_map(|heading| heading.scale));
        let is_bare = re.or(im).is_none()
            && unit.is_none()
            && quantities == [Quantity::Frequency, Quantity::DampingTime];
        let guessed =
            solar_masses.filter(|_| is_bare).and_then(|mass| physical_scales(record, mass.to_f64()));
        let [re, im] = guessed.map_or([re, im], |scales| scales.map(Some));
        let scale = |own: Option<Scale>, other: Option<Scale>| match (own, other) {
            (Some(Scale::Physical(power)), _) => Scale::Physical(power),
            (None, Some(Scale::Physical(_))) => Scale::Physical(0),
            _ => unit.map(Scale::Geometric).or(own).or(other).unwrap_or(Scale::Geometric(Unit::Mass)),
        };
        let scales = [scale(re, im), scale(im, re)];
        if scales[0] != scales[1] && !matches!(scales, [Scale::Physical(_), Scale::Physical(_)]) {
            refuse!(
                "the two parts of the frequency have different units; say which holds with --unit or --columns"
            );
        }
        let is_negated =
            quantities[1] == Quantity::Imaginary && headings(quantities[1]).any(|own| own.is_negated);
        Ok(Self { quantities, scales, is_negated })
    }

    fn figures(&self, record: &Record) -> Result<Option<[Figure; 2]>> {
        let names = self.quantities.map(Quantity::name);
        let cells = names.map(|name| record.text(name).unwrap_or_default().to_owned());
        let cells = match names[0] == names[1] {
            true => complex(&cells[0]).unwrap_or_else(|| [cells[0].clone(), "0".to_owned()]),
            false => cells,
        };
        let [re, im] = [0, 1].map(|k| within(format_args!("column {}", names[k]), figure(&cells[k])));
        Ok(re?.zip(im?).map(Into::into))
    }

    /// The parts as those of omega, in a geometric unit.
    fn converted(&self, [re, im]: [Figure; 2], solar_masses: Option<Exact>) -> Result<[Figure; 2]> {
        let (is_time, minus) = (self.quantities[1] == Quantity::DampingTime, Exact::from(-1));
        let im = if is_time { im.inverse()? } else { im };
        let im = if is_time || self.is_negated { im.times(&minus) } else { im };
        let [Scale::Physical(of_re), Scale::Physical(of_im)] = self.scales else { return Ok([re, im]) };
        let Some(mass) = solar_masses.filter(|mass| *mass > 0.into()) else {
            refuse!(
                "frequencies in Hz need the positive mass of the hole in solar masses: give --mass, or a column mass"
            );
        };
        let factor = |constant: f64, power: i64| {
            &(&Exact::from_f64(constant).unwrap_or_default() * &mass) * &Exact::power_of_ten(power)
        };
        let of_cycles = SOLAR_TIME * std::f64::consts::TAU;
        Ok([
            re.times(&factor(of_cycles, of_re)),
            im.times(&if is_time { factor(SOLAR_TIME, -of_im) } else { factor(of_cycles, of_im) }),
        ])
    }

    fn unit(&self) -> Unit {
        if let Scale::Geometric(unit) = self.scales[0] { unit } else { Unit::Mass }
    }

    /// What is not as in our own tables.
    fn remark(&self) -> Option<String> {
        let of_unit = match self.scales[0] {
            Scale::Geometric(Unit::Mass) => None,
            Scale::Geometric(Unit::Radius) => Some("the frequencies are in the unit of r".to_owned()),
            Scale::Geometric(unit) => Some(format!("the frequencies are {unit} omega")),
            Scale::Physical(_) => {
                let times = if self.scales[1] == Scale::Physical(-3) { ", and the times in ms" } else { "" };
                Some(format!("the frequencies are in Hz{times}"))
            }
        };
        let of_damping = match self.quantities[1] {
            Quantity::DampingTime => Some("the damping time is -1/Im omega"),
            _ => self.is_negated.then_some("the second part is -Im omega"),
        };
        of_unit
            .into_iter()
            .chain(of_damping.map(str::to_owned))
            .reduce(|all, next| format!("{all}, and {next}"))
    }
}

/// The separation constant of a row, if it has one.
fn separation(record: &Record) -> Result<Option<[Figure; 2]>> {
    let whole = record
        .text("separation")
        .map(|cell| complex(cell).unwrap_or_else(|| [cell.to_owned(), "0".to_owned()]));
    let parts = record
        .text("re_separation")
        .map(|re| [re, record.text("im_separation").unwrap_or("0")].map(str::to_owned));
    let Some([re, im]) = whole.or(parts) else { return Ok(None) };
    within("the separation constant", figure(&re).and_then(|re| Ok(re.zip(figure(&im)?).map(Into::into))))
}

fn claim(
    record: &Record,
    labels: &mut Labels,
    frequency: &Frequency,
    conventions: &Conventions,
) -> Result<Claim> {
    let problem = labels.problem(record)?;
    let n = record.label("n").map(|n| whole_number("n", &exact("n", n)?, 0..=MOST_OVERTONE)).transpose()?;
    let bound = |name: &str| record.text(name).and_then(|cell| exact(name, cell).ok());
    let stated_error = bound("trust").or(bound("error")).unwrap_or_default();
    let mut error = bound("error").unwrap_or_default();
    if record.has_column("track") {
        // In our own tables it is that of s, and covers omega's.
        let hole = problem.0.spacetime();
        error = &error
            * &Exact::from_f64(hole.per_s::<f64>(frequency.unit()) / hole.width::<f64>()).unwrap_or_default();
    }
    let trust =
        record.text("trust").filter(|cell| !is_failure(cell)).map(|cell| exact("trust", cell)).transpose()?;
    let bounded = |figure: Figure| match &trust {
        Some(trust) => figure.trusted_to(trust),
        None => Ok(figure.uncertain_by(&error)),
    };
    let figures = match frequency.figures(record)? {
        Some([re, im]) => {
            let solar_masses = match frequency.scales[0] {
                Scale::Physical(_) => labels.number(record, "mass")?.or(conventions.solar_masses.clone()),
                Scale::Geometric(_) => None,
            };
            Some(frequency.converted([bounded(re)?, bounded(im)?], solar_masses)?)
        }
        None => None,
    };
    let may_be_cyclic =
        frequency.quantities[0] == Quantity::Frequency && matches!(frequency.scales[0], Scale::Geometric(_));
    let mut claim =
        Claim::of(&problem, n.map(|n| n as usize), figures, may_be_cyclic).in_unit(frequency.unit());
    if let Some(family) = labels.text(record, "family") {
        claim = claim.in_family(family.parse::<Family>()?);
    }
    if record.has_column("transmission") {
        let share = within("column transmission", figure(record.text("transmission").unwrap_or_default()))?;
        claim = claim.of_transmission(share.map(bounded).transpose()?);
    }
    if let Some([re, im]) = separation(record)? {
        claim =
            claim.with_separation_figures([re.uncertain_by(&stated_error), im.uncertain_by(&stated_error)]);
    }
    conventions.tolerance.iter().try_fold(claim, Claim::within)
}

/// The names in the expressions of the hole and the field that a column may set.
fn parameter_names(defaults: &Defaults) -> Vec<String> {
    let mut names: Vec<String> =
        defaults.hole.parameters.iter().map(|parameter| parameter.0.clone()).collect();
    let potential =
        if let Field::Custom(potential) = &defaults.field { Some(potential.as_str()) } else { None };
    for name in defaults.hole.names_in_use(potential) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

/// The claims of a file, and what the user should know of how it was read.
pub(crate) fn read(
    path: &str,
    defaults: &Defaults,
    conventions: &Conventions,
) -> Result<(Vec<Claim>, Vec<String>)> {
    let may_spin = matches!(&defaults.hole.hole, Hole::Kappa(kappa) if kappa.is_zero());
    let layout =
        Layout { parameters: parameter_names(defaults), lowest_ell: defaults.field.lowest_ell(), may_spin };
    let (mut labels, mut frequency) = (Labels::new(defaults, &layout.parameters), None);
    let text = load(path)?;
    let long = within(path, if conventions.columns.is_none() { layout.lengthened(&text) } else { Ok(None) })?;
    let original =
        |line: usize| long.as_ref().and_then(|long| long.lines.get(line - 1).copied()).unwrap_or(line);
    let source = (long.as_ref().map_or(&text, |long| &long.text).as_str(), &original as _);
    let read = |record: &Record| {
        let first = || {
            let mass =
                record.label("mass").or(record.setting("mass")).and_then(|cell| exact("mass", cell).ok());
            Frequency::new(record, conventions.unit, mass.or(conventions.solar_masses.clone()))
        };
        let known = frequency.take().map_or_else(first, Ok)?;
        claim(record, &mut labels, frequency.insert(known), conventions)
    };
    let mut sheet = within(path, sheet::parse(source, &layout, conventions.columns, read))?;
    sheet.remarks.extend(long.iter().flat_map(|long| long.remarks.clone()));
    sheet.remarks.extend(frequency.and_then(|frequency| frequency.remark()));
    let set = labels
        .settings
        .iter()
        .map(|name| name.trim_start_matches("parameter_"))
        .collect::<Vec<_>>()
        .join(", ");
    sheet.remarks.extend((!set.is_empty()).then(|| format!("lines above the rows set {set}")));
    Ok((sheet.values, sheet.remarks))
}
