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
	lives, err := newAttrition(groups, nil)
	if err != nil {
		return nil, err
	}
	if g.ByYear != nil {
		return g.samplerByYear(lives)
	}
	return g.samplerByAge(lives, groups)
}

func (g GammaDeaths) samplerByYear(lives attrition.Groups) (DeathSampler, error) {
	beliefs := make([]PoissonGamma, lives.Years)
	for i := range beliefs {
		beliefs[i] = g.ByYear(i + 1)
		if err := beliefs[i].Validate(); err != nil {
			return nil, check.Within(fmt.Sprintf("GammaDeaths.ByYear(%d)", i+1), err)
		}
	}
	return gammaSampler(lives, beliefs, func(_, year int) int { return year }), nil
}

func (g GammaDeaths) samplerByAge(lives attrition.Groups, groups []Lives) (DeathSampler, error) {
	type cell struct{ age, year int }
	var beliefs []PoissonGamma
	positions := map[cell]int{}
	factorOf := make([][]int, len(groups))
	for i, group := range groups {
		age, _ := splitAge(group.Age)
		if age > maxAge {
			return nil, check.TooLarge("Lives.Age", "is %v, above the limit of %d", group.Age, maxAge)
		}
		factorOf[i] = make([]int, len(lives.Q[i]))
		for elapsed, q := range lives.Q[i] {
			if q == 1 { // everyone dies at the end of a table, whatever the factor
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
	return gammaSampler(lives, beliefs, func(group, year int) int { return factorOf[group][year] }), nil
}

// gammaSampler draws a factor from each belief, and then Poisson deaths. factorOf
// says which factor a group has in a year, counted from 0.
func gammaSampler(lives attrition.Groups, beliefs []PoissonGamma, factorOf func(group, year int) int) DeathSampler {
	return lives.Checked(func(s *random.Source, deaths [][]float64) error {
		factors := make([]float64, 0, 128) // stays on the stack for up to this many beliefs
		for _, belief := range beliefs {
			factors = append(factors, s.Gamma(belief.Shape)/belief.Rate)
		}
		lives.Poisson(s, deaths, func(group, year int) float64 { return factors[factorOf(group, year)] })
		return nil
	})
}
