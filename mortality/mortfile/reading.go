package mortfile

import "github.com/halley/halley/internal/tabular"

// reading collects what was done to take one table.
type reading struct{ tabular.Log }

func (r *reading) decided(by ...rule) {
	for _, rule := range by {
		if rule != noRule {
			r.Decided(rules[rule])
		}
	}
}

// retake changes what the first column read as one thing was taken for.
func (r *reading) retake(was, as string) {
	for i := range r.Columns {
		if r.Columns[i].As == was {
			r.Columns[i].As = as
			return
		}
	}
}

// noteUnread lists the columns that have a name or a first value, and were not read.
func noteUnread(r *reading, names []string, first tabular.Row) {
	read := map[int]bool{}
	for _, c := range r.Columns {
		read[c.Position-1] = true
	}
	var unread reading
	for j, name := range names {
		if !read[j] && (name != "" || first.Cell(j) != "") {
			unread.Read(j, name, "", "")
		}
	}
	r.Unread = unread.Columns
}

// keyRole is what a report calls a column such as the year or the sex.
const keyRole = "key"

// describeTogether notes several tables as one, such as the years of a surface. Tables
// side by side share their rows, and those below one another share their columns.
func describeTogether(r *reading, count int, describe func(i int, r *reading)) {
	describe(0, r)
	read := map[int]bool{}
	for _, c := range r.Columns {
		read[c.Position] = true
	}
	for i := 1; i < count; i++ {
		var next reading
		describe(i, &next)
		before := len(r.Columns)
		for _, c := range next.Columns {
			if !read[c.Position] {
				read[c.Position] = true
				r.Columns = append(r.Columns, c)
			}
		}
		if len(r.Columns) == before {
			r.Rows += next.Rows
		}
	}
}
