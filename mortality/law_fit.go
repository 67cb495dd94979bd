package mortality

import (
	"math"
	"reflect"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/fields"
)

// LawFit is a fitted law.
type LawFit[L Law] struct {
	Law L
	// Parameters lists those that were estimated, in the order of the law's fields.
	Parameters []Parameter
	// Statistics is zero for a fit to a table.
	Statistics Statistics
}

// Parameter is one estimate of a fit.
type Parameter struct {
	// Name is that of the law's field.
	Name  string
	Value float64
	// StdErr is from Fisher's information. It is +Inf if the data do not fix
	// the parameter, or if it is AtBound.
	StdErr float64
	// AtBound says that the search ended on the edge of the parameter's range,
	// most often because its term is not needed.
	AtBound bool
}

// FitLaw fits a law by maximum likelihood, with the deaths at each age Poisson
// of mean exposure times -ln p_x. All years of the data share the law, so pick
// one with [Data.Subset] for a period table.
//
// Only the type of form matters, as in FitLaw(Makeham{}, data): the search finds
// its own starting values, and tries several. A term for childhood is left at 0
// unless the data start by age 2, and a hump unless they cover ages 20 to 29.
// Where there is no accident hump, that term may settle at any age.
func FitLaw[L Law](form L, data *Data) (LawFit[L], error) {
	if err := data.Validate(); err != nil {
		return LawFit[L]{}, err
	}
	fit, _, err := fitLaw(form, poolYears(data))
	if err != nil {
		return LawFit[L]{}, err
	}
	fit.Statistics = lawStatistics(fit.Law, len(fit.Parameters), data)
	return fit, nil
}

// poolYears sums the deaths and exposures of each row over the years. It leaves out rows without exposure.
func poolYears(data *Data) []ageCell {
	var cells []ageCell
	for row, ages := range data.Groups() {
		deaths, exposures := data.usableRow(row)
		if exposure := floats.Sum(exposures); exposure > 0 {
			cells = append(cells, ageCell{ages, floats.Sum(deaths), exposure})
		}
	}
	return cells
}

// lawStatistics measures a fitted law against every cell of the data, not against the pooled years.
func lawStatistics(law Law, parameters int, data *Data) Statistics {
	s := Statistics{Parameters: parameters}
	for row, ages := range data.Groups() {
		hazard := meanHazard(law, ages)
		deaths, exposures := data.usableRow(row)
		for column, exposure := range exposures {
			if exposure > 0 {
				s.addPoisson(deaths[column], exposure*hazard)
			}
		}
	}
	return s
}

// FitLawToTable is [FitLaw] for death probabilities alone, at some ages of a
// table or any other model. The relative error at each age has the same weight,
// and standard errors come from the scatter. A q of 0 or 1 is left out.
func FitLawToTable[L Law](form L, table Model, ages Span) (LawFit[L], error) {
	t, err := Tabulate(table, ages)
	if err != nil {
		return LawFit[L]{}, err
	}
	const deaths = 1e4 // any constant gives equal weights
	var cells []ageCell
	for i, q := range t.q {
		if q > 0 && q < 1 {
			age := t.first + i
			cells = append(cells, ageCell{Span{age, age}, deaths, deaths / Exponential.Rate(q)})
		}
	}
	fit, deviance, err := fitLaw(form, cells)
	if err != nil {
		return LawFit[L]{}, err
	}
	dispersion := deviance / float64(len(cells)-len(fit.Parameters))
	for i, p := range fit.Parameters {
		if check.IsFinite(p.StdErr) {
			fit.Parameters[i].StdErr *= math.Sqrt(dispersion)
		}
	}
	return fit, nil
}

// checkForm refuses nil, a pointer, and a struct that only embeds a law.
func checkForm(form Law) error {
	for _, law := range Laws() {
		if reflect.TypeOf(law) == reflect.TypeOf(form) {
			return nil
		}
	}
	return check.Invalid("law", "is %T, must be one of this package's laws by value, such as Makeham{}", form)
}

func fitLaw[L Law](form L, cells []ageCell) (_ LawFit[L], deviance float64, err error) {
	if err := checkForm(form); err != nil {
		return LawFit[L]{}, 0, err
	}
	s, err := newLawSearch(form, cells)
	if err != nil {
		return LawFit[L]{}, 0, err
	}
	best, err := s.best()
	if err != nil {
		return LawFit[L]{}, 0, err
	}
	fit := LawFit[L]{Law: s.law(best.Theta).(L)}
	names := fields.Names(form)
	for j, stdErr := range s.StdErrs(best.Theta) {
		field := s.free[j]
		value, derivative := s.ranges[field].decode(best.Theta[j])
		fit.Parameters = append(fit.Parameters, Parameter{
			Name:    names[field],
			Value:   value,
			StdErr:  stdErr * derivative,
			AtBound: s.AtBound(best.Theta, j),
		})
	}
	return fit, best.Deviance, nil
}
