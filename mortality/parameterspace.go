package mortality

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/halley/halley/internal/check"
)

// ParameterRange is the interval in which one parameter lies. If its ends are
// equal, the parameter is known.
type ParameterRange struct {
	Low, High float64
}

// ParameterSpace is a continuous set of models, one of which will turn out true: a
// product of intervals with a density on it (Pitacco, Survival models in actuarial
// mathematics, 5.9).
type ParameterSpace struct {
	// Ranges has an interval for each element of theta.
	Ranges []ParameterRange
	// Model returns the model with some parameters. It may keep theta, and is not
	// called where the density is 0.
	Model func(theta []float64) Model
	// Density is the belief in theta, up to a constant factor. The default is uniform.
	Density func(theta []float64) float64
	// Points is the number of values that stand for each range. The default is 16.
	// All their combinations may number at most 10,000.
	Points int
}

const (
	defaultPoints = 16
	mostScenarios = 10_000
)

// Scenarios turns the space into weighted scenarios, by Gauss-Legendre quadrature.
//
// Means and variances converge fast if the model and the density are smooth.
// Tail quantiles do not. The set holds only Points values of each parameter, none
// at the end of its range, so in a portfolio large enough to tell them apart a
// quantile sticks to one of them: with 16 points on a uniform range, the 99.5%
// quantile of the parameter is off by 0.03% of the range, but the 99% one by 0.5%
// and the 95% one by 1.7%. A density that is narrow beside its range falls between
// the points, as does the belief after [ScenarioSet.Update] with many deaths. Raise
// Points, or narrow the ranges, until the figure that you need settles.
func (p ParameterSpace) Scenarios() (ScenarioSet, error) {
	if err := p.validate(); err != nil {
		return nil, check.Within("ParameterSpace", err)
	}
	var set ScenarioSet
	total := 0.0
	for _, node := range p.nodes() {
		weight, err := p.weight(node)
		if err != nil {
			return nil, err
		}
		if weight == 0 {
			continue
		}
		model := p.Model(slices.Clone(node.theta))
		if err := check.Usable("result", model); err != nil {
			return nil, check.Within(fmt.Sprintf("ParameterSpace.Model(%.6g)", node.theta), err)
		}
		set = append(set, Scenario{model, weight})
		total += weight
	}
	if !check.IsPositive(total) {
		return nil, check.Invalid("ParameterSpace.Density",
			"has a mean of %v over the points; rescale it, narrow the Ranges or raise Points", total)
	}
	for i := range set {
		set[i].Weight /= total
	}
	return set, nil
}

func (p ParameterSpace) validate() error {
	if len(p.Ranges) == 0 {
		return check.Invalid("Ranges", "is empty")
	}
	if p.Model == nil {
		return check.Invalid("Model", "is nil")
	}
	if p.Points < 0 {
		return check.Invalid("Points", "is %d, must not be negative", p.Points)
	}
	count := 1.0
	for i, r := range p.Ranges {
		if !check.IsNonNegative(r.High - r.Low) {
			return check.Invalid(fmt.Sprintf("Ranges[%d]", i), "is %+v, must be finite and run upward", r)
		}
		count *= float64(p.points(r))
	}
	if count > mostScenarios {
		return check.TooLarge("Points", "gives %.6g scenarios, above the limit of %d; lower it", count, mostScenarios)
	}
	return nil
}

func (p ParameterSpace) points(r ParameterRange) int {
	if r.Low == r.High {
		return 1
	}
	return cmp.Or(p.Points, defaultPoints)
}

// parameterNode is a point of the quadrature, with the share of the space that it stands for.
type parameterNode struct {
	theta []float64
	share float64
}

// nodes returns every combination of the ranges' points.
func (p ParameterSpace) nodes() []parameterNode {
	var counts []int
	var locations, shares [][]float64
	for i, r := range p.Ranges {
		counts = append(counts, p.points(r))
		locations = append(locations, make([]float64, counts[i]))
		shares = append(shares, make([]float64, counts[i]))
		quad.Legendre{}.FixedLocations(locations[i], shares[i], 0, 1)
		slices.Sort(locations[i]) // the shares are symmetric
	}
	var nodes []parameterNode
	for _, choice := range combin.Cartesian(counts) {
		node := parameterNode{share: 1}
		for i, r := range p.Ranges {
			node.theta = append(node.theta, r.Low+(r.High-r.Low)*locations[i][choice[i]])
			node.share *= shares[i][choice[i]]
		}
		nodes = append(nodes, node)
	}
	return nodes
}

func (p ParameterSpace) weight(node parameterNode) (float64, error) {
	if p.Density == nil {
		return node.share, nil
	}
	density := p.Density(slices.Clone(node.theta))
	if !check.IsNonNegative(density) {
		return 0, check.NonNegative(fmt.Sprintf("ParameterSpace.Density(%.6g)", node.theta), density)
	}
	return node.share * density, nil
}
