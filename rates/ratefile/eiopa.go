package ratefile

import (
	"cmp"
	"io"
	"maps"
	"slices"
	"strings"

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

// parameterUnits gives what each of EIOPA's parameters is multiplied by.
var parameterUnits = map[string]float64{
	"couponfreq": 1, "llp": 1, "convergence": 1, "ufr": 100, "alpha": 1, "cra": 1e4, "va": 1e4,
}

// parameterOf returns the parameter that a row's label names, if any.
func parameterOf(label string) string {
	key := tabular.Key(label)
	if key == "alphafit" { // until October 2015
		return "alpha"
	}
	if parameterUnits[key] == 0 {
		return ""
	}
	return key
}

// parameterRows returns the rows of parameters above the rates.
func (t *table) parameterRows() map[string]tabular.Row {
	found := map[string]tabular.Row{}
	for _, row := range t.rows[:min(len(t.rows), 12)] {
		if name := parameterOf(row.Cell(t.keyColumn)); name != "" {
			found[name] = row
		}
	}
	return found
}

// isOtherParameter reports whether a label stands among EIOPA's parameters without being one of them.
func (t *table) isOtherParameter(label string) bool {
	isName := label != "" && !tabular.IsUnsaved(label) && !strings.ContainsAny(label, "0123456789")
	if !t.isEIOPA || !isName {
		return false
	}
	return parameterOf(label) == "" && len(t.parameterRows()) >= 3
}

// parameters returns the series' country and parameters, without its curve.
func (r *seriesReader) parameters() (EIOPA, error) {
	rows := r.parameterRows()
	for _, name := range []string{"ufr", "alpha", "llp", "convergence"} {
		if _, found := rows[name]; !found {
			return EIOPA{}, tabular.Bad("file",
				"has no row for the parameter %q, so it is not EIOPA's workbook; read it with ReadCurve", name)
		}
	}
	for _, row := range r.sampleRows() {
		// An unknown label may be another name for a parameter that seems to be missing.
		label := row.Cell(r.keyColumn)
		if len(rows) < len(parameterUnits) && r.isOtherParameter(label) && !row.IsNote(r.keyColumn, r.column) {
			return EIOPA{}, tabular.Bad(r.sheet.Where(row, r.keyColumn),
				"has the unknown parameter %.40q; ReadCurve reads the rates without it", label)
		}
	}
	values := map[string]float64{}
	for _, name := range slices.Sorted(maps.Keys(rows)) {
		optional := name == "couponfreq" || name == "cra" || name == "va"
		if optional && tabular.IsMissing(rows[name].Cell(r.column)) {
			continue
		}
		value, sign, err := r.sheet.SmallNumber(rows[name], r.column, name)
		if err != nil {
			return EIOPA{}, err
		}
		values[name] = tabular.Divide(value, cmp.Or(sign, parameterUnits[name]))
	}
	return EIOPA{
		Country:              r.name,
		UFR:                  values["ufr"],
		Alpha:                values["alpha"],
		LastLiquidPoint:      values["llp"],
		ConvergencePeriod:    values["convergence"],
		SwapCoupons:          int(values["couponfreq"]),
		CreditAdjustment:     values["cra"],
		VolatilityAdjustment: values["va"],
	}, nil
}

// ReadEIOPA reads the curve that Options.Pick chooses, with its parameters.
func ReadEIOPA(r io.Reader, opts Options) (EIOPA, error) {
	picked, err := pickCurve(r, opts)
	if err != nil {
		return EIOPA{}, err
	}
	e, err := picked.parameters()
	if err != nil {
		return EIOPA{}, err
	}
	picked.takesParameters = true
	e.Curve, err = picked.curve()
	if err != nil {
		return EIOPA{}, err
	}
	picked.log.Rows += len(picked.parameterRows())
	picked.report()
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
