package project

import (
	"fmt"
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
)

// Improvement is a scale of yearly falls in mortality, by age or by age and
// year, such as the Society of Actuaries' G2 or MP scales:
//
//	q_x(y) = q_x(y - 1) (1 - rate(x, y))
type Improvement struct {
	// FirstYear is the year of the first column, or 0 for a scale by age alone.
	FirstAge, FirstYear int
	// Rates has a row for each age, and a column for each year or only one. The
	// last column holds for all later years, and the first and last rows for
	// all ages beyond them.
	Rates [][]float64
}

// Validate checks the scale.
func (m Improvement) Validate() error {
	if err := check.Within("Improvement", check.First(check.Count("FirstAge", m.FirstAge, 0, 1000), check.Count("FirstYear", m.FirstYear, 0, 9000), check.Count("Rates: number of ages", len(m.Rates), 1, 1000))); err != nil {
		return err
	}
	for i, row := range m.Rates {
		field := fmt.Sprintf("Improvement.Rates at age %d", m.FirstAge+i)
		if len(row) == 0 || len(row) != len(m.Rates[0]) || m.FirstYear == 0 && len(row) > 1 {
			return check.Invalid(field, "has %d values; all rows need the same number, which is 1 unless FirstYear is set", len(row))
		}
		if at := slices.IndexFunc(row, func(rate float64) bool { return !(math.Abs(rate) < 1) }); at >= 0 {
			return check.Invalid(field, "holds %v, must be between -1 and 1 (write 1.5%% as 0.015)", row[at])
		}
	}
	return nil
}

// Apply projects a table that holds for baseYear. The surface starts then or,
// for a scale by year, in the year before its first. A closed table stays closed.
func (m Improvement) Apply(base *mortality.Table, baseYear int) (*mortality.Surface, error) {
	if err := check.First(m.Validate(), base.Validate(), check.Count("baseYear", baseYear, 0, 9000)); err != nil {
		return nil, err
	}
	start := baseYear
	if m.FirstYear != 0 {
		if start = m.FirstYear - 1; baseYear < start {
			return nil, check.OutOfRange("baseYear", "is %d, but the scale's rates start in %d", baseYear, m.FirstYear)
		}
	}
	years := mortality.Span{First: start, Last: baseYear + horizon}
	logs := make([][]float64, len(m.Rates)) // of the fall since the start
	for i, row := range m.Rates {
		logs[i] = make([]float64, years.Len())
		for t := range years.Len() - 1 {
			logs[i][t+1] = logs[i][t] + math.Log1p(-row[min(t, len(row)-1)])
		}
	}
	return mortality.NewSurface(base.Span(), years, func(age, year int) float64 {
		if q := base.Q(age); q == 0 || q == 1 {
			return q
		}
		row := logs[max(0, min(age-m.FirstAge, len(logs)-1))]
		return min(base.Q(age)*math.Exp(row[year-start]-row[baseYear-start]), 1)
	})
}

// ImprovementOptions says how to estimate an improvement scale.
type ImprovementOptions struct {
	// Window, if not 0, gives a scale by age and year: each year's rate is
	// fitted to so many years around it, at least 3. The default is one rate for
	// each age, from all years.
	Window int
}

// FitImprovement estimates a scale from the reduction factors of [FitExponential].
func FitImprovement(data *mortality.Data, opts ImprovementOptions) (Improvement, error) {
	if err := data.Validate(); err != nil {
		return Improvement{}, err
	}
	years := data.Years()
	m, windows := Improvement{FirstAge: data.Ages().First, Rates: make([][]float64, data.Ages().Len())}, []mortality.Span{years}
	if opts.Window != 0 {
		if err := check.Count("ImprovementOptions.Window", opts.Window, 3, years.Len()); err != nil {
			return Improvement{}, err
		}
		m.FirstYear, windows = years.First+1, nil
		for year := m.FirstYear; year <= years.Last; year++ {
			first := max(years.First, min(year-opts.Window/2, years.Last-opts.Window+1))
			windows = append(windows, mortality.Span{First: first, Last: first + opts.Window - 1})
		}
	}
	for _, window := range windows {
		part, err := data.Subset(data.Ages(), window)
		if err != nil {
			return Improvement{}, err
		}
		e, err := FitExponential(part, ExponentialOptions{})
		if err != nil {
			return Improvement{}, fmt.Errorf("years %v: %w", window, err)
		}
		for i, factor := range e.Factor {
			m.Rates[i] = append(m.Rates[i], 1-factor)
		}
	}
	return m, nil
}
