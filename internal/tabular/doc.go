// Package tabular reads rows of cells from text or a workbook, however it was
// saved. It is the one place that knows encodings, separators and number formats.
package tabular

// From bytes to rows:
//
//  1. Open tells a workbook from text, and refuses any other kind of file (file.go, encoding.go).
//  2. Text is tried with each separator (sniff.go), and cut into rows with the best (split.go). An XML
//     document is handed on as it is (xmltext.go).
//  3. A workbook is a zip archive of XML parts (workbook.go, xmlpart.go). Each sheet streams from its part
//     (worksheet.go, cell.go), with shared strings looked up (sharedstrings.go), merged cells repeated
//     (merge.go) and formulas without a value marked (formula.go).
//  4. Either way the result is a Sheet of Rows whose cells are strings (sheet.go), within limits (limit.go).
//
// The readers in mortfile, ratefile and policyfile then ask what the cells mean:
//
//   - values: number.go and date.go;
//   - headers and their words: header.go and words.go;
//   - whether a row is a note, or has the wrong number of cells: row.go;
//   - units, in a header or in a title: unit.go and title.go.
//
// They choose among several tables with pick.go, and record what they did with report.go.
