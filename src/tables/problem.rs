//! The columns that name the problem of a row.

use super::cell::Cell;
use super::table::Rows;
use super::units;
use crate::Problem;
use hyperqnm_model::Hole;
use hyperqnm_numeric::{Exact, Precise, Wide};
use std::sync::{Arc, Mutex, PoisonError};

/// `kappa` as given or, if the charge was, to more digits than any result depends on.
pub(super) fn kappa(problem: &Problem, digits: u32) -> Cell {
    let (spacetime, digits) = (problem.0.spacetime(), digits.max(12) + 5);
    match &spacetime.description().hole {
        Hole::Kappa(kappa) => kappa.clone().into(),
        _ if digits < 45 => spacetime.kappa::<Wide<3>>().map(|kappa| Cell::label(kappa, digits)).into(),
        _ => spacetime.kappa::<Precise>().map(|kappa| Cell::label(kappa, digits)).into(),
    }
}

pub(super) fn spin(problem: &Problem) -> Option<Exact> {
    problem.0.spacetime().spin().cloned()
}

/// Whether the tables of modes may have a column of this name that is no parameter.
pub(crate) fn is_heading_taken(name: &str) -> bool {
    const TAKEN: &str = "field ell l kappa κ family n re_s im_s re_omega im_omega error status track frequency_hz \
                         damping_time_s parity re_b im_b charge lambda row correct_digits verdict remark trust re_separation \
                         im_separation spin field_mass field_charge growth_time_s";
    let lower = name.to_lowercase();
    TAKEN.split(' ').any(|taken| taken == lower) || lower.starts_with("parameter_")
}

impl<R: 'static> Rows<R> {
    /// Adds `field`, `ell` and `kappa`.
    pub(super) fn with_problem(self, digits: u32, problem: fn(&R) -> &Problem) -> Self {
        // It takes a root to find, and many rows in turn share it.
        let last = Mutex::new(None::<(Problem, Cell)>);
        let remembered = move |row: &R| {
            let mut last = last.lock().unwrap_or_else(PoisonError::into_inner);
            last.take_if(|(known, _)| !Arc::ptr_eq(&known.0, &problem(row).0));
            last.get_or_insert_with(|| (problem(row).clone(), kappa(problem(row), digits))).1.clone()
        };
        self.text("field", move |row| problem(row).field().name())
            .integer("ell", move |row| problem(row).ell())
            .real("kappa", units::KAPPA, remembered)
    }

    fn any(&self, problem: fn(&R) -> &Problem, has: impl Fn(&Problem) -> bool) -> bool {
        self.distinct().any(|row| has(problem(&row)))
    }

    /// Adds `mirror` if the rows are those of mirror modes.
    pub(super) fn with_mirror(self, is_mirror: fn(&R) -> bool) -> Self {
        let has_mirror = self.distinct().any(|row| is_mirror(&row));
        match has_mirror {
            true => self.text("mirror", move |row| if is_mirror(row) { "true" } else { "false" }),
            false => self,
        }
    }

    /// Adds `spin` and `m` if the problems have those, and then the other columns of their holes.
    pub(super) fn with_azimuth_and_hole(mut self, problem: fn(&R) -> &Problem) -> Self {
        if self.any(problem, |own| own.0.is_spinning()) {
            self = self
                .real("spin", units::SPIN, move |row| spin(problem(row)))
                .integer("m", move |row| problem(row).m());
        }
        self.with_static_hole(problem)
    }

    /// The same without `m`.
    pub(super) fn with_hole(mut self, problem: fn(&R) -> &Problem) -> Self {
        if self.any(problem, |own| own.0.is_spinning()) {
            self = self.real("spin", units::SPIN, move |row| spin(problem(row)));
        }
        self.with_static_hole(problem)
    }

    /// Adds the columns of a cosmological constant, of a wall, of a field's mass and charge, and of parameters, if the
    /// problems have those.
    fn with_static_hole(mut self, problem: fn(&R) -> &Problem) -> Self {
        type Value = fn(&Problem) -> Option<Exact>;
        fn de_sitter(problem: &Problem, part: usize) -> Option<Exact> {
            let Hole::DeSitter { charge, cosmological } = &problem.0.spacetime().description().hole else {
                return None;
            };
            Some([charge, cosmological][part].clone())
        }
        fn wall(problem: &Problem, part: usize) -> Option<Exact> {
            problem.0.spacetime().description().interior.wall().map(|values| values[part].clone())
        }
        let of_hole: [(&str, &str, Value); 4] = [
            ("charge", "Q/M", |own| de_sitter(own, 0)),
            ("lambda", "1/M^2", |own| de_sitter(own, 1)),
            ("wall", "", |own| wall(own, 0)),
            ("reflectivity", "", |own| wall(own, 1)),
        ];
        for (name, unit, value) in of_hole {
            if self.any(problem, |own| value(own).is_some()) {
                self = self.real(name, unit, move |row| value(problem(row)));
            }
        }
        if self.any(problem, |own| own.0.is_massive()) {
            self = self.real("field_mass", "", move |row| problem(row).0.matter().mass.clone());
        }
        if self.any(problem, |own| !own.0.matter().charge.is_zero()) {
            self = self.real("field_charge", "", move |row| problem(row).0.matter().charge.clone());
        }
        let parameters =
            self.distinct().next().map(|row| problem(&row).0.spacetime().description().parameters.clone());
        for (index, (name, _)) in parameters.into_iter().flatten().enumerate() {
            // A reader must not take it for another column.
            let heading = if is_heading_taken(&name) { format!("parameter_{name}") } else { name };
            self = self.parameter(heading, move |row| {
                Some(problem(row).0.spacetime().description().parameters.get(index)?.1.clone())
            });
        }
        self
    }
}
