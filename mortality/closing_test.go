package mortality_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

func TestACohortThatRanOutOfYearsIsNotClosed(t *testing.T) {
	model := testenv.Must(mortality.FitLeeCarter(fixture.Synthetic(40, 100), mortality.LeeCarterOptions{}))
	short := testenv.Must(testenv.Must(model.Simulate(new(simulate.Rand), fixture.Span(2019, 2040))).Cohort(1979))
	for _, m := range []mortality.Model{
		mortality.Close(short),
		mortality.Extend(mortality.Scale(short, 0.9), fixture.Makeham),
	} {
		testenv.Refused(t, testenv.Err(mortality.Expectancy(m, 40)), halley.ErrOutOfRange, "ends in 2040", "more years")
	}
	copied := testenv.Must(mortality.Tabulate(short, short.Span()))
	assert.NoError(t, testenv.Err(mortality.Expectancy(mortality.Close(copied), 40)))
}
