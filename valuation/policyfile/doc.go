// Package policyfile reads lists of policies from CSV files and workbooks, row
// by row, and writes policies and cash flows as CSV.
//
// Start with [Policies], whose result goes straight into
// valuation.Basis.ProjectPortfolio or solvency.NewPortfolio. [Records] gives each
// row as it stands, and [ReadSums] only the sums insured. For an insurer's extract, set
// ValuationDate, ModelPoints, InForceOnly and Strict in the [Options], and print their Report.
// [Census] reads policies with their exits, for an experience study.
//
// Columns are recognised by their usual names, or mapped in the options. The
// encoding, separator and number style are found from the file. Where a file has two
// readings, or a column that is not read plainly changes a value, the error names the option
// that settles it. docs/files.md lists the names, rules and limits.
package policyfile
