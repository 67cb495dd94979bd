// Package halley is the root of a library for life-contingent valuation and
// mortality-risk capital. It holds only what all packages share: errors, and
// the options and reports of the file readers.
//
// The work is done in five packages, each building on those before it:
//
//   - simulate: the scenario runner, samplers, samples and distributions
//   - rates: discount curves and interest rate models
//   - mortality: laws, life tables and fitted stochastic models
//   - valuation: contracts, premiums, reserves and portfolios
//   - solvency: profit distributions and capital requirements
//
// Start with valuation.Basis to value a contract, mortality.FitLeeCarter to
// fit a population, experience.Study for an insurer's own deaths and lapses, or
// solvency.NewPortfolio for a book's provisions and capital. The folder docs has
// guides and a glossary.
//
// Ages and times are in years. Rates and probabilities are fractions, and an
// interest rate is annual effective unless its name says otherwise. Scalar
// methods return NaN outside their domain, as package math does. Every other
// call reports bad input with an [*Error] and never returns NaN with a nil
// error. Values are safe to share between goroutines unless they say otherwise.
package halley
