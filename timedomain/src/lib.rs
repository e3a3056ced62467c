//! The time-domain method of hyperqnm: Chebyshev collocation and RK4
