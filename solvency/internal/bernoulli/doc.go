// Package bernoulli gives the distribution of a weighted sum of independent
// Bernoulli variables less its mean, X = Σ w (B - p): by its moments, exactly,
// and by simulation. A weight may itself be random, with a few sizes.
package bernoulli

// A map of the insides, for maintainers.
//
// The exact distribution is made in three steps. The largest terms are enumerated. The weights of the others are
// rounded to whole steps of a lattice, on which a Fourier transform gives the distribution of their sum. What the
// rounding leaves over is itself a sum of independent terms, and a bound on its tails gives each quantile's bounds.
//
//	builder.go, sum.go  from groups to terms, and the moments of their sum
//	varied.go           terms whose weight has several sizes
//	exact.go            enumeration, and the CDF and quantiles
//	lattice.go          choosing the step, and rounding to it
//	transform.go        the distribution on the lattice
//	tail_bound.go       Bennett's inequality
//	sampler.go          simulation
