package mortality

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/halley/halley/internal/check"
)

// Correlation holds the correlations between the yearly shocks of several populations' models.
type Correlation struct {
	// Populations names the rows and the columns of Matrix.
	Populations []string
	Matrix      [][]float64
}

// Validate requires a matrix that some random variables could have.
func (c Correlation) Validate() error {
	n := len(c.Populations)
	distinct := slices.Compact(slices.Sorted(slices.Values(c.Populations)))
	if n == 0 || len(distinct) < n {
		return check.Invalid("Correlation.Populations", "is %q, must name each population once", c.Populations)
	}
	if len(c.Matrix) != n || slices.ContainsFunc(c.Matrix, func(row []float64) bool { return len(row) != n }) {
		return check.Invalid("Correlation.Matrix", "must have %d rows of %d values, for its populations", n, n)
	}
	for i := range n {
		for j := range n {
			if err := c.validateEntry(i, j); err != nil {
				return err
			}
		}
	}
	var eigen mat.EigenSym
	factorised := eigen.Factorize(mat.NewSymDense(n, slices.Concat(c.Matrix...)), false)
	if !factorised || eigen.Values(nil)[0] < -correlationTolerance {
		return check.Invalid("Correlation.Matrix",
			"is not positive semi-definite, so its correlations contradict each other")
	}
	return nil
}

// correlationTolerance allows for rounding in a correlation matrix.
const correlationTolerance = 1e-9

func (c Correlation) validateEntry(i, j int) error {
	field := fmt.Sprintf("Correlation.Matrix[%d][%d]", i, j)
	value, mirror := c.Matrix[i][j], c.Matrix[j][i]
	switch {
	case !(math.Abs(value) <= 1+correlationTolerance):
		return check.Invalid(field, "is %v, must be from -1 to 1", value)
	case i == j && value < 1-correlationTolerance:
		return check.Invalid(field, "is %v, but the diagonal must be 1", value)
	case j < i && math.Abs(value-mirror) > correlationTolerance:
		return check.Invalid(field, "is %v, but its mirror image is %v; the matrix must be symmetric", value, mirror)
	}
	return nil
}

// FitCorrelation estimates a [Correlation] from the yearly changes in each model's level of mortality:
// the mean log of its fitted forces up to age 90. For Lee-Carter models that is the correlation of their
// indices' changes. The years are by default all that the models were fitted to, and must be at
// least five. A pandemic among them makes every correlation nearly 1, so end them before it.
func FitCorrelation(models map[string]Stochastic, years Span) (Correlation, error) {
	names := slices.Sorted(maps.Keys(models))
	if len(names) == 0 {
		return Correlation{}, check.Invalid("models", "is empty")
	}
	years, err := correlationYears(models, names, years)
	if err != nil {
		return Correlation{}, err
	}
	changes := mat.NewDense(years.Len()-1, len(names), nil)
	for i, name := range names {
		column := levelChanges(models[name].Forecast(), years)
		if spread := stat.StdDev(column, nil); !(spread > 1e-12) {
			field := fmt.Sprintf("models[%q]", name)
			return Correlation{}, check.Invalid(field, "has no shocks in %v, or no rates", years)
		}
		changes.SetCol(i, column)
	}
	var matrix mat.SymDense
	stat.CorrelationMatrix(&matrix, changes, nil)
	c := Correlation{Populations: names}
	for i := range names {
		c.Matrix = append(c.Matrix, mat.Row(nil, i, &matrix))
	}
	return c, nil
}

// correlationYears checks the models in the order of their names. It returns the given years or,
// if those are zero, the years that all the models were fitted to.
func correlationYears(models map[string]Stochastic, names []string, given Span) (Span, error) {
	const fewestYears = 5
	common := Span{0, maxYear}
	for _, name := range names {
		if err := check.Usable(fmt.Sprintf("models[%q]", name), models[name]); err != nil {
			return Span{}, err
		}
		switch fitted := fittedYears(models[name]); {
		case fitted.Len() > 0:
			common = Span{max(common.First, fitted.First), min(common.Last, fitted.Last)}
		case given == Span{}:
			return Span{}, check.Invalid("years",
				"must be given, since the model of %q does not say what it was fitted to", name)
		}
	}
	years := cmp.Or(given, common)
	if years.Len() < fewestYears {
		return Span{}, check.Invalid("models",
			"have too few common years: %d, and a correlation needs %d", max(years.Len(), 0), fewestYears)
	}
	return years, years.within("years", common, "models' common data")
}

// levelChanges returns the change from each year to the next in the mean log force.
func levelChanges(s *Surface, years Span) []float64 {
	ages := s.Ages()
	ages.Last = max(ages.First, min(ages.Last, 90)) // older ages may come from a Closure, not from the fit
	levels := make([]float64, years.Len())
	for t := range levels {
		for age := ages.First; age <= ages.Last; age++ {
			levels[t] += math.Log(-math.Log1p(-s.Q(age, years.First+t))) / float64(ages.Len())
		}
	}
	return floats.SubTo(make([]float64, len(levels)-1), levels[1:], levels[:len(levels)-1])
}
