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

func pickCurve(r io.Reader, opts Options) (*reading, error) {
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
		if err := check.First(err, checkCount(len(curves)+len(found))); err != nil {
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
	names, wanted := file.Names(), "rfrspotnova"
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

func (r *reading) curve() (*rates.Spot, error) {
	r.factors = discountFactors.pattern.MatchString(r.label())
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
	if r.eiopa {
		implied = 1 // EIOPA's rates are fractions, however high
	}
	values, unit, err := r.fractions(quotes, r.scaleOf(quotes, implied))
	if err != nil {
		return nil, err
	}
	as := "spot rates"
	if r.factors {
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
	r.tookQuotes(quotes, as, unit)
	maturities := make([]float64, len(quotes))
	for i, q := range quotes {
		maturities[i] = q.maturity
	}
	return rates.NewSpot(maturities, values, r.opts.Spot)
}

func (r *reading) factorsToRates(quotes []quote, values []float64) error {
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

func (r *reading) tookQuotes(quotes []quote, as, unit string) {
	if !r.across {
		r.log.Rows = len(quotes)
		r.took(r.column, as, unit)
		return
	}
	r.log.Rows = 1
	for _, q := range quotes {
		r.took(q.column, as, unit)
	}
}
