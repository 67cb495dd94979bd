// Package simulate runs random scenarios in parallel and summarises them. It
// knows nothing actuarial.
//
// Start with [Run], which calls a function once for each scenario and returns
// a [Sample] with moments, quantiles and tail means, each as an [Estimate]
// with its interval. The function draws from the [Rand] that it is given.
// Scenario i depends only on the seed and i, so results are bit-identical for
// any number of workers, and runs over separate ranges of scenarios [Merge]
// into the result of a single run. A sample stores as JSON, so the ranges can run
// on different machines.
//
// [Discrete] is a distribution known exactly.
package simulate
