//! Spacetimes, gauges, wave operators and initial data for hyperqnm
