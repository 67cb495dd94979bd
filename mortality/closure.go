package mortality

import (
	"cmp"
	"math"
	"sync"

	"gonum.org/v1/gonum/stat"

	"github.com/halley/halley/internal/check"
)

// Closure continues a surface at the oldest ages by [Kannisto]'s law, so that its tables are
// closed and a life annuity can be valued on them. In each calendar year the logit of the force of
// mortality is regressed on age by least squares. The zero value is the rule of the Dutch and
// Belgian projection tables up to 2020.
type Closure struct {
	// FitAges are those of the regression. The law gives all later ones, in place of any that the
	// surface has. The default is 80 to 90, or the last eleven of a surface that ends earlier.
	FitAges Span
	// LastAge is the last that the law gives. Whoever is left dies in the year after it. The default is 120.
	LastAge int
}

// resolve checks the closure against a surface's ages, and fills in the defaults.
func (c Closure) resolve(ages Span) (Closure, error) {
	const youngestEnd = 70 // before it, mortality has not begun to level off
	if c.FitAges == (Span{}) {
		last := min(ages.Last, 90)
		if last < youngestEnd {
			return c, check.OutOfRange("Closure.FitAges",
				"is not set, and the surface ends at %d, too young for a law of old age", last)
		}
		c.FitAges = Span{max(last-10, ages.First), last}
	}
	c.LastAge = cmp.Or(c.LastAge, 120)
	if err := c.FitAges.within("Closure.FitAges", ages, "surface"); err != nil {
		return c, err
	}
	if c.FitAges.Len() < 2 {
		return c, check.Invalid("Closure.FitAges", "is %v, and a regression needs two ages", c.FitAges)
	}
	return c, check.Count("Closure.LastAge", c.LastAge, c.FitAges.Last, maxAge-1)
}

// Surface returns a surface closed at its oldest ages. A year is fitted when it is first needed.
// If a force of its FitAges is not between 0 and 1, or they fall with age, the later ages have no
// value, and a table that needs them is an error.
func (c Closure) Surface(s *Surface) (*Surface, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	c, err := c.resolve(s.ages)
	if err != nil {
		return nil, err
	}
	closed := &closedSurface{Closure: c, open: s}
	return &Surface{
		ages:    Span{s.ages.First, c.LastAge + 1},
		years:   s.years,
		q:       closed.q,
		forces:  closed.forces,
		partial: s.partial,
	}, nil
}

type closedSurface struct {
	Closure
	open *Surface
	laws sync.Map // caches the logitLine of each year
}

// logitLine is the logit of the force of mortality, by age.
type logitLine struct{ intercept, slope float64 }

func (l logitLine) force(age int) float64 {
	return 1 / (1 + math.Exp(-l.intercept-l.slope*float64(age)))
}

// fit returns the line through the forces of the FitAges. It is NaN unless they rise with age.
func (c *closedSurface) fit(force func(age int) float64) logitLine {
	ages, logits := make([]float64, c.FitAges.Len()), make([]float64, c.FitAges.Len())
	for i := range ages {
		age := c.FitAges.First + i
		mu := force(age)
		ages[i] = float64(age)
		logits[i] = math.Log(mu / (1 - mu))
	}
	intercept, slope := stat.LinearRegression(ages, logits, nil, false)
	if !(slope > 0) {
		return logitLine{math.NaN(), math.NaN()}
	}
	return logitLine{intercept, slope}
}

func (c *closedSurface) q(age, year int) float64 {
	if age <= c.FitAges.Last {
		return c.open.q(age, year)
	}
	if age > c.LastAge {
		return 1
	}
	law, known := c.laws.Load(year)
	if !known {
		law = c.fit(func(age int) float64 { return -math.Log1p(-c.open.q(age, year)) })
		c.laws.Store(year, law)
	}
	return -math.Expm1(-law.(logitLine).force(age))
}

func (c *closedSurface) forces(byAge []float64, year int) {
	first := c.open.ages.First
	copy(byAge, c.open.AppendForces(byAge[:0:len(byAge)], year))
	law := c.fit(func(age int) float64 { return byAge[age-first] })
	// The odds grow by the same factor at each age.
	growth := math.Exp(law.slope)
	odds := math.Exp(law.intercept + law.slope*float64(c.FitAges.Last))
	for age := c.FitAges.Last + 1; age <= c.LastAge; age++ {
		odds *= growth
		byAge[age-first] = 1 / (1 + 1/odds)
	}
	byAge[len(byAge)-1] = math.Inf(1)
}

// Model returns a stochastic model whose forecast and futures are all closed. It is [Revisable]
// if the given one is.
func (c Closure) Model(m Stochastic) (Stochastic, error) { return derive(m, c.Surface) }
