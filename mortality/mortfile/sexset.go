package mortfile

import "github.com/halley/halley/internal/tabular"

// sexSet is indexed by sex, with 0 for values of no stated sex.
type sexSet [Total + 1]bool

// count returns the number of stated sexes in the set.
func (has sexSet) count() (n int) {
	for _, present := range has[Female:] {
		if present {
			n++
		}
	}
	return n
}

// toRead returns which of a file's sexes give the one that is asked for.
func (has sexSet) toRead(asked Sex) (read sexSet, err error) {
	read[0], has[0] = true, true // values of no stated sex are always read
	switch count := has.count(); {
	case count == 0 || asked == 0 && count == 1:
		return has, nil
	case asked == 0:
		return read, tabular.Ambiguous("file", "has several sexes; set Options.Sex to Female, Male or Total")
	case has[asked]:
		read[asked] = true
		return read, nil
	case asked == Total && count == 2:
		return has, nil
	}
	return read, tabular.Bad("file", "has no values for the sex %q", asked)
}
