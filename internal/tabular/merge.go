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
	left, top, fromOK := cellPlace(from)
	right, bottom, toOK := cellPlace(to)
	if !fromOK || !toOK {
		return damaged("sheet %q merges the cells %.40q", w.name, area)
	}
	top, bottom = min(top, bottom, lastLine), min(max(top, bottom), lastLine)
	if top == bottom {
		return nil
	}
	w.merges = append(w.merges, merge{int32(min(left, right)), int32(top), int32(bottom)})
	return w.book.held.addCells(1)
}

func sortMerges(merges []merge) {
	slices.SortFunc(merges, func(a, b merge) int { return cmp.Compare(a.top, b.top) })
}

// mergeFiller repeats the value of a merged cell in the rows below its first.
type mergeFiller struct {
	waiting []merge
	// open holds the merges that have begun, by their column.
	open   map[int]openMerge
	filled []storedCell
}

type openMerge struct {
	cell   storedCell
	bottom int
	// amongWords says that its first row has no number, as in a title or a header.
	amongWords bool
}

// fill returns the cells of a row that is not blank, followed by those merged into it. A header or a
// title is merged only to make it tall, so words are not repeated in a row that has only words.
func (m *mergeFiller) fill(line int, cells []storedCell) []storedCell {
	if len(m.open) == 0 && (len(m.waiting) == 0 || int(m.waiting[0].top) > line) {
		return cells
	}
	m.filled = append(m.filled[:0], cells...)
	onlyWords := !slices.ContainsFunc(cells, func(c storedCell) bool { return LooksNumeric(c.text) || Unsaved(c.text) })
	for column, open := range m.open {
		if open.bottom < line {
			delete(m.open, column)
		} else if !open.amongWords || !onlyWords {
			m.filled = append(m.filled, open.cell)
		}
	}
	m.begin(line, cells, onlyWords && len(m.filled) == len(cells))
	return m.filled
}

// begin opens the merges whose value is in a row.
func (m *mergeFiller) begin(line int, cells []storedCell, amongWords bool) {
	bottoms := map[int]int{}
	for len(m.waiting) > 0 && int(m.waiting[0].top) <= line {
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
			m.open[cell.column] = openMerge{cell, bottom, amongWords}
		}
	}
}
