package ratefile

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/rates"
)

// aroundFrequency matches what a cell such as "compounded monthly" has besides its frequency.
var aroundFrequency = regexp.MustCompile(`compound(ed|ing)|^comp|comp$`)

// frequencies holds the words for how often rates are compounded.
var frequencies = func() map[string]rates.Frequency {
	all := map[string]rates.Frequency{}
	for frequency, words := range map[rates.Frequency]string{
		rates.Yearly:     "1 annual annually yearly effective annualeffective effectiveannual jahrlich annuel annuelle",
		rates.HalfYearly: "2 semiannual semiannually halfyearly halbjahrlich",
		rates.Quarterly:  "4 quarterly",
		rates.Monthly:    "12 monthly monatlich",
		rates.Continuous: "continuous continuously cont stetig continu continue continua continuo",
	} {
		for word := range strings.FieldsSeq(words) {
			all[word] = frequency
		}
	}
	return all
}()

// frequencyOf returns the compounding that a cell names, or 0.
func frequencyOf(cell string) rates.Frequency {
	if tabular.LooksNumeric(cell) {
		return frequencies[cell]
	}
	return frequencies[aroundFrequency.ReplaceAllString(tabular.Key(cell), "")]
}

func frequencyName(frequency rates.Frequency) string {
	switch frequency {
	case rates.Continuous:
		return "compounded continuously"
	case rates.Yearly:
		return "compounded annually"
	}
	return "compounded " + strconv.Itoa(int(frequency)) + " times a year"
}

// givesCompounding reports whether a column gives the compounding of each row.
func (t *table) givesCompounding(column int) bool {
	isRate := func(cell string) bool { return tabular.LooksNumeric(cell) && strings.ContainsAny(cell, ".,%") }
	if compoundingColumn.matches(t.header.Cell(column)) {
		return !t.hasCell(column, isRate) && t.hasCell(column, func(cell string) bool { return cell != "" })
	}
	// Under any other header, only "continuous" in every row is plain enough.
	data := t.sampleData()
	for _, row := range data {
		cell := row.Cell(column)
		if !strings.Contains(strings.ToLower(cell), "continuous") || frequencyOf(cell) != rates.Continuous {
			return false
		}
	}
	return len(data) > 0
}

// annualise converts the rates of some quotes to annual ones. It returns the name of their compounding.
func (r *seriesReader) annualise(quotes []quote, values []float64) (string, error) {
	column, err := r.findCompoundingColumn()
	if err != nil {
		return "", err
	}
	if r.opts.Compounding == 0 {
		if err := r.checkAnnual(quotes, column); err != nil {
			return "", err
		}
	}
	name := ""
	for i, q := range quotes {
		frequency := cmp.Or(r.opts.Compounding, rates.Yearly)
		if column >= 0 {
			frequency = cmp.Or(frequencyOf(q.row.Cell(column)), r.opts.Compounding)
		}
		if frequency == 0 {
			return "", tabular.Ambiguous(r.sheet.Where(*q.row, column),
				"has %.40q, which is no known compounding; set Options.Compounding", q.row.Cell(column))
		}
		if frequency != rates.Yearly {
			values[i] = float64(rates.FromNominal(values[i], frequency))
		}
		if i == 0 {
			name = frequencyName(frequency)
		} else if column >= 0 && name != frequencyName(frequency) {
			name = "compounded as each row says"
		}
	}
	return name, nil
}

// findCompoundingColumn returns the column that gives the compounding of this curve's rows, or -1.
func (r *seriesReader) findCompoundingColumn() (int, error) {
	var columns []int
	for column := range r.header.Cells {
		if column != r.keyColumn && column != r.column && r.givesCompounding(column) {
			columns = append(columns, column)
		}
	}
	if len(columns) == 0 {
		return -1, nil
	}
	column := columns[0]
	notYearly := func(cell string) bool { return frequencyOf(cell) > rates.Yearly }
	contradictsHeader := r.isLabelledAnnual() && r.hasCell(column, notYearly)
	if len(columns) > 1 || contradictsHeader {
		if r.opts.Compounding != 0 {
			return -1, nil
		}
		return -1, tabular.Ambiguous(r.sheet.Where(r.header, column),
			"may give the compounding of other rates than %.60q; set Options.Compounding", r.name)
	}
	r.decided(compoundingColumn)
	r.logColumn(column, "compounding", "")
	for _, row := range r.rows {
		if err := r.sheet.CheckSaved(row, column); err != nil {
			return -1, err
		}
	}
	return column, nil
}
