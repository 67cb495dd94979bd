package cli

import (
	"strings"

	"github.com/halley/halley"
	"github.com/halley/halley/valuation/policyfile"
)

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
	codesFlag(c, &opts.Statuses, "statuses", "your own `codes` of statuses, as IF=in-force,L=lapsed",
		constantsByName(policyfile.InForce, policyfile.NotIssued))
}

// CensusFlags defines the ListFlags, and the flags that map a list's columns and sexes.
func (c *Command) CensusFlags(opts *policyfile.Options) {
	c.ListFlags(opts)
	fields := constantsByName(policyfile.ID, policyfile.EncodedLabels)
	const columnUsage = "`columns` with unusual headers, as amount=Kapital,date-of-birth=Geboren"
	pairsFlag(c, "column", columnUsage, func(name, header string) error {
		field, err := lookUp(fields, name)
		if err != nil {
			return err
		}
		if opts.Columns == nil {
			opts.Columns = map[policyfile.Field]string{}
		}
		opts.Columns[field] = header
		return nil
	})
	codesFlag(c, &opts.Sexes, "sexes", "your own `codes` of sexes, as 1=male,2=female",
		map[string]string{"male": "male", "female": "female"})
}

// PolicyFlags defines the CensusFlags, and the flags that say how a list writes its contracts.
func (c *Command) PolicyFlags(opts *policyfile.Options) {
	c.CensusFlags(opts)
	products := constantsByName(policyfile.TermInsurance, policyfile.Annuity)
	codesFlag(c, &opts.Products, "products", "your own `codes` of products, as WL=whole-life,T20=term", products)
	Choice(c, &opts.Product, "product", "the `product` of a list that names none, such as term", products)
	c.BoolVar(&opts.PaidUp, "paid-up", false, "rows without a premium have none due")
	quotations := map[string]policyfile.Quotation{
		"year": policyfile.ForTheYear, "instalment": policyfile.ForEachInstalment,
	}
	Choice(c, &opts.Premiums, "premiums", "`year` or instalment: what a premium is stated for", quotations)
	Choice(c, &opts.Annuities, "annuities", "`year` or instalment: what an annuity is stated for", quotations)
	Choice(c, &opts.Escalating, "escalating", "`first` or current: the year whose amount a growing benefit states",
		map[string]policyfile.Escalating{"first": policyfile.FirstAmount, "current": policyfile.CurrentAmount})
}

// policyRemedies turns the remedies of package policyfile into those flags.
var policyRemedies = strings.NewReplacer(
	"Options.ValuationDate", "-date",
	"Options.Ignore", "-ignore",
	"Options.Pick", "-sheet",
	"Options.DateOrder", "-date-order",
	"Options.LatestYear", "-latest-year",
	"Options.Statuses", "-statuses",
	"Options.Products", "-products",
	"Options.Product", "-product",
	"Options.Sexes", "-sexes",
	"Options.Pricing or Options.PaidUp", "-paid-up",
	"Options.Premiums", "-premiums",
	"Options.Annuities", "-annuities",
	"Options.Escalating", "-escalating",
	"Options.InForceOnly", "-in-force-only",
	", Options.Labels or", " or",
)

// InList words an error of a list of policies for the command line.
func InList(err error) error {
	if err == nil {
		return nil
	}
	return rewordedError{policyRemedies.Replace(err.Error()), err}
}

type rewordedError struct {
	text  string
	cause error
}

func (r rewordedError) Error() string { return r.text }
func (r rewordedError) Unwrap() error { return r.cause }
