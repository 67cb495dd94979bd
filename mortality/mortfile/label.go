package mortfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// columnNumber matches the (1), (2) of a printed table.
var columnNumber = regexp.MustCompile(`^[(\[]\d\d?[)\]]$`)

// setLabels names columns by their headers or, where those are alike, by the nearest
// row that tells them apart, or else by several together.
func (h header) setLabels(columns []valueColumn) {
	if len(columns) == 1 {
		columns[0].label = ""
		return
	}
	choices := h.labelChoices(columns)
	at := slices.IndexFunc(choices, func(labels []string) bool { return countDistinct(labels) == len(labels) })
	for i, c := range columns {
		switch {
		case at >= 0:
			columns[i].label = choices[at][i]
		case h.main.Cell(c.index) != "":
			columns[i].label = h.main.Cell(c.index)
		default:
			columns[i].label = fmt.Sprintf("column %d", c.index+1)
		}
	}
}

// labelChoices returns the labels in each row from the nearest, and then in ever more rows together.
func (h header) labelChoices(columns []valueColumn) (choices [][]string) {
	rows := h.mainAndLower()
	for _, row := range slices.Backward(h.above) {
		rows = append(rows, row)
	}
	useless := func(label string) bool { return label == "" || columnNumber.MatchString(label) }
	for _, row := range rows {
		if labels := labelsIn(row, columns); !slices.ContainsFunc(labels, useless) {
			choices = append(choices, labels)
		}
	}
	joined := make([]string, len(columns))
	for _, labels := range slices.Clone(choices) {
		if countDistinct(labels) == 1 {
			continue
		}
		for i, label := range labels {
			joined[i] = joinNames(clip(label), joined[i])
		}
		choices = append(choices, slices.Clone(joined))
	}
	return choices
}

func countDistinct(labels []string) int {
	return len(slices.Compact(slices.Sorted(slices.Values(labels))))
}

// labelsIn returns a row's cell for each column. A label over several columns may
// stand anywhere above them, so if there are just enough they go in order.
// Otherwise each column takes the nearest to its left.
func labelsIn(row tabular.Row, columns []valueColumn) []string {
	for _, from := range [...]int{columns[0].ageColumn + 1, 0} {
		if labels := labelsInOrder(row, from, columns); len(labels) == len(columns) {
			return labels
		}
	}
	labels := make([]string, len(columns))
	for i, c := range columns {
		for j := min(c.index, len(row.Cells)-1); j >= 0 && labels[i] == ""; j-- {
			labels[i] = row.Cells[j]
		}
	}
	return labels
}

// labelsInOrder returns a row's cells from some column on, if each lies between its column's neighbours.
func labelsInOrder(row tabular.Row, from int, columns []valueColumn) (labels []string) {
	for j := from; j < len(row.Cells); j++ {
		if row.Cells[j] == "" {
			continue
		}
		n := len(labels)
		tooEarly := n > 0 && j <= columns[n-1].index
		tooLate := n+1 < len(columns) && j >= columns[n+1].index
		if tooEarly || tooLate || n == len(columns) {
			return nil
		}
		labels = append(labels, row.Cells[j])
	}
	return labels
}

// caption returns the last few lines above the header.
func (h header) caption(lines int) string {
	return joinNames(tabular.Lines(h.above[max(len(h.above)-lines, 0):])...)
}

// captionLines returns how many lines above their headers it takes to tell blocks apart.
func captionLines(blocks []*block) int {
	captions := make([]string, len(blocks))
	for lines := range 4 {
		for i, b := range blocks {
			captions[i] = b.caption(lines)
		}
		if countDistinct(captions) == len(blocks) {
			return lines
		}
	}
	return 1
}

// joinNames joins the texts that are not empty with commas.
func joinNames(texts ...string) (all string) {
	for _, text := range texts {
		if all != "" && text != "" {
			all += ", "
		}
		all += text
	}
	return all
}

// clip cuts a text to 200 bytes, since it may be kept for each of many tables.
func clip(text string) string { return strings.ToValidUTF8(text[:min(len(text), 200)], "") }
