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
	// LastYear is the last of the earlier years.
	LastYear int
	// Level is the probability of the central intervals. The default is 0.95.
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
	// ByYear holds the accuracy in each later year that has deaths.
	ByYear []Accuracy
}

// Run fits the model and judges it. It keeps a byte for each cell and scenario.
func (b Backtest) Run(ctx context.Context, data *Data, opts simulate.Options) (BacktestResult, error) {
	b.Level = cmp.Or(b.Level, 0.95)
	if err := b.validate(data); err != nil {
		return BacktestResult{}, err
	}
	earlier, _ := data.Subset(data.Ages(), Span{data.years.First, b.LastYear})
	later, _ := data.Subset(data.Ages(), Span{b.LastYear + 1, data.years.Last})
	model, err := b.Fit(earlier)
	if err := check.First(err, check.Usable("Backtest.Fit: model", model)); err != nil {
		return BacktestResult{}, err
	}
	expected, err := later.expectedDeaths(model.Forecast())
	if err != nil {
		return BacktestResult{}, err
	}
	ranks, err := simulate.Collect(ctx, opts, func(r *simulate.Rand) ([]uint8, error) {
		return rankAgainstFuture(r, model, later)
	})
	if err != nil {
		return BacktestResult{}, err
	}
	result := b.accuracy(later, expected, ranks)
	if _, err := check.Result("forecast error", result.RMSE); err != nil {
		return BacktestResult{}, err
	}
	return result, nil
}

func (b Backtest) validate(data *Data) error {
	if err := check.First(
		data.Validate(),
		check.Present("Backtest.Fit", b.Fit),
		check.Level("Backtest.Level", b.Level),
	); err != nil {
		return err
	}
	if b.LastYear < data.years.First || b.LastYear >= data.years.Last {
		return check.OutOfRange("Backtest.LastYear",
			"is %d, must leave years on both sides within %v", b.LastYear, data.years)
	}
	return nil
}

// rankAgainstFuture simulates the deaths of one future. For each cell it returns 0, 1 or 2, as
// the observed deaths are below, equal to or above the simulated ones.
func rankAgainstFuture(r *simulate.Rand, model Stochastic, observed *Data) ([]uint8, error) {
	future, err := model.Simulate(r, observed.years)
	if err != nil {
		return nil, err
	}
	means, err := observed.expectedDeaths(future)
	if err != nil {
		return nil, err
	}
	ranks := make([]uint8, len(means))
	for i, mean := range means {
		ranks[i] = uint8(1 + cmp.Compare(math.Round(observed.usable.deaths[i]), r.Poisson(mean)))
	}
	return ranks, nil
}

// shareBelow returns the share of futures with fewer deaths in a cell than were observed. A tie counts as half.
func shareBelow(ranks [][]uint8, cell int) float64 {
	share := 0.0
	for _, future := range ranks {
		share += float64(future[cell]) / float64(2*len(ranks))
	}
	return share
}

// accuracy compares the observed deaths with the expected ones, and with their ranks in each future.
func (b Backtest) accuracy(observed *Data, expected []float64, ranks [][]uint8) BacktestResult {
	var overall forecastErrors
	var byYear []Accuracy
	columns := observed.years.Len()
	for column := range columns {
		var inYear forecastErrors
		for i := column; i < len(expected); i += columns {
			if observed.usable.exposures[i] > 0 {
				covered := math.Abs(2*shareBelow(ranks, i)-1) <= b.Level
				inYear.add(expected[i], observed.usable.deaths[i], covered)
				overall.add(expected[i], observed.usable.deaths[i], covered)
			}
		}
		if inYear.withDeaths > 0 {
			year := observed.years.First + column
			byYear = append(byYear, inYear.accuracy(Span{year, year}))
		}
	}
	return BacktestResult{overall.accuracy(observed.years), byYear}
}

// forecastErrors accumulates the errors of a forecast over cells.
type forecastErrors struct {
	cells, covered, withDeaths float64 // counts of cells
	sum, squares               float64 // of ln(expected / deaths)
}

func (e *forecastErrors) add(expected, deaths float64, covered bool) {
	e.cells++
	if covered {
		e.covered++
	}
	if deaths > 0 {
		logRatio := math.Log(expected / deaths)
		e.sum += logRatio
		e.squares += logRatio * logRatio
		e.withDeaths++
	}
}

func (e forecastErrors) accuracy(years Span) Accuracy {
	return Accuracy{
		Years:    years,
		Bias:     e.sum / e.withDeaths,
		RMSE:     math.Sqrt(e.squares / e.withDeaths),
		Coverage: e.covered / e.cells,
	}
}
