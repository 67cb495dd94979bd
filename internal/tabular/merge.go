package tabular

import (
	"cmp"
	"slices"
	"strings"
)

// merge is the first column of a range of merged cells that spans several rows.
type merge struct{ column, top, bottom int32 }

func (w *worksheet) addMerge(area string) error {
	from, to, isRange := strings.Cut(area, ":")
	if !isRange {
		return nil
	}
	left, top, fromOK := parseCellName(from)
	right, bottom, toOK := parseCellName(to)
	if !fromOK || !toOK {
		return damaged("sheet %q merges the cells %.40q", w.name, area)
	}
	top, bottom = min(top, bottom, lastLine), min(max(top, bottom), lastLine)
	if top == bottom {
		return nil
	}
	w.merges = append(w.merges, merge{int32(min(left, right)), int32(top), int32(bottom)})
	return w.book.memory.addCells(1)
}

func sortMerges(merges []merge) {
	slices.SortFunc(merges, func(a, b merge) int { return cmp.Compare(a.top, b.top) })
}

// mergeFiller repeats the value of a merged cell in the rows below its first.
type mergeFiller struct {
	// waiting holds the merges that have not begun, in order of their top line.
	waiting []merge
	// open holds the merges that have begun, by their column.
	open   map[int]openMerge
	filled []storedCell
}

type openMerge struct {
	cell   storedCell
	bottom int
	// startsInHeader says that its first row has no number, as in a title or a header.
	startsInHeader bool
}

// fill returns the cells of a row that is not blank, followed by those merged into it. A header or a
// title is merged only to make it tall, so words are not repeated in a row that has only words.
func (m *mergeFiller) fill(line int, cells []storedCell) []storedCell {
	if len(m.open) == 0 && !m.nextBeginsBy(line) {
		return cells
	}
	m.filled = append(m.filled[:0], cells...)
	onlyWords := !slices.ContainsFunc(cells, func(c storedCell) bool { return LooksNumeric(c.text) || IsUnsaved(c.text) })
	for column, open := range m.open {
		if open.bottom < line {
			delete(m.open, column)
		} else if !open.startsInHeader || !onlyWords {
			m.filled = append(m.filled, open.cell)
		}
	}
	m.begin(line, cells, onlyWords && len(m.filled) == len(cells))
	return m.filled
}

// begin opens the merges whose value is in a row.
func (m *mergeFiller) begin(line int, cells []storedCell, startsInHeader bool) {
	bottoms := map[int]int{}
	for m.nextBeginsBy(line) {
		if next := m.waiting[0]; int(next.top) == line {
			bottoms[int(next.column)] = int(next.bottom)
		}
		m.waiting = m.waiting[1:]
	}
	if m.open == nil {
		m.open = map[int]openMerge{}
	}
	for _, cell := range cells {
		if bottom, merged := bottoms[cell.column]; merged {
			m.open[cell.column] = openMerge{cell, bottom, startsInHeader}
		}
	}
}

// nextBeginsBy reports whether a waiting merge begins on or above a line.
func (m *mergeFiller) nextBeginsBy(line int) bool {
	return len(m.waiting) > 0 && int(m.waiting[0].top) <= line
}
