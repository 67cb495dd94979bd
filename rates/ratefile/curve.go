package ratefile

import (
	"io"
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/rates"
)

// ReadCurve reads zero-coupon rates, or discount factors if the header says so.
// Maturities run down a column, or across the header of a file with a row for each date.
// They are years, unless they or their header say months. A maturity of 0 is left out.
func ReadCurve(r io.Reader, opts Options) (*rates.Spot, error) {
	picked, err := pickCurve(r, opts)
	if err != nil {
		return nil, err
	}
	curve, err := picked.curve()
	if err != nil {
		return nil, err
	}
	picked.report()
	return curve, nil
}

func pickCurve(r io.Reader, opts Options) (*seriesReader, error) {
	curves, err := findCurves(r, opts)
	if err != nil {
		return nil, err
	}
	return pick(curves, opts)
}

// findCurves returns the curves of a file, of which there is at least one.
func findCurves(r io.Reader, opts Options) (curves []series, err error) {
	file, err := opts.open(r)
	if err != nil {
		return nil, err
	}
	names, err := curveSheets(file, opts)
	if err != nil {
		return nil, err
	}
	var sheets []*tabular.Sheet
	for _, name := range names {
		sheet, err := file.Load(name)
		if err != nil {
			return nil, err
		}
		sheets = append(sheets, sheet)
		found, err := curvesIn(sheet, opts)
		if err := check.First(err, checkSeriesCount(len(curves)+len(found))); err != nil {
			return nil, err
		}
		for _, curve := range found {
			if len(names) > 1 {
				curve.name = name + ", " + curve.name
			}
			curves = append(curves, curve)
		}
	}
	if len(curves) == 0 {
		return nil, opts.nothingFound(sheets, "holds no curve; expected a column of maturities and one of rates, "+
			"or dates down and maturities across; Options.MaturityColumn or Options.DateColumn can name the column")
	}
	return curves, nil
}

// curveSheets returns the one sheet that is wanted of EIOPA's workbook, or all those of another file.
func curveSheets(file *tabular.File, opts Options) ([]string, error) {
	names := file.Names()
	wanted := "rfrspotnova"
	if opts.VolatilityAdjustment {
		wanted = "rfrspotwithva"
	}
	if i := slices.IndexFunc(names, func(name string) bool { return tabular.Key(name) == wanted }); i >= 0 {
		return names[i : i+1], nil
	}
	if opts.VolatilityAdjustment {
		return nil, tabular.Bad("Options.VolatilityAdjustment",
			"is set, but the file is not EIOPA's workbook with the sheet RFR_spot_with_VA")
	}
	return names, nil
}

// curve reads the series as a curve of annual zero-coupon rates.
func (r *seriesReader) curve() (*rates.Spot, error) {
	r.isDiscountFactors = discountFactors.pattern.MatchString(r.headerWords())
	if err := r.checkSpot(); err != nil {
		return nil, err
	}
	quotes, err := r.quotes()
	if err != nil {
		return nil, err
	}
	if len(quotes) == 0 {
		return nil, check.Invalid("file", "has no rate for a maturity above 0")
	}
	implied := 0.0
	if r.isEIOPA {
		implied = 1 // EIOPA's rates are fractions, however high
	}
	values, unit, err := r.fractions(quotes, r.findUnit(quotes, implied))
	if err != nil {
		return nil, err
	}
	as := "spot rates"
	if r.isDiscountFactors {
		as = "discount factors"
		r.decided(discountFactors)
		err = r.factorsToRates(quotes, values)
	} else {
		var compounding string
		compounding, err = r.annualise(quotes, values)
		unit += ", " + compounding
	}
	if err != nil {
		return nil, err
	}
	r.logQuotes(quotes, as, unit)
	maturities := make([]float64, len(quotes))
	for i, q := range quotes {
		maturities[i] = q.maturity
	}
	return rates.NewSpot(maturities, values, r.opts.Spot)
}

// factorsToRates turns discount factors into annual rates, in place.
func (r *seriesReader) factorsToRates(quotes []quote, values []float64) error {
	for i, factor := range values {
		if !(factor > 0 && factor < 10) {
			return check.OutOfRange(r.where(quotes[i]),
				"has the discount factor %v, expected the value of 1; if it is in percent, say so in the header",
				factor)
		}
		values[i] = math.Expm1(-math.Log(factor) / quotes[i].maturity)
	}
	return nil
}

// logQuotes notes the rows and columns from which the quotes came.
func (r *seriesReader) logQuotes(quotes []quote, as, unit string) {
	if !r.across {
		r.log.Rows = len(quotes)
		r.logColumn(r.column, as, unit)
		return
	}
	r.log.Rows = 1
	for _, q := range quotes {
		r.logColumn(q.column, as, unit)
	}
}

// curvesIn returns the curves of a sheet, whose maturities run either across or down.
func curvesIn(sheet *tabular.Sheet, opts Options) ([]series, error) {
	if t := tableAcross(sheet, opts); t != nil {
		return t.curvesByDate(opts)
	}
	t := tableDown(sheet, opts)
	if t == nil {
		return nil, nil
	}
	t.isEIOPA = eiopaLayout.matches(t.header.Cell(t.keyColumn))
	if t.isEIOPA {
		t.title = nil
		t.rules = append(t.rules, eiopaLayout)
	} else if opts.MaturityColumn == "" {
		t.settleMaturities(opts)
	}
	return t.curvesByColumn(), nil
}
