package bench_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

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

// repeated returns data with its years run through so many times.
func repeated(data *mortality.Data, times int) *mortality.Data {
	years, o := data.Years(), mortality.Observations{}
	for age := range data.Ages().Len() {
		deaths, exposures := make([]float64, years.Len()), make([]float64, years.Len())
		for i := range deaths {
			deaths[i], exposures[i] = data.Cell(age, years.First+i)
		}
		o.Deaths = append(o.Deaths, slices.Repeat(deaths, times))
		o.Exposures = append(o.Exposures, slices.Repeat(exposures, times))
	}
	return testenv.Must(mortality.NewData(o))
}

// annuitants runs to age 117.
func annuitants(b *testing.B) mortality.Model {
	if testenv.Available() {
		return fixture.Table(b, "IPS55M")
	}
	return mortality.Close(testenv.Must(mortality.Tabulate(fixture.Makeham, fixture.Span(0, 116))))
}

func spotCurve() rates.Curve {
	var maturities, spot []float64
	for t := 1.0; t < 30; t++ {
		maturities, spot = append(maturities, t), append(spot, 0.02+t/3000)
	}
	return testenv.Must(rates.NewSpot(maturities, spot, rates.SpotOptions{}))
}

func oneYearCover(b *testing.B) solvency.Cohort {
	basis := valuation.Basis{Mortality: testenv.Must(mortality.NewTable(59, []float64{0.0037})), Curve: rates.Flat(0)}
	return solvency.Cohort{
		Contract:     valuation.TermInsurance{Age: 59, Term: 1},
		Sums:         sums(b),
		Pricing:      basis,
		BestEstimate: basis,
	}
}

// A workload prepares its input, as the baseline does outside its timer, and
// returns one operation at some multiple of the usual size.
type workload struct {
	name    string
	prepare func(b *testing.B, times int) (operation func(seed uint64))
}

var workloads = []workload{
	{"fit", func(b *testing.B, times int) func(uint64) {
		data := repeated(population(b), times)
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
			sample := testenv.Must(profit.Sample(b.Context(), simulate.Options{Scenarios: 10_000_000 * times, Seed: seed}))
			testenv.Must(solvency.SCR(sample, 0.995))
		}
	}},
	{"runoff", func(b *testing.B, times int) func(uint64) {
		cohort := solvency.Cohort{
			Contract:     valuation.Annuity{Age: 65, Term: valuation.ForLife, Timing: valuation.Arrears},
			PaidUp:       true,
			Sums:         slices.Repeat([]float64{1}, 10_000),
			BestEstimate: valuation.Basis{Mortality: annuitants(b), Curve: rates.Flat(0.03)},
		}
		return func(seed uint64) {
			opts := simulate.Options{Scenarios: 1_000_000 * times, Seed: seed}
			shortfall := testenv.Must(cohort.RunOff(b.Context(), solvency.RunOff{Deaths: mortality.BinomialDeaths{}}, opts))
			testenv.Must(shortfall.Capital(0.995))
		}
	}},
	{"portfolio", func(b *testing.B, times int) func(uint64) {
		table, r := annuitants(b), rand.New(simulate.NewRand(1, 0))
		block := valuation.Block{
			Contract: func(age, term float64) valuation.Contract { return valuation.Annuity{Age: age, Term: term} },
		}
		for range 1_000_000 * times {
			block.Ages = append(block.Ages, 20+r.IntN(61))
			block.Terms = append(block.Terms, 5+r.IntN(26))
			block.Amounts = append(block.Amounts, r.Float64())
		}
		return func(uint64) {
			basis := valuation.Basis{Mortality: table, Curve: spotCurve()}
			testenv.Must(basis.ValueBlock(b.Context(), block, valuation.PortfolioOptions{}))
		}
	}},
	{"basicterm", func(b *testing.B, times int) func(uint64) {
		model := fixture.LoadBasicTerm(b)
		points, basis := slices.Repeat(model.Points, times), valuation.Basis{Curve: rates.Flat(0)}
		return func(uint64) {
			opts := model.Options
			opts.MortalityOf = valuation.SelectTablesByPopulation(model.Tables) // it keeps the tables that it makes
			all := testenv.Must(basis.ProjectPortfolio(b.Context(), valuation.Stream(points...), opts))
			model.Profit(all.Months)
		}
	}},
	{"book", func(b *testing.B, times int) func(uint64) {
		policies, basis := millionPolicies(b, times), valuation.Basis{Curve: fixture.EuroCurve(b)}
		opts := valuation.ProjectionOptions{
			MortalityOf:   fixture.BookMortality(b),
			AssumptionsOf: fixture.BookCases(b)[1].AssumptionsOf(),
			ValuesOnly:    true,
		}
		return func(uint64) { testenv.Must(basis.ProjectPortfolio(b.Context(), valuation.Stream(policies...), opts)) }
	}},
	{"provisions", func(b *testing.B, times int) func(uint64) {
		open := openBook(b, times)
		return func(uint64) { testenv.Must(open().Provisions(b.Context(), solvency.EURegime(), solvency.Shocks{})) }
	}},
	{"report", func(b *testing.B, times int) func(uint64) {
		open, trend := openBook(b, times), fixture.ItalyBySex(b)
		return func(seed uint64) {
			report := testenv.Must(open().Report(b.Context(), solvency.ReportOptions{
				Regime: solvency.EURegime(), Trend: &trend, Simulation: simulate.Options{Scenarios: 10_000, Seed: seed},
			}))
			testenv.Must(solvency.UnexpectedSCR(report.Idiosyncratic, 0.995))
			testenv.Must(solvency.UnexpectedSCR(report.Total, 0.995))
		}
	}},
}

// openBook returns a function that makes a portfolio of the policies of the workload book.
func openBook(b *testing.B, times int) func() solvency.Portfolio {
	policies, opts := millionPolicies(b, times), fixture.BookCases(b)[1].Options(b)
	return func() solvency.Portfolio {
		return testenv.Must(solvency.NewPortfolio(b.Context(), valuation.Stream(policies...), opts))
	}
}

// millionPolicies returns so many million, all different.
func millionPolicies(b *testing.B, times int) []valuation.Policy {
	return fixture.Book(b, 359*times)[:1_000_000*times]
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

func BenchmarkTenfold(b *testing.B) {
	for _, w := range workloads {
		w.run(b, 10)
	}
}

func BenchmarkExactSCR(b *testing.B) {
	b.Run("15000", func(b *testing.B) {
		cohort := oneYearCover(b)
		for b.Loop() {
			testenv.Must(testenv.Must(cohort.Idiosyncratic(1)).SCR(0.995))
		}
	})
	b.Run("15000-monthly", func(b *testing.B) {
		cohort := solvency.Cohort{
			Contract: valuation.Annuity{Age: 70, Term: valuation.ForLife, PerYear: valuation.Monthly}, PaidUp: true,
			Sums: sums(b), BestEstimate: valuation.Basis{Mortality: annuitants(b), Curve: spotCurve()},
		}
		for b.Loop() {
			testenv.Must(testenv.Must(cohort.Idiosyncratic(1)).SCR(0.995))
		}
	})
	b.Run("million-mixed", func(b *testing.B) {
		basis := valuation.Basis{Mortality: annuitants(b), Curve: spotCurve()}
		r, sizes := rand.New(simulate.NewRand(1, 0)), sums(b)
		policies := make([]valuation.Policy, 1_000_000)
		for i := range policies {
			age, term, sum := float64(20+r.IntN(61)), float64(5+r.IntN(26)), sizes[r.IntN(len(sizes))]
			contracts := []valuation.Contract{
				valuation.TermInsurance{Age: age, Term: term},
				valuation.Endowment{Age: age, Term: term},
				valuation.Annuity{Age: age, Term: term},
			}
			policies[i] = valuation.Policy{
				Contract: contracts[i%3],
				Amount:   sum,
				Premium:  sum * float64(i%3%2) / term,
				Elapsed:  2,
			}
		}
		for b.Loop() {
			portfolio := testenv.Must(
				solvency.NewPortfolio(b.Context(), valuation.Stream(policies...), solvency.PortfolioOptions{BestEstimate: basis}),
			)
			testenv.Must(testenv.Must(portfolio.Idiosyncratic(1)).SCR(0.995))
		}
	})
}

func BenchmarkOneContract(b *testing.B) {
	basis := valuation.Basis{Mortality: annuitants(b), Curve: rates.Flat(0.03)}
	b.ReportAllocs()
	for b.Loop() {
		testenv.Must(basis.Value(valuation.Annuity{Age: 65, Term: valuation.ForLife}))
	}
}

// BenchmarkCancel reports the longest wait between cancelling a run and its return.
func BenchmarkCancel(b *testing.B) {
	model := testenv.Must(mortality.FitLeeCarter(population(b), mortality.LeeCarterOptions{}))
	boot := testenv.Must(model.Bootstrap(mortality.BootstrapOptions{}))
	profit := testenv.Must(oneYearCover(b).Idiosyncratic(1))
	opts := simulate.Options{Scenarios: 10_000_000}
	for name, run := range map[string]func(context.Context) (*simulate.Sample, error){
		"claims": func(ctx context.Context) (*simulate.Sample, error) { return profit.Sample(ctx, opts) },
		"bootstrap": func(ctx context.Context) (*simulate.Sample, error) {
			return boot.Sample(ctx, opts, func(*mortality.LeeCarter, *simulate.Rand) (float64, error) { return 0, nil })
		},
	} {
		b.Run(name, func(b *testing.B) {
			var longest time.Duration
			for b.Loop() {
				ctx, cancel := context.WithCancel(b.Context())
				cancelled := make(chan time.Time, 1)
				time.AfterFunc(50*time.Millisecond, func() {
					cancelled <- time.Now()
					cancel()
				})
				if _, err := run(ctx); !errors.Is(err, context.Canceled) {
					b.Fatal(err)
				}
				longest = max(longest, time.Since(<-cancelled))
			}
			b.ReportMetric(longest.Seconds()*1000, "worst-ms")
		})
	}
}
