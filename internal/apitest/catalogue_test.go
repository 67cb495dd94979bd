package apitest_test

import (
	"context"
	"io"
	"iter"
	"strings"
	"sync"
	"time"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/experience"
	"github.com/halley/halley/mortality/gapc"
	"github.com/halley/halley/mortality/lilee"
	"github.com/halley/halley/mortality/mortfile"
	"github.com/halley/halley/mortality/mortplot"
	"github.com/halley/halley/mortality/project"
	"github.com/halley/halley/mortality/published"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/rates/ratefile"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/simulate/simplot"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/solvency/solvplot"
	"github.com/halley/halley/valuation"
	"github.com/halley/halley/valuation/multistate"
	"github.com/halley/halley/valuation/policyfile"
	"github.com/halley/halley/valuation/synthetic"
)

// functions holds every exported function that takes an argument, except the generic ones.
var functions = []any{
	simulate.NewDiscrete, simulate.NewRand, simulate.Merge, simulate.NewSample, simulate.Run, simplot.Profit,

	rates.ForwardRate, rates.SpotRate, rates.FitCIR, rates.Forward, rates.Shift, rates.FromDiscountRate, rates.FromNominal,
	rates.FitSmithWilson, rates.NewSmithWilson, rates.EuroSmoothing, rates.NewSpot,
	ratefile.List, ratefile.ReadCurve, ratefile.ReadSmithWilson, ratefile.ReadEIOPA, ratefile.ReadHistory,

	mortality.Expectancy, mortality.Hazard, mortality.MarshalModel, mortality.UnmarshalModel, mortality.FitCIR,
	mortality.NewData,
	mortality.FitLeeCarter, mortality.NewLeeCarter, mortality.LifeTableOf, mortality.NewLifeTable, mortality.MarkersAt,
	mortality.Close, mortality.Extend, mortality.GammaFrailty, mortality.InverseGaussianFrailty, mortality.Rated,
	mortality.Scale,
	mortality.ScaleHazard, mortality.ShiftAge, mortality.NewSelectTable, mortality.NewSurface,
	mortality.NewPartialSurface, mortality.NewTable,
	mortality.NewTableFromSurvivors, mortality.Tabulate, mortality.SampleFutures, mortality.RollCIR,
	lilee.Fit, mortality.FitExcess, mortality.FitCorrelation, published.SyntheticItalyBySex, gapc.Fit,
	published.ItalyCohort, published.SyntheticItaly,
	project.FitAgeCohort, project.FitBrass, project.FitExponential, project.FitImprovement, project.FitLawTrend,
	project.FitModelTables, project.FitResistance, project.FitSachs, project.FitBrassChain,
	mortfile.ReadData, mortfile.ReadHMD, mortfile.ReadTable, mortfile.WriteLifeTable, mortfile.WriteTable, mortfile.List,
	mortfile.Read, mortfile.ReadSurface,
	mortplot.Deaths, mortplot.Fan, mortplot.Rates, mortplot.Residuals, mortplot.Survival,
	experience.Stream, experience.OnModel, experience.OnSurface, experience.OnSelectTable, experience.ByPopulation,
	experience.Graduate, mortplot.ActualToExpected, mortplot.Graduation, policyfile.Census, synthetic.Census,

	valuation.Age, valuation.Stream, valuation.Term, valuation.MarshalContract, valuation.UnmarshalContract,
	valuation.TablesByPopulation, valuation.SelectTablesByPopulation, valuation.CohortTablesByPopulation,
	valuation.AssumptionsByProduct,
	multistate.Dependent, multistate.Independent, multistate.Force, multistate.Decrements,
	policyfile.Policies, policyfile.ReadSums, policyfile.Records, policyfile.Write, policyfile.WriteCashFlows,

	policyfile.WritePeriods, policyfile.WriteValues, synthetic.Book, mortfile.ReadBySex,
	solvplot.CashFlows, solvplot.Modules, solvplot.RunOff, solvplot.UnexpectedProfit,
	solvency.AllocateMargin, solvency.SCR, solvency.UnexpectedSCR, solvency.FitLogNormal, solvency.NewPortfolio,
	solvency.PosteriorShocks,
}

// generics holds an instance of each generic function, under the name that reflection cannot give.
var generics = map[string]any{
	"simulate.Collect":        simulate.Collect[uint64],
	"mortality.FitLaw":        mortality.FitLaw[mortality.Law],
	"mortality.FitLawToTable": mortality.FitLawToTable[mortality.Law],
	"mortplot.Parameters":     mortplot.Parameters[*mortality.LeeCarter],
}

var (
	span      = fixture.Span
	data      = testenv.Must(fixture.Synthetic(60, 66).Subset(span(60, 66), span(2007, 2018)))
	table     = mortality.Close(testenv.Must(mortality.Tabulate(fixture.Makeham, span(60, 74)))).(*mortality.Table)
	leeCarter = testenv.Must(mortality.FitLeeCarter(data, mortality.LeeCarterOptions{}))
	lifeTable = testenv.Must(mortality.LifeTableOf(table))
	tables    = []*mortality.Table{
		mortality.Scale(table, 0.2).(*mortality.Table), mortality.Scale(table, 5).(*mortality.Table),
	}
	basis   = valuation.Basis{Mortality: table, Curve: rates.Flat(0.02)}
	annuity = valuation.Annuity{Age: 60, Term: 5, PerYear: valuation.HalfYearly}
	plan    = valuation.Plan{Loadings: valuation.Loadings{Collection: 0.03}}
	policy  = testenv.Must(basis.Price(valuation.Endowment{Age: 60, Term: 5}, 100, plan))
	cohort  = solvency.Cohort{
		Contract: valuation.TermInsurance{Age: 60, Term: 5}, Sums: []float64{1, 2, 3}, Pricing: basis, BestEstimate: basis,
	}
	few         = simulate.Options{Scenarios: 20, Workers: 1}
	groups      = []mortality.Lives{{Mortality: table, Age: 60, Count: 100, Years: 3}}
	force       = mortality.CIR{Age: 60, Initial: 0.01, Reversion: 0.1, Mean: 0.02, Volatility: 0.02}
	sample      = testenv.Must(simulate.Run(context.Background(), few, draw))
	selected    = testenv.Must(mortality.NewSelectTable(60, [][]float64{{0.001, 0.002}, {0.002}, {0.003}}, table))
	assumptions = valuation.Assumptions{
		Lapses:     valuation.Lapses{ByYear: []float64{0.1, 0.05}},
		Surrender:  valuation.ReserveShare{Basis: basis, Penalty: 0.05},
		Expenses:   valuation.Expenses{PerPolicy: 1, PerClaim: 2, AtIssue: 3, Inflation: 0.02},
		Commission: []float64{0.3, 0.02},
	}
	short = []float64{0.01, 0.02, 0.015, 0.03}
)

func draw(r *simulate.Rand) (float64, error) { return r.Normal(), nil }

const (
	tableFile       = text("age,qx\n60,0.1\n61,0.2\n62,1\n")
	surfaceFile     = text("year,age,qx\n2020,60,0.1\n2021,60,0.2\n")
	policyFile      = text("product,age,term,amount,premium\nterm,60,5,100,1\n")
	dataFile        = text("year,age,male\n2000,60,10\n2000,61,11\n")
	exposureFile    = text("year,age,male\n2000,60,900\n2000,61,800\n")
	eiopaFile       = text(",Main menu,Euro\n,LLP,2\n,Convergence,58\n,UFR,3.45\n,alpha,0.1\n,1,0.01\n,2,0.02\n,3,0.025")
	calibrationFile = text("Country,Euro_Maturities,Euro_Values\n" +
		"LLP,1,1\nConvergence,59,59\nUFR,3,3\nalpha,0.1,0.1\n1,1,0.5")
	historyFile = text("date,rate\n2020-01-01,1%\n2020-02-01,2%\n")
)

// values holds a good value of each type that has methods or is an argument. For
// an interface, the first that fits is taken.
var values = sync.OnceValue(func() []any {
	cbd := testenv.Must(gapc.Fit(gapc.M6(), data, gapc.Options{}))
	sexes := []lilee.Group{{Populations: map[string]*mortality.Data{"loss": data}, Others: fixture.Neighbours(data)}}
	liLee := testenv.Must(lilee.Fit(sexes, lilee.Options{Series: &fixture.OddYears}))
	exposures := testenv.Must(study.Expose(context.Background(), experience.Stream(lapsed)))
	profit := testenv.Must(cohort.Idiosyncratic(1))
	sums := solvency.LogNormal{Mean: 10, Variation: 1}
	bare := cohort
	bare.Sums = nil
	anyTable := func(string, float64) (mortality.Model, error) { return table, nil }
	provisions := testenv.Must(
		solvency.Portfolio{cohort}.Provisions(context.Background(), solvency.EURegime(), solvency.Shocks{}))
	records := func(yield func(policyfile.Record, error) bool) { yield(record, nil) }
	linearSpot := rates.SpotOptions{Interpolation: rates.LinearRate, Extrapolation: rates.LastRate}
	return []any{
		halley.Report{{Rows: 1}}, halley.Reading{Header: []int{1}}, halley.Column{Position: 1}, halley.LeftOut{Rows: 1},
		context.Background(), io.Discard, &halley.Error{Kind: halley.ErrInvalid}, few, simulate.NewRand(1, 1), sample,
		[]*simulate.Sample{sample},
		draw, func(r *simulate.Rand) (uint64, error) { return r.Uint64(), nil }, sample.Mean(),
		[]simulate.Outcome{{Value: 1, Probability: 1}}, testenv.Must(basis.Distribution(policy)),

		rates.Flat(0.02), rates.Monthly, rates.AnnuityCertain{Term: 3},
		rates.CIR{Initial: 0.02, Reversion: 0.1, Mean: 0.03, Volatility: 0.05},
		testenv.Must(rates.NewSpot([]float64{1, 5}, short[:2], linearSpot)),
		testenv.Must(rates.FitSmithWilson([]float64{1, 5}, short[:2], rates.SmithWilsonOptions{UFR: 0.03})),
		rates.SmithWilsonOptions{UFR: 0.03},
		rates.SmithWilsonParameters{UFR: 0.03, Alpha: 0.1, Maturities: []float64{1}, Weights: []float64{0.1}},
		rates.EuroSmoothing(0.03),
		func(c rates.Curve) (float64, error) { return c.Discount(1), nil },
		testenv.Must(ratefile.ReadHistory(strings.NewReader(string(historyFile)), ratefile.Options{})),
		testenv.Must(ratefile.ReadEIOPA(strings.NewReader(string(eiopaFile)), ratefile.Options{})),

		table, tables, data, leeCarter, []*mortality.LeeCarter{leeCarter}, leeCarter.Forecast(), leeCarter.Parameters(),
		leeCarter.Statistics(),
		testenv.Must(leeCarter.Bootstrap(mortality.BootstrapOptions{})), span(60, 65), lifeTable, mortality.Linear, groups,
		groups[0],
		mortality.Gompertz{Alpha: 1e-5, Beta: 0.1}, fixture.Makeham, mortality.DeMoivre{Omega: 100},
		mortality.Weibull{Shape: 8, Scale: 85},
		mortality.Kannisto{Alpha: 1e-5, Beta: 0.1},
		mortality.Perks{Alpha: 1e-5, Beta: 0.1, Gamma: 1e-4, Delta: 1e-5, Epsilon: 0.1},
		mortality.Siler{Alpha1: 0.01, Beta1: 1, Gamma: 1e-4, Alpha3: 1e-5, Beta3: 0.1},
		mortality.Thiele{Alpha1: 0.01, Beta1: 1, Alpha2: 1e-3, Beta2: 0.01, Eta: 22, Alpha3: 1e-5, Beta3: 0.1},
		mortality.HeligmanPollard{A: 5e-4, B: 0.02, C: 0.1, D: 1e-3, E: 10, F: 20, G: 5e-5, H: 1.1},
		testenv.Must(mortality.FitLaw(mortality.Gompertz{}, data)), force, mortality.CIRFit{Model: force, NoReversion: true},
		mortality.CIRFactor{Initial: 1, Reversion: 0.1, Mean: 1, Volatility: 0.1},
		selected,
		mortality.BinomialDeaths{}, mortality.PoissonDeaths{}, mortality.BetaBinomialDeaths{Alpha: 50},
		mortality.PoissonGamma{Shape: 75, Rate: 100}, mortality.BetaBinomial{Alpha: 1, Beta: 99},
		mortality.ScenarioSet{{Mortality: table, Weight: 0.4}, {Mortality: tables[0], Weight: 0.6}},
		mortality.GammaDeaths{ByAge: func(int, int) mortality.PoissonGamma {
			return mortality.PoissonGamma{Shape: 9, Rate: 9}
		}},
		mortality.ParameterSpace{
			Ranges: []mortality.ParameterRange{{Low: 0.5, High: 2}}, Points: 3,
			Model:   func(theta []float64) mortality.Model { return mortality.Scale(table, theta[0]) },
			Density: func(theta []float64) float64 { return theta[0] },
		},
		[]mortality.Experience{{Age: 60, Lives: 100, Deaths: 1, Mortality: table}},
		mortality.Observations{
			FirstAge: 60, FirstYear: 2000, Widths: []int{5}, Deaths: [][]float64{{1, 2}}, Exposures: [][]float64{{90, 90}},
		},
		mortality.CentralRates{Rates: short[:2], Widths: []int{1, 4}, LivedByDying: []float64{0.1, 2}, Open: true},
		mortality.Backtest{LastYear: 2015, Fit: func(d *mortality.Data) (mortality.Stochastic, error) {
			return mortality.FitLeeCarter(d, mortality.LeeCarterOptions{})
		}},
		func(int, int) float64 { return 0.01 }, func(mortality.Model) (float64, float64, error) { return 1, 1, nil },
		func(*mortality.Surface) (float64, error) { return 1, nil },
		func(*mortality.LeeCarter, *simulate.Rand) (float64, error) { return 1, nil },

		sexes, liLee, testenv.Must(liLee.Population("loss")), testenv.Must(liLee.Bootstrap(mortality.BootstrapOptions{})),
		func(*lilee.Model, *simulate.Rand) (float64, error) { return 1, nil }, map[string]mortality.Stochastic{"": leeCarter},
		mortality.Excess{Year: 2018, Factors: []float64{1.1}, Remaining: 0.5},
		mortality.Correlation{Populations: []string{"a", "b"}, Matrix: [][]float64{{1, 0.5}, {0.5, 1}}},
		gapc.M6(), cbd, testenv.Must(cbd.Bootstrap(mortality.BootstrapOptions{})),
		gapc.Options{Weight: func(int, int) float64 { return 1 }},
		func(*gapc.Model, *simulate.Rand) (float64, error) { return 1, nil },
		testenv.Must(project.FitAgeCohort(data)), testenv.Must(project.FitBrass(data, project.BrassOptions{})),
		project.BrassOptions{Standard: table},
		testenv.Must(project.FitExponential(data, project.ExponentialOptions{})),
		project.ExponentialOptions{Formula: project.LimitTable, Limit: tables[0]},
		testenv.Must(project.FitImprovement(data, project.ImprovementOptions{Window: 10})),
		testenv.Must(project.FitLawTrend(mortality.Gompertz{}, data, project.ByPeriod)),
		testenv.Must(project.FitModelTables(tables, data)),
		testenv.Must(project.FitResistance(data, project.ResistanceOptions{})), testenv.Must(project.FitSachs(data)),
		testenv.Must(project.FitBrassChain(data)),
		testenv.Must(mortfile.Read(strings.NewReader(string(tableFile)), mortfile.Options{})), mortfile.Male,
		[]mortplot.Curve{{Model: table}}, mortplot.FanOptions{Years: 3, Simulation: few},

		annuity, policy.Contract, cohort.Contract, valuation.WholeLife{Age: 60}, valuation.PureEndowment{Age: 60, Term: 5},
		valuation.Schedule{
			Age: 60, OnSurvival: []valuation.Payment{{Time: 1, Amount: 1}}, OnDeath: []valuation.Cover{{To: 2, Amount: 1}},
		},
		basis, plan, policy, []valuation.Policy{policy}, valuation.Stream(policy), testenv.Must(basis.CashFlows(policy)),
		valuation.Block{
			Contract: func(age, term float64) valuation.Contract { return valuation.Annuity{Age: age, Term: term} },
			Ages:     []int{60}, Terms: []int{5}, Amounts: []float64{1},
		},
		valuation.Couple{First: valuation.Life{Mortality: table, Age: 60}, Second: valuation.Life{Mortality: table, Age: 63}},
		valuation.Outturn{Lives: 10, Deaths: 1, Opening: basis, Closing: basis},
		valuation.LongevityIndex{Expected: table, Observed: tables[0]},
		&valuation.PolicyError{Err: &halley.Error{Kind: halley.ErrInvalid}},
		valuation.PortfolioValue{Value: 1, DollarDuration: 3},
		assumptions, valuation.Flows{Premiums: 1}, testenv.Must(basis.Project(policy, assumptions)),
		valuation.Labels{}.With("smoker", "no"),
		valuation.ProjectionOptions{Assumptions: &assumptions}, map[string]mortality.Model{"": table},
		map[string]*mortality.SelectTable{"": selected}, map[string]*mortality.Surface{"": leeCarter.Forecast()},
		multistate.Model{Transitions: []multistate.Transition{{To: 1, Intensity: multistate.Force(table)}}},
		multistate.Contract{
			Age: 60, Term: 3, Annuities: []multistate.Annuity{{Amount: 1}}, Sums: []multistate.Sum{{To: 1, Amount: 1}},
			Payments: []multistate.Payment{{Time: 1, Amount: 1}},
		},
		policyfile.Age, policyfile.Annuity, policyfile.Lapsed, record, iter.Seq2[policyfile.Record, error](records),
		policyfile.Options{Pricing: &basis},

		study, lapsed, []experience.Policy{lapsed}, experience.Stream(lapsed), exposures, experience.OnModel(table),
		map[string]experience.Expected{"": experience.OnModel(table)}, func(experience.Key) bool { return true },
		experience.Age, []experience.Dimension{experience.PolicyYear}, experience.Key{Age: 60},
		valuation.TablesByPopulation(map[string]mortality.Model{"": table}),
		map[string]valuation.Assumptions{"": assumptions},
		experience.LapseOptions{Years: 1},
		experience.CompareOptions{By: []experience.Dimension{experience.Age}}, experience.GraduationOptions{ByYear: true},
		testenv.Must(exposures.Compare(experience.OnModel(table), experience.CompareOptions{})),
		testenv.Must(experience.Graduate(context.Background(), data, experience.GraduationOptions{})),

		cohort, solvency.Portfolio{cohort, cohort}, profit, profit.Moments(), sums,
		solvency.Adjusted{Cohort: bare, Policies: 10, Sums: sums},
		solvency.PortfolioOptions{BestEstimate: basis, Mortality: anyTable}, //nolint:staticcheck // it must keep working
		solvency.Trend{Model: leeCarter, FirstYear: 2019, View: solvency.RunOffView},
		solvency.RunOff{Deaths: mortality.BinomialDeaths{}},
		solvency.Shortfall{Sample: sample}, solvency.StandardShocks(), solvency.UKRegime(), solvency.Reinsurance{},
		solvency.LifeModules{Mortality: 1},
		solvency.LapseRisk{Mass: 1}, solvency.MassLapse, solvency.InterestRules{From2027: new(rates.EuroSmoothing(0.03))},
		solvency.Allocation{}, solvency.ReportOptions{Regime: solvency.EURegime()}, provisions,
		[]valuation.Payment{{Time: 1, Amount: 1}}, []valuation.Period{{}},
		mortality.Closure{FitAges: span(62, 66), LastAge: 70},
		func(each func(valuation.Policy, valuation.Flows) error) error { return each(policy, valuation.Flows{}) },
		solvency.Outturn{DeathSums: 1, Expenses: &plan.Loadings, Mortality: tables[0], Curve: rates.Flat(0.01)},
		solvency.RiskReserve{},
		solvency.Article91{Q: 0.01, CapitalAtRisk: short, Curve: rates.Flat(0.01)},
		solvency.Article92{Q: 0.01, Duration: 3, BestEstimate: 1},
		solvency.AnnuityStudy{
			Annuity: annuity, BestEstimate: basis, Level: 0.9,
			Future: func(r *simulate.Rand) (mortality.Model, error) {
				return force.Simulate(r, 10, mortality.PathOptions{StepsPerYear: 1})
			},
		},
	}
})

func newYear(year int) time.Time { return time.Date(year, time.January, 1, 0, 0, 0, 0, time.UTC) }

var (
	study  = experience.Study{From: newYear(2010), To: newYear(2015)}
	lapsed = experience.Policy{
		Birth: newYear(1950), Issue: newYear(2010), Exit: newYear(2013), Cause: experience.Lapse, Amount: 1,
	}
)

var record = policyfile.Record{Product: policyfile.Endowment, Age: 60, Term: 5, Amount: 1, HasPremium: true, Count: 1}

// arguments holds those that their type does not settle; see goodArgument.
var arguments = sync.OnceValue(func() map[string]any {
	return map[string]any{
		// By the parameter's name.
		"age": 60, "x": 60, "firstAge": 60, "issueAge": 60, "openAge": 65,
		"year": 2015, "baseYear": 2010, "birthYear": 1950, "now": 2019, "years": 3,
		"t": 1, "first": 2, "from": 1, "to": 2, "at": 1, "by": 0.01, "step": 1, "steps": 3,
		"level": 0.8, "p": 0.5, "v": 1, "rate": 0.02, "ufr": 0.03, "factor": 0.9, "variance": 0.1,
		"amount": 1, "capital": 1, "margin": 1, "sd": 0.01, "power": 2, "expected": 2, "deaths": 1, "lives": 9,
		"alpha": 1, "beta": 2, "n": 10, "shape": 2, "mean": 3, "seed": uint64(1), "scenario": 1,
		"name": "loss", "q": 0.1, "expectancy": 15, "truth": fixture.Makeham,
		"values": short, "history": short, "rates": short, "debits": short, "sums": short, "scr": short,
		"independent": short, "dependent": short, "forces": short,
		"maturities": []float64{1, 2, 3, 5}, "survivors": []float64{9, 5, 0},
		"exposures": exposureFile, "deathsFile": dataFile, "exposuresFile": exposureFile,

		// By the package and the parameter.
		"solvency year": 2, "valuation year": 2, "lilee year": 2020,
		"mortality years": span(2019, 2022), "gapc years": span(2019, 2022), "lilee years": span(2019, 2022),
		"mortfile r": tableFile, "mortfile deaths": dataFile, "policyfile r": policyFile, "ratefile r": eiopaFile,

		// By the call and the parameter.
		"gapc.Bootstrap.Revise year":        2020,
		"gapc.Model.Revise year":            2020,
		"mortality.Bootstrap.Revise year":   2020,
		"mortality.Data.Subset years":       span(2010, 2015),
		"mortality.FitCorrelation years":    span(2010, 2018),
		"mortality.LeeCarter.Index year":    2020,
		"mortality.LeeCarter.Revise year":   2020,
		"mortality.NewSelectTable q":        [][]float64{short},
		"mortality.NewTable q":              short,
		"mortality.RollCIR years":           span(2015, 2018),
		"mortality.UnmarshalModel data":     testenv.Must(mortality.MarshalModel(mortality.Scale(fixture.Makeham, 2))),
		"mortfile.ReadData opts":            mortfile.Options{Sex: mortfile.Male},
		"mortfile.ReadSurface r":            surfaceFile,
		"multistate.Decrements dependent":   [][]float64{short},
		"policyfile.Census r":               text("dob,issue_date,death_date\n1950-01-01,2010-01-01,\n"),
		"ratefile.ReadHistory r":            historyFile,
		"ratefile.ReadSmithWilson r":        calibrationFile,
		"solvency.Portfolio.Allocate level": 0.8,
		"synthetic.Book policies":           3,
		"synthetic.Census policies":         3,
		"valuation.Labels.With value":       "yes",
		"valuation.UnmarshalContract data":  testenv.Must(valuation.MarshalContract(annuity)),
	}
})

// alwaysFail return an error even with the good values.
var alwaysFail = []string{
	"halley.Error.Unwrap", "valuation.PolicyError.Unwrap",
	"mortfile.Entry.Select", "mortfile.Entry.Improvement", "mortfile.Entry.Surface",
}
