package policyfile

import (
	"cmp"
	"math"
	"net/url"
	"strings"

	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/valuation"
)

// readRecord overwrites a record with the row, whose status has been read.
func (c *cells) readRecord(r *Record, status Status) {
	*r = Record{}
	r.Line, r.ID, r.Status = c.row.Line, c.name(c.columns[ID]), status
	r.Amount, r.Count = c.number(Amount), c.count()
	c.readSex(r)
	deferred := c.readProduct(r)
	c.readFrequencies(r)
	c.readAgeAndTime(r)
	c.readDeferral(r)
	c.readTerm(r)
	if deferred && c.text(Deferral)+c.text(VestingAge)+c.text(VestingDate)+c.text(FirstPaymentDate) == "" {
		c.keep(tabular.Bad(c.where(Kind), "has a deferred annuity, but no deferral, vesting age or vesting date"))
	}
	c.readBenefit(r)
	c.readPremium(r)
	c.readLoadings(r)
	c.readLabels(r)
}

func (c *cells) readSex(r *Record) {
	text := c.text(Sex)
	if text == "" && c.opts.Sexes == nil {
		return
	}
	var known bool
	if r.Sex, known = c.sexes.lookUp(text); known {
		return
	}
	r.Sex = c.name(c.columns[Sex])
	if c.opts.Sexes != nil && c.has(Sex) && tabular.SexName(strings.ToLower(text)) == "" {
		c.fail(Sex, "a usual word for a sex, or a code of Options.Sexes")
	}
	if len(c.sexes.seen) < 1000 && c.err == nil {
		c.sexes.seen[strings.Clone(text)] = r.Sex
	}
}

// readProduct sets the product, and reports whether its name says that it is deferred.
func (c *cells) readProduct(r *Record) (deferred bool) {
	const expected = "term, whole life, endowment, pure endowment or annuity; give your own codes in Options.Products"
	if r.Product = c.opts.Product; c.text(Kind) != "" || r.Product == 0 {
		p := word(c, Kind, c.products, expected)
		r.Product, r.Code, deferred = p.Product, p.code, p.deferred
	}
	if c.text(ProductCode) != "" {
		r.Code = c.name(c.columns[ProductCode])
	}
	return deferred
}

func (c *cells) readFrequencies(r *Record) {
	general, premiums := c.frequency(PerYear, c.frequencies, "monthly"), c.frequency(PremiumPerYear, c.frequencies, "monthly")
	if r.Single = general == single || premiums == single; general == single {
		general = 0
	}
	if premiums == single {
		premiums = 0
	}
	switch {
	case r.Product != Annuity:
		r.PerYear = cmp.Or(premiums, general)
	case c.has(PerYear) || !isNeutral(c.text(Premium)):
		r.PerYear, r.PremiumPerYear = general, premiums
	default: // the only frequency, in a row that has no premiums
		r.PerYear = premiums
	}
	if r.Product == Annuity && r.PerYear == 0 {
		r.PerYear = c.annuities.perYear
	}
	if c.text(Timing) != "" {
		r.Timing = word(c, Timing, c.timings, "due or arrears")
	}
	if r.Product != Annuity && r.Product != PureEndowment {
		r.ClaimsPerYear = cmp.Or(c.frequency(ClaimsPerYear, c.claims, "end of month"), c.opts.ClaimsPerYear)
	}
}

// yearly returns the total for a year of a field's amount, which is paid at some frequency.
func (c *cells) yearly(f Field, amount float64, stated period, perYear valuation.Frequency, option string) float64 {
	switch {
	case amount == 0 || stated.Quotation == ForTheYear:
		return amount
	case stated.perYear > 0:
		return amount * float64(stated.perYear)
	case stated.Quotation == ForEachInstalment && perYear > 0:
		return amount * float64(perYear)
	case stated.Quotation == ForEachInstalment:
		c.keep(tabular.Bad(c.where(f), "is for one instalment, but the row does not say how many there are in a year"))
	case perYear > valuation.Yearly:
		const problem = "may be for a year or for one instalment; set %s or Options.Columns, or say annual in the header"
		c.keep(tabular.Ambiguous(c.where(f), problem, option))
	}
	return amount
}

// readBenefit makes the amount that of the first year, and sets its guarantee and growth.
func (c *cells) readBenefit(r *Record) {
	if r.Product == Annuity {
		r.Amount = c.yearly(Amount, r.Amount, c.annuities, r.PerYear, "Options.Annuities")
		if text := c.text(Guarantee); text != "" && !isNeutral(text) {
			r.Guarantee = c.number(Guarantee)
		}
	} else if c.annuities.perYear > 0 {
		c.keep(tabular.Bad(c.where(Amount), "is for a part of a year, which only an annuity can be"))
	}
	if text := c.text(Growth); text == "" || isNeutral(text) {
		return
	}
	r.Growth = c.rate(Growth, c.growthUnit)
	rises := math.Floor(r.Elapsed - r.Deferral + instant)
	switch {
	case rises < 1 || c.escalating == FirstAmount:
	case c.escalating == CurrentAmount:
		r.Amount /= math.Pow(1+r.Growth, rises)
	default:
		const problem = "grows, and may be the amount of the first year or of this one; set Options.Escalating"
		c.keep(tabular.Ambiguous(c.where(Amount), problem))
	}
}

func (c *cells) readPremium(r *Record) {
	r.Premium, r.HasPremium = c.optional(Premium), c.text(Premium) != ""
	if c.singlePremiums || c.text(PremiumType) != "" && word(c, PremiumType, c.singles, "single or regular") {
		r.Single = true
	}
	c.readSinglePremium(r)
	end, isDerived := c.fromIssue(r, PremiumEndDate)
	years, given := c.settle(PremiumYears, end, isDerived)
	if r.PremiumYears = years; !given && c.text(PremiumYears) != "" {
		r.PremiumYears = valuation.ForLife
	}
	if isDerived && r.PremiumYears == 0 {
		r.Single = true
	}

	perYear := &r.PerYear
	if r.Product == Annuity {
		perYear = &r.PremiumPerYear
	}
	switch {
	case r.Single:
		if r.PremiumYears == 1 {
			r.PremiumYears = 0
		}
		if *perYear == valuation.Yearly {
			*perYear = 0
		}
		if !c.hasTimeInForce() { // it was paid at some time before now
			r.Premium = 0
		}
	case r.Product == Annuity && r.Deferral == 0 && r.PremiumYears == 0: // single by default
	case r.Status != PaidUp:
		if *perYear == 0 && r.Premium > 0 {
			*perYear = c.premiums.perYear
		}
		r.Premium = c.yearly(Premium, r.Premium, c.premiums, *perYear, "Options.Premiums")
	}
}

// hasTimeInForce reports whether a time in force of 0 means new business. It does not in a list
// by the age now alone.
func (l *layout) hasTimeInForce() bool { return l.has(Age) || l.has(Elapsed) || l.has(IssueDate) }

func (c *cells) readSinglePremium(r *Record) {
	text := c.text(SinglePremium)
	if text == "" {
		return
	}
	if yes, isFlag := flagWords[tabular.Key(text)]; isFlag && (len(text) == 1 || !tabular.LooksNumeric(text)) {
		r.Single = r.Single || yes
		return
	}
	switch amount := c.number(SinglePremium); {
	case amount == 0:
	case r.Premium > 0 && r.Premium != amount && (r.Elapsed <= instant || r.Single):
		c.keep(tabular.Bad(c.where(SinglePremium), "has a single premium beside another, and a policy takes only one"))
	case r.Premium == 0 || r.Premium == amount:
		r.Premium, r.HasPremium, r.Single = amount, true, true
	}
}

func (c *cells) readLoadings(r *Record) {
	if c.text(AcquisitionLoading) == "" && c.text(CollectionLoading) == "" && c.text(ManagementLoading) == "" {
		r.Loadings = c.opts.Loadings
		return
	}
	loading := func(f Field) float64 { return c.rate(f, tabular.Unit(c.heading(f)).Unit) }
	r.Loadings.Acquisition = loading(AcquisitionLoading)
	r.Loadings.Collection = loading(CollectionLoading)
	r.Loadings.Management = loading(ManagementLoading)
}

func (c *cells) readLabels(r *Record) {
	if text := c.text(EncodedLabels); text != "" {
		values, err := url.ParseQuery(text)
		if err != nil {
			c.fail(EncodedLabels, "labels such as smoker=yes&region=north")
		}
		for name := range values {
			r.Labels = r.Labels.With(name, values.Get(name))
		}
	}
	for i, column := range c.labels {
		r.Labels = r.Labels.With(c.opts.Labels[i], c.name(column))
	}
}
