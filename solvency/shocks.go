package solvency

import (
	"cmp"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
)

// Shocks are the stresses of the standard formula. The zero value stands for
// [StandardShocks].
type Shocks struct {
	// Mortality is the permanent relative rise in every q.
	Mortality float64
	// Longevity is the permanent relative fall in every q.
	Longevity float64
	// Catastrophe is added to q for the next twelve months.
	Catastrophe float64

	// The other shocks take the law's value if they are 0.

	// LapseUp and LapseDown are the permanent relative rise and fall in every yearly lapse
	// rate: 0.5 each. A rate rises to at most 1, and falls by at most 0.2 (Article 142).
	LapseUp, LapseDown float64
	// MassLapse is the share that lapses at once, 0.4, and GroupMassLapse that among group pensions, 0.7.
	MassLapse, GroupMassLapse float64
	// Expense is the relative rise in expenses, 0.1, and ExpenseInflation is added to their
	// inflation: 0.01. Commission is not stressed (Article 140).
	Expense, ExpenseInflation float64
	// Revision is the relative rise in annuities that can be revised: 0.03 (Article 141).
	Revision float64
}

// StandardShocks returns the shocks of Articles 137, 138 and 143 of Regulation
// 2015/35: 15%, 20% and 0.0015.
func StandardShocks() Shocks { return Shocks{Mortality: 0.15, Longevity: 0.20, Catastrophe: 0.0015} }

// QIS4Shocks returns those of the fourth Quantitative Impact Study, which
// Olivieri and Pitacco use: 10%, 25% and 0.0015.
func QIS4Shocks() Shocks { return Shocks{Mortality: 0.10, Longevity: 0.25, Catastrophe: 0.0015} }

// PosteriorShocks returns the standard shocks with that for longevity updated by
// experience: the fall in mortality that a belief expects, or 0 if it expects a
// rise (Olivieri and Pitacco, end of 3.3). Start from a belief whose mean is the
// shocked level, such as 0.8.
func PosteriorShocks(belief mortality.PoissonGamma) (Shocks, error) {
	if err := belief.Validate(); err != nil {
		return Shocks{}, err
	}
	s := StandardShocks()
	s.Longevity = max(1-belief.Mean(), 0)
	return s, nil
}

// resolve checks the shocks, and fills in the defaults.
func (s Shocks) resolve() (Shocks, error) {
	if s.Mortality == 0 && s.Longevity == 0 && s.Catastrophe == 0 {
		standard := StandardShocks()
		s.Mortality, s.Longevity, s.Catastrophe = standard.Mortality, standard.Longevity, standard.Catastrophe
	}
	s.LapseUp, s.LapseDown = cmp.Or(s.LapseUp, 0.5), cmp.Or(s.LapseDown, 0.5)
	s.MassLapse, s.GroupMassLapse = cmp.Or(s.MassLapse, 0.4), cmp.Or(s.GroupMassLapse, 0.7)
	s.Expense, s.ExpenseInflation = cmp.Or(s.Expense, 0.1), cmp.Or(s.ExpenseInflation, 0.01)
	s.Revision = cmp.Or(s.Revision, 0.03)
	return s, check.Within("Shocks", check.First(
		check.NonNegative("Mortality", s.Mortality), check.Probability("Longevity", s.Longevity),
		check.Probability("Catastrophe", s.Catastrophe),
		check.NonNegative("LapseUp", s.LapseUp), check.Probability("LapseDown", s.LapseDown),
		check.Probability("MassLapse", s.MassLapse), check.Probability("GroupMassLapse", s.GroupMassLapse),
		check.NonNegative("Expense", s.Expense), check.Probability("ExpenseInflation", s.ExpenseInflation),
		check.NonNegative("Revision", s.Revision),
	))
}
