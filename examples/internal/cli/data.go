package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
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
		data, err := c.loadData(*deaths, *exposures, cmp.Or(sex, *chosen))
		if err != nil {
			return nil, err
		}
		ageSpan, found := groupsStartingIn(data, usual)
		if c.Given("ages") || !found {
			if ageSpan, err = parseSpan("-ages", *ages); err != nil {
				return nil, err
			}
		}
		yearSpan := data.Years()
		if c.Given("years") {
			if yearSpan, err = parseSpan("-years", *years); err != nil {
				return nil, err
			}
		}
		return data.Subset(ageSpan, yearSpan)
	}
}

// groupsStartingIn returns the ages of the data's groups that start within a span.
func groupsStartingIn(data *mortality.Data, span mortality.Span) (ages mortality.Span, found bool) {
	for _, group := range data.Groups() {
		if !span.Contains(group.First) {
			continue
		}
		if !found {
			ages.First = group.First
			found = true
		}
		ages.Last = group.Last
	}
	return ages, found
}

// loadData reads one sex from the files, or makes a synthetic population if none is named.
func (c *Command) loadData(deaths, exposures, sex string) (*mortality.Data, error) {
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
	deathsFile, err := os.Open(deaths)
	if err != nil {
		return nil, err
	}
	defer func() { _ = deathsFile.Close() }() // only read from
	opts := c.fileOptions()
	opts.Sex = column
	if exposures == "" {
		return mortfile.ReadData(deathsFile, nil, opts)
	}
	exposuresFile, err := os.Open(exposures)
	if err != nil {
		return nil, err
	}
	defer func() { _ = exposuresFile.Close() }()
	return mortfile.ReadData(deathsFile, exposuresFile, opts)
}

// Describe names a population with its ages and years.
func Describe(data *mortality.Data) string {
	return strings.TrimPrefix(fmt.Sprintf("%s, ages %v, years %v", data.Name(), data.Ages(), data.Years()), ", ")
}
