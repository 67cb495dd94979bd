// Package ratefile reads interest rates from files.
//
// Start with [ReadCurve], which takes EIOPA's monthly workbook or a plain file of
// maturities and rates. [ReadEIOPA] adds the Smith-Wilson parameters, and
// [ReadHistory] reads dated rates such as FRED's.
//
// The format, encoding, separator and number style are found from the file.
// Where it is ambiguous, the error names the field of [Options] that settles it.
// Options.Report tells what was read. docs/files.md lists the formats, rules and limits.
package ratefile

// From bytes to a curve (curve.go):
//
//  1. Package tabular turns the bytes into sheets of rows.
//  2. curvesIn finds a sheet's table (table.go). Its maturities run across the header, with a date in each row
//     (across.go), or down a column (down.go), which may have to be told from row numbers (rownumbers.go).
//  3. Each column or row of rates is a series (series.go), and pick chooses one (pick.go). A seriesReader takes
//     the remaining steps, and logs them for the report.
//  4. checkSpot refuses forward, par and swap rates (spot.go).
//  5. quotes pairs each cell of the series with its maturity in years (maturity.go).
//  6. fractions reads the cells in the unit that the file or the options give (unit.go).
//  7. Discount factors (curve.go) and rates of another compounding (compounding.go) become annual rates.
//
// A history (history.go) has dates (date.go) in place of maturities, and skips steps 4 and 7. EIOPA's files
// also have rows of parameters (eiopa.go, smithwilson.go). rules.go names whatever is concluded without being
// told, with the wording that it goes by.
