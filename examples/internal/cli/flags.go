package cli

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

// Given reports whether a flag was on the command line.
func (c *Command) Given(name string) (given bool) {
	c.Visit(func(f *flag.Flag) { given = given || f.Name == name })
	return given
}

// Default sets each of some flags that was not given. The values are valid.
func (c *Command) Default(values map[string]string) {
	for name, value := range values {
		if !c.Given(name) {
			_ = c.Set(name, value)
		}
	}
}

// Numbers defines a flag that takes numbers with commas between them.
func (c *Command) Numbers(into *[]float64, name, usage string) {
	c.Func(name, usage, func(text string) error {
		*into = nil
		for part := range strings.SplitSeq(text, ",") {
			value, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
			if err != nil {
				return fmt.Errorf("%q is not a number", part)
			}
			*into = append(*into, value)
		}
		return nil
	})
}

// SimulationFlags defines -scenarios and -seed, and returns the function that
// gives the options for a task after Parse.
func (c *Command) SimulationFlags(defaultScenarios int) func(task string) simulate.Options {
	scenarios := defaultScenarios
	usage := fmt.Sprintf("`number` of scenarios for each figure (default %d)", defaultScenarios)
	c.Func("scenarios", usage, func(text string) (err error) {
		scenarios, err = strconv.Atoi(text)
		if err != nil || scenarios < 1 {
			return errors.New("must be a positive whole number")
		}
		return nil
	})
	seed := c.Uint64("seed", 1, "seed of the simulations")
	return func(task string) simulate.Options {
		return simulate.Options{Scenarios: scenarios, Seed: *seed, Progress: c.Progress(task)}
	}
}

func parseSpan(name, text string) (mortality.Span, error) {
	from, to, isRange := strings.Cut(text, "-")
	if !isRange {
		to = from
	}
	first, firstErr := strconv.Atoi(strings.TrimSpace(from))
	last, lastErr := strconv.Atoi(strings.TrimSpace(to))
	if firstErr != nil || lastErr != nil {
		return mortality.Span{}, fmt.Errorf("%s is %q, must be a range of whole numbers such as 60-89", name, text)
	}
	return mortality.Span{First: first, Last: last}, nil
}

// Date defines a flag that takes a day.
func (c *Command) Date(into *time.Time, name, usage string) {
	c.Func(name, usage+", as 2022-12-31", func(text string) (err error) {
		if *into, err = time.Parse(time.DateOnly, text); err != nil {
			return errors.New("must be a day written as 2022-12-31")
		}
		return nil
	})
}

// pairsFlag defines a flag that takes a list such as a=b,c=d.
func pairsFlag(c *Command, name, usage string, take func(left, right string) error) {
	c.Func(name, usage, func(text string) error {
		for pair := range strings.SplitSeq(text, ",") {
			left, right, found := strings.Cut(pair, "=")
			if !found {
				return fmt.Errorf("%q has no =", pair)
			}
			if err := take(left, right); err != nil {
				return err
			}
		}
		return nil
	})
}

// codesFlag defines a flag that maps the user's own codes to some words, as code=word,code=word.
func codesFlag[T any](c *Command, into *map[string]T, name, usage string, words map[string]T) {
	pairsFlag(c, name, usage, func(code, word string) error {
		value, err := lookUp(words, word)
		if err != nil {
			return err
		}
		if *into == nil {
			*into = map[string]T{}
		}
		(*into)[code] = value
		return nil
	})
}

// lookUp returns the value of a word, in any case and with spaces or underscores for hyphens.
func lookUp[T any](words map[string]T, word string) (T, error) {
	value, known := words[strings.NewReplacer(" ", "-", "_", "-").Replace(strings.ToLower(word))]
	if !known {
		return value, fmt.Errorf("%q is not one of %s", word, strings.Join(slices.Sorted(maps.Keys(words)), ", "))
	}
	return value, nil
}

// constantsByName returns a range of constants by their names, with hyphens for spaces.
func constantsByName[T interface {
	~int
	fmt.Stringer
}](first, last T) map[string]T {
	byName := map[string]T{}
	for value := first; value <= last; value++ {
		byName[strings.ReplaceAll(value.String(), " ", "-")] = value
	}
	return byName
}

// Choice defines a flag that takes one of some words.
func Choice[T any](c *Command, into *T, name, usage string, words map[string]T) {
	c.Func(name, usage, func(text string) error {
		value, known := words[strings.ToLower(text)]
		if !known {
			return errors.New("must be " + strings.ReplaceAll(usage, "`", ""))
		}
		*into = value
		return nil
	})
}
