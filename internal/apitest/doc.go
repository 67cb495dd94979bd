// Package apitest holds the tests that span the whole public API: that no input
// makes a call panic or return a silent NaN, that stored values keep loading,
// that the docs name what exists, and that the core packages link no file or plot library.
package apitest
