package ratefile

import "io"

// List returns the names of the curves in a file: its countries, its columns or its dates.
// It reports each table, with the columns that hold curves.
func List(r io.Reader, opts Options) (names []string, err error) {
	curves, err := findCurves(r, opts)
	if err != nil {
		return nil, err
	}
	first := 0
	for i := range curves {
		if opts.Report != nil && (i == len(curves)-1 || curves[i+1].table != curves[i].table) {
			reportTable(curves[first:i+1], opts)
			first = i + 1
		}
	}
	return namesOf(curves), nil
}

// reportTable gives an account of the curves of one table.
func reportTable(curves []series, opts Options) {
	r := reading{series: curves[0], opts: opts, log: curves[0].newLog()}
	defer r.report()
	if r.across {
		r.log = r.dates.log
		r.log.Rows = len(curves)
		for _, column := range columnsWhere(r.header, hasTenor) {
			r.took(column, "rates", "")
		}
		return
	}
	r.took(r.key, "maturities", "")
	for _, curve := range curves {
		r.took(curve.column, "rates", "")
	}
	for _, row := range r.rows {
		if isTenor(row.Cell(r.key)) {
			r.log.Rows++
		} else {
			r.log.LeaveOut("no maturity", row.Line)
		}
	}
}
