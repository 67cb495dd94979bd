package halley

import (
	"fmt"
	"strings"
)

// Report says what file readers did. Point a reader's Options.Report at one, and each call
// adds a [Reading] for every table, curve or list that it takes.
type Report []Reading

// String returns a line for each reading.
func (r Report) String() string {
	lines := make([]string, len(r))
	for i, reading := range r {
		lines[i] = reading.String()
	}
	return strings.Join(lines, "\n")
}

// Reading says how a reader took one table, curve or list from a file.
type Reading struct {
	// Sheet is empty unless the file is a workbook.
	Sheet string
	// Header holds the lines of the header, counted from 1. It is empty if there is none.
	Header []int
	// Columns are those that were read, and Unread the others.
	Columns, Unread []Column
	// Rows is the number of rows that were taken.
	Rows int
	// LeftOut lists the other rows below the header, by their reason.
	LeftOut []LeftOut
	// Rules names the reader's rules that decided something which no option stated.
	// docs/files.md explains each.
	Rules []string
}

// Column is a column of a file.
type Column struct {
	// Position counts from 1.
	Position int
	// Header is as the file writes it.
	Header string
	// As says what it was taken for, such as "ages", and Unit how it was understood, such
	// as "per mille" or "day first". Either may be empty.
	As, Unit string
}

// LeftOut is some rows that were not taken, for one reason.
type LeftOut struct {
	// Reason is a word or two, such as "lapsed" or "total".
	Reason string
	// Rows is their number, and FirstLine the line of the first.
	Rows, FirstLine int
}

// String returns the reading on one line. Of many columns it names the first few.
func (r Reading) String() string {
	taken := counted(r.Rows, "row")
	if r.Sheet != "" {
		taken += fmt.Sprintf(" of sheet %q", r.Sheet)
	}
	if n := len(r.Header); n == 1 {
		taken += fmt.Sprintf(" under the header on line %d", r.Header[0])
	} else if n > 1 {
		taken += fmt.Sprintf(" under the header on lines %d-%d", r.Header[0], r.Header[n-1])
	}
	if len(r.Columns) > 0 {
		taken += ": " + listed(r.Columns, 24)
	}
	parts := []string{taken}
	if len(r.Unread) > 0 {
		parts = append(parts, "not read: "+listed(r.Unread, 8))
	}
	if len(r.LeftOut) > 0 {
		parts = append(parts, "left out: "+listed(r.LeftOut, 12))
	}
	return strings.Join(parts, "; ")
}

// String returns the column's header or position, with what it was taken for.
func (c Column) String() string {
	text := fmt.Sprintf("%.60q", c.Header)
	if c.Header == "" {
		text = fmt.Sprintf("column %d", c.Position)
	}
	if c.As != "" && !strings.EqualFold(c.As, strings.ReplaceAll(c.Header, "_", " ")) {
		text += " as " + c.As
	}
	if c.Unit != "" {
		text += " (" + c.Unit + ")"
	}
	return text
}

// String returns the number of rows with their reason.
func (l LeftOut) String() string {
	return fmt.Sprintf("%s (%s, from line %d)", counted(l.Rows, "row"), l.Reason, l.FirstLine)
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func listed[T fmt.Stringer](items []T, most int) string {
	var texts []string
	for _, item := range items[:min(len(items), most)] {
		texts = append(texts, item.String())
	}
	if len(items) > most {
		texts = append(texts, fmt.Sprintf("and %d more", len(items)-most))
	}
	return strings.Join(texts, ", ")
}
