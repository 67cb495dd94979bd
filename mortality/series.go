package mortality

import (
	"maps"

	"github.com/halley/halley/internal/timeseries"
)

// Series says which years shape the time series of a stochastic model's period indices, and so
// its drift and volatility. The age terms are still fitted to all years.
type Series struct {
	// Years are those whose changes count. An end that is 0 is that of the data. The forecast
	// still starts from the last year of the data, and the new years of a revision count too.
	Years Span
	// Weights gives years such as 2020 a weight from 0 to 1. The others have 1, and a year that the
	// data lack has no effect.
	//
	// A year of weight 0 is a gap that the series steps across, and any other weight is the chance
	// that the year is not a gap. To the extent that it is one, the model's Forecast shows in that
	// year what the earlier years predicted. So if it is the last, the forecast starts from the
	// trend, which it takes as known. An [Excess] can carry forward the mortality above that trend.
	Weights map[int]float64
}

// clone returns a copy that shares nothing.
func (s *Series) clone() *Series { return &Series{s.Years, maps.Clone(s.Weights)} }

func (s *Series) weighting(field string, years Span) (timeseries.Weighting, error) {
	return timeseries.NewWeighting(field, timeseries.Span(years), timeseries.Span(s.Years), s.Weights)
}
