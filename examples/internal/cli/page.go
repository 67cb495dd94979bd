package cli

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Page collects text and tables, to be printed only once all has gone well.
type Page struct {
	text strings.Builder
	rows [][]string
}

// Line ends any table and adds a line of text.
func (p *Page) Line(format string, args ...any) {
	p.flush()
	fmt.Fprintf(&p.text, format+"\n", args...)
}

// Row adds a row to a table, whose first column is aligned left and the rest right.
func (p *Page) Row(cells ...string) { p.rows = append(p.rows, cells) }

func (p *Page) flush() {
	widths := map[int]int{}
	for _, row := range p.rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range p.rows {
		line := fmt.Sprintf("%-*s", widths[0], row[0])
		for i, cell := range row[1:] {
			line += fmt.Sprintf("  %*s", widths[i+1], cell)
		}
		p.text.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	p.rows = nil
}

// Print writes the page.
func (p *Page) Print(c *Command) error {
	p.flush()
	_, err := io.WriteString(c.Out, p.text.String())
	return err
}

// Fixed formats a number with so many decimals and thousands separators.
func Fixed(v float64, decimals int) string {
	if math.IsInf(v, 0) {
		return "unbounded"
	}
	text := strconv.FormatFloat(math.Abs(v), 'f', decimals, 64)
	whole, _, _ := strings.Cut(text, ".")
	for at := len(whole) - 3; at > 0; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	if v < 0 && strings.Trim(text, "0.,") != "" {
		return "-" + text
	}
	return text
}

// Money formats an amount in whole units.
func Money(v float64) string { return Fixed(v, 0) }

// Percent formats a fraction as a percentage with two decimals.
func Percent(v float64) string { return Fixed(100*v, 2) + "%" }

// AddReport ends a page with a line for each table or file that was read.
func (c *Command) AddReport(p *Page) {
	if len(c.Report) > 0 {
		p.Line("")
	}
	for _, reading := range c.Report {
		line := reading.String()
		if len(reading.Rules) > 0 {
			line += "; rules: " + strings.Join(reading.Rules, ", ")
		}
		p.Line("Read %s", line)
	}
}
