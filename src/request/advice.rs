//! What was meant by a flag that a command does not have, and which flag answers a refusal.

use super::options::Options;
use crate::Command;
use crate::library::unit::OTHER_MASS_REMEDY;
use hyperqnm_model::{Error, Remedy};

/// Flags with what people write for them. The first that the command has is meant.
const SYNONYMS: [(&str, &str); 16] = [
    ("overtones", "n overtone nmax n-max modes"),
    ("ell", "l L multipole"),
    ("azimuthal", "m emm"),
    ("spin", "a chi kerr j"),
    ("charge", "q Q"),
    ("field", "s spin-weight perturbation"),
    ("digits", "d precision accuracy tol tolerance"),
    ("output", "o out save file"),
    ("time", "t times tmax t-max"),
    ("radius", "r observer robs extraction"),
    ("psi", "pulse data"),
    ("lambda", "Lambda cosmological-constant"),
    ("parameter", "p param params"),
    ("metric", "f"),
    ("format", "csv json latex"),
    ("threads", "jobs cores"),
];
/// The flags for what a refusal asks for instead.
const REMEDIES: [(Remedy, &str); 8] = [
    (Remedy::FieldMass, "--field scalar --field-mass"),
    (Remedy::ChargedHole, "--charge"),
    (Remedy::Horizonless, "--horizonless"),
    (Remedy::Pulse, "--psi"),
    (Remedy::OtherField, "--potential, or --field"),
    (Remedy::ArealGauge, "--gauge areal"),
    (Remedy::HyperboloidalData, "--initial"),
    (Remedy::AtEnd, "write 'inf' or 'horizon' for the radius, and 'inf' or '-inf' for rstar"),
];
/// Jaro's similarity above which a name is taken for a slip of the hand.
const SIMILAR: f64 = 0.8;

/// Adds to a warning the flag that does what it suggests.
pub(super) fn add_flag(warning: &mut String) {
    if warning.ends_with(OTHER_MASS_REMEDY) {
        warning.push_str(" with --unit r");
    }
}

impl Command {
    /// For a flag `name` that this command does not have: the one that was probably meant, or the commands that have it.
    pub fn advice(self, name: &str) -> Option<String> {
        let has = |command: Self, name: &str| command.flags().any(|flag| flag.name == name);
        let is_meant =
            |(flag, others): &&(&str, &str)| has(self, flag) && others.split(' ').any(|other| other == name);
        let likeness = self.flags().map(|flag| (strsim::jaro(flag.name, &name.to_lowercase()), flag.name));
        let similar = likeness.filter(|pair| pair.0 > SIMILAR).max_by(|a, b| a.0.total_cmp(&b.0));
        let owners: Vec<&str> = Self::all().filter(|&other| has(other, name)).map(Self::name).collect();
        match (SYNONYMS.iter().find(is_meant).map(|synonym| synonym.0), similar) {
            (None, _) if !owners.is_empty() => Some(format!("--{name} belongs to {}", owners.join(", "))),
            (Some(flag), _) | (_, Some((_, flag))) => Some(format!("did you mean --{flag}?")),
            (None, None) => None,
        }
    }
}

impl Options<'_> {
    /// The same refusal, with the flag that does what it asks for.
    pub(super) fn with_advice(&self, error: Error) -> Error {
        let Error::Input(cause) = &error else { return error };
        // The released error is a text, so a remedy is known by the words that end it.
        let flags =
            REMEDIES.iter().find(|(remedy, _)| cause.ends_with(&remedy.to_string())).map(|pair| pair.1);
        let unset = self.description().ok().and_then(|hole| {
            let is_meant = |name: &String| {
                hole.parameters.iter().all(|set| set.0 != *name) && cause.contains(&format!("'{name}'"))
            };
            hole.names_in_use(self.text("potential")).into_iter().find(is_meant)
        });
        match (flags, unset) {
            (Some(flags), _) => Error::Input(format!("{cause} ({flags})")),
            (_, Some(name)) => Error::Input(format!("{cause}; set it with --parameter {name}=VALUE")),
            _ => error,
        }
    }
}
