package mortality

import (
	"fmt"

	"github.com/halley/halley/internal/attrition"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
)

// GammaDeaths draws Poisson deaths with independent gamma factors whose parameters
// vary, so that a year's deaths are negative binomial (Olivieri and Pitacco,
// Stochastic mortality: the impact on target capital, 8). Set exactly one field.
//
// Year 1 is the year that starts now. Sampler calls the function, and drawing does
// not. With the same belief in every year, ByYear is [PoissonGamma.Independent].
type GammaDeaths struct {
	// ByYear gives one factor a year, shared by all groups (11).
	ByYear func(year int) PoissonGamma
	// ByAge gives one factor for each age and year, shared by the groups of that
	// age (6). The age is that at the last birthday when the year starts. It is not
	// asked for once a group's q is 1.
	ByAge func(age, year int) PoissonGamma
}

// Sampler makes it a [DeathSource].
func (g GammaDeaths) Sampler(groups []Lives) (DeathSampler, error) {
	if (g.ByYear == nil) == (g.ByAge == nil) {
		return nil, check.Invalid("GammaDeaths", "needs exactly one of ByYear and ByAge")
	}
	f, err := follow(groups, nil)
	if err != nil {
		return nil, err
	}
	if g.ByYear != nil {
		return g.samplerByYear(f)
	}
	return g.samplerByAge(f, groups)
}

func (g GammaDeaths) samplerByYear(f attrition.Groups) (DeathSampler, error) {
	beliefs := make([]PoissonGamma, f.Years)
	for i := range beliefs {
		beliefs[i] = g.ByYear(i + 1)
		if err := beliefs[i].Validate(); err != nil {
			return nil, check.Within(fmt.Sprintf("GammaDeaths.ByYear(%d)", i+1), err)
		}
	}
	return gammaSampler(f, beliefs, func(_, year int) int { return year }), nil
}

func (g GammaDeaths) samplerByAge(f attrition.Groups, groups []Lives) (DeathSampler, error) {
	type cell struct{ age, year int }
	var beliefs []PoissonGamma
	positions := map[cell]int{}
	factorOf := make([][]int, len(groups))
	for i, group := range groups {
		age, _ := splitAge(group.Age)
		if age > maxAge {
			return nil, check.TooLarge("Lives.Age", "is %v, above the limit of %d", group.Age, maxAge)
		}
		factorOf[i] = make([]int, len(f.Q[i]))
		for elapsed, q := range f.Q[i] {
			if q == 1 { // the end of a table holds whatever the factor is
				break
			}
			at := cell{int(age) + elapsed, elapsed + 1}
			if _, known := positions[at]; !known {
				belief := g.ByAge(at.age, at.year)
				if err := belief.Validate(); err != nil {
					return nil, check.Within(fmt.Sprintf("GammaDeaths.ByAge(%d, %d)", at.age, at.year), err)
				}
				positions[at] = len(beliefs)
				beliefs = append(beliefs, belief)
			}
			factorOf[i][elapsed] = positions[at]
		}
	}
	return gammaSampler(f, beliefs, func(group, year int) int { return factorOf[group][year] }), nil
}

// gammaSampler draws a factor from each belief, and then Poisson deaths. factorOf
// says which factor a group has in a year, counted from 0.
func gammaSampler(f attrition.Groups, beliefs []PoissonGamma, factorOf func(group, year int) int) DeathSampler {
	return f.Checked(func(s *random.Source, deaths [][]float64) error {
		factors := make([]float64, 0, 128) // on the stack for all but many ages
		for _, belief := range beliefs {
			factors = append(factors, s.Gamma(belief.Shape)/belief.Rate)
		}
		f.Poisson(s, deaths, func(group, year int) float64 { return factors[factorOf(group, year)] })
		return nil
	})
}
