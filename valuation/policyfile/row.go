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
func (c *rowReader) readRecord(r *Record, status Status) {
	*r = Record{}
	r.Line = c.row.Line
	r.ID = c.ownedText(c.columns[ID])
	r.Status = status
	r.Amount = c.number(Amount)
	r.Count = c.count()
	c.readSex(r)
	deferred := c.readProduct(r)
	c.readFrequencies(r)
	c.readAgeAndTime(r)
	c.readDeferral(r)
	c.readTerm(r)
	if deferred && !c.givesDeferral() {
		c.keepError(tabular.Bad(c.where(Kind), "has a deferred annuity, but no deferral, vesting age or vesting date"))
	}
	c.readBenefit(r)
	c.readPremium(r)
	c.readLoadings(r)
	c.readLabels(r)
}

func (c *rowReader) givesDeferral() bool {
	return c.text(Deferral) != "" || c.text(VestingAge) != "" ||
		c.text(VestingDate) != "" || c.text(FirstPaymentDate) != ""
}

func (c *rowReader) readSex(r *Record) {
	text := c.text(Sex)
	if text == "" && c.opts.Sexes == nil {
		return
	}
	if sex, known := c.sexes.lookUp(text); known {
		r.Sex = sex
		return
	}
	r.Sex = c.ownedText(c.columns[Sex])
	if c.opts.Sexes != nil && c.has(Sex) && tabular.SexName(strings.ToLower(text)) == "" {
		c.reject(Sex, "a usual word for a sex, or a code of Options.Sexes")
	}
	if len(c.sexes.seen) < maxCachedCells && c.err == nil {
		c.sexes.seen[strings.Clone(text)] = r.Sex
	}
}

// readProduct sets the product, and reports whether its name says that it is deferred.
func (c *rowReader) readProduct(r *Record) (deferred bool) {
	const expected = "term, whole life, endowment, pure endowment or annuity; give your own codes in Options.Products"
	r.Product = c.opts.Product
	if c.text(Kind) != "" || r.Product == 0 {
		p := lookUpWord(c, Kind, c.products, expected)
		r.Product, r.Code = p.Product, p.code
		deferred = p.deferred
	}
	if c.text(ProductCode) != "" {
		r.Code = c.ownedText(c.columns[ProductCode])
	}
	return deferred
}

// readFrequencies sets how often premiums, an annuity and claims are paid, and the annuity's timing.
func (c *rowReader) readFrequencies(r *Record) {
	general := c.frequency(PerYear, c.frequencies, "monthly")
	premiums := c.frequency(PremiumPerYear, c.frequencies, "monthly")
	r.Single = general == paidOnce || premiums == paidOnce
	if general == paidOnce {
		general = 0
	}
	if premiums == paidOnce {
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
		r.PerYear = c.annuityPeriod.perYear
	}
	if c.text(Timing) != "" {
		r.Timing = lookUpWord(c, Timing, c.timings, "due or arrears")
	}
	if r.Product != Annuity && r.Product != PureEndowment {
		r.ClaimsPerYear = cmp.Or(c.frequency(ClaimsPerYear, c.claims, "end of month"), c.opts.ClaimsPerYear)
	}
}

// annualAmount returns the total for a year of an Amount or a Premium that is paid at some frequency.
func (c *rowReader) annualAmount(f Field, amount float64, perYear valuation.Frequency) float64 {
	stated, option := c.annuityPeriod, "Options.Annuities"
	if f == Premium {
		stated, option = c.premiumPeriod, "Options.Premiums"
	}
	switch {
	case amount == 0 || stated.Quotation == ForTheYear:
		return amount
	case stated.perYear > 0:
		return amount * float64(stated.perYear)
	case stated.Quotation == ForEachInstalment && perYear > 0:
		return amount * float64(perYear)
	case stated.Quotation == ForEachInstalment:
		const problem = "is for one instalment, but the row does not say how many there are in a year"
		c.keepError(tabular.Bad(c.where(f), problem))
	case perYear > valuation.Yearly:
		const problem = "may be for a year or for one instalment; set %s or Options.Columns, or say annual in the header"
		c.keepError(tabular.Ambiguous(c.where(f), problem, option))
	}
	return amount
}

// readBenefit makes the amount that of the first year, and sets its guarantee and growth.
func (c *rowReader) readBenefit(r *Record) {
	if r.Product == Annuity {
		r.Amount = c.annualAmount(Amount, r.Amount, r.PerYear)
		if text := c.text(Guarantee); text != "" && !isNeutral(text) {
			r.Guarantee = c.number(Guarantee)
		}
	} else if c.annuityPeriod.perYear > 0 {
		c.keepError(tabular.Bad(c.where(Amount), "is for a part of a year, which only an annuity can be"))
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
		c.keepError(tabular.Ambiguous(c.where(Amount), problem))
	}
}

func (c *rowReader) readPremium(r *Record) {
	r.Premium = c.numberOrZero(Premium)
	r.HasPremium = c.text(Premium) != ""
	if c.singlePremiums || c.text(PremiumType) != "" && lookUpWord(c, PremiumType, c.premiumTypes, "single or regular") {
		r.Single = true
	}
	c.readSinglePremium(r)
	c.readPremiumYears(r)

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
			*perYear = c.premiumPeriod.perYear
		}
		r.Premium = c.annualAmount(Premium, r.Premium, *perYear)
	}
}

// readPremiumYears sets how long premiums are paid. Premiums that end at issue are a single one.
func (c *rowReader) readPremiumYears(r *Record) {
	end, isDerived := c.yearsFromIssue(r, PremiumEndDate)
	years, given := c.reconcile(PremiumYears, end, isDerived)
	r.PremiumYears = years
	if !given && c.text(PremiumYears) != "" {
		r.PremiumYears = valuation.ForLife
	}
	if isDerived && r.PremiumYears == 0 {
		r.Single = true
	}
}

// hasTimeInForce reports whether a time in force of 0 means new business. It does not in a list
// that gives only the attained age.
func (l *layout) hasTimeInForce() bool { return l.has(Age) || l.has(Elapsed) || l.has(IssueDate) }

// readSinglePremium reads a column that holds either a single premium, or a yes or no for the row's premium.
func (c *rowReader) readSinglePremium(r *Record) {
	text := c.text(SinglePremium)
	if text == "" {
		return
	}
	yes, isFlag := flagWords[tabular.Key(text)]
	if isFlag && (len(text) == 1 || !tabular.LooksNumeric(text)) {
		r.Single = r.Single || yes
		return
	}
	amount := c.number(SinglePremium)
	if amount == 0 {
		return
	}
	hasOtherPremium := r.Premium > 0 && r.Premium != amount
	switch {
	case hasOtherPremium && (r.Elapsed <= instant || r.Single):
		c.keepError(tabular.Bad(c.where(SinglePremium), "has a single premium beside another, and a policy takes only one"))
	case r.Premium == 0 || r.Premium == amount:
		r.Premium = amount
		r.HasPremium = true
		r.Single = true
	}
}

func (c *rowReader) readLoadings(r *Record) {
	if c.text(AcquisitionLoading) == "" && c.text(CollectionLoading) == "" && c.text(ManagementLoading) == "" {
		r.Loadings = c.opts.Loadings
		return
	}
	loading := func(f Field) float64 { return c.rate(f, tabular.HeaderUnit(c.heading(f)).Unit) }
	r.Loadings.Acquisition = loading(AcquisitionLoading)
	r.Loadings.Collection = loading(CollectionLoading)
	r.Loadings.Management = loading(ManagementLoading)
}

func (c *rowReader) readLabels(r *Record) {
	if text := c.text(EncodedLabels); text != "" {
		values, err := url.ParseQuery(text)
		if err != nil {
			c.reject(EncodedLabels, "labels such as smoker=yes&region=north")
		}
		for name := range values {
			r.Labels = r.Labels.With(name, values.Get(name))
		}
	}
	for i, column := range c.labelColumns {
		r.Labels = r.Labels.With(c.opts.Labels[i], c.ownedText(column))
	}
}
