//! What is asked of an evolution.

/// The accuracy wanted.
#[derive(Clone, Copy, Debug)]
pub struct Accuracy {
    /// Relative to the largest `|V|` of the output.
    pub digits: u32,
    /// If given, also this share of the signal's own size around each time, once the data have passed. In
    /// Kerr, where wide arithmetic is dear, that holds at scri alone.
    pub own_size: Option<f64>,
    /// How many times at the end of the list are wanted to their own size alone, and have no part in the peak.
    pub extra_times: usize,
    /// Whether the envelope is wanted.
    pub with_envelope: bool,
}

impl Accuracy {
    /// `digits` of the peak, and no more.
    pub fn of_peak(digits: u32) -> Self {
        Self { digits, own_size: None, extra_times: 0, with_envelope: false }
    }
}
