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
		endsTable := i == len(curves)-1 || curves[i+1].table != curves[i].table
		if endsTable && opts.Report != nil {
			reportTable(curves[first:i+1], opts)
			first = i + 1
		}
	}
	return namesOf(curves), nil
}

// reportTable gives an account of the curves of one table.
func reportTable(curves []series, opts Options) {
	r := seriesReader{series: curves[0], opts: opts, log: curves[0].newLog()}
	defer r.report()
	if r.across {
		r.log = r.dateReader.log
		r.log.Rows = len(curves)
		for _, column := range columnsWhere(r.header, hasTenor) {
			r.logColumn(column, "rates", "")
		}
		return
	}
	r.logColumn(r.keyColumn, "maturities", "")
	for _, curve := range curves {
		r.logColumn(curve.column, "rates", "")
	}
	for _, row := range r.rows {
		if isTenor(row.Cell(r.keyColumn)) {
			r.log.Rows++
		} else {
			r.log.LeaveOut("no maturity", row.Line)
		}
	}
}
