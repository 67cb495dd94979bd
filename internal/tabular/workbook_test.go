package tabular_test

import (
	"archive/zip"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/internal/testenv"
)

const sharedTexts = `<sst><si><t>age</t></si><si><r><t>q</t></r><r><t>x_x000D_</t></r><rPh><t>cue</t></rPh></si></sst>`

// book is the XML of a workbook with one sheet.
type book struct{ sheet, shared, settings string }

func (b book) zipped() io.Reader {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for name, content := range map[string]string{
		"xl/workbook.xml": `<workbook><sheets><sheet name="S" r:id="a"/></sheets>` + b.settings +
			`</workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Target="/xl/One.xml"/></Relationships>`,
		"xl/sharedStrings.xml":       cmp.Or(b.shared, sharedTexts),
		"xl/one.xml":                 b.sheet,
	} {
		part := testenv.Must(archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store}))
		testenv.Must(io.WriteString(part, content))
	}
	testenv.Must(0, archive.Close())
	return &out
}

// lines returns each row with bars between its cells.
func (b book) lines() (lines []string, err error) {
	sheet, err := load(b.zipped(), 0)
	if err != nil {
		return nil, err
	}
	for _, row := range sheet.Rows {
		lines = append(lines, strings.Join(row.Cells, "|"))
	}
	return lines, nil
}

// sheetOf returns a sheet with some merged ranges. Bars part its cells, and one that starts with < is XML.
func sheetOf(rows string, merges ...string) string {
	var out strings.Builder
	out.WriteString("<worksheet><sheetData>")
	for row := range strings.SplitSeq(rows, "\n") {
		out.WriteString("<row>")
		for cell := range strings.SplitSeq(row, "|") {
			if !strings.HasPrefix(cell, "<") {
				cell = `<c t="inlineStr"><is><t>` + cell + "</t></is></c>"
			}
			out.WriteString(cell)
		}
		out.WriteString("</row>")
	}
	out.WriteString("</sheetData>")
	for _, area := range merges {
		fmt.Fprintf(&out, `<mergeCells><mergeCell ref="%s"/></mergeCells>`, area)
	}
	return out.String() + "</worksheet>"
}

func TestCellsOfAWorkbook(t *testing.T) {
	const sheet = `<x:worksheet xmlns:x="x"><x:sheetData><x:row r="3"><x:c r="D3"><x:v>0.5</x:v></x:c>` +
		`<x:c r="A3" t="s"><x:v>0</x:v></x:c><x:c t="s"><x:v>1</x:v></x:c></x:row></x:sheetData></x:worksheet>`
	got := testenv.Must(load(book{sheet: sheet}.zipped(), 0))
	assert.Equal(t, []tabular.Row{{Line: 3, Cells: []string{"age", "qx", "", "0.5"}}}, got.Rows)
	assert.Equal(t, `sheet "S", cell AB3`, got.Where(got.Rows[0], 27))
}

func TestASheetCutAnywhereIsAnError(t *testing.T) {
	whole := sheetOf("a|b\n1|2\n3|4")
	for size := range len(whole) {
		testenv.Refused(t, testenv.Err(book{sheet: whole[:size]}.lines()), halley.ErrFormat, "damaged")
	}
	for size := 1; size < len(sharedTexts); size++ {
		testenv.Refused(t, testenv.Err(book{sheet: whole, shared: sharedTexts[:size]}.lines()), halley.ErrFormat,
			"damaged")
	}
}

func TestDamagedSheets(t *testing.T) {
	for cause, sheet := range map[string]string{
		"syntax":         sheetOf("1\n2 & 3\n4"),
		"shared strings": sheetOf(`<c t="s"><v>2</v></c>`),
		"out of order":   `<worksheet><sheetData><row r="2"/><row r="1"/></sheetData></worksheet>`,
		"out of place":   `<worksheet><sheetData/><row><c><v>1</v></c></row></worksheet>`,
		"two values":     sheetOf(`1|<c r="A1"><v>2</v></c>`),
		"merges":         sheetOf("1", "A1:?"),
		"nested":         strings.Repeat("<a>", 100),
	} {
		testenv.Refused(t, testenv.Err(book{sheet: sheet}.lines()), halley.ErrFormat, "damaged", cause)
	}
}

func TestAStreamEndsInItsDamage(t *testing.T) {
	const sound = 1500 // more rows than the sample
	file := testenv.Must(tabular.Open(book{sheet: sheetOf(strings.Repeat("1\n", sound) + "&\n1")}.zipped(), 0))
	_, rows := file.Stream("S")
	var errs []error
	for _, err := range rows {
		errs = append(errs, err)
	}
	require.Len(t, errs, sound+1)
	testenv.Refused(t, errs[sound], halley.ErrFormat, "damaged")
}

func TestFormulasWithoutAValue(t *testing.T) {
	const recalculate = `<calcPr fullCalcOnLoad="1"/>`
	const zero = "<c><f>A1</f><v>0</v></c>"
	for name, b := range map[string]book{
		"empty number": {sheet: sheetOf("7|<c><f>A1</f><v></v></c>")},
		"no value":     {sheet: sheetOf(`7|<c t="str"><f>A1</f></c>`)},
		"shared":       {sheet: sheetOf(`7|<c><f t="shared" si="0"/></c>`)},
		"placeholder":  {sheet: sheetOf("7|" + zero), settings: recalculate},
	} {
		sheet := testenv.Must(load(b.zipped(), 0))
		row := sheet.Rows[0]
		_, _, rateErr := sheet.Rate(row, 1, "rate", 100)
		for _, err := range []error{
			testenv.Err(sheet.Number(row, 1, "term")), rateErr, sheet.CheckSaved(row, 1), sheet.CheckAllSaved(),
		} {
			testenv.Refused(t, err, halley.ErrFormat, "cell B1", "spreadsheet and save")
		}
		assert.NoError(t, sheet.CheckSaved(row, 0), name)
		assert.False(t, tabular.IsMissing(row.Cell(1)), name)
		assert.False(t, row.IsNote(1), name)
		assert.Zero(t, sheet.Dates(row.Cell(1), 2050), name)
	}
	for want, b := range map[string]book{
		"|1":  {sheet: sheetOf(`<c t="str"><f>""</f><v/></c>|1`)},
		"0":   {sheet: sheetOf(zero)},
		"0|2": {sheet: sheetOf(zero + "|<c><f>1+1</f><v>2</v></c>"), settings: recalculate},
	} {
		assert.Equal(t, []string{want}, testenv.Must(b.lines()))
	}
	total := testenv.Must(load(book{sheet: sheetOf("Total|<c><f>SUM(A:A)</f></c>")}.zipped(), 0))
	assert.True(t, total.Rows[0].IsNote(1))
}

func TestMergedCells(t *testing.T) {
	for name, c := range map[string]struct{ sheet, want string }{
		"down":            {sheetOf("F|1\n|2\n|3\n|4", "A1:A3"), "F|1\nF|2\nF|3\n|4"},
		"last column":     {sheetOf("1|F\n2\n3|M\n4", "B3:B4", "B1:B2"), "1|F\n2|F\n3|M\n4|M"},
		"across and down": {sheetOf("F||1\n||2", "A1:B2"), "F||1\nF||2"},
		"over hidden":     {sheetOf("F|1\nM|2", "A1:A2"), "F|1\nF|2"},
		"all numbers":     {sheetOf("P1|5\nP2", "B1:B2"), "P1|5\nP2|5"},
		"a tall row":      {sheetOf("F|1\n\nM|2", "A1:A2", "B1:B2"), "F|1\nM|2"},
		"a tall header":   {sheetOf("age|qx\n|%\n60|1", "A1:A2"), "age|qx\n|%\n60|1"},
		"the whole sheet": {sheetOf("1\n|2", "A1:XFD1048576"), "1\n1|2"},
	} {
		assert.Equal(t, c.want, strings.Join(testenv.Must(book{sheet: c.sheet}.lines()), "\n"), name)
	}
}

func TestLimitsOfAWorkbook(t *testing.T) {
	long := strings.Repeat("x", 600<<10)
	const first = `<c t="s"><v>0</v></c>`
	sharesLong := "<sst><si><t>" + long + "</t></si></sst>"
	for _, c := range []struct {
		book
		limit string
	}{
		{book{sheet: sheetOf(long + "|" + long)}, "row 1"},
		{book{sheet: sheetOf(first + "|" + first), shared: sharesLong}, "row 1"},
		{book{sheet: sheetOf(strings.Repeat(first+"\n", 500)), shared: sharesLong}, "MB of text"},
		{book{sheet: sheetOf(`<c x="` + strings.Repeat(long, 4) + `"/>`)}, "text or tag"},
		{book{sheet: sheetOf(`<c r="XFE1"><v>1</v></c>`)}, "16384 cells"},
		{book{sheet: `<worksheet><sheetData><row r="1048577"/></sheetData></worksheet>`}, "far outside"},
	} {
		testenv.Refused(t, testenv.Err(c.lines()), halley.ErrTooLarge, c.limit)
	}
}

// FuzzWorkbook changes the XML, which changing the bytes of a zip archive would seldom reach.
func FuzzWorkbook(f *testing.F) {
	f.Add(sheetOf(`a|<c t="s" s="1"><v>1</v></c>`+"\n1|<c r=\"C2\"><f>A1</f></c>\n|2", "A2:B3"), sharedTexts)
	f.Fuzz(func(t *testing.T, sheet, shared string) {
		got, err := load(book{sheet: sheet, shared: shared}.zipped(), 0)
		testenv.Ours(t, err)
		for i := 0; err == nil && i < len(got.Rows); i++ {
			assert.Positive(t, got.Rows[i].Width())
			assert.True(t, i == 0 || got.Rows[i-1].Line < got.Rows[i].Line)
		}
	})
}

func BenchmarkStreamText(b *testing.B) {
	text := strings.Repeat("P0001234,term,F,1970-03-14,2015-06-01,2035-06-01,in force,100000,312.50,12\n", 100_000)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		_, rows := testenv.Must(tabular.Open(strings.NewReader(text), 0)).Stream("")
		for _, err := range rows {
			if err != nil {
				b.Fatal(err)
			}
		}
	}
}
