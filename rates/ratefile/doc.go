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
