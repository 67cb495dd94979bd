package mortality

import (
	"cmp"
	"context"
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/simulate"
)

// Backtest fits a model to the earlier years of some data, and judges its
// forecast on the later ones.
type Backtest struct {
	// Fit returns any model, or its bootstrap, for the earlier years.
	Fit func(*Data) (Stochastic, error)
	// LastYear is the last of those.
	LastYear int
	// Level is that of the central intervals. The default is 0.95.
	Level float64
}

// Accuracy compares a forecast with what happened, over some cells.
type Accuracy struct {
	Years Span
	// Bias and RMSE are the mean and the root mean square of ln(forecast /
	// observed) death rates, over the cells with deaths.
	Bias, RMSE float64
	// Coverage is the share of cells whose deaths lay within the interval of the
	// simulated ones, Poisson noise included.
	Coverage float64
}

// BacktestResult is the accuracy over all the later years together.
type BacktestResult struct {
	Accuracy
	// ByYear holds that of each of them that has deaths.
	ByYear []Accuracy
}

// Run fits the model and judges it. It keeps a byte for each cell and scenario.
func (b Backtest) Run(ctx context.Context, data *Data, opts simulate.Options) (BacktestResult, error) {
	level := cmp.Or(b.Level, 0.95)
	if err := check.First(data.Validate(), check.Present("Backtest.Fit", b.Fit), check.Level("Backtest.Level", level)); err != nil {
		return BacktestResult{}, err
	}
	if b.LastYear < data.years.First || b.LastYear >= data.years.Last {
		return BacktestResult{}, check.OutOfRange("Backtest.LastYear", "is %d, must leave years on both sides within %v", b.LastYear, data.years)
	}
	earlier, _ := data.Subset(data.Ages(), Span{data.years.First, b.LastYear})
	later, _ := data.Subset(data.Ages(), Span{b.LastYear + 1, data.years.Last})
	model, err := b.Fit(earlier)
	if err := check.First(err, check.Usable("Backtest.Fit: model", model)); err != nil {
		return BacktestResult{}, err
	}
	expected, err := later.expectedOn(model.Forecast())
	if err != nil {
		return BacktestResult{}, err
	}
	// Each cell is 2 where the simulated deaths were fewer than observed, and 1 where equal.
	ranks, err := simulate.Collect(ctx, opts, func(r *simulate.Rand) ([]uint8, error) {
		future, err := model.Simulate(r, later.years)
		if err != nil {
			return nil, err
		}
		means, err := later.expectedOn(future)
		rank := make([]uint8, len(means))
		for i, mean := range means {
			rank[i] = uint8(1 + cmp.Compare(math.Round(later.usable.deaths[i]), r.Poisson(mean)))
		}
		return rank, err
	})
	if err != nil {
		return BacktestResult{}, err
	}
	var all misses
	var byYear []Accuracy
	for column := range later.years.Len() {
		var year misses
		for i := column; i < len(expected); i += later.years.Len() {
			below := 0.0
			for _, rank := range ranks {
				below += float64(rank[i]) / float64(2*len(ranks))
			}
			if later.usable.exposures[i] > 0 {
				year.add(expected[i], later.usable.deaths[i], math.Abs(2*below-1) <= level)
				all.add(expected[i], later.usable.deaths[i], math.Abs(2*below-1) <= level)
			}
		}
		if year.withDeaths > 0 {
			byYear = append(byYear, year.averaged(Span{later.years.First + column, later.years.First + column}))
		}
	}
	result := BacktestResult{all.averaged(later.years), byYear}
	if _, err := check.Result("forecast error", result.RMSE); err != nil {
		return BacktestResult{}, err
	}
	return result, nil
}

// misses sums up the errors of a forecast.
type misses struct{ cells, covered, withDeaths, sum, squares float64 }

func (m *misses) add(expected, deaths float64, covered bool) {
	if m.cells++; covered {
		m.covered++
	}
	if deaths > 0 {
		miss := math.Log(expected / deaths)
		m.sum, m.squares, m.withDeaths = m.sum+miss, m.squares+miss*miss, m.withDeaths+1
	}
}

func (m misses) averaged(years Span) Accuracy {
	return Accuracy{Years: years, Bias: m.sum / m.withDeaths, RMSE: math.Sqrt(m.squares / m.withDeaths), Coverage: m.covered / m.cells}
}

// expectedOn returns the deaths that a surface expects in each cell.
func (d *Data) expectedOn(s *Surface) ([]float64, error) {
	means := make([]float64, len(d.usable.exposures))
	for i, exposure := range d.usable.exposures {
		age, year := d.bounds[i/d.years.Len()], d.years.First+i%d.years.Len()
		if means[i] = exposure * Exponential.Rate(s.Q(age, year)); !check.IsFinite(means[i]) {
			return nil, check.OutOfRange(inCell("forecast", age, year), "has q = %v, which gives no death rate", s.Q(age, year))
		}
	}
	return means, nil
}
