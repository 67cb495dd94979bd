// Package bench holds the benchmarks behind docs/performance.md. They use only
// the public API, on real data if HALLEY_TESTDATA is set and on synthetic data
// of the same size otherwise.
package bench
