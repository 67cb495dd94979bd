package tabular

import (
	"archive/zip"
	"errors"
	"iter"
	"strings"

	"github.com/halley/halley/internal/check"
)

// worksheet is one sheet of a workbook.
type worksheet struct {
	book *workbook
	name string
	part *zip.File

	surveyed bool
	merges   []merge // in order of their top line
	// zerosArePlaceholders says that the 0 stored with each formula is not its value.
	zerosArePlaceholders bool

	// percentCells marks the cells shown in percent, among the rows read so far.
	percentCells cellSet
	// textNumbers likewise marks the numbers with a point that were typed as text.
	textNumbers cellSet
}

// cellSet holds a bit for each cell.
type cellSet map[int64]uint64

func cellBit(line, column int) (word int64, bit uint64) {
	return (int64(line)*MaxColumns + int64(column)) / 64, 1 << (column & 63)
}

func (s *cellSet) add(line, column int) {
	if *s == nil {
		*s = cellSet{}
	}
	word, bit := cellBit(line, column)
	(*s)[word] |= bit
}

func (s cellSet) has(line, column int) bool {
	word, bit := cellBit(line, column)
	return s[word]&bit != 0
}

// isNumber reports whether a cell is stored as a number, whose decimal mark is always a point.
func (w *worksheet) isNumber(row Row, column int) bool {
	return strings.Trim(row.Cell(column), "0123456789.-+eE") == "" && !w.textNumbers.has(row.Line, column)
}

// survey makes a first pass for what must be known before any row is given: the merged ranges, which are
// listed after the rows, and whether any formula has a real value.
func (w *worksheet) survey() error {
	markers := []string{"mergeCell"}
	if w.book.recalculates {
		markers = append(markers, "f>") // the end of a formula
	}
	if w.surveyed || !mayContain(w.part, markers...) {
		w.surveyed = true
		return nil
	}
	calculated := false
	w.merges = nil
	reader := cellReader{sheet: w, onMerge: w.addMerge}
	reader.onRow = func(_ int, cells []storedCell) error {
		for _, cell := range cells {
			if cell.isFormula && cell.text != "0" && !IsUnsaved(cell.text) {
				calculated = true
			}
		}
		return nil
	}
	if err := reader.read(); err != nil {
		return err
	}
	sortMerges(w.merges)
	// Some programs store 0 with every formula, and ask the spreadsheet to work them out.
	w.zerosArePlaceholders = w.book.recalculates && !calculated
	w.surveyed = true
	return nil
}

// rows gives each cell's stored value, not its rounded display.
func (w *worksheet) rows(yield func(Row, error) bool) {
	err := w.survey()
	if err == nil {
		err = w.readRows(func(row Row) bool { return yield(row, nil) })
	}
	if err != nil && !errors.Is(err, errStopped) {
		yield(Row{}, err)
	}
}

func (w *worksheet) readRows(yield func(Row) bool) error {
	merged := mergeFiller{waiting: w.merges}
	var texts []string
	// Empty and merged cells take no room in the file, so a small one could ask for any amount of work.
	impliedCells := 0
	reader := cellReader{sheet: w}
	reader.onRow = func(line int, cells []storedCell) error {
		impliedCells -= len(cells)
		cells = merged.fill(line, cells)
		texts = w.layOut(line, cells, texts[:0])
		impliedCells += len(texts)
		if impliedCells > 10*MaxCells {
			return check.TooLarge("workbook", "has cells far outside its table in sheet %q", w.name)
		}
		row := Row{line, texts}
		if row.size() > MaxRowBytes {
			return w.rowTooLong(line)
		}
		if !yield(row) {
			return errStopped
		}
		return nil
	}
	return reader.read()
}

// layOut puts the text of each cell in its column, and notes how the cells are stored.
func (w *worksheet) layOut(line int, cells []storedCell, texts []string) []string {
	for _, cell := range cells {
		for len(texts) <= cell.column {
			texts = append(texts, "")
		}
		texts[cell.column] = cell.text
		if cell.isFormula && w.zerosArePlaceholders {
			texts[cell.column] = unsavedMark
		}
		if cell.isPercent {
			w.percentCells.add(line, cell.column)
		}
		if cell.isText && strings.Contains(cell.text, ".") && strings.Trim(cell.text, "0123456789.-+") == "" {
			w.textNumbers.add(line, cell.column)
		}
	}
	return texts
}

func (w *worksheet) rowTooLong(line int) error {
	return check.TooLarge("workbook", "has more than the limit of %d MB or %d cells in row %d of sheet %q",
		MaxRowBytes>>20, MaxColumns, line, w.name)
}

// errorRows returns rows that are only an error.
func errorRows(err error) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) { yield(Row{}, err) }
}
