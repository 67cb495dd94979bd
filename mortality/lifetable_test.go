package mortality_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
)

func TestLifeTablesMatchTheHMD(t *testing.T) {
	var c mortality.CentralRates
	var printed []float64
	tables := 0
	for line := range strings.Lines(string(testenv.Bytes(t, "data/hmd/ITA.mltper_1x1.txt"))) {
		cells := strings.Fields(line)
		if len(cells) != 10 || cells[0] == "Year" {
			continue
		}
		c.Rates = append(c.Rates, testenv.Number(t, cells[2]))
		c.LivedByDying = append(c.LivedByDying, testenv.Number(t, cells[4]))
		printed = append(printed, testenv.Number(t, cells[9]))
		c.Open = cells[1] == "110+"
		if c.Open {
			for i, row := range testenv.Must(mortality.NewLifeTable(c)).Rows {
				require.InDelta(t, printed[i], row.Expectancy, 0.02, "%s, age %d", cells[0], i)
			}
			c, printed = mortality.CentralRates{}, nil
			tables++
		}
	}
	assert.Greater(t, tables, 140)
}

func TestGroupedLifeTable(t *testing.T) {
	constant := mortality.CentralRates{Rates: []float64{0.1, 0.1, 0.1}, Widths: []int{1, 4, 1}, Open: true}
	l := testenv.Must(mortality.NewLifeTable(constant))
	for _, row := range l.Rows {
		assert.InEpsilon(t, 10, row.Expectancy, 1e-12, "a constant force")
		assert.InEpsilon(t, 1e5*l.Table.Survival(0, float64(row.Age)), row.Survivors, 1e-12)
	}
	assert.InEpsilon(t, 10, testenv.Must(mortality.Expectancy(l.Table, 5)), 1e-9)
	for _, c := range []mortality.CentralRates{
		{Rates: []float64{0.6045, 1}, Widths: []int{5, 1}, LivedByDying: []float64{2.5, 0}, Open: true},
		{Rates: []float64{2.7, 3}, LivedByDying: []float64{0.5, 0.5}},
	} {
		assert.Equal(t, 1.0, testenv.Must(mortality.NewLifeTable(c)).Rows[0].Q)
	}
	_, err := mortality.NewLifeTable(mortality.CentralRates{Rates: []float64{0.1}})
	testenv.Refused(t, err, halley.ErrOpenTable, "Open")
	_, err = mortality.NewLifeTable(mortality.CentralRates{Rates: []float64{0.1, 0}, Open: true})
	testenv.Refused(t, err, halley.ErrInvalid, "open group at age 1")
	_, err = mortality.NewLifeTable(mortality.CentralRates{Rates: []float64{9}, LivedByDying: []float64{2}})
	testenv.Refused(t, err, halley.ErrInvalid, "LivedByDying")

	data := fixture.Expected(span(60, 70), span(2000, 2001), func(int, int) float64 { return -math.Expm1(-0.25) })
	observed := testenv.Must(mortality.NewLifeTable(testenv.Must(data.CentralRates(2001, 65))))
	assert.Len(t, observed.Rows, 6)
	assert.InEpsilon(t, 4, observed.Rows[0].Expectancy, 1e-12)
}

// If all die at the central rate m, they live 1/m years on average: m is deaths over years lived.
func TestLifeTableWithACappedGroup(t *testing.T) {
	for _, open := range []bool{false, true} {
		l := testenv.Must(mortality.NewLifeTable(mortality.CentralRates{
			FirstAge: 80, Open: open,
			Rates: []float64{0.45, 0.7}, Widths: []int{5, 5}, LivedByDying: []float64{2.5, 2.5},
		}))
		assert.InEpsilon(t, 1/0.45, l.Rows[0].Expectancy, 1e-12)
		assert.InEpsilon(t, 1/0.45, testenv.Must(mortality.Expectancy(l.Table, 80)), 1e-9)
		assert.Equal(t, span(80, 84), l.Table.Span())
	}
	// At m = 1/a the cap starts, and deaths are uniform over the five years.
	edge := mortality.CentralRates{Rates: []float64{0.4}, Widths: []int{5}, LivedByDying: []float64{2.5}}
	assert.InEpsilon(t, 0.4, testenv.Must(mortality.NewLifeTable(edge)).Table.Survival(0, 3), 1e-12)
	// Under a constant force q rounds to 1 in a wide group, but not in each of its years.
	wide := mortality.CentralRates{Rates: []float64{0.8}, Widths: []int{50}}
	assert.InEpsilon(t, math.Exp(-1.6), testenv.Must(mortality.NewLifeTable(wide)).Table.Survival(0, 2), 1e-12)
}

func TestGroupedRowsAgreeWithTheirTable(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		c := mortality.CentralRates{FirstAge: 70, Open: true}
		for range 3 {
			width := rapid.IntRange(1, 10).Draw(t, "width")
			c.Widths = append(c.Widths, width)
			c.Rates = append(c.Rates, rapid.Float64Range(0.05, 0.9).Draw(t, "rate"))
			c.LivedByDying = append(c.LivedByDying, rapid.Float64Range(0.5, float64(width)-0.5).Draw(t, "lived"))
		}
		l := testenv.Must(mortality.NewLifeTable(c))
		for _, row := range l.Rows {
			require.InDelta(t, row.Survivors, 1e5*l.Table.Survival(70, float64(row.Age-70)), 1e-6)
			require.InEpsilon(t, row.Expectancy, testenv.Must(mortality.Expectancy(l.Table, float64(row.Age))), 1e-8)
		}
	})
}

// cachedModel remembers each survival probability. The life table and the markers integrate over
// the same points, and a model that is defined year by year is slow to evaluate there.
type cachedModel struct {
	mortality.Model
	survival map[[2]float64]float64
}

func (c cachedModel) Validate() error { return check.Usable("model", c.Model) }

func (c cachedModel) Survival(x, t float64) float64 {
	key := [2]float64{x, t}
	survival, known := c.survival[key]
	if !known {
		survival = c.Model.Survival(x, t)
		c.survival[key] = survival
	}
	return survival
}

func TestColumnsOfAModelAgreeWithItsMarkers(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		m := cachedModel{fixture.DrawModel(t), map[[2]float64]float64{}}
		row := testenv.Must(mortality.LifeTableOf(m)).Rows[0]
		k := testenv.Must(mortality.MarkersAt(m, float64(row.Age)))
		require.InDelta(t, k.Expectancy, row.Expectancy, 1e-9)
		require.InDelta(t, k.CurtateExpectancy+0.5, k.Expectancy, 0.5+1e-9)
	})
}
