// Package guides holds the code of the guides in this folder, as examples that the tests run.
package guides
