package tabular

import (
	"slices"

	"github.com/halley/halley"
)

// Log builds a report's account of one table, curve or list.
type Log struct{ halley.Reading }

// NoteColumn notes what a column, counted from 0, was taken for.
func (l *Log) NoteColumn(column int, header, as, unit string) {
	l.Columns = append(l.Columns, halley.Column{Position: column + 1, Header: header, As: as, Unit: unit})
}

// NoteUnread lists every named column that was not read.
func (l *Log) NoteUnread(headers []string) {
	read := map[int]bool{}
	for _, c := range l.Columns {
		read[c.Position] = true
	}
	for column, header := range headers {
		if header != "" && !read[column+1] {
			l.Unread = append(l.Unread, halley.Column{Position: column + 1, Header: header})
		}
	}
}

// LeaveOut counts a row that was not taken, under its reason.
func (l *Log) LeaveOut(reason string, line int) {
	for i := range l.LeftOut {
		if l.LeftOut[i].Reason == reason {
			l.LeftOut[i].Rows++
			return
		}
	}
	l.LeftOut = append(l.LeftOut, halley.LeftOut{Reason: reason, Rows: 1, FirstLine: line})
}

// Decided notes a rule that settled something.
func (l *Log) Decided(rule string) {
	if !slices.Contains(l.Rules, rule) {
		l.Rules = append(l.Rules, rule)
	}
}

// AddTo adds the reading to a report, which may be nil.
func (l *Log) AddTo(report *halley.Report) {
	if report != nil {
		*report = append(*report, l.Reading)
	}
}
