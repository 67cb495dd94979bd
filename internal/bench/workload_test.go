package bench_test

import (
	"math"
	"testing"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/published"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

// population has 101 ages by 147 years.
func population(b *testing.B) *mortality.Data {
	if testenv.Available() {
		return fixture.Italy.Load(b)
	}
	data := testenv.Must(published.SyntheticItaly(published.SyntheticOptions{Years: fixture.Span(1930, 2076)}))
	return testenv.Must(data.Subset(fixture.Span(0, 100), data.Years()))
}

// sums has 15,000 sums insured.
func sums(b *testing.B) []float64 {
	if testenv.Available() {
		return testenv.Column(b, "data/policies/cohort-15000.csv", 1)
	}
	r, sums := simulate.NewRand(0, 0), make([]float64, 15_000)
	for i := range sums {
		sums[i] = math.Round(45_000 * math.Exp(1.27*r.Normal()))
	}
	return sums
}

func oneYearCover(b *testing.B) solvency.Cohort {
	basis := valuation.Basis{Mortality: testenv.Must(mortality.NewTable(59, []float64{0.0037})), Curve: rates.Flat(0)}
	return solvency.Cohort{Contract: valuation.TermInsurance{Age: 59, Term: 1}, Sums: sums(b), Pricing: basis, BestEstimate: basis}
}

// A workload prepares its input, as the baseline does outside its timer, and
// returns one operation at some multiple of the usual size.
type workload struct {
	name    string
	prepare func(b *testing.B, times int) (operation func(seed uint64))
}

var workloads = []workload{
	{"fit", func(b *testing.B, _ int) func(uint64) {
		data := population(b)
		return func(uint64) { testenv.Must(mortality.FitLeeCarter(data, mortality.LeeCarterOptions{})) }
	}},
	{"bootstrap", func(b *testing.B, times int) func(uint64) {
		model := testenv.Must(mortality.FitLeeCarter(population(b), mortality.LeeCarterOptions{}))
		return func(seed uint64) {
			boot := testenv.Must(model.Bootstrap(mortality.BootstrapOptions{}))
			testenv.Must(boot.Sample(b.Context(), simulate.Options{Scenarios: 5000 * times, Seed: seed},
				func(refit *mortality.LeeCarter, _ *simulate.Rand) (float64, error) { return refit.Process().Drift, nil }))
		}
	}},
	{"claims", func(b *testing.B, times int) func(uint64) {
		cohort := oneYearCover(b)
		return func(seed uint64) {
			profit := testenv.Must(cohort.Idiosyncratic(1))
			sample := testenv.Must(profit.Simulate(b.Context(), simulate.Options{Scenarios: 10_000_000 * times, Seed: seed}))
			testenv.Must(solvency.SCR(sample, 0.995))
		}
	}},
}

func (w workload) run(b *testing.B, times int) {
	b.Run(w.name, func(b *testing.B) {
		operation := w.prepare(b, times)
		b.ReportAllocs()
		for seed := uint64(0); b.Loop(); seed++ {
			operation(seed)
		}
	})
}

func BenchmarkWorkload(b *testing.B) {
	for _, w := range workloads {
		w.run(b, 1)
	}
}

func BenchmarkExactSCR(b *testing.B) {
	b.Run("15000", func(b *testing.B) {
		cohort := oneYearCover(b)
		for b.Loop() {
			testenv.Must(testenv.Must(cohort.Idiosyncratic(1)).SCR(0.995))
		}
	})
}
