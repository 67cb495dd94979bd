package cli

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/halley/halley"
	"github.com/halley/halley/valuation/policyfile"
)

// Date defines a flag that takes a day.
func (c *Command) Date(into *time.Time, name, usage string) {
	c.Func(name, usage+", as 2022-12-31", func(text string) (err error) {
		if *into, err = time.Parse(time.DateOnly, text); err != nil {
			return errors.New("must be a day written as 2022-12-31")
		}
		return nil
	})
}

// ListFlags defines the flags that any list of policies may need.
func (c *Command) ListFlags(opts *policyfile.Options) {
	opts.Report = &c.Report
	c.Func("ignore", "`columns` of the policies that are not to be read, with commas between", func(text string) error {
		opts.Ignore = append(opts.Ignore, strings.Split(text, ",")...)
		return nil
	})
	c.IntVar(&opts.HeaderLine, "policy-header", 0, "`line` of the policies' header")
	c.StringVar(&opts.Pick, "sheet", "", "`name` of the sheet of policies, if a workbook has several")
	Choice(c, &opts.DateOrder, "date-order", "`day-first` or month-first, for the policies' dates",
		map[string]halley.DateOrder{"day-first": halley.DayFirst, "month-first": halley.MonthFirst})
	c.IntVar(&opts.LatestYear, "latest-year", 0, "the last `year` that two digits can stand for")
	statuses := named(policyfile.InForce, policyfile.NotIssued)
	pairs(c, "statuses", "your own `codes` of statuses, as IF=in-force,L=lapsed", func(code, status string) (err error) {
		opts.Statuses, err = with(opts.Statuses, code, statuses, status)
		return err
	})
}

// CensusFlags defines those, and the flags that map a list's columns and sexes.
func (c *Command) CensusFlags(opts *policyfile.Options) {
	c.ListFlags(opts)
	fields := named(policyfile.ID, policyfile.EncodedLabels)
	pairs(c, "column", "`columns` with unusual headers, as amount=Kapital,date-of-birth=Geboren", func(field, header string) error {
		found, err := with(map[string]policyfile.Field{}, field, fields, field)
		if opts.Columns == nil {
			opts.Columns = map[policyfile.Field]string{}
		}
		opts.Columns[found[field]] = header
		return err
	})
	pairs(c, "sexes", "your own `codes` of sexes, as 1=male,2=female", func(code, sex string) (err error) {
		opts.Sexes, err = with(opts.Sexes, code, map[string]string{"male": "male", "female": "female"}, sex)
		return err
	})
}

// PolicyFlags defines those, and the flags that say how a list writes its contracts.
func (c *Command) PolicyFlags(opts *policyfile.Options) {
	c.CensusFlags(opts)
	products := named(policyfile.TermInsurance, policyfile.Annuity)
	pairs(c, "products", "your own `codes` of products, as WL=whole-life,T20=term", func(code, product string) (err error) {
		opts.Products, err = with(opts.Products, code, products, product)
		return err
	})
	Choice(c, &opts.Product, "product", "the `product` of a list that names none, such as term", products)
	c.BoolVar(&opts.PaidUp, "paid-up", false, "rows without a premium have none due")
	quotations := map[string]policyfile.Quotation{"year": policyfile.ForTheYear, "instalment": policyfile.ForEachInstalment}
	Choice(c, &opts.Premiums, "premiums", "`year` or instalment: what a premium is stated for", quotations)
	Choice(c, &opts.Annuities, "annuities", "`year` or instalment: what an annuity is stated for", quotations)
	Choice(c, &opts.Escalating, "escalating", "`first` or current: the year whose amount a growing benefit states",
		map[string]policyfile.Escalating{"first": policyfile.FirstAmount, "current": policyfile.CurrentAmount})
}

// policyRemedies turns the remedies of package policyfile into those flags.
var policyRemedies = strings.NewReplacer(
	"Options.ValuationDate", "-date", "Options.Ignore", "-ignore", "Options.Pick", "-sheet", "Options.DateOrder", "-date-order",
	"Options.LatestYear", "-latest-year", "Options.Statuses", "-statuses", "Options.Products", "-products",
	"Options.Product", "-product", "Options.Sexes", "-sexes", "Options.Pricing or Options.PaidUp", "-paid-up",
	"Options.Premiums", "-premiums", "Options.Annuities", "-annuities", "Options.Escalating", "-escalating",
	"Options.InForceOnly", "-in-force-only", ", Options.Labels or", " or",
)

// InList words an error of a list of policies for the command line.
func InList(err error) error {
	if err == nil {
		return nil
	}
	return reworded{policyRemedies.Replace(err.Error()), err}
}

type reworded struct {
	text  string
	cause error
}

func (r reworded) Error() string { return r.text }
func (r reworded) Unwrap() error { return r.cause }

// named returns a range of constants by their names, with hyphens for spaces.
func named[T interface {
	~int
	fmt.Stringer
}](first, last T) map[string]T {
	byName := map[string]T{}
	for value := first; value <= last; value++ {
		byName[strings.ReplaceAll(value.String(), " ", "-")] = value
	}
	return byName
}

// with returns a map, which may be nil, with a code set to the value of a word.
func with[T any](codes map[string]T, code string, words map[string]T, word string) (map[string]T, error) {
	value, known := words[strings.NewReplacer(" ", "-", "_", "-").Replace(strings.ToLower(word))]
	if !known {
		return codes, fmt.Errorf("%q is not one of %s", word, strings.Join(slices.Sorted(maps.Keys(words)), ", "))
	}
	if codes == nil {
		codes = map[string]T{}
	}
	codes[code] = value
	return codes, nil
}

// pairs defines a flag that takes a list such as a=b,c=d.
func pairs(c *Command, name, usage string, take func(left, right string) error) {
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
