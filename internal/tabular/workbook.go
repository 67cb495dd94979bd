package tabular

import (
	"archive/zip"
	"bytes"
	"io"
	"iter"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/xuri/excelize/v2"

	"github.com/halley/halley/internal/check"
)

type workbook struct {
	file     *excelize.File
	names    []string
	from1904 bool
	// texts holds the cells of digits and points that are stored as text.
	texts func() map[string]bool
}

// guarded runs a call into excelize, which can panic on a damaged file.
func guarded(call func() error) (err error) {
	defer func() {
		if v := recover(); v != nil {
			err = Bad("workbook", "is damaged: %v", v)
		}
	}()
	if err := call(); err != nil {
		return Bad("workbook", "is damaged or truncated, or is not .xlsx: %v", err)
	}
	return nil
}

func openWorkbook(r io.Reader) (*workbook, error) {
	data, err := readAll(r)
	if err != nil {
		return nil, err
	}
	if archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data))); err == nil {
		size := 0.0
		for _, part := range archive.File {
			size += float64(part.UncompressedSize64)
		}
		// Real sheets shrink to no less than a fiftieth.
		if size > min(MaxUnzipped, max(200*float64(len(data)), 16<<20)) {
			return nil, check.TooLarge("workbook", "unzips to %.0f MB; the limit is %d MB, and 200 times the file", size/(1<<20), MaxUnzipped>>20)
		}
	}
	w := new(workbook)
	err = guarded(func() (err error) {
		// Equal limits keep excelize from writing temporary files, so it needs no closing.
		if w.file, err = excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: MaxUnzipped, UnzipXMLSizeLimit: MaxUnzipped}); err == nil {
			w.names, w.texts = w.file.GetSheetList(), sync.OnceValue(w.findTexts)
			properties, _ := w.file.GetWorkbookProps() // a workbook need not have any
			w.from1904 = properties.Date1904 != nil && *properties.Date1904
		}
		return err
	})
	if err == nil && len(w.names) == 0 {
		err = Bad("file", "is a zip archive without sheets; unpack it, or save the workbook as .xlsx")
	}
	return w, err
}

// findTexts looks through the raw parts, since asking for a cell's type would load
// all of its sheet.
func (w *workbook) findTexts() map[string]bool {
	texts := map[string]bool{}
	for _, part := range w.file.Pkg.Range {
		content, _ := part.([]byte)
		for before := range bytes.SplitSeq(content, []byte("</t>")) {
			text := bytes.TrimSpace(before[bytes.LastIndexByte(before, '>')+1:])
			if bytes.IndexByte(text, '.') >= 0 && len(bytes.Trim(text, "0123456789.-+")) == 0 {
				texts[string(text)] = true
			}
		}
	}
	return texts
}

// isNumber reports whether a cell is stored as a number, which always has a point.
func (w *workbook) isNumber(cell string) bool {
	return strings.Trim(cell, "0123456789.-+eE") == "" && !w.texts()[cell]
}

func (w *workbook) shownAsPercent(sheet, cell string) (percent bool) {
	_ = guarded(func() error { // a cell without a readable style is plain
		id, err := w.file.GetCellStyle(sheet, cell)
		if style, styleErr := w.file.GetStyle(id); err == nil && styleErr == nil {
			percent = style.NumFmt == 9 || style.NumFmt == 10 || style.CustomNumFmt != nil && percentFormat.MatchString(*style.CustomNumFmt)
		}
		return nil
	})
	return percent
}

// A quoted or escaped sign is only printed.
var percentFormat = regexp.MustCompile(`[0#](\\? )?%`)

// rows gives each cell's stored value, not its rounded display.
func (w *workbook) rows(name string) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		var rows *excelize.Rows
		err := guarded(func() (err error) { rows, err = w.file.Rows(name); return err })
		for line, more, padding := 1, true, 0; err == nil; line++ {
			row := Row{Line: line}
			if err = guarded(func() (err error) {
				if more = rows.Next(); more {
					row.Cells, err = rows.Columns(excelize.Options{RawCellValue: true})
				}
				return check.First(err, rows.Error())
			}); err != nil || !more {
				break
			}
			for i, cell := range row.Cells {
				if row.Cells[i] = trim(cell); row.Cells[i] == "" {
					padding++
				}
			}
			if line > excelize.TotalRows || padding > 10*MaxCells {
				err = check.TooLarge("workbook", "has cells far outside its table in sheet %q", name)
			} else if row.Width() > 0 && !yield(row, nil) {
				return
			}
		}
		if err != nil {
			yield(Row{}, err)
		}
	}
}

func cellName(column, line int) string {
	name, _ := excelize.ColumnNumberToName(column + 1) // the column came from the sheet
	return name + strconv.Itoa(line)
}
