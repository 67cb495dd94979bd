package solvency

import (
	"math"

	"github.com/halley/halley/valuation"
)

// claim is a cost that some share of a year's deaths have.
type claim struct {
	share float64
	cost  unit
}

// claims describes what a death costs in a year, given the average. If that depends
// on when it falls, the losses and the gains each become one claim with their mean
// and variance, which is exact if each has a single size.
func (b *book) claims(basis valuation.Basis, year int, average unit) ([]claim, error) {
	costs, err := basis.SumAtRiskDistribution(b.policy, year)
	if err != nil {
		return nil, err
	}
	if costs.SD() <= 1e-9*math.Abs(average.perSum)+1e-14 {
		return []claim{{1, average}}, nil
	}
	var claims []claim
	shares := 0.0
	for _, sign := range [...]float64{1, -1} {
		var mean, square float64
		for _, o := range costs.Outcomes() {
			if sign*o.Value > 0 {
				mean, square = mean+o.Probability*o.Value, square+o.Probability*o.Value*o.Value
			}
		}
		if square > 0 {
			share := min(mean*mean/square, 1-shares)
			claims, shares = append(claims, claim{share, unit{perSum: square / mean}}), shares+share
		}
	}
	for i := range claims {
		claims[i].cost.perExcess = average.perExcess / shares
	}
	return claims, nil
}

// plain reports whether every death costs the average.
func plain(claims []claim) bool { return len(claims) == 1 && claims[0].share == 1 }
