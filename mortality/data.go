package mortality

import (
	"fmt"
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
)

// Observations is the input of [NewData].
type Observations struct {
	// Name says whose data this is, for titles.
	Name string
	// FirstAge and FirstYear label the first row and the first column.
	FirstAge, FirstYear int
	// Widths gives the years of age in each row, for grouped ages. By default
	// each row is one age.
	Widths []int
	// Deaths and Exposures have a row for each age and a column for each
	// calendar year. Exposure is central, in person-years. NaN marks a missing
	// cell.
	Deaths, Exposures [][]float64
}

// Data holds a population's deaths and exposures by age and calendar year.
// Cells that are missing or have no exposure carry no weight in a fit.
type Data struct {
	name   string
	bounds []int // row i holds the ages from bounds[i] up to bounds[i+1]
	years  Span
	raw    grid // as given
	usable grid // with 0 in the cells that carry no weight
}

// grid holds deaths and exposures row by row: a row for each age, a column for each year.
type grid struct{ deaths, exposures []float64 }

// NewData checks and copies a population's deaths and exposures. Deaths may be
// fractional, and may exceed the exposure, as they do at the oldest ages.
func NewData(o Observations) (*Data, error) {
	rows := len(o.Deaths)
	if rows == 0 || len(o.Deaths[0]) == 0 {
		return nil, check.Invalid("Observations.Deaths", "is empty")
	}
	if len(o.Exposures) != rows {
		return nil, check.Invalid("Observations.Exposures",
			"has %d ages but Deaths has %d; the two must have the same shape", len(o.Exposures), rows)
	}
	bounds, err := ageBounds(o.FirstAge, o.Widths, rows)
	years := Span{o.FirstYear, o.FirstYear + len(o.Deaths[0]) - 1}
	if err := check.First(err, years.validate("Observations: years", maxYear)); err != nil {
		return nil, err
	}
	for row, age := range bounds[:rows] {
		if err := checkRow(o.Deaths[row], o.Exposures[row], age, years); err != nil {
			return nil, err
		}
	}
	return buildData(o.Name, bounds, years, grid{slices.Concat(o.Deaths...), slices.Concat(o.Exposures...)}), nil
}

// ageBounds returns the first age of each row, followed by the age at which the last row ends.
func ageBounds(first int, widths []int, rows int) ([]int, error) {
	if widths == nil {
		widths = slices.Repeat([]int{1}, rows)
	}
	if len(widths) != rows {
		return nil, check.Invalid("Widths", "has %d values for %d rows", len(widths), rows)
	}
	if err := check.Count("FirstAge", first, 0, maxAge); err != nil {
		return nil, err
	}
	bounds := []int{first}
	for i, width := range widths {
		if width < 1 || width > maxAge+1-bounds[i] {
			return nil, check.Invalid(atAge("row", bounds[i]),
				"is %d years wide; it must hold at least one age and end by age %d", width, maxAge)
		}
		bounds = append(bounds, bounds[i]+width)
	}
	return bounds, nil
}

func checkRow(deaths, exposures []float64, age int, years Span) error {
	if len(deaths) != years.Len() || len(exposures) != years.Len() {
		return check.Invalid(atAge("Observations", age),
			"has %d years of deaths and %d of exposures, expected %d; the two must have the same shape",
			len(deaths), len(exposures), years.Len())
	}
	return check.First(checkCells("deaths", deaths, age, years), checkCells("exposure", exposures, age, years))
}

func checkCells(name string, row []float64, age int, years Span) error {
	const largest = 1e15 // beyond any population, and keeps sums of products finite
	for i, v := range row {
		if v < 0 || v > largest {
			return check.Invalid(inCell(name, age, years.First+i),
				"is %v, must be from 0 to %g, or NaN if missing", v, largest)
		}
	}
	return nil
}

// inCell names a value in an error, as "deaths at age 65 in 2020".
func inCell(name string, age, year int) string {
	return fmt.Sprintf("%s in %d", atAge(name, age), year)
}

// buildData takes ownership of valid cells.
func buildData(name string, bounds []int, years Span, raw grid) *Data {
	usable := grid{slices.Clone(raw.deaths), slices.Clone(raw.exposures)}
	for i, exposure := range raw.exposures {
		if !(exposure > 0) || math.IsNaN(raw.deaths[i]) {
			usable.deaths[i], usable.exposures[i] = 0, 0
		}
	}
	return &Data{name: name, bounds: bounds, years: years, raw: raw, usable: usable}
}

// Validate requires data made by [NewData] or a reader.
func (d *Data) Validate() error {
	if d == nil || len(d.bounds) == 0 {
		return check.Unbuilt("mortality.Data", "NewData or package mortfile")
	}
	return nil
}

// Name returns the name of the population.
func (d *Data) Name() string {
	if d == nil {
		return ""
	}
	return d.name
}

// Ages returns the ages covered.
func (d *Data) Ages() Span {
	if d.Validate() != nil {
		return Span{0, -1}
	}
	return Span{d.bounds[0], d.bounds[d.rows()] - 1}
}

// Years returns the calendar years covered.
func (d *Data) Years() Span {
	if d.Validate() != nil {
		return Span{0, -1}
	}
	return d.years
}

// Groups returns the ages in each row. Unless ages are grouped, each holds one.
func (d *Data) Groups() []Span {
	if d.Validate() != nil {
		return nil
	}
	groups := make([]Span, d.rows())
	for i := range groups {
		groups[i] = Span{d.bounds[i], d.bounds[i+1] - 1}
	}
	return groups
}

func (d *Data) rows() int { return len(d.bounds) - 1 }

// usableRow returns one row of the usable cells, without copying it.
func (d *Data) usableRow(row int) (deaths, exposures []float64) {
	from, to := row*d.years.Len(), (row+1)*d.years.Len()
	return d.usable.deaths[from:to], d.usable.exposures[from:to]
}

// rowOf returns the row that holds an age within bounds.
func rowOf(bounds []int, age int) int {
	rows := len(bounds) - 1
	if bounds[rows]-bounds[0] == rows { // each row is one age
		return age - bounds[0]
	}
	row, _ := slices.BinarySearch(bounds, age+1)
	return row - 1
}

// Cell returns the deaths and the exposure of the row that holds an age, in a
// year. Each is NaN if it is missing or outside the data.
func (d *Data) Cell(age, year int) (deaths, exposure float64) {
	if !d.Ages().Contains(age) || !d.years.Contains(year) {
		return math.NaN(), math.NaN()
	}
	i := rowOf(d.bounds, age)*d.years.Len() + year - d.years.First
	return d.raw.deaths[i], d.raw.exposures[i]
}

// Rate returns the observed central death rate m, or NaN for a cell that
// carries no weight.
func (d *Data) Rate(age, year int) float64 {
	deaths, exposure := d.Cell(age, year)
	if exposure == 0 {
		return math.NaN()
	}
	return deaths / exposure
}

// Subset returns the data for some of its ages and years.
func (d *Data) Subset(ages, years Span) (*Data, error) {
	if err := check.First(
		d.Validate(),
		ages.within("ages", d.Ages(), "data"),
		years.within("years", d.Years(), "data"),
	); err != nil {
		return nil, err
	}
	from, to := rowOf(d.bounds, ages.First), rowOf(d.bounds, ages.Last)+1
	if whole := (Span{d.bounds[from], d.bounds[to] - 1}); whole != ages {
		return nil, check.Invalid("ages", "%v cuts through an age group; the nearest whole groups are %v", ages, whole)
	}
	var cells grid
	for row := from; row < to; row++ {
		start := row*d.years.Len() + years.First - d.years.First
		cells.deaths = append(cells.deaths, d.raw.deaths[start:][:years.Len()]...)
		cells.exposures = append(cells.exposures, d.raw.exposures[start:][:years.Len()]...)
	}
	return buildData(d.name, d.bounds[from:to+1], years, cells), nil
}

// expectedDeaths returns the deaths that a surface expects in each cell.
func (d *Data) expectedDeaths(s *Surface) ([]float64, error) {
	means := make([]float64, len(d.usable.exposures))
	for i, exposure := range d.usable.exposures {
		age, year := d.bounds[i/d.years.Len()], d.years.First+i%d.years.Len()
		q := s.Q(age, year)
		means[i] = exposure * Exponential.Rate(q)
		if !check.IsFinite(means[i]) {
			return nil, check.OutOfRange(inCell("forecast", age, year), "has q = %v, which gives no death rate", q)
		}
	}
	return means, nil
}
