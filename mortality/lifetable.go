package mortality

import (
	"math"
	"slices"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/quadrature"
)

// CentralRates is the input of [NewLifeTable].
type CentralRates struct {
	FirstAge int
	// Rates holds the central death rate m of each age or group of ages.
	Rates []float64
	// Widths gives the years of age in each group. By default each is one age.
	Widths []int
	// LivedByDying holds a_x, the mean years lived in each group by those who
	// die in it. By default the force of mortality is constant within a group,
	// which slightly overstates the time that infants live.
	LivedByDying []float64
	// Open says that the last group holds all later ages, as 110+ does.
	Open bool
}

// LifeTable is a life table with all its columns.
type LifeTable struct {
	Rows []LifeTableRow
	// Table has the same survivors, by single years of age, for valuing on. It is
	// closed. It spreads a group's deaths so that they live the years of the row,
	// or evenly in force if LivedByDying is not given.
	//
	// Within each year its deaths are uniform, so its expectancy differs from the
	// rows' where theirs are not: for a single age whose a_x is not 1/2, for a
	// group that lives under half a year, and by a share of about m²/12 under a
	// constant force m.
	Table *Table
}

// LifeTableRow is one age or group of ages, out of 100,000 lives at the first.
type LifeTableRow struct {
	// Age is where the group starts. It ends where the next row starts.
	Age int
	// Q is the probability of dying in the group.
	Q float64
	// Survivors is l_x and Deaths d_x.
	Survivors, Deaths float64
	// Lived, L_x, is the years lived in the group, and Remaining, T_x, those
	// lived in it and after it.
	Lived, Remaining float64
	// Expectancy is e_x = T_x / l_x.
	Expectancy float64
}

// radix is the number alive at a life table's first age.
const radix = 100_000

// NewLifeTable builds a life table from central rates, with
//
//	q = n m / (1 + (n - a) m)
//
// for a group n years wide, and L = d / m. If a is above 1 / m, the rate and a
// contradict each other. The rate is then kept: q is 1 and L = l / m, as in an
// open group. The table ends early at a q of 1.
func NewLifeTable(c CentralRates) (LifeTable, error) {
	bounds, err := c.bounds()
	if err != nil {
		return LifeTable{}, err
	}
	var rows []LifeTableRow
	var yearly []float64
	alive := float64(radix)
	for i := 0; i < len(c.Rates) && alive > 0; i++ {
		m, width := c.Rates[i], float64(bounds[i+1]-bounds[i])
		q, byYear := c.group(i, Span{bounds[i], bounds[i+1] - 1})
		row := LifeTableRow{Age: bounds[i], Q: q, Survivors: alive, Deaths: alive * q, Lived: alive * width}
		if m > 0 {
			row.Lived = row.Deaths / m
		}
		rows = append(rows, row)
		yearly = append(yearly, byYear...)
		alive *= 1 - q
	}
	if alive > 1e-6*radix {
		return LifeTable{}, check.Errorf(halley.ErrOpenTable, "CentralRates",
			"leave %.3g of the lives alive at age %d; set Open if the last group holds all later ages",
			alive/radix, bounds[len(bounds)-1])
	}
	yearly = yearly[:min(len(yearly), maxAge-c.FirstAge)]
	return accumulate(rows, buildTable(c.FirstAge, append(yearly, 1), UniformDeaths))
}

// bounds checks the fields, and returns the ages at which the groups start and the last one ends.
func (c CentralRates) bounds() ([]int, error) {
	n := len(c.Rates)
	bounds, err := ageBounds(c.FirstAge, c.Widths, n)
	switch {
	case n == 0:
		return nil, check.Invalid("CentralRates.Rates", "is empty")
	case err != nil:
		return nil, err
	case c.LivedByDying != nil && len(c.LivedByDying) != n:
		return nil, check.Invalid("CentralRates.LivedByDying", "has %d values for %d rates", len(c.LivedByDying), n)
	}
	for i := range c.Rates {
		if err := c.validateGroup(i, Span{bounds[i], bounds[i+1] - 1}); err != nil {
			return nil, err
		}
	}
	return bounds, nil
}

func (c CentralRates) isOpenGroup(i int) bool { return c.Open && i == len(c.Rates)-1 }

func (c CentralRates) validateGroup(i int, ages Span) error {
	if c.isOpenGroup(i) {
		return check.Positive(atAge("rate of the open group", ages.First), c.Rates[i])
	}
	if err := check.NonNegative(atAge("rate", ages.First), c.Rates[i]); err != nil {
		return err
	}
	if c.LivedByDying != nil && !check.IsProbability(c.LivedByDying[i]/float64(ages.Len())) {
		return check.Invalid(atAge("LivedByDying", ages.First),
			"is %v, must be from 0 to the group's %d years", c.LivedByDying[i], ages.Len())
	}
	return nil
}

// accumulate fills in the columns that sum over later ages.
func accumulate(rows []LifeTableRow, table *Table) (LifeTable, error) {
	remaining := 0.0
	for i, row := range slices.Backward(rows) {
		remaining += row.Lived
		rows[i].Remaining = remaining
		rows[i].Expectancy = remaining / row.Survivors
	}
	if _, err := check.Result("years lived", remaining); err != nil {
		return LifeTable{}, err
	}
	return LifeTable{rows, table}, nil
}

// LifeTableOf returns the columns of a closed model, by single years of age.
func LifeTableOf(m Model) (LifeTable, error) {
	if err := check.Usable("model", m); err != nil {
		return LifeTable{}, err
	}
	first, _ := m.Ages()
	curve, err := newSurvivalCurve(m, math.Ceil(first))
	if err != nil {
		return LifeTable{}, err
	}
	years := len(curve.times) - 1
	if curve.Age+float64(years) > maxAge {
		return LifeTable{}, check.TooLarge("model", "has lives past age %d; cut it with Tabulate and Close", maxAge)
	}
	curve.alive[years] = 0 // closes the table, where a negligible share may be left
	rows := make([]LifeTableRow, years)
	q := make([]float64, years)
	for i := range rows {
		q[i] = max(1-curve.alive[i+1]/curve.alive[i], 0)
		survivors := radix * curve.alive[i]
		rows[i] = LifeTableRow{
			Age:       int(curve.Age) + i,
			Q:         q[i],
			Survivors: survivors,
			Deaths:    survivors * q[i],
			Lived:     radix * quadrature.Integrate(curve.Survival, curve.times[i], curve.times[i+1]),
		}
	}
	return accumulate(rows, buildTable(int(curve.Age), q, UniformDeaths))
}

// CentralRates returns the observed rates of one year, with openAge and all
// later ages of the data pooled into an open group. For a true life expectancy
// the data must reach the oldest ages.
func (d *Data) CentralRates(year, openAge int) (CentralRates, error) {
	if err := check.First(
		d.Validate(),
		Span{year, year}.within("year", d.Years(), "data"),
		Span{openAge, openAge}.within("openAge", d.Ages(), "data"),
	); err != nil {
		return CentralRates{}, err
	}
	c := CentralRates{FirstAge: d.bounds[0], Open: true}
	openRow := rowOf(d.bounds, openAge)
	var deaths, exposure float64
	for row, ages := range d.Groups() {
		i := row*d.years.Len() + year - d.years.First
		deaths += d.usable.deaths[i]
		exposure += d.usable.exposures[i]
		if row >= openRow && row < d.rows()-1 {
			continue // the open group pools all rows to the last
		}
		if exposure == 0 {
			return CentralRates{}, check.Invalid(inCell("data", d.bounds[min(row, openRow)], year),
				"has no exposure; choose a lower openAge or another year")
		}
		c.Rates = append(c.Rates, deaths/exposure)
		c.Widths = append(c.Widths, ages.Len())
		deaths, exposure = 0, 0
	}
	return c, nil
}
