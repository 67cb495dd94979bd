package policyfile

import (
	"iter"
	"slices"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/tabular"
)

// orderSearch learns from the rows whether each column of dates has the day or the month first.
type orderSearch struct {
	// unknown lists the fields whose order no cell has shown yet.
	unknown []Field
	// needed lists those of them that have had a date with two readings.
	needed []Field
}

// withDateOrders returns the rows, having settled the order of each column of dates by its own
// values. From a date that has two readings it holds rows back, until a date with one shows the order.
func (l *layout) withDateOrders(rows iter.Seq2[tabular.Row, error]) iter.Seq2[tabular.Row, error] {
	const maxHeldCells = 2_000_000
	var search orderSearch
	for f := range fieldCount {
		isRead := l.has(f) && l.purpose.reads(f)
		if isRead && f.isDate() && l.dateOrders[f] == halley.DetectOrder {
			search.unknown = append(search.unknown, f)
		}
	}
	if len(search.unknown) == 0 {
		return rows
	}
	return func(yield func(tabular.Row, error) bool) {
		var held []tabular.Row
		heldCells := 0
		release := func() bool {
			for _, row := range held {
				if !yield(row, nil) {
					return false
				}
			}
			held, heldCells = held[:0], 0
			return true
		}
		for row, err := range rows {
			if err != nil {
				if release() {
					yield(row, err)
				}
				return
			}
			if row.Line > l.lastHeaderLine() {
				search.learn(l, row)
			}
			if len(search.needed) > 0 && heldCells < maxHeldCells {
				held = append(held, tabular.Row{Line: row.Line, Cells: slices.Clone(row.Cells)})
				heldCells += len(row.Cells)
				continue
			}
			if !release() || !yield(row, nil) {
				return
			}
		}
		release()
	}
}

// learn sets in the layout any order that a row's cells show.
func (s *orderSearch) learn(l *layout, row tabular.Row) {
	for i := len(s.unknown) - 1; i >= 0; i-- {
		f := s.unknown[i]
		cell := row.Cell(l.columns[f])
		yearFirst := len(cell) >= 10 && cell[4] == '-'
		if cell == "" || yearFirst {
			continue
		}
		readings := l.dateReadings(f, cell)
		l.dateOrders[f] = readings.ShownOrder()
		if l.dateOrders[f] != halley.DetectOrder {
			l.log.Decided("order of dates")
			s.unknown = slices.Delete(s.unknown, i, i+1)
			s.needed = slices.DeleteFunc(s.needed, func(other Field) bool { return other == f })
		} else if readings.DayFirst != readings.MonthFirst && !slices.Contains(s.needed, f) {
			s.needed = append(s.needed, f)
		}
	}
}
