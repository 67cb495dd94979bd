package ratefile

import (
	"cmp"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/rates"
)

// List returns the names of the curves in a file: its countries, or its columns.
func List(r io.Reader, opts Options) (names []string, err error) {
	columns, err := curveColumns(r, opts)
	for _, c := range columns {
		names = append(names, c.name)
	}
	return names, err
}

// ReadCurve reads annual effective zero-coupon rates, or discount factors if the
// header says so. Maturities are years, unless they or their header say months.
// A maturity of 0 is left out.
func ReadCurve(r io.Reader, opts Options) (*rates.Spot, error) {
	c, err := curveColumn(r, opts)
	if err != nil {
		return nil, err
	}
	return c.curve(opts)
}

func curveColumn(r io.Reader, opts Options) (column, error) {
	columns, err := curveColumns(r, opts)
	if err != nil {
		return column{}, err
	}
	return pick(columns, opts.Pick)
}

func curveColumns(r io.Reader, opts Options) (columns []column, err error) {
	file, err := opts.open(r)
	if err != nil {
		return nil, err
	}
	names, wanted := file.Names(), "rfrspotnova"
	if opts.VolatilityAdjustment {
		wanted = "rfrspotwithva"
	}
	if i := slices.IndexFunc(names, func(name string) bool { return tabular.Key(name) == wanted }); i >= 0 {
		names = names[i : i+1]
	} else if opts.VolatilityAdjustment {
		return nil, tabular.Bad("Options.VolatilityAdjustment", "is set, but the file is not EIOPA's workbook with the sheet RFR_spot_with_VA")
	}
	for _, name := range names {
		sheet, err := file.Load(name)
		if err != nil {
			return nil, err
		}
		for _, c := range curvesIn(sheet) {
			if len(names) > 1 {
				c.name = name + ", " + c.name
			}
			columns = append(columns, c)
		}
	}
	if len(columns) == 0 {
		return nil, tabular.Bad("file", "holds no curve; expected a column of maturities and one of rates")
	}
	return columns, nil
}

var (
	maturityHeader = regexp.MustCompile(`^(maturit|term|tenor|time|year|month|laufzeit|duration|t$|country$|mainmenu$)`)
	tenor          = regexp.MustCompile(`(?i)^([\d.,]+)\s*(y|yrs?|years?|m|mo|mths?|months?|w|wks?|weeks?|d|days?)?$`)
	notSpot        = regexp.MustCompile(`\b(forwards?|fwds?|par|swaps?|continuous\w*)\b`)
	// A title may also name what spot rates were derived from.
	spotTitle   = regexp.MustCompile(`\b(zero|spot|discount)\b`)
	periodWords = map[string]string{
		"month": "m", "months": "m", "mth": "m", "mths": "m", "mo": "m", "m": "m", "monate": "m", "monaten": "m", "mois": "m", "mesi": "m", "meses": "m",
		"week": "w", "weeks": "w", "wochen": "w", "day": "d", "days": "d", "tage": "d", "tagen": "d", "jours": "d", "giorni": "d",
	}
)

func curvesIn(sheet *tabular.Sheet) (columns []column) {
	base := column{sheet: sheet}
	for i, row := range sheet.Rows {
		key := slices.IndexFunc(row.Cells, func(cell string) bool { return maturityHeader.MatchString(tabular.Key(cell)) })
		below := func(r tabular.Row) bool { return tenor.MatchString(r.Cell(key)) }
		if key >= 0 && row.Width() > 1 && slices.ContainsFunc(sheet.Rows[i+1:min(i+12, len(sheet.Rows))], below) {
			base.header, base.key, base.rows = row, key, sheet.Rows[i+1:]
		} else if tenor.MatchString(row.Cells[0]) && tabular.LooksNumeric(row.Cell(1)) && base.rows == nil {
			base.header, base.rows = tabular.Row{Line: row.Line, Cells: []string{"", "rate"}}, sheet.Rows[i:]
			if i > 0 && sheet.Rows[i-1].Width() >= row.Width() {
				base.header = sheet.Rows[i-1]
			}
		}
		if base.rows != nil && tenor.MatchString(row.Cell(base.key)) {
			break
		}
	}
	if key := tabular.Key(base.header.Cell(base.key)); key == "country" || key == "mainmenu" {
		base.unit = 1 // EIOPA's rates are fractions, however high
	} else {
		base.title = titleAbove(sheet, base.header)
	}
	for j, name := range base.header.Cells {
		if base.name, base.index = name, j; j != base.key && name != "" && !strings.HasSuffix(tabular.Key(name), "maturities") && slices.ContainsFunc(base.rows[:min(len(base.rows), 20)], func(r tabular.Row) bool { return tabular.LooksNumeric(r.Cell(j)) }) {
			columns = append(columns, base)
		}
	}
	return columns
}

// maturity reads a row's maturity in years, and reports whether it has one.
func (c column) maturity(row tabular.Row) (years float64, ok bool, err error) {
	found := tenor.FindStringSubmatch(row.Cell(c.key))
	if found == nil {
		if _, isParameter := parameterNames[tabular.Key(row.Cell(c.key))]; isParameter || row.IsNote(c.index) || row.IsNote(c.key, c.index) {
			return 0, false, nil
		}
		return 0, false, tabular.Bad(c.sheet.Where(row, c.key), "has %.40q, expected a maturity such as 10, 10Y or 6M", row.Cell(c.key))
	}
	row.Cells = slices.Clone(row.Cells[:c.key+1])
	row.Cells[c.key] = found[1]
	years, _, err = c.sheet.Small(row, c.key, "maturity")
	unit := strings.ToLower(found[2])
	for _, word := range tabular.Parts(c.heading(c.key)) {
		unit = cmp.Or(unit, periodWords[word])
	}
	return years / cmp.Or(map[byte]float64{'m': 12, 'w': 365.25 / 7, 'd': 365.25}[(unit + "y")[0]], 1), true, err
}

// points returns the rows that have a maturity above 0, in its order.
func (c column) points() (maturities []float64, rows []tabular.Row, err error) {
	type point struct {
		maturity float64
		row      tabular.Row
	}
	var points []point
	for _, row := range c.rows {
		years, ok, err := c.maturity(row)
		switch {
		case err != nil:
			return nil, nil, err
		case years > 1000:
			return nil, nil, check.OutOfRange(c.sheet.Where(row, c.key), "has the maturity %v, expected at most 1000 years", years)
		case ok && years > 0:
			points = append(points, point{years, row})
		}
	}
	slices.SortStableFunc(points, func(a, b point) int { return cmp.Compare(a.maturity, b.maturity) })
	for i, p := range points {
		if i > 0 && p.maturity == points[i-1].maturity {
			return nil, nil, tabular.Bad(c.sheet.Where(p.row, -1), "repeats the maturity %v of line %d", p.maturity, points[i-1].row.Line)
		}
		maturities, rows = append(maturities, p.maturity), append(rows, p.row)
	}
	return maturities, rows, nil
}

func (c column) curve(opts Options) (*rates.Spot, error) {
	name, title := strings.Join(tabular.Parts(c.header.Cell(c.index)), " "), strings.Join(tabular.Words(c.title), " ")
	if strings.Contains(title, "continuous") && !strings.Contains(name, "discount") || notSpot.MatchString(title) && !spotTitle.MatchString(title+" "+name) {
		return nil, tabular.Bad("file", "has the title %.80q, expected annual zero-coupon rates; see rates.FitSmithWilson for swaps", strings.TrimSpace(c.title))
	}
	if _, isParameters := c.parameters()["alpha"]; notSpot.MatchString(name) || isParameters && strings.HasSuffix(name, " values") {
		return nil, tabular.Bad(c.sheet.Where(c.header, c.index), "is %q, expected annual zero-coupon rates; see rates.FitSmithWilson for swaps, and ReadSmithWilson for parameters", c.name)
	}
	factors := name == "df" || name == "discount" || strings.Contains(name, "discount factor")
	if factors {
		c.unit = 1
	}
	maturities, rows, err := c.points()
	if err != nil {
		return nil, err
	}
	values, err := c.rates(rows, opts.Unit)
	if err != nil {
		return nil, err
	}
	for i := 0; factors && i < len(values); i++ {
		values[i] = math.Expm1(-math.Log(values[i]) / maturities[i])
	}
	return rates.NewSpot(maturities, values, opts.Spot)
}
