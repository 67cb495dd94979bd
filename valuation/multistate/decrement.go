package multistate

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/halley/halley/internal/check"
)

// Assumption says how several causes of exit act within a year.
type Assumption int

// The assumptions.
const (
	// ProportionalForces keeps the forces in fixed proportion. It holds if they
	// are constant, or if exits are uniform in the table of all causes.
	ProportionalForces Assumption = iota
	// UniformAlone makes exits uniform in each cause's own table.
	UniformAlone
)

const maxCauses = 100

func checkRates(field string, q []float64) error {
	return check.First(
		check.Count(field+": number of causes", len(q), 1, maxCauses),
		check.Each(field, q, check.Probability),
	)
}

func checkDependent(field string, q []float64) error {
	if err := checkRates(field, q); err != nil {
		return err
	}
	if total := floats.Sum(q); total > 1+1e-12 {
		return check.Invalid(field,
			"sum to %v, but the chances of leaving by each cause cannot add up to more than 1", total)
	}
	return nil
}

// Dependent returns the chance of leaving by each cause when all compete, from
// the independent rates that each would have alone.
func Dependent(independent []float64, a Assumption) ([]float64, error) {
	if err := check.First(
		checkRates("independent", independent), check.Choice("Assumption", a, UniformAlone),
	); err != nil {
		return nil, err
	}
	q := make([]float64, len(independent))
	if a == UniformAlone {
		for j := range q {
			q[j] = independent[j] * meanExposure(j, independent)
		}
		return q, nil
	}
	if certain := slices.Index(independent, 1); certain >= 0 {
		if slices.Contains(independent[certain+1:], 1) {
			return nil, check.Invalid("independent",
				"has two rates of 1, whose infinite forces have no proportion; use UniformAlone")
		}
		q[certain] = 1
		return q, nil
	}
	for j := range q {
		q[j] = -math.Log1p(-independent[j])
	}
	if total := floats.Sum(q); total > 0 {
		floats.Scale(-math.Expm1(-total)/total, q)
	}
	return q, nil
}

// meanExposure returns the mean chance over the year of having escaped all causes
// but one. It is the integral of a polynomial, so the rule is exact.
func meanExposure(cause int, independent []float64) float64 {
	return quad.Fixed(func(s float64) float64 {
		remaining := 1.0
		for j, q := range independent {
			if j != cause {
				remaining *= 1 - s*q
			}
		}
		return remaining
	}, 0, 1, len(independent)/2+1, quad.Legendre{}, 0)
}

// Independent is the inverse of [Dependent].
func Independent(dependent []float64, a Assumption) ([]float64, error) {
	if err := check.First(
		checkDependent("dependent", dependent), check.Choice("Assumption", a, UniformAlone),
	); err != nil {
		return nil, err
	}
	q := slices.Clone(dependent)
	if a == ProportionalForces {
		total := min(floats.Sum(dependent), 1)
		for j := range q {
			if q[j] > 0 {
				q[j] = -math.Expm1(q[j] / total * math.Log1p(-total))
			}
		}
		return q, nil
	}
	// Each pass raises the rates toward the solution.
	for range 1_000_000 / (len(q) * len(q)) {
		change := 0.0
		for j, before := range q {
			q[j] = min(dependent[j]/meanExposure(j, q), 1)
			change += math.Abs(q[j] - before)
		}
		if change < 1e-15*float64(len(q)) {
			return q, nil
		}
	}
	return nil, check.NotConverged("independent rates",
		"were not found, since nearly everyone leaves; use ProportionalForces")
}

// Decrements returns the model of a multiple decrement table, with exits uniform
// within each year. Row i holds the dependent rate of each cause at firstAge + i.
// State 0 is in force, and state j + 1 has left by cause j.
func Decrements(firstAge int, dependent [][]float64) (Model, error) {
	if err := check.First(
		check.Count("firstAge", firstAge, 0, 1000),
		check.Count("dependent: number of ages", len(dependent), 1, 1000),
	); err != nil {
		return Model{}, err
	}
	rows := make([][]float64, len(dependent))
	for i, row := range dependent {
		field := fmt.Sprintf("rates at age %d", firstAge+i)
		if err := checkDependent(field, row); err != nil {
			return Model{}, err
		}
		if len(row) != len(dependent[0]) {
			return Model{}, check.Invalid(field, "have %d causes, but the first age has %d", len(row), len(dependent[0]))
		}
		rows[i] = slices.Clone(row)
	}
	var m Model
	for cause := range rows[0] {
		exit := Transition{From: 0, To: State(cause + 1), Intensity: forceOfExit(firstAge, rows, cause)}
		m.Transitions = append(m.Transitions, exit)
	}
	return m, nil
}

// forceOfExit returns the intensity of one cause in a table with uniform exits. It is NaN outside the table.
func forceOfExit(firstAge int, rows [][]float64, cause int) Intensity {
	return func(age float64) float64 {
		year, fraction := math.Modf(age - float64(firstAge))
		if !(age >= float64(firstAge) && year < float64(len(rows))) {
			return math.NaN()
		}
		row := rows[int(year)]
		return row[cause] / (1 - fraction*min(floats.Sum(row), 1))
	}
}
