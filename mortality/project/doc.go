// Package project holds the classical, deterministic ways to project mortality
// (Pitacco, Survival models in actuarial mathematics, 4.3).
//
// Each is a [Projection]: a struct of parameters that a Fit function estimates
// from deaths and exposures by single years of age, or that you fill in. Its
// Forecast gives period and cohort tables for 200 years on. Start with
// [FitExponential], or [Improvement.Apply] for a published improvement scale.
//
// Equation numbers are Pitacco's. Projections store as JSON with a format version.
package project
