package mortplot

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot"

	"github.com/halley/halley/internal/chart"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/gapc"
	"github.com/halley/halley/mortality/lilee"
)

// term is one of a model's parameters, by age or by year.
type term struct {
	title, symbol, axis string
	first               int
	values              []float64
}

// isTrivial reports whether the term is absent or a constant age term, and so not worth a plot.
func (t term) isTrivial() bool {
	if len(t.values) == 0 {
		return true
	}
	varies := slices.ContainsFunc(t.values, func(v float64) bool { return v != t.values[0] })
	return t.axis == "Age" && !varies
}

// sameRange reports whether two terms cover the same ages or years.
func (t term) sameRange(other term) bool {
	return t.first == other.first && len(t.values) == len(other.values)
}

// termsOf checks a model, and returns the terms to draw.
func termsOf[M *mortality.LeeCarter | *gapc.Model | *lilee.Population](model M) (terms []term, err error) {
	switch m := any(model).(type) {
	case *mortality.LeeCarter:
		return gapcTerms(asGAPC(m.Parameters())), m.Validate()
	case *gapc.Model:
		return gapcTerms(m.Parameters()), m.Validate()
	case *lilee.Population:
		common, deviation := m.Terms()
		terms = slices.Concat(
			liLeeTerms(common, "Common trend", "A", "B", "K"),
			liLeeTerms(deviation, "Deviation", "a", "b", "k"),
		)
		err = m.Validate()
	}
	return terms, err
}

// asGAPC writes Lee-Carter parameters as those of the age-period-cohort family.
func asGAPC(p mortality.LeeCarterParameters) gapc.Parameters {
	return gapc.Parameters{
		FirstAge:  p.FirstAge,
		FirstYear: p.FirstYear,
		Static:    p.A,
		PeriodAge: [][]float64{p.B},
		Period:    [][]float64{p.K},
	}
}

func gapcTerms(p gapc.Parameters) []term {
	terms := []term{{"Level by age", "α", "Age", p.FirstAge, p.Static}}
	for i := range p.Period {
		number := ""
		if len(p.Period) > 1 {
			number = fmt.Sprint(" ", i+1)
		}
		terms = append(terms,
			term{"Age term of the period index" + number, "β" + number, "Age", p.FirstAge, p.PeriodAge[i]},
			term{"Period index" + number, "κ" + number, "Year", p.FirstYear, p.Period[i]},
		)
	}
	terms = append(terms,
		term{"Age term of the cohort index", "β 0", "Age", p.FirstAge, p.CohortAge},
		term{"Cohort index", "γ", "Year of birth", p.FirstCohort, p.Cohort},
	)
	return slices.DeleteFunc(terms, term.isTrivial)
}

func liLeeTerms(t lilee.Term, title, a, b, k string) []term {
	return []term{
		{title + ": level by age", a, "Age", t.FirstAge, t.A},
		{title + ": age term", b, "Age", t.FirstAge, t.B},
		{title + ": index", k, "Year", t.FirstYear, t.K},
	}
}

// Parameters draws each term of a fitted model. Any refits, from its bootstrap,
// add a band that holds 95% of them.
func Parameters[M *mortality.LeeCarter | *gapc.Model | *lilee.Population](model M, refits ...M) ([]*plot.Plot, error) {
	terms, err := termsOf(model)
	if err != nil {
		return nil, err
	}
	paths := make([][][]float64, len(terms))
	for j, refit := range refits {
		others, err := termsOf(refit)
		if err != nil || !slices.EqualFunc(terms, others, term.sameRange) {
			return nil, check.Invalid(fmt.Sprintf("refits[%d]", j), "does not have the terms of the model")
		}
		for i, other := range others {
			paths[i] = append(paths[i], other.values)
		}
	}
	plots := make([]*plot.Plot, len(terms))
	for i, t := range terms {
		plots[i] = chart.New(t.title, t.axis, t.symbol)
		if t.values[0] < t.values[len(t.values)-1] {
			chart.LegendLeft(plots[i])
		}
		if len(refits) > 0 {
			if err := addBand(plots[i], t.first, paths[i], 0.95, 0.3, "95% of refits"); err != nil {
				return nil, err
			}
		}
		if err := chart.Line(plots[i], 0, "", pointsFrom(t.first, t.values)); err != nil {
			return nil, err
		}
	}
	return plots, nil
}
