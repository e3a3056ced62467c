//! What the headings of a table of frequencies mean.

use crate::Unit;
use crate::readers::vocabulary::{key, standard_name};

/// The columns that say which mode a row is for, with their other names.
pub(super) const LABELS: &[(&str, &str)] = &[
    ("n", "overtone overtone_number overtone_index overtone_n n_overtone"),
    ("ell", "l ℓ multipole multipole_number"),
    ("m", "azimuthal azimuthal_number emm"),
    ("field", "perturbation"),
    ("spin_weight", "s spinweight"),
    ("family", ""),
    ("field_mass", ""),
    ("field_charge", ""),
    ("kappa", "κ"),
    ("charge", "q q/m q_over_m charge_q"),
    ("spin", "a a/m a_over_m chi χ chi_f j a* a_* astar a_star af a_f spin_a dimensionless_spin"),
    ("lambda", "lambda_m^2 lambda_m2 lambdam^2 lambda*m^2 m^2_lambda cosmological_constant"),
    ("mass", "m_sun solar_masses mass_msun"),
];
const OTHERS: &[(&str, &str)] = &[
    ("trust", "tolerance"),
    ("error", "err abs_error abs_err uncertainty error_estimate estimated_error accuracy"),
    ("track", ""),
    ("separation", "separation_constant alm a_lm"),
    (
        "re_separation",
        "re_a re(a) rea a_re a_r a_real re_alm re(alm) re_a_lm re(a_lm) alm_re separation_re separation_real",
    ),
    (
        "im_separation",
        "im_a im(a) ima a_im a_i a_imag im_alm im(alm) im_a_lm im(a_lm) alm_im separation_im separation_imag",
    ),
    (
        "transmission",
        "greybody greybody_factor graybody graybody_factor gbf transmission_coefficient absorption_probability |t|^2",
    ),
];
/// The headings whose meaning is a guess, since papers use them for other things too.
pub(super) const GUESSES: &str = "N a a/M a_over_M a_over_m j J q Q s";

/// What a column says of the frequency.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quantity {
    Real,
    Imaginary,
    /// The complex frequency or, if the cells are real, its real part.
    Omega,
    /// The same, or the real part over 2 pi.
    Frequency,
    DampingTime,
}

/// The unit of a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Scale {
    Geometric(Unit),
    /// This power of ten times hertz or seconds.
    Physical(i64),
}

/// The heading of a column that holds the frequency or a part of it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Heading {
    pub quantity: Quantity,
    pub scale: Option<Scale>,
    pub is_negated: bool,
    /// 0 for `re_omega` or `re`, 1 for `re_omega_wkb`, and 2 for `re_wkb`.
    pub vagueness: u8,
}

#[derive(Clone, Copy, PartialEq)]
enum Syllable {
    Of(Quantity),
    /// `r` or `i`, which name a part only beside the symbol.
    Subscript(Quantity),
    In(Scale),
    Time,
    Filler,
}

/// The longest come first where one begins another.
const SYLLABLES: &[(&str, Syllable)] = &[
    ("omega ω w", Syllable::Of(Quantity::Omega)),
    ("frequencies frequency freq f ν nu", Syllable::Of(Quantity::Frequency)),
    ("real re ℜ", Syllable::Of(Quantity::Real)),
    ("imaginary imag im ℑ damping decay gamma γ", Syllable::Of(Quantity::Imaginary)),
    ("tau τ", Syllable::Of(Quantity::DampingTime)),
    ("time", Syllable::Time),
    ("2m", Syllable::In(Scale::Geometric(Unit::TwiceMass))),
    ("r+ rh rs r0", Syllable::In(Scale::Geometric(Unit::HorizonRadius))),
    ("khz", Syllable::In(Scale::Physical(3))),
    ("hz", Syllable::In(Scale::Physical(0))),
    ("rate part of the in units qnm mode complex lmn nlm ℓmn ℓn ln n 1", Syllable::Filler),
    ("m", Syllable::In(Scale::Geometric(Unit::Mass))),
    ("r", Syllable::Subscript(Quantity::Real)),
    ("i", Syllable::Subscript(Quantity::Imaginary)),
];
/// Words that make a heading that of something else.
const FOREIGN: &str = "a alm b c amplitude amp separation lambda λ mixing phi value eigenvalue err error delta δ diff \
    ref rel std sigma σ residual guess";
/// A longer word is not taken apart, which may take time exponential in its length.
const LONGEST_WORD: usize = 24;

/// `word` as a chain of syllables, if it is one.
fn syllables(word: &str) -> Option<Vec<Syllable>> {
    if word.is_empty() {
        return Some(Vec::new());
    }
    let spellings =
        SYLLABLES.iter().flat_map(|(all, meaning)| all.split(' ').map(move |one| (one, *meaning)));
    let mut fitting =
        spellings.filter_map(|(spelling, meaning)| Some((meaning, word.strip_prefix(spelling)?)));
    fitting.find_map(|(meaning, rest)| Some([vec![meaning], syllables(rest)?].concat()))
}

impl Heading {
    pub fn is_physical(&self) -> bool {
        matches!(self.scale, Some(Scale::Physical(_)))
    }

    pub fn parse(heading: &str) -> Option<Self> {
        let text = heading.to_lowercase().replace("2 m", "2m").replace("2*m", "2m").replace("r_+", "r+");
        let text = ["h", "s", "0"].iter().fold(format!(" {text}"), |text, index| {
            [' ', '(', '*', 'ω']
                .iter()
                .fold(text, |text, c| text.replace(&format!("{c}r_{index}"), &format!("{c}r{index}")))
        });
        let words: Vec<&str> =
            text.split(|c: char| !c.is_alphanumeric() && c != '+').filter(|word| !word.is_empty()).collect();
        let read = |word: &&str| syllables(word);
        if words
            .iter()
            .any(|word| word.len() > LONGEST_WORD || FOREIGN.split(' ').any(|foreign| foreign == *word))
        {
            return None;
        }
        let all: Vec<Syllable> = words.iter().filter_map(read).flatten().collect();
        let has = |quantity: Quantity| all.contains(&Syllable::Of(quantity));
        let has_symbol = has(Quantity::Omega) || has(Quantity::Frequency);
        let has_part = |part: Quantity| has(part) || has_symbol && all.contains(&Syllable::Subscript(part));
        let quantity = match () {
            _ if has(Quantity::DampingTime) => Quantity::DampingTime,
            _ if all.contains(&Syllable::Time) => {
                has(Quantity::Imaginary).then_some(Quantity::DampingTime)?
            }
            _ if has(Quantity::Real) && !has(Quantity::Imaginary) => Quantity::Real,
            _ if has_part(Quantity::Imaginary) => Quantity::Imaginary,
            _ if has_part(Quantity::Real) => Quantity::Real,
            _ if has(Quantity::Omega) => Quantity::Omega,
            _ => has_symbol.then_some(Quantity::Frequency)?,
        };
        let seconds = [("s", 0), ("sec", 0), ("ms", -3)].into_iter().find(|unit| words.contains(&unit.0));
        let scale =
            |syllable: &Syllable| if let Syllable::In(scale) = syllable { Some(*scale) } else { None };
        let scale = match (seconds, quantity) {
            (Some((_, power)), Quantity::DampingTime) => Some(Scale::Physical(power)),
            // Our own `re_s` is the rate of damping.
            (Some(_), _) if !has_symbol => return None,
            _ => all.iter().find_map(scale),
        };
        let is_qualified = seconds.is_none() && words.iter().any(|word| read(word).is_none());
        Some(Self {
            quantity,
            scale,
            is_negated: heading.trim_start().starts_with(['-', '−']),
            vagueness: u8::from(is_qualified) * (1 + u8::from(!has_symbol)),
        })
    }
}

impl Quantity {
    pub fn name(self) -> &'static str {
        ["re_omega", "im_omega", "omega", "frequency", "damping_time"][self as usize]
    }
}

/// The standard name of a heading that is no part of the frequency.
pub(super) fn label_name(heading: &str) -> Option<&'static str> {
    // The small letter is a separation constant of another convention.
    match heading.trim() {
        "λ" => return None,
        "A" => return Some("separation"),
        _ => {}
    }
    let key = key(&heading.replace("Λ ", "Λ").replace('Λ', "lambda").replace(" (A", "(A"));
    standard_name(LABELS, &key).or_else(|| standard_name(OTHERS, &key))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_are_told_apart() {
        let expected = [
            (
                Some(Quantity::Real),
                "re_omega;Re(Mω);omega_R;wr;ReOmega;real part;Re 2Mω;M*w_r;re;omega_r_shoot",
            ),
            (
                Some(Quantity::Imaginary),
                "Im_w;-Im(2Mω);ω_I;wi;imag;damping;decay rate;|Im ω|;omega_i M;im_cf",
            ),
            (Some(Quantity::Omega), "Mω;omega;ω_n;w"),
            (Some(Quantity::Frequency), "f;freq;frequency_hz;f [kHz]"),
            (Some(Quantity::DampingTime), "tau;τ/M;damping time;damping_time_s;tau [ms]"),
            (None, "re_s;im_s;Re(A);re_separation;remark;time;r;i;err_re;source;ref;spread;scheme;step;row"),
        ];
        for (quantity, headings) in expected {
            for heading in headings.split(';') {
                assert_eq!(Heading::parse(heading).map(|parsed| parsed.quantity), quantity, "{heading}");
            }
        }
    }
}
