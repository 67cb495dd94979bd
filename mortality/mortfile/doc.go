// Package mortfile reads and writes mortality files.
//
// Start with [ReadTable] for a life table, or [ReadHMD] for a population's
// deaths and exposures; [ReadData] takes other layouts of those. [ReadSurface] reads
// a table by age and year. [List] shows all the tables in a file, and also gives
// select tables and improvement scales.
//
// The format, encoding, separator and number style are found from the file.
// Where it is ambiguous, the error names the field of [Options] that settles it, and
// Options.Report says what was read. docs/files.md lists the formats, rules and limits.
package mortfile
