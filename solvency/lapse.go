package solvency

import "gonum.org/v1/gonum/floats"

// LapseRisk holds the loss in each scenario of Article 142, for the whole portfolio. The
// charge is the largest.
type LapseRisk struct {
	Up, Down, Mass float64
}

// LapseScenario is one of the scenarios of lapse risk.
type LapseScenario int

// The scenarios.
const (
	NoLapseLoss LapseScenario = iota
	LapseUp
	LapseDown
	MassLapse
)

// String returns "none", "up", "down" or "mass".
func (s LapseScenario) String() string {
	if s < LapseUp || s > MassLapse {
		return "none"
	}
	return [...]string{"up", "down", "mass"}[s-LapseUp]
}

// Binding returns the scenario with the largest loss.
func (r LapseRisk) Binding() LapseScenario {
	return LapseScenario(floats.MaxIdx([]float64{0, r.Up, r.Down, r.Mass}))
}
