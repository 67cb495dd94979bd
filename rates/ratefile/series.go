package ratefile

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// series is one curve or history of a table: a column or, with maturities across, a row.
type series struct {
	*table
	name   string
	column int
	row    *tabular.Row
	// aside says that it is hardly rates, and is read only if it is asked for or alone.
	aside bool
}

// maxSeries is the limit on the tables in a file.
const maxSeries = 100_000

func checkCount(count int) error {
	if count > maxSeries {
		return check.TooLarge("file", "has more than the limit of %d curves or histories", maxSeries)
	}
	return nil
}

// quote is a cell with a rate or a discount factor.
type quote struct {
	row    *tabular.Row
	column int
	// maturity is in years. A history has none.
	maturity float64
}

func (q quote) cell() string { return q.row.Cell(q.column) }

// reading is a series on its way to being read.
type reading struct {
	series
	opts Options
	log  *tabular.Log
	// notes are the rows below the header that are not data.
	notes []*tabular.Row
	// factors says that a curve is of discount factors.
	factors bool
	// takesParameters says that EIOPA's parameters are read too.
	takesParameters bool
}

func (r *reading) decided(by rule) { r.log.Decided(by.name) }

func (r *reading) took(column int, as, unit string) {
	r.log.Read(column, r.header.Cell(column), as, unit)
}

func (r *reading) leaveOutNote(row *tabular.Row) {
	r.log.LeaveOut("note", row.Line)
	r.notes = append(r.notes, row)
}

func (r *reading) where(q quote) string { return r.sheet.Where(*q.row, q.column) }

// report gives the account of a reading that has succeeded.
func (r *reading) report() {
	slices.SortStableFunc(r.log.Columns, func(a, b halley.Column) int { return cmp.Compare(a.Position, b.Position) })
	r.log.NoteUnread(r.header.Cells)
	r.log.AddTo(r.opts.Report)
}

// pick starts to read the series that Options.Pick chooses.
func pick(all []series, opts Options) (*reading, error) {
	candidates, err := narrow(all, opts)
	if err != nil {
		return nil, err
	}
	words := opts.Pick
	if _, isDate := pickedDate(all, opts); isDate {
		words = isoDate.FindString(candidates[0].name)
	}
	i, err := tabular.Pick(namesOf(candidates), words, "Options.Pick", usualWord)
	if first := all[0]; errors.Is(err, halley.ErrAmbiguous) && first.table == all[len(all)-1].table {
		err = check.First(first.doubt, err) // one of the choices may be the maturities
	}
	if err != nil {
		return nil, err
	}
	r := &reading{series: candidates[i], opts: opts, log: candidates[i].newLog()}
	return r, check.First(r.doubt, r.sheet.CheckSaved(r.header, r.column))
}

var isoDate = regexp.MustCompile(`\b\d{4}-\d\d-\d\d\b`)

// narrow drops the series that Options.Pick must not match by words alone. The words of 2024-06-07
// are also those of 2024-07-06.
func narrow(all []series, opts Options) ([]series, error) {
	if opts.Pick == "" {
		likely := slices.DeleteFunc(slices.Clone(all), func(s series) bool { return s.aside })
		if len(likely) == 1 {
			return likely, nil
		}
	}
	wanted, isDate := pickedDate(all, opts)
	if isDate && wanted == "" {
		return nil, tabular.Ambiguous("Options.Pick", "%q has several readings; write it like 2024-01-31", opts.Pick)
	}
	wanted = cmp.Or(wanted, isoDate.FindString(opts.Pick))
	if wanted == "" {
		return all, nil
	}
	onTheDay := slices.DeleteFunc(slices.Clone(all), func(s series) bool {
		return (isDate || isoDate.MatchString(s.name)) && !strings.Contains(s.name, wanted)
	})
	if len(onTheDay) == 0 {
		return nil, tabular.Bad("Options.Pick", "%q matches no date in the file, which goes from %.60q to %.60q",
			opts.Pick, all[0].name, all[len(all)-1].name)
	}
	return onTheDay, nil
}

// pickedDate reports whether Options.Pick is just a date, in a file with a curve for each. It returns
// it as their names write it, or nothing if it is ambiguous.
func pickedDate(all []series, opts Options) (iso string, isDate bool) {
	if slices.ContainsFunc(all, func(s series) bool { return !s.across }) {
		return "", false
	}
	readings := dateOf(new(tabular.Sheet), opts.Pick, opts.LatestYear)
	date := readings.Under(cmp.Or(readings.Shows(), opts.dateOrder()))
	if date.IsZero() {
		return "", isDateLike(readings)
	}
	return date.String(), true
}

func namesOf(all []series) []string {
	names := make([]string, len(all))
	for i, s := range all {
		names[i] = s.name
	}
	return names
}

var usualWords = map[string]string{"czechia": "czech", "eur": "euro", "uk": "kingdom", "usa": "states"}

func usualWord(word string) string { return cmp.Or(usualWords[word], word) }
