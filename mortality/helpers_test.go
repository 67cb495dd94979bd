package mortality_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
)

func table(firstAge int, q ...float64) *mortality.Table {
	return testenv.Must(mortality.NewTable(firstAge, q))
}

var span = fixture.Span

func fit(t *testing.T, data *mortality.Data, opts mortality.LeeCarterOptions) *mortality.LeeCarter {
	t.Helper()
	m, err := mortality.FitLeeCarter(data, opts)
	require.NoError(t, err)
	return m
}

// edited returns data with each cell passed through change.
func edited(
	data *mortality.Data,
	change func(age, year int, deaths, exposure float64) (float64, float64),
) *mortality.Data {
	o := mortality.Observations{FirstAge: data.Ages().First, FirstYear: data.Years().First}
	for age := o.FirstAge; age <= data.Ages().Last; age++ {
		var deaths, exposures []float64
		for year := o.FirstYear; year <= data.Years().Last; year++ {
			d, e := data.Cell(age, year)
			d, e = change(age, year, d, e)
			deaths = append(deaths, d)
			exposures = append(exposures, e)
		}
		o.Deaths = append(o.Deaths, deaths)
		o.Exposures = append(o.Exposures, exposures)
	}
	return testenv.Must(mortality.NewData(o))
}
