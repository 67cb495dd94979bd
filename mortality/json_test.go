package mortality_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

func TestLeeCarterRoundTripsThroughJSON(t *testing.T) {
	data := edited(fixture.Synthetic(60, 70), func(_, year int, deaths, exposure float64) (float64, float64) {
		if year == 1950 {
			deaths = math.NaN()
		}
		return deaths, exposure
	})
	opts := mortality.LeeCarterOptions{Index: mortality.ARIMA011, UncertainDrift: true, JumpOff: mortality.ObservedJumpOff}
	m := fit(t, data, opts)
	draw := func(m *mortality.LeeCarter) float64 {
		boot := testenv.Must(m.Bootstrap(mortality.BootstrapOptions{}))
		return testenv.Must(boot.Simulate(new(simulate.Rand), span(2019, 2040))).Q(65, 2040)
	}
	loaded := testenv.Reloaded(t, m)
	assert.Equal(t, m.Parameters(), loaded.Parameters())
	assert.Equal(t, m.Statistics(), loaded.Statistics())
	assert.Equal(t, [2]float64{m.Rate(65, 2050), draw(m)}, [2]float64{loaded.Rate(65, 2050), draw(loaded)})
	assert.Equal(t, testenv.Must(m.Forecast().Cohort(1980)), testenv.Must(testenv.Reloaded(t, m.Forecast()).Cohort(1980)))
}

func TestModelsRoundTripThroughJSON(t *testing.T) {
	open := testenv.Must(table(50, 0.1, 1.0/3).WithFractional(mortality.Balducci))
	for _, m := range append([]mortality.Model{
		open, mortality.CIR{Initial: 0.1}, scenarios.Mixture(60), mortality.Close(mortality.ShiftAge(open, 0.5)),
		mortality.Scale(mortality.GammaFrailty(mortality.Extend(open, fixture.Makeham), 0.2), 0.9),
	}, fixture.Laws...) {
		assert.Equal(t, m, testenv.Must(mortality.UnmarshalModel(testenv.Must(mortality.MarshalModel(m)))))
	}
	for _, m := range []mortality.Model{
		open,
		mortality.ScaleHazard(open, 2),
		mortality.Scale(fixture.Makeham, 2),
		mortality.ShiftAge(open, 1),
		mortality.Extend(open, fixture.Makeham),
		scenarios.Mixture(60),
	} {
		assert.Equal(t, m, testenv.Must(mortality.UnmarshalModel(testenv.Must(json.Marshal(m)))))
	}
	testenv.Refused(t, testenv.Err(mortality.MarshalModel(struct{ mortality.Model }{open})), halley.ErrInvalid, "Tabulate")
}

func TestLoadingValidates(t *testing.T) {
	text := string(testenv.Must(json.Marshal(table(50, 0.25))))
	kept := table(0, 1)
	load := func(from, to string) error { return json.Unmarshal([]byte(strings.Replace(text, from, to, 1)), kept) }
	testenv.Refused(t, load(`"version":1`, `"version":7`), halley.ErrFormat, "version 7")
	testenv.Refused(t, load("mortality.Table", "mortality.Data"), halley.ErrFormat, "mortality.Data")
	testenv.Refused(t, load("FirstAge", "Age"), halley.ErrFormat, "unknown field")
	testenv.Refused(t, load("0.25", "1.25"), halley.ErrInvalid, "q at age 50")
	require.Equal(t, table(0, 1), kept)

	law := string(testenv.Must(mortality.MarshalModel(fixture.Makeham)))
	_, err := mortality.UnmarshalModel([]byte(strings.Replace(law, "Gamma", "Delta", 1)))
	testenv.Refused(t, err, halley.ErrFormat, "exactly the parameters")
	_, err = mortality.UnmarshalModel([]byte(strings.Replace(law, "Makeham", "Scale", 1)))
	testenv.Refused(t, err, halley.ErrInvalid, "nil")
}
