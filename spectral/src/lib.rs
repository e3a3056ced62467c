//! The frequency-domain method of hyperqnm: modes, amplitudes, branch cut
