// Package policyfile reads lists of policies from CSV files and workbooks, row
// by row, and writes policies and cash flows as CSV.
//
// Start with [Policies], whose result goes straight into
// valuation.Basis.ValuePortfolio or solvency.NewPortfolio. [Records] gives each
// row as it stands, and [ReadSums] only the sums insured.
//
// Columns are recognised by their usual names, or mapped in [Options]. The
// encoding, separator and number style are found from the file. docs/files.md
// lists the names and limits.
package policyfile

import (
	"github.com/halley/halley"
	"github.com/halley/halley/valuation"
)

// Options settles what a file leaves open.
type Options struct {
	// Columns gives the header of any field whose name is not a usual one, or ""
	// to leave a field unread.
	Columns map[Field]string
	// Product is that of every row, for a file that has no column for it.
	Product Product
	// Pick chooses among a workbook's sheets of policies.
	Pick string
	// Decimal is found from the file by default.
	Decimal halley.Decimal

	// The rest apply to Records and Policies. A file without premiums needs Pricing or
	// PaidUp, except for immediate annuities.

	// Pricing calculates the premium of each row that has none.
	Pricing *valuation.Basis
	// PaidUp says that such a row has none due.
	PaidUp bool
	// Loadings are those of every policy.
	Loadings valuation.Loadings
	// InForceOnly leaves out policies that are not yet issued or have ended. By
	// default they are an error.
	InForceOnly bool
}
