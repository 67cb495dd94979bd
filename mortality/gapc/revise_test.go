package gapc_test

import (
	"fmt"
	"testing"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality/gapc"
)

func TestAYearAsExpectedChangesNothing(t *testing.T) {
	data := testenv.Must(fixture.Synthetic(60, 84).Subset(fixture.Span(60, 84), fixture.Span(1990, 2018)))
	withoutACohort := func(age, year int) float64 {
		if year-age == 1945 {
			return 0
		}
		return 1
	}
	for _, spec := range append(fixture.Specs(), gapc.RenshawHaberman()) {
		for _, opts := range []gapc.Options{{}, {Clip: 3}, {Clip: 1, Weight: withoutACohort}} {
			t.Run(fmt.Sprint(spec.Name, opts.Clip), func(t *testing.T) {
				model := testenv.Must(gapc.Fit(spec, data, opts))
				for _, year := range []int{2019, 2020, 2026} {
					revised := testenv.Must(model.ReviseAsExpected(year))
					fixture.SameSurface(t, model.Forecast(), revised, fixture.Span(year, year+40), 1e-6)
				}
			})
		}
	}
}
