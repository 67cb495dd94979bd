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

func termsOf[M *mortality.LeeCarter | *gapc.Model | *lilee.Population](model M) (terms []term, err error) {
	var p gapc.Parameters
	switch m := any(model).(type) {
	case *mortality.LeeCarter:
		lc := m.Parameters()
		p, err = gapc.Parameters{FirstAge: lc.FirstAge, FirstYear: lc.FirstYear, Static: lc.A, PeriodAge: [][]float64{lc.B}, Period: [][]float64{lc.K}}, m.Validate()
	case *gapc.Model:
		p, err = m.Parameters(), m.Validate()
	case *lilee.Population:
		common, deviation := m.Terms()
		return slices.Concat(partsOf(common, "Common trend", "A", "B", "K"), partsOf(deviation, "Deviation", "a", "b", "k")), m.Validate()
	}
	add := func(t term) {
		for _, v := range t.values {
			if v != t.values[0] || t.axis != "Age" { // a constant age term is not worth a plot
				terms = append(terms, t)
				return
			}
		}
	}
	add(term{"Level by age", "α", "Age", p.FirstAge, p.Static})
	for i := range p.Period {
		number := ""
		if len(p.Period) > 1 {
			number = fmt.Sprint(" ", i+1)
		}
		add(term{"Age term of the period index" + number, "β" + number, "Age", p.FirstAge, p.PeriodAge[i]})
		add(term{"Period index" + number, "κ" + number, "Year", p.FirstYear, p.Period[i]})
	}
	add(term{"Age term of the cohort index", "β 0", "Age", p.FirstAge, p.CohortAge})
	add(term{"Cohort index", "γ", "Year of birth", p.FirstCohort, p.Cohort})
	return terms, err
}

func partsOf(t lilee.Term, title, a, b, k string) []term {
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
		for i, t := range terms {
			if err != nil || len(others) != len(terms) || others[i].first != t.first || len(others[i].values) != len(t.values) {
				return nil, check.Invalid(fmt.Sprintf("refits[%d]", j), "does not have the terms of the model")
			}
			paths[i] = append(paths[i], others[i].values)
		}
	}
	plots := make([]*plot.Plot, len(terms))
	for i, t := range terms {
		plots[i] = chart.New(t.title, t.axis, t.symbol)
		if t.values[0] < t.values[len(t.values)-1] {
			chart.LegendLeft(plots[i])
		}
		if len(refits) > 0 {
			err = band(plots[i], t.first, paths[i], 0.95, 0.3, "95% of refits")
		}
		if err := check.First(err, chart.Line(plots[i], 0, "", series(t.first, t.values))); err != nil {
			return nil, err
		}
	}
	return plots, nil
}
