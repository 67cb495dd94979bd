package mortality

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/halley/halley/internal/check"
)

// decompose sets the parameters by Lee and Carter's own method: a is the mean
// log rate, and b and k are the first singular vectors of what is left.
func (m *LeeCarter) decompose(cells grid) error {
	centred, err := m.centreLogRates(cells)
	if err != nil {
		return err
	}
	var svd mat.SVD
	if !svd.Factorize(centred, mat.SVDThin) {
		return check.NotConverged("Lee-Carter fit", "the singular value decomposition failed")
	}
	var left, right mat.Dense
	svd.UTo(&left)
	svd.VTo(&right)
	m.b, m.k = mat.Col(nil, 0, &left), mat.Col(nil, 0, &right)
	floats.Scale(svd.Values(nil)[0], m.k)
	if err := m.constrain(); err != nil {
		return err
	}
	if m.opts.Method != MatchedSVD {
		return nil
	}
	for column := range m.k {
		if !m.matchDeaths(cells, column) {
			return check.NotConverged("Lee-Carter fit",
				"no index gives the total deaths of %d; use the SVD or PoissonLikelihood method", m.years.First+column)
		}
	}
	return nil
}

// centreLogRates sets a to the mean log rate of each row, and returns the log rates less that mean.
func (m *LeeCarter) centreLogRates(cells grid) (*mat.Dense, error) {
	rows, columns := len(m.bounds)-1, m.years.Len()
	centred := mat.NewDense(rows, columns, nil)
	m.a = make([]float64, rows)
	for row := range rows {
		logRates := centred.RawRowView(row)
		for column := range logRates {
			i := row*columns + column
			logRates[column] = math.Log(cells.deaths[i] / cells.exposures[i])
			if !check.IsFinite(logRates[column]) {
				return nil, check.Invalid(inCell("data", m.bounds[row], m.years.First+column),
					"is missing or has no deaths, so the SVD cannot take its logarithm; "+
						"use the PoissonLikelihood method, which allows such cells")
			}
		}
		m.a[row] = floats.Sum(logRates) / float64(columns)
		floats.AddConst(-m.a[row], logRates)
	}
	return centred, nil
}

// matchDeaths moves one year's index until the fitted deaths add up to those
// observed. The log of their total is convex in it, which suits Newton's method.
func (m *LeeCarter) matchDeaths(cells grid, column int) bool {
	for range 100 {
		var observed, fitted, slope float64
		for row, a := range m.a {
			i := row*len(m.k) + column
			mean := cells.exposures[i] * math.Exp(a+m.b[row]*m.k[column])
			observed += cells.deaths[i]
			fitted += mean
			slope += mean * m.b[row]
		}
		gap := math.Log(observed / fitted)
		if math.Abs(gap) < 1e-13 {
			return true
		}
		m.k[column] += gap * fitted / slope
	}
	return false
}
