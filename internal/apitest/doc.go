// Package apitest holds the tests that span the whole public API: that no input
// makes a call panic or return a silent NaN, that stored values keep loading, and
// that the core packages stay free of the file and plot libraries.
package apitest
