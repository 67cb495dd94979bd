package experience

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/halley/halley/internal/check"
)

// Dimension is something that results can be split by.
type Dimension int

// The dimensions, which name the fields of a [Key].
const (
	Age Dimension = iota
	CalendarYear
	PolicyYear
	IssueAge
	Population
	Group
)

// String returns the dimension in words, as "policy year".
func (d Dimension) String() string {
	if d < Age || d > Group {
		return fmt.Sprintf("Dimension(%d)", int(d))
	}
	return [...]string{"age", "calendar year", "policy year", "issue age", "population", "group"}[d]
}

// Key names a cell of a study. In a result, the fields that it is not split by are zero.
type Key struct {
	// Age and IssueAge are at the last birthday. PolicyYear counts from 1.
	Age, CalendarYear, PolicyYear, IssueAge int
	Population, Group                       string
}

// Label returns the key's value in one dimension, as text.
func (k Key) Label(d Dimension) string {
	switch d {
	case Population:
		return k.Population
	case Group:
		return k.Group
	case Age, CalendarYear, PolicyYear, IssueAge:
		return strconv.Itoa(*k.number(d))
	}
	return ""
}

func (k *Key) number(d Dimension) *int {
	return [...]*int{&k.Age, &k.CalendarYear, &k.PolicyYear, &k.IssueAge}[d]
}

// split is the dimensions of a result.
type split []Dimension

func (s split) validate(field string) error {
	for _, d := range s {
		if err := check.Choice(field, d, Group); err != nil {
			return err
		}
	}
	return nil
}

// rateYear returns the first dimension that is a kind of year, or else Age.
func (s split) rateYear() Dimension {
	if i := slices.IndexFunc(s, func(d Dimension) bool { return d < rateYears }); i >= 0 {
		return s[i]
	}
	return Age
}

// reduce returns a key with only the split's dimensions.
func (s split) reduce(k Key) (reduced Key) {
	for _, d := range s {
		switch d {
		case Population:
			reduced.Population = k.Population
		case Group:
			reduced.Group = k.Group
		default:
			*reduced.number(d) = *k.number(d)
		}
	}
	return reduced
}

func (s split) compare(a, b Key) (order int) {
	for _, d := range s {
		if d < Population {
			order = cmp.Or(order, cmp.Compare(*a.number(d), *b.number(d)))
		} else {
			order = cmp.Or(order, cmp.Compare(a.Label(d), b.Label(d)))
		}
	}
	return order
}

// describe names a cell in an error.
func (s split) describe(k Key) string {
	if len(s) == 0 {
		return "the whole study"
	}
	text := ""
	for _, d := range s {
		text += fmt.Sprintf(", %v %s", d, k.Label(d))
	}
	return text[len(", "):]
}
