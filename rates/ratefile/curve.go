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
	maturityHeader = regexp.MustCompile(`^(maturit|term|tenor|time|year|month|(rest)?laufzeit|scadenz|echeance|duration|t$|country$|mainmenu$)`)
	tenorPattern   = regexp.MustCompile(`^([\d.,]+)\s*(\pL*)$`)
	// otherCompounding and otherRates match words for what is not an annual spot rate.
	otherCompounding = regexp.MustCompile(`\b(continuous\w*|cont comp\w*|stetig\w*|semi ?annual\w*|bond equivalent|(monthly|quarterly) compound\w*|compounded (monthly|quarterly))\b`)
	otherRates       = regexp.MustCompile(`\b(forwards?|fwds?|termin(zins|satz)\w*|swaps?|par (rate|yield|curve|coupon|bond)s?)\b|^par\b|\bpar$`)
	// A title may also name what spot rates were derived from.
	spotTitle    = regexp.MustCompile(`\b(zero|spot|discount)\b`)
	factorsName  = regexp.MustCompile(`^(df|discount)$|discount ?factor|(diskont|abzins)\w*faktor|(facteur|coefficient)s? d actualisation|fattor[ei] di sconto`)
	titlePeriods = regexp.MustCompile(`(?i)\b(?:maturit\pL*|terms?|tenors?|laufzeit\pL*|scadenz\pL*|[eé]ch[eé]ances?) (?:(?:are |is )?\(?(?:in|en) (\pL+)|\((\pL+)\))`)
	// coupons are the semi-annual payments of what a curve was derived from.
	coupons = regexp.MustCompile(`semi ?annual (coupon|swap|bond|par)`)
)

// tenor splits a cell such as 10, 6M or "2 Jahre" into its number and its period, if any.
func tenor(cell string) (number, period string, ok bool) {
	found := tenorPattern.FindStringSubmatch(cell)
	if found == nil {
		return "", "", false
	}
	period = tabular.Periods[tabular.Key(found[2])]
	return found[1], period, period != "" || found[2] == ""
}

func isTenor(cell string) bool {
	_, _, ok := tenor(cell)
	return ok
}

// period returns that of the maturities without their own: by the header, or else the title.
func (c column) period() (period string) {
	for _, word := range tabular.Parts(c.heading(c.key)) {
		if len(word) > 1 || word == "m" || word == "y" {
			period = cmp.Or(period, tabular.Periods[word])
		}
	}
	for _, found := range titlePeriods.FindAllStringSubmatch(strings.Join(c.title, "\n"), -1) {
		period = cmp.Or(period, tabular.Periods[tabular.Key(found[1]+found[2])])
	}
	return period
}

func curvesIn(sheet *tabular.Sheet) (columns []column) {
	base := column{sheet: sheet}
	for i, row := range sheet.Rows {
		key := slices.IndexFunc(row.Cells, func(cell string) bool { return maturityHeader.MatchString(tabular.Key(cell)) })
		below := func(r tabular.Row) bool { return isTenor(r.Cell(key)) }
		if key >= 0 && row.Width() > 1 && slices.ContainsFunc(sheet.Rows[i+1:min(i+12, len(sheet.Rows))], below) {
			base.header, base.key, base.rows = row, key, sheet.Rows[i+1:]
		} else if isTenor(row.Cells[0]) && tabular.LooksNumeric(row.Cell(1)) && base.rows == nil {
			base.header, base.rows = tabular.Row{Line: row.Line, Cells: []string{"", "rate"}}, sheet.Rows[i:]
			if i > 0 && sheet.Rows[i-1].Width() >= row.Width() {
				base.header = sheet.Rows[i-1]
			}
		}
		if base.rows != nil && isTenor(row.Cell(base.key)) {
			break
		}
	}
	if key := tabular.Key(base.header.Cell(base.key)); key == "country" || key == "mainmenu" {
		base.unit = 1 // EIOPA's rates are fractions, however high
	} else {
		base.title = sheet.Titles(sheet.Above(base.header)...)
	}
	for j, name := range base.header.Cells {
		if base.name, base.index = name, j; j != base.key && name != "" && !strings.HasSuffix(tabular.Key(name), "maturities") && slices.ContainsFunc(base.rows[:min(len(base.rows), 20)], func(r tabular.Row) bool { return tabular.LooksNumeric(r.Cell(j)) }) {
			columns = append(columns, base)
		}
	}
	return columns
}

// maturity reads a row's maturity in years, and reports whether it has one.
func (c column) maturity(row tabular.Row, usual string) (years float64, ok bool, err error) {
	number, period, ok := tenor(row.Cell(c.key))
	if !ok {
		if _, isParameter := parameterNames[tabular.Key(row.Cell(c.key))]; isParameter || row.IsNote(c.index) || row.IsNote(c.key, c.index) {
			return 0, false, nil
		}
		return 0, false, tabular.Bad(c.sheet.Where(row, c.key), "has %.40q, expected a maturity such as 10, 10Y or 6M", row.Cell(c.key))
	}
	row.Cells = slices.Clone(row.Cells[:c.key+1])
	row.Cells[c.key] = number
	years, _, err = c.sheet.Small(row, c.key, "maturity")
	return years / cmp.Or(map[string]float64{"m": 12, "w": 365.25 / 7, "d": 365.25}[cmp.Or(period, usual)], 1), true, err
}

// points returns the rows that have a maturity above 0, in its order.
func (c column) points() (maturities []float64, rows []tabular.Row, err error) {
	type point struct {
		maturity float64
		row      tabular.Row
	}
	var points []point
	period := c.period()
	for _, row := range c.rows {
		years, ok, err := c.maturity(row, period)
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
	name, title := strings.Join(tabular.Parts(c.heading(c.index)), " "), strings.Join(tabular.Words(strings.Join(c.title, " ")), " ")
	if c.factors = factorsName.MatchString(name); c.factors {
		c.unit, opts.Unit = 1, 0
	} else if otherCompounding.MatchString(coupons.ReplaceAllString(title, "")) || otherRates.MatchString(title) && !spotTitle.MatchString(title+" "+name) {
		return nil, tabular.Bad("file", "has the title %.80q, expected annual zero-coupon rates; see rates.FitSmithWilson for swaps", strings.Join(c.title, " "))
	}
	if _, isParameters := c.parameters()["alpha"]; otherRates.MatchString(name) || otherCompounding.MatchString(name) && !c.factors || isParameters && strings.HasSuffix(name, " values") {
		return nil, tabular.Bad(c.sheet.Where(c.header, c.index), "is %q, expected annual zero-coupon rates; see rates.FitSmithWilson for swaps, and ReadSmithWilson for parameters", c.name)
	}
	maturities, rows, err := c.points()
	if err != nil {
		return nil, err
	}
	values, err := c.rates(rows, opts.Unit)
	if err != nil {
		return nil, err
	}
	for i := 0; c.factors && i < len(values); i++ {
		if !(values[i] > 0 && values[i] < 10) {
			return nil, check.OutOfRange(c.sheet.Where(rows[i], c.index), "has the discount factor %v, expected the value of 1; if it is in percent, say so in the header", values[i])
		}
		values[i] = math.Expm1(-math.Log(values[i]) / maturities[i])
	}
	return rates.NewSpot(maturities, values, opts.Spot)
}
