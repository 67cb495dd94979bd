package project

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/fields"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/internal/scoring"
)

// LawTrend is a law whose parameters change with the calendar year (4.4) or the
// year of birth (4.6), each at a steady relative rate so that it stays positive.
type LawTrend struct {
	// Law holds in the calendar or birth year Origin.
	Law    mortality.Law
	Origin int
	// Growth holds the yearly change in the logarithm of each of the law's fields.
	Growth []float64
	Axis   Axis
	// Ages are those of the forecast, and FirstYear is where it starts.
	Ages      mortality.Span
	FirstYear int
}

// Validate checks the parameters.
func (l LawTrend) Validate() error {
	if _, err := mortality.MarshalModel(l.Law); err != nil { // only the package's own laws have fields to move
		return check.Within("LawTrend.Law", err)
	}
	if n := len(fields.Values(l.Law)); len(l.Growth) != n {
		return check.Invalid("LawTrend.Growth",
			"has %d values for the %d fields of %s", len(l.Growth), n, fields.Type(l.Law))
	}
	return check.Within("LawTrend", check.First(
		check.Each("Growth", l.Growth, check.Finite),
		check.Choice("Axis", l.Axis, ByCohort),
		check.Count("Origin", l.Origin, minYear, maxYear),
	))
}

// At returns the law of a calendar or birth year.
func (l LawTrend) At(year int) (mortality.Law, error) {
	if err := l.Validate(); err != nil {
		return nil, err
	}
	law := l.at(year)
	if err := law.Validate(); err != nil {
		return nil, check.OutOfRange("year", "the trend gives no valid law in %d: %v", year, err)
	}
	return law, nil
}

func (l LawTrend) at(year int) mortality.Law {
	values := fields.Values(l.Law)
	for i := range values {
		values[i] *= math.Exp(l.Growth[i] * (float64(year) - float64(l.Origin)))
	}
	return fields.With(l.Law, values)
}

// Forecast makes it a [Projection].
func (l LawTrend) Forecast() (*mortality.Surface, error) {
	if err := l.Validate(); err != nil {
		return nil, err
	}
	l.Growth = slices.Clone(l.Growth)
	originYear := l.Origin + l.Axis.yearsOver(l.Ages.First)
	years := mortality.Span{First: l.FirstYear, Last: max(originYear, l.FirstYear) + horizon}
	return mortality.NewSurface(l.Ages, years, func(age, year int) float64 {
		return 1 - l.at(l.Axis.at(age, year)).Survival(float64(age), 1)
	})
}

// FitLawTrend fits the parameters and their growth together, by the Poisson
// likelihood of all cells. That is steadier than a fit for each year, and lets
// partly seen cohorts count. Only the type of form matters, as in
// [mortality.FitLaw]. No parameter moves by more than 10% a year.
func FitLawTrend(form mortality.Law, data *mortality.Data, axis Axis) (LawTrend, error) {
	rows, err := cellsOf(data, 0)
	if err := check.First(err, check.Choice("Axis", axis, ByCohort)); err != nil {
		return LawTrend{}, err
	}
	ages, years := data.Ages(), data.Years()
	if years.Len() < 3 {
		return LawTrend{}, check.Invalid("data", "has too few years: %d, and the projection needs 3", years.Len())
	}
	pooled, err := mortality.FitLaw(form, data)
	if err != nil {
		return LawTrend{}, err
	}
	s := lawTrendSearch{
		pooled:    pooled.Law,
		cells:     slices.Concat(rows...),
		axis:      axis,
		axisYears: mortality.Span{First: axis.at(ages.Last, years.First), Last: axis.at(ages.First, years.Last)},
	}
	result := s.solve()
	if !result.Converged {
		return LawTrend{}, check.NotConverged(fields.Type(form)+" trend",
			"did not converge; try fewer years or a law with fewer parameters")
	}
	centred := s.trend(result.Theta)
	fit := LawTrend{
		Law:       centred.at(s.axisYears.Last),
		Origin:    s.axisYears.Last,
		Growth:    centred.Growth,
		Axis:      axis,
		Ages:      ages,
		FirstYear: years.First,
	}
	return fit, fit.Validate()
}

// lawTrendSearch is the likelihood of a trend around the law fitted to all years together. A point
// of the search holds each parameter's log ratio to that law in the middle year, and then each
// parameter's growth in a century.
type lawTrendSearch struct {
	pooled    mortality.Law
	cells     []cell
	axis      Axis
	axisYears mortality.Span // the calendar or birth years of the cells
}

// trend returns the Law, Origin and Growth at a point of the search.
func (s lawTrendSearch) trend(theta []float64) LawTrend {
	values := fields.Values(s.pooled)
	growth := make([]float64, len(values))
	for i := range values {
		values[i] *= math.Exp(theta[i])
		growth[i] = theta[len(values)+i] / 100
	}
	middle := (s.axisYears.First + s.axisYears.Last) / 2
	return LawTrend{Law: fields.With(s.pooled, values), Origin: middle, Growth: growth}
}

func (s lawTrendSearch) expectedDeaths(theta, means []float64) {
	trend := s.trend(theta)
	laws := make([]mortality.Law, s.axisYears.Len())
	for i := range laws {
		laws[i] = trend.at(s.axisYears.First + i)
	}
	for i, c := range s.cells {
		law := laws[s.axis.at(c.age, c.year)-s.axisYears.First]
		means[i] = -c.exposure * math.Log(law.Survival(float64(c.age), 1))
	}
}

func (s lawTrendSearch) solve() scoring.Result {
	const bound = 10 // for a growth, 10% a year
	size := 2 * len(fields.Values(s.pooled))
	problem := scoring.Problem{
		Low:   slices.Repeat([]float64{-bound}, size),
		High:  slices.Repeat([]float64{bound}, size),
		Means: s.expectedDeaths,
	}
	for _, c := range s.cells {
		problem.Counts = append(problem.Counts, c.deaths)
	}
	return problem.Solve(make([]float64, size), 1000)
}
