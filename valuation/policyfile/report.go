package policyfile

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/tabular"
)

// finishLog adds the sheet, the header and the columns to the log, and returns it.
func (l *layout) finishLog() *tabular.Log {
	l.log.Sheet = l.sheet.Name
	for _, line := range []int{l.header.Line, l.units.Line} {
		if line > 0 {
			l.log.Header = append(l.log.Header, line)
		}
	}
	for column, header := range l.header.Cells {
		for field, at := range l.columns {
			if f := Field(field); at == column && l.purpose.reads(f) {
				l.log.NoteColumn(column, header, f.String(), l.unitOf(f))
			}
		}
		for _, at := range l.labelColumns {
			if at == column {
				l.log.NoteColumn(column, header, "label", "")
			}
		}
	}
	l.log.NoteUnread(l.header.Cells)
	return &l.log
}

// unitOf describes how a field's values were understood, if not as they stand.
func (l *layout) unitOf(f Field) string {
	var parts []string
	add := func(applies bool, text string) {
		if applies && text != "" {
			parts = append(parts, text)
		}
	}
	add(l.isInMonths[f], "months")
	add(l.scales[f] != 0, fmt.Sprintf("times %.0f", l.scales[f]))
	add(f.isDate() && l.dateOrders[f] == halley.DayFirst, "day first")
	add(f.isDate() && l.dateOrders[f] == halley.MonthFirst, "month first")
	add(f == Premium, l.premiumPeriod.String())
	add(f == Amount, l.annuityPeriod.String())
	add(f == Amount && l.has(Growth) && l.escalating == CurrentAmount, "after growth so far")
	add(f == Growth, fmt.Sprintf("per %.0f", cmp.Or(l.growthUnit, 1)))
	return strings.Join(parts, ", ")
}
