// Package mortfile reads and writes mortality files.
//
// Start with [ReadTable] for a life table, or [ReadHMD] for a population's
// deaths and exposures; [ReadData] takes other layouts of those. [ReadSurface] reads
// a table by age and year. [Read] and [ReadBySex] give any kind, select tables and
// improvement scales included, and [List] shows all that a file holds.
//
// The format, encoding, separator and number style are found from the file.
// Where it is ambiguous, the error names the field of [Options] that settles it, and
// Options.Report says what was read. docs/files.md lists the formats, rules and limits.
package mortfile

// From bytes to a life table (read.go). Finding a file's tables is kept apart from reading their values, so
// that a fault in one table does not keep the others from being listed.
//
//  1. Package tabular turns the bytes into XML or into sheets of rows.
//  2. A catalogue gathers an Entry (entry.go) for each table, from one of three kinds of source:
//     - A file of the Society of Actuaries is parsed (xtbml.go, soacsv.go) into soaTables (soatable.go),
//       which are told apart by their axes and content (soa.go).
//     - A sheet may have ages across and a year in each row (yearrows.go).
//     - Any other sheet is cut into blocks (block.go), each a header (header.go) with its rows. A block has
//       columns of ages (agecolumn.go, ages.go) and of values (columns.go, durations.go), and these have
//       labels (label.go), units (unit.go) and periods (period.go). Its rows form groups, such as one for each
//       year (group.go). A group with one table's columns is a tablePart (blocktable.go), which makes a life
//       table, a select table (selectsheet.go) or a year of an improvement scale (scale.go).
//  3. pick chooses an entry (pick.go).
//  4. The entry's builder reads the values. Whatever their source, they become a series and then a life table
//     (series.go), or a matrix (matrix.go) and then a select table (select.go) or a scale (scale.go). The life
//     tables of several years make a surface (surface.go).
//
// From bytes to deaths and exposures (data.go):
//
//  1. readGrids finds each sheet's header and reads its title (datasheet.go).
//  2. The cells become records, from a row for each year and age (datalong.go) or from a table of ages by
//     years (datawide.go). There is a grid of them for each quantity (quantity.go) and population.
//  3. chooseGrid takes one grid for the deaths and one for the exposures, and arranges their records by age
//     and year (datagrid.go).
//  4. combine checks the two against each other, and makes a mortality.Data.
//
// Both know headers by the words in vocabulary.go, and keep a log for the report (log.go) with the rules that
// decided (rules.go).
