package lilee_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/lilee"
)

// The reference's fits are by R's gnm, and its time series and closure by MultiMoMo.

type referenceTerm struct {
	LogLikelihood float64 `json:"log_likelihood"`
	Deviance      float64
	Parameters    int
	A, B, K       []float64
}

type referenceSeries struct {
	Drift, Constant, AR []float64
	Covariance          [][]float64
	LogLikelihood       float64 `json:"log_likelihood"`
	Male, Female        *struct {
		Age, Year  []int
		Q          []float64
		Expectancy float64 `json:"cohort_e65_in_2020"`
	}
	Unweighted *referenceSeries `json:"weight_2020_0"`
	Halved     *referenceSeries `json:"weight_2020_0.5"`
}

type referenceCase struct {
	Group           json.RawMessage
	Population      string
	Ages            [2]int
	GroupYears      [2]int `json:"group_years"`
	PopulationYears [2]int `json:"population_years"`
	Common          *referenceTerm
	Male, Female    struct{ Common, Deviation *referenceTerm }
	With            referenceSeries  `json:"with_constant"`
	Without         *referenceSeries `json:"without_constant"`
}

// groups returns the data, and the terms in the reference's order. So that the model's order is the
// same, its populations are called "1 male" and "2 female".
func (c referenceCase) groups(tb testing.TB) (groups []lilee.Group, terms []*referenceTerm) {
	load := func(country, sex string) *mortality.Data {
		years := c.GroupYears
		if country == c.Population {
			years = c.PopulationYears
		}
		return fixture.Population{Country: country, Sex: sex, Ages: c.Ages, Years: years}.Load(tb)
	}
	male, female := load(c.Population, "male"), load(c.Population, "female")
	if c.Common != nil {
		both := lilee.Group{Populations: map[string]*mortality.Data{"1 male": male, "2 female": female}}
		return []lilee.Group{both}, []*referenceTerm{c.Common, c.Male.Deviation, c.Female.Deviation}
	}
	groups = []lilee.Group{
		{Name: "male", Populations: map[string]*mortality.Data{"1 male": male}},
		{Name: "female", Populations: map[string]*mortality.Data{"2 female": female}},
	}
	var countries []string
	require.NoError(tb, json.Unmarshal(c.Group, &countries))
	for _, country := range countries {
		for i := 0; i < len(groups) && country != c.Population; i++ {
			groups[i].Others = append(groups[i].Others, load(country, groups[i].Name))
		}
	}
	return groups, []*referenceTerm{c.Male.Common, c.Male.Deviation, c.Female.Common, c.Female.Deviation}
}

func referenceCases(tb testing.TB) map[string]referenceCase {
	return testenv.JSON[map[string]referenceCase](tb, "reference/lilee.json")
}

func TestItMatchesGnmAndMultiMoMo(t *testing.T) {
	for name, c := range referenceCases(t) {
		t.Run(name, func(t *testing.T) {
			groups, terms := c.groups(t)
			fit := func(opts lilee.Options) *lilee.Model { return testenv.Must(lilee.Fit(groups, opts)) }
			for i, got := range fit(lilee.Options{}).Parameters().Terms {
				want := terms[i]
				assert.InEpsilon(t, want.LogLikelihood, got.Statistics.LogLikelihood, 1e-8)
				assert.InEpsilon(t, want.Deviance, got.Statistics.Deviance, 1e-8)
				assert.Equal(t, want.Parameters, got.Statistics.Parameters)
				require.Len(t, got.K, len(want.K))
				for _, pair := range [][2][]float64{{want.A, got.A}, {want.B, got.B}, {want.K, got.K}} {
					assert.InDeltaSlice(t, pair[0], pair[1], 1e-5)
				}
			}
			c.With.check(t, fit(lilee.Options{}))
			if c.Without != nil {
				c.Without.check(t, fit(lilee.Options{NoConstant: true}))
			}
			for weight, want := range map[float64]*referenceSeries{0: c.With.Unweighted, 0.5: c.With.Halved} {
				if want != nil {
					want.check(t, fit(lilee.Options{Series: &mortality.Series{Weights: map[int]float64{2020: weight}}}))
				}
			}
		})
	}
}

func (want referenceSeries) check(t *testing.T, model *lilee.Model) {
	p := model.Parameters()
	var got referenceSeries
	for i, term := range p.Terms {
		if term.Common {
			got.Drift = append(got.Drift, term.Constant)
		} else {
			got.Constant, got.AR = append(got.Constant, term.Constant), append(got.AR, term.AR)
		}
		assert.InDeltaSlice(t, want.Covariance[i], p.Covariance[i], 1e-4)
	}
	assert.InDeltaSlice(t, want.Drift, got.Drift, 1e-4)
	assert.InDeltaSlice(t, want.Constant, got.Constant, 1e-4)
	assert.InDeltaSlice(t, want.AR, got.AR, 1e-4)
	assert.InDelta(t, want.LogLikelihood, p.LogLikelihood, 1e-4)
	assert.Empty(t, p.NotReverting)
	if want.Male == nil {
		return
	}
	for name, surface := range model.Forecast() {
		table := want.Male
		if name == "2 female" {
			table = want.Female
		}
		closed := testenv.Must(mortality.Closure{}.Surface(surface))
		for i, q := range table.Q {
			assert.InEpsilon(t, q, closed.Q(table.Age[i], table.Year[i]), 1e-4)
		}
		cohort := testenv.Must(testenv.Must(closed.Cohort(2020 - 65)).WithFractional(mortality.ConstantForce))
		assert.InEpsilon(t, table.Expectancy, testenv.Must(mortality.Expectancy(cohort, 65)), 1e-4)
	}
}

func BenchmarkTwoSexes(b *testing.B) {
	groups, _ := referenceCases(b)["italy_sexes"].groups(b)
	for b.Loop() {
		testenv.Must(lilee.Fit(groups, lilee.Options{}))
	}
}
