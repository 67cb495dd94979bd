package project

import (
	"fmt"
	"math"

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
	if err := check.First(
		check.Count("FirstAge", m.FirstAge, 0, maxAge),
		check.Count("FirstYear", m.FirstYear, 0, maxYear),
		check.Count("Rates: number of ages", len(m.Rates), 1, maxAge),
	); err != nil {
		return check.Within("Improvement", err)
	}
	for i, row := range m.Rates {
		field := fmt.Sprintf("Improvement.Rates at age %d", m.FirstAge+i)
		lacksFirstYear := m.FirstYear == 0 && len(row) > 1
		if len(row) == 0 || len(row) != len(m.Rates[0]) || lacksFirstYear {
			return check.Invalid(field,
				"has %d values; all rows need the same number, which is 1 unless FirstYear is set", len(row))
		}
		for _, rate := range row {
			if !(math.Abs(rate) < 1) {
				return check.Invalid(field, "holds %v, must be between -1 and 1 (write 1.5%% as 0.015)", rate)
			}
		}
	}
	return nil
}

// Apply projects a table that holds for baseYear. The surface starts then or,
// for a scale by year, in the year before its first. A closed table stays closed.
func (m Improvement) Apply(base *mortality.Table, baseYear int) (*mortality.Surface, error) {
	if err := check.First(m.Validate(), base.Validate(), check.Count("baseYear", baseYear, 0, maxYear)); err != nil {
		return nil, err
	}
	start := baseYear
	if m.FirstYear != 0 {
		start = m.FirstYear - 1
	}
	if baseYear < start {
		return nil, check.OutOfRange("baseYear", "is %d, but the scale's rates start in %d", baseYear, m.FirstYear)
	}
	years := mortality.Span{First: start, Last: baseYear + horizon}
	logFactors := m.logReductionFactors(years.Len())
	return mortality.NewSurface(base.Span(), years, func(age, year int) float64 {
		q := base.Q(age)
		if q == 0 || q == 1 {
			return q
		}
		row := logFactors[max(0, min(age-m.FirstAge, len(logFactors)-1))]
		return min(q*math.Exp(row[year-start]-row[baseYear-start]), 1)
	})
}

// logReductionFactors returns, for each row of the scale and each of some years, the logarithm of
// q in that year over q in the first.
func (m Improvement) logReductionFactors(years int) [][]float64 {
	logs := make([][]float64, len(m.Rates))
	for i, row := range m.Rates {
		logs[i] = make([]float64, years)
		for t := range years - 1 {
			logs[i][t+1] = logs[i][t] + math.Log1p(-row[min(t, len(row)-1)])
		}
	}
	return logs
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
	m := Improvement{FirstAge: data.Ages().First, Rates: make([][]float64, data.Ages().Len())}
	windows := []mortality.Span{years}
	if opts.Window != 0 {
		if err := check.Count("ImprovementOptions.Window", opts.Window, 3, years.Len()); err != nil {
			return Improvement{}, err
		}
		m.FirstYear = years.First + 1
		windows = movingWindows(years, opts.Window)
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

// movingWindows returns a window for each year after the first, centred on it as far as the years allow.
func movingWindows(years mortality.Span, width int) []mortality.Span {
	var windows []mortality.Span
	for year := years.First + 1; year <= years.Last; year++ {
		first := max(years.First, min(year-width/2, years.Last-width+1))
		windows = append(windows, mortality.Span{First: first, Last: first + width - 1})
	}
	return windows
}
