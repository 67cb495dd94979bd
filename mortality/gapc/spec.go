// Package gapc fits generalised age-period-cohort models of mortality (Villegas,
// Kaishev and Millossovich, StMoMo: an R package for stochastic mortality
// modelling), in which the log rate or the logit of q at age x in year t is
//
//	α(x) + Σ β_i(x) κ_i(t) + β_0(x) γ(t - x)
//
// Start with [Fit] and a declaration such as [CBD] or [RenshawHaberman], or write
// your own [Spec]. The fitted [Model] gives period and cohort tables through its
// Forecast, and works wherever mortality.LeeCarter does: in solvency.Trend, in
// mortality.Backtest and in the charts.
package gapc

import (
	"math"

	"github.com/halley/halley/mortality"
)

// Link ties the predictor to the deaths.
type Link int

// The links.
const (
	// Log predicts ln m, with Poisson deaths on the central exposure, and
	// q = 1 - exp(-m).
	Log Link = iota
	// Logit predicts ln(q / (1 - q)), with binomial deaths on the initial
	// exposure: the central one plus half the deaths.
	Logit
)

// AgeTerm says how strongly an index acts at each age. The zero value is
// estimated from the data.
type AgeTerm struct {
	// Shape, if set, gives the value at an age, out of those that are fitted. A group of
	// ages takes the mean of its values.
	Shape func(age int, ages mortality.Span) float64
}

// Spec declares a model.
//
// The constraints follow from it, and are the usual ones. An estimated age term
// sums to 1. With a static term, each period index sums to 0. And the cohort
// index is orthogonal to each polynomial in the year of birth that the other
// terms could hold instead.
type Spec struct {
	Name string
	Link Link
	// Static adds α(x).
	Static bool
	// Periods has the age term of each period index: at most ten. Without any, the model has
	// a static or a cohort term.
	Periods []AgeTerm
	// Cohort, if set, is the age term of a cohort index.
	Cohort *AgeTerm
	// TrendlessCohort allows the cohort index no linear trend (Hunt and Villegas,
	// Robustness and convergence in the Lee-Carter model with cohort effects). For
	// Renshaw-Haberman that costs a little fit, and steadies the forecast.
	TrendlessCohort bool
}

func centred(age int, ages mortality.Span) float64 { return float64(2*age-ages.First-ages.Last) / 2 }

// Constant is the age term 1.
func Constant() AgeTerm { return AgeTerm{func(int, mortality.Span) float64 { return 1 }} }

// Linear is the age less the mean age.
func Linear() AgeTerm { return AgeTerm{centred} }

// Quadratic is the square of Linear, less its mean.
func Quadratic() AgeTerm {
	return AgeTerm{func(age int, ages mortality.Span) float64 {
		return math.Pow(centred(age, ages), 2) - (math.Pow(float64(ages.Len()), 2)-1)/12
	}}
}

// LeeCarter is ln m = α(x) + β(x) κ(t). mortality.FitLeeCarter is faster, and has
// more options.
func LeeCarter() Spec { return Spec{Name: "Lee-Carter", Static: true, Periods: []AgeTerm{{}}} }

// CBD is the model of Cairns, Blake and Dowd: logit q = κ1(t) + (x - x̄) κ2(t).
func CBD() Spec { return Spec{Name: "CBD", Link: Logit, Periods: []AgeTerm{Constant(), Linear()}} }

// APC is ln m = α(x) + κ(t) + γ(t - x).
func APC() Spec {
	return Spec{Name: "APC", Static: true, Periods: []AgeTerm{Constant()}, Cohort: new(Constant())}
}

// RenshawHaberman is ln m = α(x) + β(x) κ(t) + γ(t - x). The data hardly tell a
// trend in κ from one in γ, so the two can be large and of opposite signs;
// see Parameters.Offsetting.
func RenshawHaberman() Spec {
	return Spec{Name: "Renshaw-Haberman", Static: true, Periods: []AgeTerm{{}}, Cohort: new(Constant())}
}

// M6 is CBD plus γ(t - x).
func M6() Spec {
	return Spec{Name: "M6", Link: Logit, Periods: []AgeTerm{Constant(), Linear()}, Cohort: new(Constant())}
}

// M7 is M6 plus a period index with a quadratic age term.
func M7() Spec {
	return Spec{Name: "M7", Link: Logit, Periods: []AgeTerm{Constant(), Linear(), Quadratic()}, Cohort: new(Constant())}
}

// Plat is Plat's model for older ages: ln m = α(x) + κ1(t) + (x̄ - x) κ2(t) + γ(t - x).
func Plat() Spec {
	falling := AgeTerm{func(age int, ages mortality.Span) float64 { return -centred(age, ages) }}
	return Spec{Name: "Plat", Static: true, Periods: []AgeTerm{Constant(), falling}, Cohort: new(Constant())}
}
