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

// From bytes to policies. Records, Policies and ReadSums (read.go) and Census (census.go) all run scan
// (scan.go), which takes these steps:
//
//  1. Package tabular turns the bytes into a stream of rows for each sheet.
//  2. findLayout finds a sheet's header (header.go) and the column of each field (columns.go), by the names
//     in fields.go. The result is a layout (layout.go).
//  3. readNotation takes units, periods and currencies from the header and the title (notation.go), and
//     checkHeader refuses a header that leaves a doubt about every row (rules.go).
//  4. withDateOrders reads ahead until it knows whether dates have the day or the month first (dateorder.go).
//  5. A rowClassifier tells policies from comments and notes (notes.go) and from totals (totals.go).
//  6. A rowReader reads single cells (cells.go, words.go, dates.go), and from them the status (status.go)
//     and a Record (row.go, times.go) or a history (census.go). It keeps its first error, so the steps need
//     not return one.
//  7. The row is checked for its currency (currency.go), for columns that are not read but would change its
//     value (unread.go), and against Options.Strict (strict.go).
//  8. The Record becomes a valuation.Policy (record.go), repeated by its count (copies.go).
//
// write.go writes records, and results.go cash flows and values.
