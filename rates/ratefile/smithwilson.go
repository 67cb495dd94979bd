package ratefile

import (
	"io"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/rates"
)

// ReadSmithWilson reads EIOPA's calibration vector Qb, from a file in which each
// country has the columns Name_Maturities and Name_Values below its parameters.
func ReadSmithWilson(r io.Reader, opts Options) (*rates.SmithWilson, error) {
	all, err := findCurves(r, opts)
	if err != nil {
		return nil, err
	}
	var vectors []series
	for _, s := range all {
		country, isValues := strings.CutSuffix(strings.Join(tabular.Words(s.name), " "), " values")
		if isValues && strings.HasSuffix(tabular.Key(s.header.Cell(s.column-1)), "maturities") {
			s.name = country
			vectors = append(vectors, s)
		}
	}
	if len(vectors) == 0 {
		return nil, tabular.Bad("file", "has no pair of columns such as Euro_Maturities and Euro_Values")
	}
	picked, err := pick(vectors, opts)
	if err != nil {
		return nil, err
	}
	curve, err := picked.smithWilson()
	if err != nil {
		return nil, err
	}
	picked.report()
	return curve, nil
}

func (r *seriesReader) smithWilson() (*rates.SmithWilson, error) {
	e, err := r.parameters()
	if err != nil {
		return nil, err
	}
	p := rates.SmithWilsonParameters{UFR: e.UFR, Alpha: e.Alpha}
	maturities, weights := r.column-1, r.column
	for _, row := range r.rows {
		if parameterOf(row.Cell(r.keyColumn)) != "" {
			r.log.Rows++
			continue
		}
		if row.Cell(maturities) == "" && row.Cell(weights) == "" {
			r.log.LeaveOut("empty", row.Line)
			continue
		}
		maturity, _, maturityErr := r.sheet.SmallNumber(row, maturities, "maturity")
		weight, _, weightErr := r.sheet.SmallNumber(row, weights, "weight")
		if err := check.First(maturityErr, weightErr); err != nil {
			return nil, err
		}
		p.Maturities = append(p.Maturities, maturity)
		p.Weights = append(p.Weights, weight)
		r.log.Rows++
	}
	r.logColumn(r.keyColumn, "names of parameters", "")
	r.logColumn(maturities, "maturities", "years")
	r.logColumn(weights, "calibration vector", "")
	return rates.NewSmithWilson(p)
}
