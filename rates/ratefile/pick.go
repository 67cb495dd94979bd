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

// pick returns a reader for the series that Options.Pick chooses.
func pick(all []series, opts Options) (*seriesReader, error) {
	candidates, err := candidatesFor(all, opts)
	if err != nil {
		return nil, err
	}
	words := opts.Pick
	if _, isDate := pickedDate(all, opts); isDate {
		words = isoDate.FindString(candidates[0].name)
	}
	i, err := tabular.Pick(namesOf(candidates), words, "Options.Pick", usualWord)
	oneTable := all[0].table == all[len(all)-1].table
	if oneTable && errors.Is(err, halley.ErrAmbiguous) {
		err = check.First(all[0].doubt, err) // one of the choices may be the maturities
	}
	if err != nil {
		return nil, err
	}
	r := &seriesReader{series: candidates[i], opts: opts, log: candidates[i].newLog()}
	return r, check.First(r.doubt, r.sheet.CheckSaved(r.header, r.column))
}

var isoDate = regexp.MustCompile(`\b\d{4}-\d\d-\d\d\b`)

// candidatesFor returns the series among which Options.Pick chooses by words. A date in it must match as a
// whole, since the words of 2024-06-07 are also those of 2024-07-06.
func candidatesFor(all []series, opts Options) ([]series, error) {
	if opts.Pick == "" {
		likely := slices.DeleteFunc(slices.Clone(all), func(s series) bool { return s.unlikely })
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
	date := readings.InOrder(cmp.Or(readings.ShownOrder(), opts.dateOrder()))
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

// usualWords gives, for other names of a country, a word of the name in EIOPA's workbook.
var usualWords = map[string]string{"czechia": "czech", "eur": "euro", "uk": "kingdom", "usa": "states"}

func usualWord(word string) string { return cmp.Or(usualWords[word], word) }
