//! The comparison of hyperqnm's two methods: residuals, tails, verdicts
