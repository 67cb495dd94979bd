package apitest_test

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/gapc"
	"github.com/halley/halley/mortality/lilee"
	"github.com/halley/halley/mortality/project"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/valuation"
)

var save = flag.Bool("save", false, "write the files that testdata lacks")

// saved is a file in testdata: what a release stored, and figures that it gave then.
type saved struct {
	Stored  json.RawMessage
	Figures []float64
}

// anyModel stores a model through MarshalModel.
type anyModel struct{ mortality.Model }

func (m anyModel) MarshalJSON() ([]byte, error) { return mortality.MarshalModel(m.Model) }

func (m *anyModel) UnmarshalJSON(data []byte) (err error) {
	m.Model, err = mortality.UnmarshalModel(data)
	return err
}

// anyContract stores a contract through MarshalContract.
type anyContract struct{ valuation.Contract }

func (c anyContract) MarshalJSON() ([]byte, error) { return valuation.MarshalContract(c.Contract) }

func (c *anyContract) UnmarshalJSON(data []byte) (err error) {
	c.Contract, err = valuation.UnmarshalContract(data)
	return err
}

// storable returns a value for each stored type and each variant of its format, by
// the name of its file. The populations are synthetic.
func storable() map[string]json.Marshaler {
	small := func(v *mortality.Surface) *mortality.Surface {
		return testenv.Must(mortality.NewSurface(span(60, 66), span(2018, 2030), v.Q))
	}
	gaps := testenv.Must(mortality.NewData(mortality.Observations{
		Name: "synthetic", FirstAge: 60, FirstYear: 2014, Widths: []int{5, 5},
		Deaths:    [][]float64{{30, 28, math.NaN(), 25, 22, 23}, {50, 49, math.NaN(), 44, 45, 40}},
		Exposures: [][]float64{{2e3, 2e3, 0, 2e3, 2e3, 2e3}, {2e3, 2e3, 0, 2e3, 2e3, 2e3}},
	}))
	everyOption := mortality.LeeCarterOptions{
		Index: mortality.ARIMA011, UncertainDrift: true, JumpOff: mortality.ObservedJumpOff,
		BaseYears: span(2017, 2019), Conversion: mortality.Linear,
	}
	fitLeeCarter := func(data *mortality.Data, opts mortality.LeeCarterOptions) *mortality.LeeCarter {
		return testenv.Must(mortality.FitLeeCarter(data, opts))
	}
	given := testenv.Must(mortality.NewLeeCarter(leeCarter.Parameters(), mortality.LeeCarterOptions{}))
	ageCohort := gapc.Spec{Static: true, Cohort: new(gapc.Constant())}
	tailsOnly := simulate.Options{Scenarios: 1<<14 + 5, Seed: 1 << 60, Tail: 200}
	all := map[string]json.Marshaler{
		"mortality.Surface":           small(leeCarter.Forecast()),
		"mortality.Data-gaps":         gaps,
		"mortality.Table-balducci":    testenv.Must(table.WithFractional(mortality.Balducci)),
		"mortality.LeeCarter-options": fitLeeCarter(gaps, everyOption),
		"mortality.LeeCarter-svd":     fitLeeCarter(data, mortality.LeeCarterOptions{Method: mortality.MatchedSVD}),
		"mortality.LeeCarter-given":   given,
		"mortality.LeeCarter-series":  fitLeeCarter(data, mortality.LeeCarterOptions{Series: &fixture.OddYears}),

		"gapc.Model-grouped":    testenv.Must(gapc.Fit(gapc.LeeCarter(), gaps, gapc.Options{Series: &fixture.OddYears})),
		"gapc.Model-no-period":  testenv.Must(gapc.Fit(ageCohort, data, gapc.Options{})),
		"gapc.Model-estimated":  testenv.Must(gapc.Fit(gapc.LeeCarter(), data, gapc.Options{Clip: 1})),
		"simulate.Sample-tails": testenv.Must(simulate.Run(context.Background(), tailsOnly, draw)),
	}
	index := valuation.LongevityIndex{Expected: table, Observed: tables[0]}
	all["valuation.Contract-indexed"] = anyContract{testenv.Must(index.Annuity(annuity))}
	all["valuation.Policy-labelled"] = valuation.Policy{
		Contract: valuation.Annuity{Age: 60, Term: valuation.ForLife}, Amount: 1, IssuedIn: 0.5, Count: 2.5,
		ID: "A1", Population: "female", Product: "pension", Labels: valuation.Labels{}.With("smoker", "no"),
	}
	all["valuation.Assumptions-scale"] = valuation.Assumptions{
		Lapses: valuation.Lapses{ByYear: short, Dates: []float64{0.3}}, Surrender: valuation.SurrenderScale{ByYear: short},
	}
	frail := mortality.InverseGaussianFrailty(mortality.GammaFrailty(fixture.Makeham, 0.1), 0.2)
	derived := mortality.ShiftAge(mortality.ScaleHazard(mortality.Scale(frail, 0.9), 1.1), 2)
	extended := mortality.Extend(testenv.Must(mortality.Tabulate(table, span(60, 61))), derived)
	set := mortality.ScenarioSet{{Mortality: extended, Weight: 0.3}, {Mortality: force, Weight: 0.7}}
	all["mortality.Model-derived"] = anyModel{set.Mixture(60)}
	for _, v := range values() {
		name, _, _ := strings.Cut(strings.TrimPrefix(reflect.TypeOf(v).String(), "*"), "[")
		if law, ok := v.(mortality.Law); ok {
			all["mortality.Model-"+strings.TrimPrefix(name, "mortality.")] = anyModel{law}
		} else if contract, ok := v.(valuation.Contract); ok {
			all["valuation.Contract-"+strings.TrimPrefix(name, "valuation.")] = anyContract{contract}
		} else if m, ok := v.(json.Marshaler); ok && all[name] == nil {
			all[name] = m
		}
	}
	return all
}

// figures returns numbers that depend on what a value means, not only on its fields.
func figures(t *testing.T, value any) []float64 {
	switch v := value.(type) {
	case *mortality.Surface:
		return []float64{v.Q(60, 2018), v.Q(63, 2025), v.Q(66, 2030)}
	case mortality.Stochastic:
		return figures(t, v.Forecast())
	case *lilee.Model:
		return figures(t, v.Forecast()["loss"])
	case project.Projection:
		return figures(t, testenv.Must(v.Forecast()))
	case project.Improvement:
		return figures(t, testenv.Must(v.Apply(table, 2018)))
	case mortality.Model:
		return []float64{v.Survival(60, 0.5), v.Survival(61.25, 7)}
	case *mortality.SelectTable:
		return figures(t, testenv.Must(v.At(60)))
	case mortality.LawFit[mortality.Gompertz]:
		return append(figures(t, v.Law), v.Parameters[1].StdErr, v.Statistics.BIC())
	case mortality.CIRFit:
		return figures(t, v.Model)
	case mortality.ScenarioSet:
		return figures(t, v.Mixture(60))
	case mortality.PoissonGamma:
		return []float64{v.Probability(3, 4)}
	case *mortality.Data:
		return []float64{v.Rate(60, 2014), v.Rate(66, 2018)}
	case rates.Curve:
		return []float64{v.Discount(0.5), v.Discount(3), v.Discount(40)}
	case *simulate.Sample:
		high := testenv.Must(v.Quantile(1 - max(0.005, 1/float64(v.Len()))))
		return []float64{v.Mean().Value, v.Skewness().StdErr, high.Value}
	case simulate.Estimate:
		return []float64{v.Value, v.StdErr, v.Low, v.High}
	case valuation.Policy:
		return []float64{testenv.Must(basis.Project(v, assumptions)).BestEstimate}
	case valuation.Assumptions:
		return []float64{testenv.Must(basis.Project(policy, v)).BestEstimate}
	case anyContract:
		return []float64{testenv.Must(basis.Value(v.Contract))}
	case *simulate.Discrete:
		return []float64{v.SD(), v.Quantile(0.5)}
	}
	require.Failf(t, "no figures", "add a case for %T", value)
	return nil
}

// The files are never rewritten: a new format version adds a folder beside them.
func TestStoredValuesKeepLoading(t *testing.T) {
	all := storable()
	for name := range exported(t) {
		if owner, ok := strings.CutSuffix(name, ".MarshalJSON"); ok {
			assert.Contains(t, all, owner, "add it to the catalogue")
		}
	}
	for name, value := range all {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join("testdata", "v1", name+".json")
			if _, err := os.Stat(path); *save && errors.Is(err, fs.ErrNotExist) {
				text := testenv.Must(json.Marshal(saved{testenv.Must(value.MarshalJSON()), figures(t, value)}))
				require.NoError(t, os.WriteFile(path, append(text, '\n'), 0o644))
			}
			var file saved
			require.NoError(t, json.Unmarshal(testenv.Must(os.ReadFile(path)), &file))
			loaded := reflect.New(reflect.TypeOf(value))
			require.NoError(t, json.Unmarshal(file.Stored, loaded.Interface()))
			assert.InEpsilonSlice(t, file.Figures, figures(t, loaded.Elem().Interface()), 1e-10)
			assert.JSONEq(t, string(file.Stored), string(testenv.Must(json.Marshal(loaded.Interface()))), "something was lost")
		})
	}
}
