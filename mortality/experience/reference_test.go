package experience_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/experience"
	"github.com/halley/halley/valuation/policyfile"
)

// The expected values in this file are from a walk over every day, and from R's actxps and WH.

func day(text string) time.Time { return testenv.Must(time.Parse(time.DateOnly, text)) }

var studies = map[string]experience.Study{
	"A": {From: day("2016-01-01"), To: day("2021-12-31")},
	"B": {From: day("2016-07-01"), To: day("2020-02-29")},
}

func exposeCensus(t *testing.T, study experience.Study) *experience.Exposures {
	t.Helper()
	census := policyfile.Census(testenv.Open(t, "data/policies/census-2000.csv"), policyfile.Options{Strict: true})
	return testenv.Must(study.Expose(t.Context(), census))
}

// near asserts that values agree to a relative tolerance, and are 0 together.
func near(t *testing.T, want, got []float64, tolerance float64, what ...any) {
	t.Helper()
	require.Len(t, got, len(want), what...)
	for i := range want {
		assert.InDelta(t, want[i], got[i], tolerance*math.Abs(want[i]), "%v, value %d", what, i)
	}
}

func numbers(t *testing.T, cells []string) (values []float64) {
	t.Helper()
	for _, cell := range cells {
		values = append(values, testenv.Number(t, cell))
	}
	return values
}

func figures(c experience.Cell) []float64 {
	n, a := c.Count, c.Amount
	return []float64{
		c.Days, n.Central, n.Deaths, n.Lapses, n.InitialDeath, n.InitialLapse,
		a.Central, a.Deaths, a.Lapses, a.InitialDeath, a.InitialLapse,
	}
}

func TestExposuresMatchTheReference(t *testing.T) {
	rows := testenv.Rows(t, "reference/exposures.csv")
	for name, study := range studies {
		for basis, by := range map[string]experience.Dimension{
			"age": experience.Age, "calendar_year": experience.CalendarYear,
			"policy_year": experience.PolicyYear, "policy_year_no_left_partial": experience.PolicyYear,
		} {
			study.FromAnniversary = strings.HasSuffix(basis, "partial")
			want := slices.DeleteFunc(slices.Clone(rows), func(row []string) bool { return row[0] != name || row[1] != basis })
			got := testenv.Must(exposeCensus(t, study).By(by))
			require.Len(t, got, len(want))
			for i, row := range want {
				assert.Equal(t, row[2], got[i].Label(by))
				near(t, numbers(t, row[3:]), figures(got[i]), 1e-9, row[:3])
			}
		}
	}
}

func TestExposuresByAgeAndYearMatchTheReference(t *testing.T) {
	exposures, want := exposeCensus(t, studies["A"]), testenv.Rows(t, "reference/exposures-age-year.csv")
	got := testenv.Must(exposures.By(experience.Population, experience.Age, experience.CalendarYear))
	women := testenv.Must(exposures.Where(func(k experience.Key) bool { return k.Population == "female" }).Data())
	require.Len(t, got, len(want))
	for i, c := range got {
		assert.Equal(t, want[i][0], strings.ToUpper(c.Population[:1]))
		values := append([]float64{float64(c.Age), float64(c.CalendarYear)}, figures(c)[:4]...)
		near(t, numbers(t, want[i][1:]), values, 1e-9, want[i][:3])
		if deaths, exposure := women.Cell(c.Age, c.CalendarYear); c.Population == "female" {
			near(t, numbers(t, want[i][4:6]), []float64{exposure, deaths}, 1e-9)
		}
	}
}

func TestActualAgainstExpectedMatchesTheReference(t *testing.T) {
	type initial struct {
		Exposure, Ratio, Credibility float64
		Observed                     float64   `json:"q_observed"`
		Expected                     float64   `json:"q_expected"`
		Blended                      float64   `json:"q_blended"`
		Interval                     []float64 `json:"ratio_normal_95"`
	}
	reference := testenv.JSON[map[string]map[string]struct {
		Deaths    float64
		SumDeaths float64 `json:"sum_deaths"`
		Central   struct {
			Expected, Ratio float64
			Interval        []float64 `json:"ratio_poisson_95"`
			SumExpected     float64   `json:"sum_expected"`
			SumRatio        float64   `json:"sum_ratio"`
		}
		ByCount  initial `json:"initial_by_count"`
		ByAmount initial `json:"initial_by_amount"`
	}](t, "reference/actual-expected.json")
	sameInitial := func(want initial, got experience.Comparison) {
		near(
			t,
			[]float64{want.Exposure, want.Observed, want.Expected, want.Ratio, want.Credibility, want.Blended},
			[]float64{
				got.Initial.Exposure,
				got.ObservedRate,
				got.ExpectedRate,
				got.Initial.Value,
				got.Credibility,
				got.BlendedRate,
			},
			1e-9,
		)
	}
	for name, study := range studies {
		exposures := exposeCensus(t, study)
		compare := func(byAmount bool, by ...experience.Dimension) []experience.Comparison {
			return testenv.Must(
				exposures.Compare(experience.OnModel(fixture.Makeham), experience.CompareOptions{By: by, ByAmount: byAmount}),
			)
		}
		counts := append(compare(false), compare(false, experience.Population)...)
		amounts := append(compare(true), compare(true, experience.Population)...)
		for i, group := range []string{"all", "F", "M"} {
			want, count, amount := reference[name][group], counts[i], amounts[i]
			near(
				t,
				[]float64{
					want.Deaths,
					want.Central.Expected,
					want.Central.Ratio,
					want.SumDeaths,
					want.Central.SumExpected,
					want.Central.SumRatio,
				},
				[]float64{
					count.Actual,
					count.Central.Expected,
					count.Central.Value,
					amount.Actual,
					amount.Central.Expected,
					amount.Central.Value,
				},
				1e-9,
			)
			near(t, want.Central.Interval, []float64{count.Central.Low, count.Central.High}, 1e-9)
			near(t, want.ByAmount.Interval, []float64{amount.Initial.Low, amount.Initial.High}, 1e-9)
			sameInitial(want.ByCount, count)
			sameInitial(want.ByAmount, amount)
		}
	}
}

// points are rates of a reference graduation.
type points struct {
	Age, Year []int
	LogRate   []float64 `json:"log_rate"`
	StdErr    []float64 `json:"std_err"`
}

// check compares them with a graduation. Without ages they are all of its own.
func (p points) check(t *testing.T, g *experience.Graduation, rateTolerance, errorTolerance float64) {
	t.Helper()
	for i := range p.LogRate {
		row, column := i, 0
		if p.Age != nil {
			row = p.Age[i] - g.Ages.First
		}
		if p.Year != nil {
			column = p.Year[i] - g.Years.First
		}
		assert.InDelta(t, p.LogRate[i], g.LogRates[row][column], rateTolerance)
		assert.InEpsilon(t, p.StdErr[i], g.StdErrs[row][column], errorTolerance)
	}
}

type graduationCase struct {
	Country, Sex string
	Ages, Years  [2]int
	Order        []int
	Lambda       []float64
	SelectedBy   string `json:"selected_by"`
	YearLeftOut  int    `json:"year_left_out"`

	Deviance, Penalty, EDF, REML, AIC, BIC float64
	points
	Points, Extended points
	Tests            *struct {
		SmallestExpected         float64 `json:"smallest_expected"`
		ChiSquare                float64 `json:"chi_square"`
		ChiSquareP               float64 `json:"chi_square_p"`
		SignsP                   float64 `json:"signs_p"`
		RunsP                    float64 `json:"runs_p"`
		Largest                  float64 `json:"largest_abs_z"`
		Gap                      float64 `json:"max_cumulative_gap"`
		Degrees                  float64
		Positive, Negative, Runs int
		Autocorrelation          []float64
	}
}

func (c graduationCase) data(t *testing.T) *mortality.Data {
	t.Helper()
	all := fixture.Country(t, c.Country, c.Sex)
	o := mortality.Observations{FirstAge: c.Ages[0], FirstYear: c.Years[0]}
	for age := c.Ages[0]; age <= c.Ages[1]; age++ {
		var deaths, exposures []float64
		for year := c.Years[0]; year <= c.Years[1]; year++ {
			d, e := all.Cell(age, year)
			if year == c.YearLeftOut {
				d, e = math.NaN(), math.NaN()
			}
			deaths, exposures = append(deaths, d), append(exposures, e)
		}
		o.Deaths, o.Exposures = append(o.Deaths, deaths), append(o.Exposures, exposures)
	}
	return testenv.Must(mortality.NewData(o))
}

func (c graduationCase) options() experience.GraduationOptions {
	opts := experience.GraduationOptions{OverAges: experience.Smoothing{Order: c.Order[0], Lambda: c.Lambda[0]}}
	if opts.ByYear = len(c.Order) == 2; opts.ByYear {
		opts.OverYears = experience.Smoothing{Order: c.Order[1], Lambda: c.Lambda[1]}
	}
	return opts
}

func TestGraduationMatchesTheReferenceAtItsLambda(t *testing.T) {
	for name, want := range testenv.JSON[map[string]graduationCase](t, "reference/whittaker.json") {
		t.Run(name, func(t *testing.T) {
			data, opts := want.data(t), want.options()
			g := testenv.Must(experience.Graduate(t.Context(), data, opts))
			near(
				t,
				[]float64{want.Deviance, want.Penalty, want.EDF, want.AIC, want.BIC},
				[]float64{g.Deviance, g.Penalty, g.EDF, g.AIC, g.BIC},
				1e-6,
			)
			assert.InDelta(t, want.REML, g.REML, 1e-5)
			want.check(t, g, 1e-6, 1e-6)
			want.Points.check(t, g, 1e-6, 1e-6)
			if w, got := want.Tests, g.Tests; w != nil {
				assert.Equal(t, []int{w.Positive, w.Negative, w.Runs}, []int{got.Positive, got.Negative, got.Runs})
				near(
					t,
					[]float64{w.SmallestExpected, w.ChiSquare, w.Degrees, w.ChiSquareP, w.SignsP, w.RunsP, w.Largest, w.Gap},
					[]float64{
						got.SmallestExpected, got.ChiSquare, got.Degrees, got.ChiSquareP, got.SignsP, got.RunsP,
						got.LargestDeviation, got.LargestCumulativeGap,
					},
					1e-6,
				)
				near(t, w.Autocorrelation, got.Autocorrelation[:], 1e-6)
			}
			if want.Extended.Age != nil {
				opts.Ages = fixture.Span(want.Ages[0], 110)
				want.Extended.check(t, testenv.Must(experience.Graduate(t.Context(), data, opts)), 1e-6, 1e-6)
			}
		})
	}
}

func TestGraduationChoosesTheReferenceLambda(t *testing.T) {
	criteria := map[string]experience.Criterion{"REML": experience.REML, "AIC": experience.AIC, "BIC": experience.BIC}
	for name, want := range testenv.JSON[map[string]graduationCase](t, "reference/whittaker.json") {
		criterion, chosen := criteria[want.SelectedBy]
		if !chosen || testing.Short() && want.Years[1]-want.Years[0] > 20 {
			continue
		}
		t.Run(name, func(t *testing.T) {
			opts := want.options()
			opts.Criterion, opts.OverAges.Lambda, opts.OverYears.Lambda = criterion, 0, 0
			g := testenv.Must(experience.Graduate(t.Context(), want.data(t), opts))
			assert.Less(t, []float64{g.REML, g.AIC, g.BIC}[criterion], []float64{want.REML, want.AIC, want.BIC}[criterion]+1e-4)
			near(t, want.Lambda, []float64{g.OverAges.Lambda, g.OverYears.Lambda}[:len(want.Lambda)], 0.01)
			want.check(t, g, 1e-3, 0.01)
			want.Points.check(t, g, 1e-3, 0.01)
			assert.False(t, g.AtBound)
		})
	}
}
