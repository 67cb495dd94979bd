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
	return check.Within("Resistance", check.First(
		check.Count("FirstAge", r.FirstAge, 0, maxAge-1),
		check.Count("Omega", r.Omega, r.FirstAge+1, maxAge),
		r.LogK.validate("LogK"),
		r.Alpha.validate("Alpha"),
		r.Beta.validate("Beta"),
	))
}

// Forecast makes it a [Projection].
func (r Resistance) Forecast() (*mortality.Surface, error) {
	if err := r.Validate(); err != nil {
		return nil, err
	}
	logK, alpha, beta := r.LogK.clone(), r.Alpha.clone(), r.Beta.clone()
	ages := mortality.Span{First: r.FirstAge, Last: r.Omega - 1}
	return surfaceOfOdds(ages, logK, ByPeriod, func(age, year int) float64 {
		if age == r.Omega {
			return math.Inf(1)
		}
		logElapsed, logRemaining := math.Log(float64(age-r.FirstAge)), math.Log(float64(r.Omega-age))
		return (1-alpha.at(year))*logElapsed - (1+beta.at(year))*logRemaining - logK.at(year)
	})
}

// FitResistance estimates each year's parameters by least squares on ln r.
func FitResistance(data *mortality.Data, opts ResistanceOptions) (Resistance, error) {
	first, survival, err := survivalCurves(data, ByPeriod)
	if err != nil {
		return Resistance{}, err
	}
	ages := data.Ages()
	omega := cmp.Or(opts.Omega, 115)
	if err := check.Count("ResistanceOptions.Omega", omega, ages.Last+2, maxAge); err != nil {
		return Resistance{}, err
	}
	var logKs, alphas, betas []float64
	for i, curve := range survival {
		logK, alpha, beta, ok := regressResistance(curve, omega-ages.First)
		if !ok {
			return Resistance{}, check.Invalid("data",
				"has deaths at too few ages for the resistance function in %d", first+i)
		}
		logKs = append(logKs, logK)
		alphas = append(alphas, alpha)
		betas = append(betas, beta)
	}
	return Resistance{
		FirstAge: ages.First,
		Omega:    omega,
		LogK:     newSeries(first, logKs, nil),
		Alpha:    newSeries(first, alphas, nil),
		Beta:     newSeries(first, betas, nil),
	}, nil
}

// regressResistance fits ln r to one survival curve, with omega counted from the curve's first age.
// It needs four ages at which survival is strictly between 0 and 1.
func regressResistance(curve []float64, omega int) (logK, alpha, beta float64, ok bool) {
	var design, logResistances []float64
	for i, survival := range curve {
		if !check.IsFinite(logit(survival)) {
			continue
		}
		x := i + 1
		logElapsed, logRemaining := math.Log(float64(x)), math.Log(float64(omega-x))
		design = append(design, 1, logElapsed, logRemaining)
		logResistances = append(logResistances, logElapsed-logRemaining-2*logit(survival))
	}
	n := len(logResistances)
	if n < 4 {
		return 0, 0, 0, false
	}
	var solution mat.VecDense
	if err := solution.SolveVec(mat.NewDense(n, 3, design), mat.NewVecDense(n, logResistances)); err != nil {
		return 0, 0, 0, false
	}
	return solution.AtVec(0), solution.AtVec(1), solution.AtVec(2), true
}
