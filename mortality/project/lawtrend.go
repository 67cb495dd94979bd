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
		return check.Invalid("LawTrend.Growth", "has %d values for the %d fields of %s", len(l.Growth), n, fields.Type(l.Law))
	}
	return check.Within("LawTrend", check.First(check.Each("Growth", l.Growth, check.Finite), check.Choice("Axis", l.Axis, ByCohort), check.Count("Origin", l.Origin, -1000, 9000)))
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
	return mortality.NewSurface(l.Ages, mortality.Span{First: l.FirstYear, Last: max(l.Origin+int(l.Axis)*l.Ages.First, l.FirstYear) + horizon}, func(age, year int) float64 {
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
	cells, values := slices.Concat(rows...), fields.Values(pooled.Law)
	first, last, n := axis.at(ages.Last, years.First), axis.at(ages.First, years.Last), len(values)
	// The search holds each parameter's log ratio to the pooled fit, in the
	// middle year, and then its growth in a century.
	trend := func(theta []float64) LawTrend {
		l, moved := LawTrend{Origin: (first + last) / 2, Axis: axis, Ages: ages, FirstYear: years.First}, slices.Clone(values)
		for i := range moved {
			moved[i], l.Growth = moved[i]*math.Exp(theta[i]), append(l.Growth, theta[n+i]/100)
		}
		l.Law = fields.With(form, moved)
		return l
	}
	problem := scoring.Problem{Low: slices.Repeat([]float64{-10}, 2*n), High: slices.Repeat([]float64{10}, 2*n), Means: func(theta, means []float64) {
		l, laws := trend(theta), make([]mortality.Law, last-first+1)
		for i := range laws {
			laws[i] = l.at(first + i)
		}
		for i, c := range cells {
			means[i] = -c.exposure * math.Log(laws[axis.at(c.age, c.year)-first].Survival(float64(c.age), 1))
		}
	}}
	for _, c := range cells {
		problem.Counts = append(problem.Counts, c.deaths)
	}
	r := problem.Solve(make([]float64, 2*n), 1000)
	if !r.Converged {
		return LawTrend{}, check.NotConverged(fields.Type(form)+" trend", "did not converge; try fewer years or a law with fewer parameters")
	}
	l := trend(r.Theta)
	l.Law, l.Origin = l.at(last), last
	return l, l.Validate()
}
