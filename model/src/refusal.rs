//! Why input describes no problem. Each cause is a value, whose message speaks of the physics alone.

use hyperqnm_numeric::Exact;

const MINIMAL_GAUGE: &str =
    "a horizon, and a flat or de Sitter outer end, at both of which the equation has a Taylor series";

/// What passed the checks of its input, or why it did not.
pub type Checked<V> = Result<V, Refusal>;

/// What a refusal may ask for instead. Each interface can add how its own users get that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Remedy {
    /// A field that needs no theory.
    #[error("give its potential, or take the scalar or the electromagnetic field")]
    OtherField,
    /// The areal gauge.
    #[error("use the areal gauge")]
    ArealGauge,
    /// Data that may reach the ends.
    #[error("give such data on the hyperboloidal slice")]
    HyperboloidalData,
    /// An observer at an end.
    #[error("an observer can also be at infinity or on the horizon")]
    AtEnd,
    /// An inner end that is no horizon.
    #[error("to take that for the inner end, say that the object is horizonless")]
    Horizonless,
    /// A scalar with a mass.
    #[error("take that, and give its mass")]
    FieldMass,
    /// A hole with a charge.
    #[error("take Reissner-Nordstrom with a charge")]
    ChargedHole,
    /// A pulse.
    #[error("give a pulse on t = 0")]
    Pulse,
}

/// A cause for which input is refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "each message says what its variant and its fields are")]
pub enum Refusal {
    // Expressions
    #[error("the expression has {count} characters; the limit is {limit}")]
    LongExpression { count: usize, limit: usize },
    #[error("cannot read the expression '{excerpt}' at character {character}: {cause}")]
    Syntax { excerpt: String, character: usize, cause: String },
    #[error("functions are nested {depth} deep; the limit in a metric or a potential is {limit}")]
    DeepNesting { depth: usize, limit: usize },

    // Scattering and orbits
    #[error("a spin weight needs a hole with a spin, which may be 0")]
    WeightWithoutSpin,
    #[error("the {name} field has no component of the spin weight {weight}")]
    WeightOfField { weight: i32, name: &'static str },
    #[error("{subject} needs waves that come from far outside, and anti-de Sitter space has none")]
    NoOutside { subject: &'static str },
    #[error("an orbit needs a Kerr hole, whose spin may be 0")]
    OrbitWithoutSpin,
    #[error("the flux of an orbit is that of the gravitational field or of a massless scalar one")]
    FieldOfOrbit,
    #[error("orbit = {radius} is beyond the limit of {limit}")]
    FarOrbit { radius: Exact, limit: i64 },
    #[error(
        "orbit = {radius} is not outside the light ring at r = {light_ring:.6}, so there is no such circular orbit"
    )]
    InsideLightRing { radius: Exact, light_ring: f64 },

    // Holes
    #[error(transparent)]
    NoHole(#[from] NoHole),
    #[error("{name} = {value} is outside the range from 0 (Schwarzschild) to 1 (extremal)")]
    NotAFraction { name: String, value: Exact },
    #[error("spin = {spin} is {kind}; a/M must lie between -1 and 1")]
    ExtremalSpin { spin: Exact, kind: &'static str },
    #[error("spin = {spin} is beyond the limit of |a/M| = 1 - 1/{limit}")]
    NearlyExtremalSpin { spin: Exact, limit: i64 },
    #[error("the limits are {limit} parameters, with names of {characters} characters")]
    ManyParameters { limit: usize, characters: usize },
    #[error(
        "'{name}' cannot name a parameter; use a letter, then letters, digits or _, but not r, ell, pi or \
         a function"
    )]
    ParameterName { name: String },
    #[error("the parameter '{name}' is set twice")]
    DoubleParameter { name: String },
    #[error("M is the mass of the built-in hole, and can be set only for a metric")]
    MassOfBuiltInHole,
    #[error("charge = {charge} must not be negative")]
    NegativeCharge { charge: Exact },
    #[error("the metric '{text}' is not a real number far outside, as with 0/0 or sqrt(-r)")]
    ComplexFarMetric { text: String },
    #[error(
        "the metric '{text}' oscillates or is singular out to any radius, as sin(r) / r does and tan(r) is"
    )]
    OscillatingMetric { text: String },
    #[error("the metric '{text}' is not real and finite outside the horizon")]
    ComplexMetric { text: String },
    #[error(
        "the cosmological horizon lies at {position:.3e} horizon radii; the limits are 1 + {narrowest:e} \
         and {widest:e}"
    )]
    ExteriorWidth { position: f64, narrowest: f64, widest: f64 },
    #[error("the horizon of '{text}' is a root of order three or more; it must be a simple or double root")]
    TripleHorizon { text: String },
    #[error("g = '{name}' must vanish at the cosmological horizon of f")]
    NoCosmologicalHorizonInG { name: String },
    #[error("the metric '{text}' is not real, or is above 1e6, outside its horizon")]
    LargeMetric { text: String },
    #[error(
        "far outside, the metric '{text}' is neither flat, with f and g tending to positive constants and R growing as r, nor anti-de Sitter, with both growing as r^2; nor has it a cosmological horizon"
    )]
    OtherAsymptote { text: String },
    #[error(
        "the metric '{text}' is not analytic, as with abs, or towards an end it oscillates or grows faster than any power"
    )]
    MetricAtEnd { text: String },
    #[error("a throat must be flat on both sides")]
    ThroatEnds,
    #[error(
        "both ends reflect, as a wall or a centre and the boundary of anti-de Sitter space do; one end must let waves out"
    )]
    BothEndsReflect,
    #[error("dimension = {dimension} is outside the range from 4 to {limit}")]
    Dimension { dimension: u32, limit: u32 },
    #[error("the built-in holes have four dimensions; give a metric, such as 1 - 1/r^2 in five")]
    DimensionWithoutMetric,
    #[error("the built-in holes have no regular centre or throat; a horizonless object needs a metric")]
    HorizonlessWithoutMetric,
    #[error(
        "a wall, a horizonless object and an extra potential need a static hole, and cannot be given with a spin"
    )]
    OptionWithSpin,
    #[error("reflectivity = {reflectivity} is outside the range from -1 to 1")]
    Reflectivity { reflectivity: Exact },

    // Fields and gauges
    #[error(
        "the potential '{text}' grows with r, as that of a massive field does, whose mass is given by itself; V must fall as 1/r^2 at a flat end, and grow no faster than r^2 in anti-de Sitter space"
    )]
    GrowingPotential { text: String },
    #[error(
        "the potential '{text}' is too large towards the inner end; V must fall as 1/r^2 beyond a throat, and grow no faster than 1/r^2 at a centre"
    )]
    PotentialAtInnerEnd { text: String },
    #[error(
        "the potential '{text}' is not analytic, as with abs or bump, or towards an end it oscillates, grows faster than any power, or falls as exp(-log(r)^2) does; a function of rstar must fall exponentially or faster"
    )]
    PotentialAtEnd { text: String },
    #[error(
        "the extra potential '{text}' does not vanish at a horizon; multiply it by f, or give it in rstar"
    )]
    ExtraAtHorizon { text: String },
    #[error(
        "the potential '{text}' is below -1/(4 r*^2) at the extremal horizon or other inner end, which gives infinitely many unstable modes"
    )]
    AttractiveThroat { text: String },
    #[error(
        "in higher dimensions the electromagnetic field has two potentials; give the one that is meant, or take the scalar"
    )]
    FieldInHigherDimensions,
    #[error("hyperboloidal data need {MINIMAL_GAUGE}; {}", Remedy::Pulse)]
    NoHyperboloidalData,
    #[error("{subject} needs {MINIMAL_GAUGE}")]
    NoMinimalGauge { subject: &'static str },
    #[error("{subject} needs the metric as a formula, since its samples would give it no error")]
    NeedsFormula { subject: &'static str },
    #[error("the light rays of null data would end on a wall, a centre or a boundary; {}", Remedy::Pulse)]
    NullDataAtClosedEnd,
    #[error("the only field that can have a mass is the scalar; {}", Remedy::FieldMass)]
    MassiveField,
    #[error("a Dirac field needs a static spacetime, and is not supported with a spin")]
    DiracWithSpin,
    #[error("the {name} field has no mass here; only the scalar can have one")]
    MassOfField { name: &'static str },
    #[error("the field's mass {mass} must be 0, or from {:e} to {}", limits[0], limits[1])]
    FieldMass { mass: Exact, limits: [f64; 2] },
    #[error("the {name} field has no charge here; only the scalar can have one")]
    ChargeOfField { name: &'static str },
    #[error("the field's charge {charge} is beyond the limit of {limit}")]
    FieldCharge { charge: Exact, limit: f64 },
    #[error("a field's charge has no effect on an uncharged hole; {}", Remedy::ChargedHole)]
    UnchargedHole,
    #[error("a charged field needs a horizon that is not extremal, and no wall")]
    ChargeWithoutHorizon,
    #[error("the waveform of a charged field is not computed in anti-de Sitter space; its modes are")]
    ChargedWaveformAtBoundary,
    #[error("a massive field needs the same limit of f on both sides of a throat")]
    UnlikeThresholds,
    #[error("{subject} needs a field without a mass, since no massive wave reaches null infinity")]
    NeedsMasslessField { subject: &'static str },
    #[error("no massive wave reaches null infinity, so there are no hyperboloidal data; {}", Remedy::Pulse)]
    MassiveHyperboloidalData,
    #[error(
        "the phase of a charged field never settles at the ends of a hyperboloidal slice; {}",
        Remedy::Pulse
    )]
    ChargedHyperboloidalData,
    #[error(
        "no massive wave reaches null infinity; an observer must be at a finite radius or on the horizon"
    )]
    MassiveAtInfinity,
    #[error(
        "{subject} of a massive field needs a static spacetime; with a spin there are its modes and bound states"
    )]
    MassiveWithSpin { subject: &'static str },
    #[error(
        "data on light rays need a field without a charge, and without a mass at a flat end; {}",
        Remedy::Pulse
    )]
    NullDataWithMatter,
    #[error("unknown field '{name}'; the fields are scalar, electromagnetic, gravitational and dirac")]
    UnknownField { name: String },
    #[error("unknown parity '{name}'; the parities are odd and even")]
    UnknownParity { name: String },
    #[error("with a potential, l is the multipole; give the parameter another name")]
    ParameterNamedL,
    #[error("the potential '{text}' is not real and finite outside the horizon")]
    ComplexPotential { text: String },
    #[error(
        "the potential '{text}' has a pole or another singularity at r = {position:.6}, outside the \
         horizon"
    )]
    SingularPotential { text: String, position: f64 },
    #[error(
        "the potential '{text}' is not analytic at the horizon; that of a Dirac field, with its sqrt(f), \
         is not supported"
    )]
    PotentialAtHorizon { text: String },
    #[error("the potential '{text}' is below -1/4 at infinity, which gives infinitely many unstable modes")]
    AttractivePotential { text: String },
    #[error("the potential '{text}' is larger than that of l = {limit}, the limit")]
    HighPotential { text: String, limit: u32 },
    #[error("l = {ell} is too small for the {name} field, whose multipoles start at l = {lowest}")]
    LowMultipole { ell: u32, name: String, lowest: u32 },
    #[error("l = {ell} is above the limit of {limit}")]
    HighMultipole { ell: u32, limit: u32 },
    #[error("the gravitational field depends on the theory behind a metric; {}", Remedy::OtherField)]
    GravityOnMetric,
    #[error("a potential needs a static hole, and cannot be given with a spin")]
    PotentialWithSpin,
    #[error("l = {ell} is above the limit of {limit} in Kerr")]
    HighKerrMultipole { ell: u32, limit: u32 },
    #[error("m = {m} needs a spin, since nothing depends on m if the hole is static")]
    AzimuthWithoutSpin { m: i32 },
    #[error("m = {m} does not exist for l = {ell}; |m| must not exceed l")]
    HighAzimuth { m: i32, ell: u32 },
    #[error(
        "the Cauchy gauge is defined for Reissner-Nordström only; for any other hole, {}",
        Remedy::ArealGauge
    )]
    NoCauchyGauge,
    #[error(
        "c = {c} must lie from {least} up to, but not including, 1, so that sigma = 1/c is outside [0, 1]"
    )]
    CauchyC { c: Exact, least: i64 },
    #[error(
        "at kappa = 1 the Cauchy gauge gives the Bertotti-Robinson spacetime, whose boundary is timelike \
         and would need boundary data; for the extremal black hole, {}",
        Remedy::ArealGauge
    )]
    BertottiRobinson,
    #[error(
        "the minimal-gauge slices of this metric are not spacelike at sigma = {sigma:.4}, so they carry no \
         initial data; its modes can still be computed, and so can the waveform of a pulse on t = 0"
    )]
    NotSpacelike { sigma: f64 },
    #[error("null data need a static hole, since with a spin t - rstar is not constant along light rays")]
    NullDataWithSpin,

    // Data
    #[error("the initial data have a size of about 1e{decimal:.0}; scale them to between 1e-100 and 1e100")]
    DataSize { decimal: f64 },
    #[error("the initial data are not finite everywhere on [0, 1]")]
    InfiniteData,
    #[error(
        "the initial {part} '{text}' has a kink or a jump, or is singular, not real or not finite, at \
         sigma = {sigma:.4}; data must be smooth on [0, 1]"
    )]
    RoughData { part: &'static str, text: String, sigma: f64 },
    #[error("the initial data vary too fast to be resolved on [0, 1]")]
    FastData,
    #[error("the sample at r = {radius} lies inside the horizon, which is at r = {horizon}")]
    SampleInsideHorizon { radius: f64, horizon: f64 },
    #[error("the sample at r = {reach} lies beyond the cosmological horizon, which is at r = {horizon}")]
    SampleBeyondHorizon { reach: f64, horizon: f64 },
    #[error("the samples reach {name} = {reach} in size; the limit is {limit}")]
    FarSamples { name: String, reach: f64, limit: f64 },
    #[error(
        "the pulse must have fallen below {share:e} of its peak by rstar = {reach}, the limit; it lies \
         beyond that, or vanishes too slowly"
    )]
    SlowPulse { share: f64, reach: f64 },
    #[error(
        "the pulse does not vanish at the cosmological horizon, r = {horizon:.6}; it must be below \
         {share:e} of its peak there, as a function of rstar can be; or else {}",
        Remedy::HyperboloidalData
    )]
    PulseAtCosmologicalHorizon { horizon: f64, share: f64 },
    #[error("the pulse does not vanish at infinity, as data on t = 0 must; {}", Remedy::HyperboloidalData)]
    PulseAtInfinity,
    #[error("the pulse does not vanish at {place}; it must be below {share:e} of its peak there")]
    PulseAtClosedEnd { place: String, share: f64 },
    #[error(
        "the pulse jumps at the throat, where r changes its sign; give it in rstar, or let it vanish there"
    )]
    PulseAtThroat,
    #[error("the pulse has no finite limit at the horizon, where rstar tends to minus infinity")]
    InfinitePulseAtHorizon,
    #[error("a pulse and its time derivative must both be expressions, or both be samples or closures")]
    MixedPulse,
    #[error(
        "the pulse '{text}' has a kink or a jump, or is singular, not real or not finite, at rstar = \
         {rstar:.4} (r = {radius:.4}); data must be smooth"
    )]
    RoughPulse { text: String, rstar: f64, radius: f64 },
    #[error("the pulse varies too fast to be resolved, or does not vanish at infinity")]
    FastPulse,
    #[error("the origin of the null data, rstar = {vertex}, is beyond the limit of {limit} either way")]
    FarVertex { vertex: Exact, limit: f64 },
    #[error(
        "the null data '{text}' must have settled to a constant, within {share:e} of their peak, by v = \
         {limit}"
    )]
    UnsettledNullData { text: String, share: f64, limit: f64 },
    #[error(
        "the null data '{text}' have a kink or a jump, or are singular, not real or not finite, at v = \
         {v:.4}; they must be smooth from v = 0 on"
    )]
    RoughNullData { text: String, v: f64 },
    #[error(
        "the pulse tends to {level:.2e} towards the horizon, where with a spin or a field's charge it must be below {share:e} \
         of its peak; a function of rstar can vanish there"
    )]
    PlateauWithSpin { level: f64, share: f64 },
    #[error(
        "{subject} tends to {level:.2e} towards the horizon, so the field on {horizon} has no limit that \
         can be computed; use data that vanish there, or observers at a finite radius"
    )]
    PlateauOnHorizon { subject: &'static str, level: f64, horizon: &'static str },

    // Samples
    #[error("there are samples at {count} values of sigma; at least 3 must cover [0, 1]")]
    FewSigmas { count: usize },
    #[error(
        "the samples span sigma = {first} to {last}; they must cover [0, 1], from end to end and no \
         further"
    )]
    SamplesNotCovering { first: f64, last: f64 },
    #[error("the samples do not cover [0, 1]: there are none between sigma = {first} and {last}")]
    GapInSamples { first: f64, last: f64 },
    #[error("the samples do not determine a function")]
    UndeterminedFit,
    #[error("there are two different samples at {name} = {position}")]
    DoubleSample { name: String, position: f64 },
    #[error("there are samples at {count} values of {name}; at least {fewest} are needed")]
    FewSamples { count: usize, name: String, fewest: usize },
    #[error(
        "near {name} = {position} the samples jump, have a kink or are too far apart for a smooth \
         function; they count as 0 beyond their ends"
    )]
    RoughSamples { name: String, position: f64 },

    #[error(
        "the radii of the metric's samples must rise or fall throughout, and be positive; r = {radius} does not follow r = {before}"
    )]
    UnorderedMetric { radius: f64, before: f64 },
    #[error(
        "the metric's samples stop at r = {radius}, on the potential barrier or just beyond it; they must reach {factor} times its radius, or a cosmological horizon"
    )]
    ShortMetric { radius: f64, factor: f64 },
    #[error(
        "the metric's samples begin at r = {radius}, where f = {value:.3}; they must come nearer to the horizon"
    )]
    LateMetric { radius: f64, value: f64 },

    // Observers
    #[error("{observer} is not in the exterior, which ends at {place}")]
    ObserverBeyondEnd { observer: String, place: String },
    #[error("radius = {radius} lies inside the horizon, which is at r = {horizon}; {}", Remedy::AtEnd)]
    ObserverInsideHorizon { radius: Exact, horizon: f64 },
    #[error(
        "radius = {radius} lies beyond the cosmological horizon, which is at r = {outer}; {}",
        Remedy::AtEnd
    )]
    ObserverBeyondHorizon { radius: Exact, outer: f64 },
    #[error("radius = {radius} lies beyond the limit of |rstar| = {limit}; {}", Remedy::AtEnd)]
    FarRadius { radius: Exact, limit: f64 },
    #[error("rstar = {rstar} is beyond the limit of {limit}; {}", Remedy::AtEnd)]
    FarRstar { rstar: Exact, limit: f64 },
}

/// Why a metric that is well formed has no exterior. In a sweep, that only leaves out one value.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "each message says what its variant and its fields are")]
pub enum NoHole {
    #[error(
        "the metric '{text}' has a pole or another singularity at r = {radius:.6}, with no horizon outside it"
    )]
    Singular { text: String, radius: f64 },
    #[error(
        "the metric '{text}' has no horizon{}{}",
        if *.has_other { " but one that is cosmological or degenerate" } else { "" },
        if *.is_naked { ", and a naked singularity at r = 0" } else { "" }
    )]
    NoHorizon { text: String, has_other: bool, is_naked: bool },
    #[error("the metric '{text}' has no horizon with a static region outside it")]
    NoStaticRegion { text: String },
    #[error("g = '{text}' has no horizon at r = {radius:.6} of the same order as that of f")]
    UnlikeHorizons { text: String, radius: f64 },
    #[error(
        "the metric has a pole, a zero of g or another singularity at r = {radius:.6}, outside the horizon"
    )]
    SingularOutside { radius: f64 },
    #[error("the metric '{text}' has no horizon, but {kind}; {}", Remedy::Horizonless)]
    Horizonless { text: String, kind: &'static str },
    #[error("the metric '{text}' is not horizonless, but has a horizon at r = {radius:.6}")]
    HasHorizon { text: String, radius: f64 },
    #[error("the wall at r = {radius} is not outside {}", if *.horizon > 0.0 { format!("the horizon, which is at r = {}", .horizon) } else { "r = 0".to_owned() })]
    WallInside { radius: Exact, horizon: f64 },
    #[error("the wall at r = {radius} is not inside the cosmological horizon, which is at r = {horizon}")]
    WallBeyond { radius: Exact, horizon: f64 },
    #[error("there is no horizon, and a naked singularity")]
    Overcharged,
    #[error("{hole}: {cause}")]
    Of { hole: String, cause: Box<NoHole> },
}
