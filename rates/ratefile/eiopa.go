package ratefile

import (
	"io"
	"slices"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/rates"
)

// EIOPA is one country's curve in EIOPA's monthly workbook of term structures.
// Its rates are fractions.
type EIOPA struct {
	Country string
	// Curve holds the published spot rates.
	Curve *rates.Spot
	// UFR and Alpha are the Smith-Wilson parameters.
	UFR, Alpha float64
	// LastLiquidPoint is in years, and ConvergencePeriod in years after it.
	LastLiquidPoint, ConvergencePeriod float64
	// SwapCoupons is the payments a year of the instruments, or 0 for zero-coupon bonds.
	SwapCoupons int
	// CreditAdjustment has been taken off the rates, and VolatilityAdjustment added.
	CreditAdjustment, VolatilityAdjustment float64
}

// parameterNames gives what each of EIOPA's parameters is multiplied by.
var parameterNames = map[string]float64{"couponfreq": 1, "llp": 1, "convergence": 1, "ufr": 100, "alpha": 1, "cra": 1e4, "va": 1e4}

// parameters returns the rows of parameters above the rates.
func (c column) parameters() map[string]tabular.Row {
	found := map[string]tabular.Row{}
	for _, row := range c.rows[:min(len(c.rows), 12)] {
		if key := tabular.Key(row.Cell(c.key)); parameterNames[key] != 0 {
			found[key] = row
		}
	}
	return found
}

func (c column) eiopa() (e EIOPA, err error) {
	rows := c.parameters()
	read := func(name string, needed bool) float64 {
		row, found := rows[name]
		switch {
		case err != nil || !needed && tabular.Missing(row.Cell(c.index)):
			return 0
		case !found:
			err = tabular.Bad("file", "has no row for the parameter %q, so it is not EIOPA's workbook; read it with ReadCurve", name)
			return 0
		}
		var value float64
		value, _, err = c.sheet.Small(row, c.index, name)
		return tabular.Divide(value, parameterNames[name])
	}
	e = EIOPA{
		Country: c.name, UFR: read("ufr", true), Alpha: read("alpha", true), LastLiquidPoint: read("llp", true), ConvergencePeriod: read("convergence", true),
		SwapCoupons: int(read("couponfreq", false)), CreditAdjustment: read("cra", false), VolatilityAdjustment: read("va", false),
	}
	return e, err
}

// ReadEIOPA reads the curve that Options.Pick chooses, with its parameters.
func ReadEIOPA(r io.Reader, opts Options) (EIOPA, error) {
	c, err := curveColumn(r, opts)
	if err != nil {
		return EIOPA{}, err
	}
	e, err := c.eiopa()
	if err == nil {
		e.Curve, err = c.curve(opts)
	}
	if err != nil {
		return EIOPA{}, err
	}
	return e, nil
}

// SmithWilson refits the curve to its rates up to the last liquid point. The
// published rates have five decimals, so it differs from them slightly beyond.
func (e EIOPA) SmithWilson() (*rates.SmithWilson, error) {
	if err := e.Curve.Validate(); err != nil {
		return nil, err
	}
	maturities, spot := e.Curve.Points()
	n, _ := slices.BinarySearch(maturities, e.LastLiquidPoint+1e-9)
	return rates.FitSmithWilson(maturities[:n], spot[:n], rates.SmithWilsonOptions{UFR: e.UFR, Alpha: e.Alpha})
}

// ReadSmithWilson reads EIOPA's calibration vector Qb, from a file in which each
// country has the columns Name_Maturities and Name_Values below its parameters.
func ReadSmithWilson(r io.Reader, opts Options) (*rates.SmithWilson, error) {
	all, err := curveColumns(r, opts)
	if err != nil {
		return nil, err
	}
	var columns []column
	for _, c := range all {
		if country, ok := strings.CutSuffix(strings.Join(tabular.Words(c.name), " "), " values"); ok && strings.HasSuffix(tabular.Key(c.header.Cell(c.index-1)), "maturities") {
			c.name = country
			columns = append(columns, c)
		}
	}
	if len(columns) == 0 {
		return nil, tabular.Bad("file", "has no pair of columns such as Euro_Maturities and Euro_Values")
	}
	c, err := pick(columns, opts.Pick)
	if err != nil {
		return nil, err
	}
	e, err := c.eiopa()
	p := rates.SmithWilsonParameters{UFR: e.UFR, Alpha: e.Alpha}
	for _, row := range c.rows {
		if parameterNames[tabular.Key(row.Cell(c.key))] != 0 || row.Cell(c.index-1) == "" && row.Cell(c.index) == "" {
			continue
		}
		maturity, _, maturityErr := c.sheet.Small(row, c.index-1, "maturity")
		weight, _, weightErr := c.sheet.Small(row, c.index, "weight")
		p.Maturities, p.Weights, err = append(p.Maturities, maturity), append(p.Weights, weight), check.First(err, maturityErr, weightErr)
	}
	if err != nil {
		return nil, err
	}
	return rates.NewSmithWilson(p)
}
