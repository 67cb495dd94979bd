package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/mortfile"
	"github.com/halley/halley/mortality/published"
)

// DataFlags defines the flags that pick a population, and returns the function
// that loads it after Parse. Without -ages it takes those of usual that the
// data has.
func (c *Command) DataFlags(usual mortality.Span) func() (*mortality.Data, error) {
	load := c.SexesFlags(usual)
	return func() (*mortality.Data, error) { return load("") }
}

// SexesFlags is DataFlags with a function that loads a given sex, or for "" that of -sex.
func (c *Command) SexesFlags(usual mortality.Span) func(sex string) (*mortality.Data, error) {
	deaths := c.String("deaths", "",
		"deaths `file`, such as the HMD's Deaths_1x1.txt (default: a synthetic population)")
	exposures := c.String("exposures", "", "exposures `file` to go with -deaths, unless that holds both")
	chosen := c.String("sex", "total", "male, female or total")
	ages := c.String("ages", usual.String(), "`range` of ages")
	years := c.String("years", "", "`range` of calendar years (default: all)")
	c.fileFlags()
	return func(sex string) (*mortality.Data, error) {
		data, err := c.load(*deaths, *exposures, cmp.Or(sex, *chosen))
		if err != nil {
			return nil, err
		}
		ageSpan, yearSpan := mortality.Span{First: -1}, data.Years()
		for _, group := range data.Groups() {
			if usual.Contains(group.First) {
				if ageSpan.Last = group.Last; ageSpan.First < 0 {
					ageSpan.First = group.First
				}
			}
		}
		if c.Given("ages") || ageSpan.First < 0 {
			if ageSpan, err = parseSpan("-ages", *ages); err != nil {
				return nil, err
			}
		}
		if c.Given("years") {
			if yearSpan, err = parseSpan("-years", *years); err != nil {
				return nil, err
			}
		}
		return data.Subset(ageSpan, yearSpan)
	}
}

func (c *Command) load(deaths, exposures, sex string) (*mortality.Data, error) {
	sexes := map[string]mortfile.Sex{"female": mortfile.Female, "male": mortfile.Male, "total": mortfile.Total}
	column, known := sexes[strings.ToLower(sex)]
	switch {
	case !known:
		return nil, fmt.Errorf("-sex is %q, must be male, female or total", sex)
	case deaths == "" && exposures != "":
		return nil, errors.New("-exposures needs -deaths")
	case deaths == "" && column != mortfile.Total:
		bySex, err := published.SyntheticItalyBySex(published.SyntheticOptions{})
		return bySex[column.String()], err
	case deaths == "":
		return published.SyntheticItaly(published.SyntheticOptions{})
	}
	d, err := os.Open(deaths)
	if err != nil {
		return nil, err
	}
	defer func() { _ = d.Close() }() // only read from
	opts := c.fileOptions()
	opts.Sex = column
	if exposures == "" {
		return mortfile.ReadData(d, nil, opts)
	}
	e, err := os.Open(exposures)
	if err != nil {
		return nil, err
	}
	defer func() { _ = e.Close() }()
	return mortfile.ReadData(d, e, opts)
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

// Describe names a population with its ages and years.
func Describe(data *mortality.Data) string {
	return strings.TrimPrefix(fmt.Sprintf("%s, ages %v, years %v", data.Name(), data.Ages(), data.Years()), ", ")
}
