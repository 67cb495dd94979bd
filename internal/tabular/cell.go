package tabular

import (
	"encoding/xml"
	"strconv"
	"strings"

	"github.com/halley/halley/internal/check"
)

// lastLine is the last row that a sheet can have.
const lastLine = 1 << 20

// storedCell is a cell of a workbook that is not empty.
type storedCell struct {
	column int
	text   string
	// isText says that it was entered as text, and isPercent that it is shown in percent.
	isFormula, isText, isPercent bool
}

// cellReader turns the XML of a sheet into rows of cells.
type cellReader struct {
	sheet *worksheet
	// onRow takes each row that is not blank. Its cells are valid only until the next.
	onRow func(line int, cells []storedCell) error
	// onMerge, if set, takes each merged range, such as "A1:B2".
	onMerge func(area string) error

	// The row that is being read.
	line     int
	cells    []storedCell
	rowBytes int
	seen     [MaxColumns / 64]uint64 // a bit for each column of the row

	// The cell that is being read.
	cell     storedCell
	cellType string // "s" for a shared string, "inlineStr" for its own text, "str" for a formula's text
	value    []byte
	hasValue bool // the cell has a value, if only an empty one
}

func (r *cellReader) read() error {
	return walk(r.sheet.part, visitor{start: r.start, text: r.text, end: r.end})
}

func (r *cellReader) start(element xml.StartElement, parent string) error {
	switch name := element.Name.Local; {
	case name == "row" && parent == "sheetData":
		return r.startRow(attribute(element, "r"))
	case name == "c" && parent == "row":
		return r.startCell(element)
	case name == "f" && parent == "c":
		r.cell.isFormula = true
	case (name == "v" || name == "is") && parent == "c":
		r.hasValue = true
		r.value = r.value[:0]
	case name == "mergeCell" && r.onMerge != nil:
		return r.onMerge(attribute(element, "ref"))
	case name == "c" || name == "row" && parent != "from" && parent != "to": // a form control's anchor has rows too
		return r.damaged("a row or cell out of place")
	}
	return nil
}

func (r *cellReader) text(text []byte, element, parent string) error {
	if element != "v" && !isCellText(element, parent) {
		return nil
	}
	r.value = append(r.value, text...)
	r.rowBytes += len(text)
	if r.rowBytes > MaxRowBytes {
		return r.sheet.rowTooLong(r.line)
	}
	return nil
}

func (r *cellReader) end(element string) error {
	switch {
	case element == "c":
		return r.endCell()
	case element == "row" && len(r.cells) > 0:
		cells := r.cells
		r.cells = r.cells[:0]
		return r.onRow(r.line, cells)
	}
	return nil
}

func (r *cellReader) startRow(number string) error {
	line := r.line + 1
	if number != "" {
		line, _ = strconv.Atoi(number) // 0 is refused below
	}
	if line <= r.line {
		return r.damaged("rows out of order")
	}
	if line > lastLine {
		return check.TooLarge("workbook", "has cells far outside its table in sheet %q", r.sheet.name)
	}
	r.line = line
	r.rowBytes = 0
	r.cell.column = -1
	clear(r.seen[:])
	return nil
}

func (r *cellReader) startCell(element xml.StartElement) error {
	column := r.cell.column + 1
	if name := attribute(element, "r"); name != "" {
		var ok bool
		column, _, ok = parseCellName(name)
		if !ok {
			return r.damaged("a cell without a place")
		}
	}
	if column >= MaxColumns {
		return r.sheet.rowTooLong(r.line)
	}
	r.cell = storedCell{column: column}
	if style := attribute(element, "s"); style != "" {
		number, _ := strconv.Atoi(style) // a cell without a readable style is plain
		r.cell.isPercent = r.sheet.book.showsPercent(number)
	}
	r.cellType = attribute(element, "t")
	r.value = r.value[:0]
	r.hasValue = false
	return nil
}

func (r *cellReader) endCell() error {
	cell := r.cell
	cell.text = trim(string(r.value))
	cell.isText = r.cellType == "s" || r.cellType == "inlineStr"
	storesText := r.hasValue && (r.cellType == "str" || r.cellType == "inlineStr")
	switch {
	case cell.text == "" && cell.isFormula && !storesText:
		cell.text = unsavedMark
	case r.cellType == "inlineStr":
		cell.text = trim(unescape(cell.text))
	case r.cellType == "s" && cell.text != "":
		index, err := strconv.Atoi(cell.text)
		text, found := r.sheet.book.shared.at(index)
		if err != nil || !found {
			return r.damaged("a text that is missing from the shared strings")
		}
		cell.text = text
	}
	if cell.text == "" {
		return nil
	}
	word, bit := cellBit(0, cell.column)
	if r.seen[word]&bit != 0 {
		return r.damaged("two values for one cell")
	}
	r.seen[word] |= bit
	r.cells = append(r.cells, cell)
	return nil
}

func (r *cellReader) damaged(fault string) error {
	return damaged("sheet %q has %s at row %d", r.sheet.name, fault, r.line)
}

// parseCellName reads a name such as B3. Its column counts from 0.
func parseCellName(name string) (column, line int, ok bool) {
	name = strings.ReplaceAll(name, "$", "")
	letters := prefixLen(name, isASCIILetter)
	line, err := strconv.Atoi(name[letters:])
	if err != nil || letters == 0 || letters > 4 || line < 1 {
		return 0, 0, false
	}
	for i := range letters {
		column = 26*column + int(name[i]|' '-'a') + 1
	}
	return column - 1, line, true
}

// cellName returns a name such as B3, for a column that counts from 0.
func cellName(column, line int) string {
	name := strconv.Itoa(line)
	for n := column + 1; n > 0; n = (n - 1) / 26 {
		name = string(rune('A'+(n-1)%26)) + name
	}
	return name
}
