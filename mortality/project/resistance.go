package project

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
)

// Resistance is the model of Petrioli and Berti, in which the resistance function
//
//	r(x) = (S(x) / (ω - x)) / ((1 - S(x)) / x) = k x^α (ω - x)^β
//
// has parameters that follow the calendar year (4.11 to 4.13). Here x and ω count
// from FirstAge. Its tables close at Omega. Where the trend takes α above 1 or β
// below -1, survival may rise with age, and taking a table is an error.
type Resistance struct {
	// Omega is the age that nobody reaches.
	FirstAge, Omega   int
	LogK, Alpha, Beta Series
}

// ResistanceOptions says how to fit the resistance function.
type ResistanceOptions struct {
	// Omega must lie at least two years past the last age of the data. The
	// default is 115.
	Omega int
}

// Validate checks the parameters.
func (r Resistance) Validate() error {
	return check.Within("Resistance", check.First(check.Count("FirstAge", r.FirstAge, 0, 999), check.Count("Omega", r.Omega, r.FirstAge+1, 1000),
		r.LogK.validate("LogK"), r.Alpha.validate("Alpha"), r.Beta.validate("Beta")))
}

// Forecast makes it a [Projection].
func (r Resistance) Forecast() (*mortality.Surface, error) {
	if err := r.Validate(); err != nil {
		return nil, err
	}
	logK, alpha, beta := r.LogK.clone(), r.Alpha.clone(), r.Beta.clone()
	return surfaceOfOdds(mortality.Span{First: r.FirstAge, Last: r.Omega - 1}, logK, ByPeriod, func(age, year int) float64 {
		if age == r.Omega {
			return math.Inf(1)
		}
		return (1-alpha.at(year))*math.Log(float64(age-r.FirstAge)) - (1+beta.at(year))*math.Log(float64(r.Omega-age)) - logK.at(year)
	})
}

// FitResistance estimates each year's parameters by least squares on ln r.
func FitResistance(data *mortality.Data, opts ResistanceOptions) (Resistance, error) {
	first, survival, err := curves(data, ByPeriod)
	omega := cmp.Or(opts.Omega, 115)
	if err := check.First(err, check.Count("ResistanceOptions.Omega", omega, data.Ages().Last+2, 1000)); err != nil {
		return Resistance{}, err
	}
	var estimates [3][]float64
	for i, curve := range survival {
		var design, logs []float64
		for j, s := range curve {
			if past, ahead := math.Log(float64(j+1)), math.Log(float64(omega-data.Ages().First-j-1)); check.IsFinite(logit(s)) {
				design, logs = append(design, 1, past, ahead), append(logs, past-ahead-2*logit(s))
			}
		}
		var solution mat.VecDense
		if len(logs) < 4 || solution.SolveVec(mat.NewDense(len(logs), 3, design), mat.NewVecDense(len(logs), logs)) != nil {
			return Resistance{}, check.Invalid("data", "has deaths at too few ages for the resistance function in %d", first+i)
		}
		for j := range estimates {
			estimates[j] = append(estimates[j], solution.AtVec(j))
		}
	}
	return Resistance{data.Ages().First, omega, newSeries(first, estimates[0], nil), newSeries(first, estimates[1], nil), newSeries(first, estimates[2], nil)}, nil
}
