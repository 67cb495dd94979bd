package mortfile

import "github.com/halley/halley/internal/tabular"

// tableLog collects for the report what was done to read one table.
type tableLog struct{ tabular.Log }

func (l *tableLog) decided(by ...rule) {
	for _, rule := range by {
		if rule != noRule {
			l.Decided(rules[rule])
		}
	}
}

// changeRole changes what a column was taken for, in the first column that has the old role.
func (l *tableLog) changeRole(was, as string) {
	for i := range l.Columns {
		if l.Columns[i].As == was {
			l.Columns[i].As = as
			return
		}
	}
}

// noteUnread lists the columns that have a name or a first value, and were not read.
func noteUnread(log *tableLog, names []string, first tabular.Row) {
	read := map[int]bool{}
	for _, c := range log.Columns {
		read[c.Position-1] = true
	}
	var unread tableLog
	for j, name := range names {
		if !read[j] && (name != "" || first.Cell(j) != "") {
			unread.NoteColumn(j, name, "", "")
		}
	}
	log.Unread = unread.Columns
}

// keyRole is what a report calls a column such as the year or the sex.
const keyRole = "key"

// describeTogether notes several tables as one, such as the years of a surface. Tables
// side by side share their rows, and those below one another share their columns.
func describeTogether(log *tableLog, count int, describe func(i int, log *tableLog)) {
	describe(0, log)
	read := map[int]bool{}
	for _, c := range log.Columns {
		read[c.Position] = true
	}
	for i := 1; i < count; i++ {
		var next tableLog
		describe(i, &next)
		before := len(log.Columns)
		for _, c := range next.Columns {
			if !read[c.Position] {
				read[c.Position] = true
				log.Columns = append(log.Columns, c)
			}
		}
		if len(log.Columns) == before {
			log.Rows += next.Rows
		}
	}
}
