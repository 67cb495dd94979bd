package mortfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// quantity is what a grid of a population holds.
type quantity int

const (
	unnamedQuantity quantity = iota
	deaths
	exposures
	deathRates
	otherQuantity // something that ReadData refuses, such as births
)

func (q quantity) String() string {
	return [...]string{"unnamed values", "deaths", "exposures", "death rates",
		"population sizes, births or a life table"}[q]
}

// quantityNames are tried in order.
var quantityNames = []struct {
	quantity quantity
	pattern  *regexp.Regexp
}{
	{otherQuantity, regexp.MustCompile(`life tables?|population size|births|life expectancy|\b[ql] ?x\b`)},
	{deathRates, regexp.MustCompile(`\brates?\b|\bn?m ?x\b|deaths per (1|thousand|million)`)},
	{exposures, regexp.MustCompile(`expos|person ?years|at risk|` +
		`^(population|pop|bevolkerung|popolazione|e|e ?x ?t?|ecx)( in)?( thousands?| millions?| tausend| 000s?)?$`)},
	{deaths, regexp.MustCompile(`death|decessi|gestorbene|sterbefalle|deces|^(d|d ?x ?t?)$`)},
}

// quantityIn returns what the first of some texts to name a quantity names.
func quantityIn(texts ...string) quantity {
	for _, text := range texts {
		words := strings.Join(tabular.Words(text), " ")
		for _, name := range quantityNames {
			if name.pattern.MatchString(words) {
				return name.quantity
			}
		}
	}
	return unnamedQuantity
}

// countsIn returns which of deaths and exposures a line speaks of.
func countsIn(line string) (named []quantity) {
	for _, word := range tabular.Words(line) {
		q := quantityIn(word)
		if len(word) > 3 && (q == deaths || q == exposures) && !slices.Contains(named, q) {
			named = append(named, q)
		}
	}
	return named
}
