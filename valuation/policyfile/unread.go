package policyfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// unreadRule refuses a row whose value is plainly changed by a column that is not read. No rule
// applies to a cell that is empty, zero or a no, so a column that changes nothing does no harm.
type unreadRule struct {
	// name says what the column seems to hold.
	name string
	// header matches the words of the column's header. A nil one matches any.
	header *regexp.Regexp
	// values, if set, are the cells that it applies to, by their keys.
	values []string
	// unlessRead lists fields that give the same information. If the file has one, the rule does not apply.
	unlessRead []Field
	// matters, if set, says whether the cell changes the value of a record. It gets the cell's number, or
	// 0 for a word. Such a rule does not apply to a list of sums or to a census.
	matters func(r *Record, number float64) bool
}

func anyPattern(parts ...string) *regexp.Regexp { return regexp.MustCompile(strings.Join(parts, "|")) }

func isAnnuity(r *Record, _ float64) bool { return r.Product == Annuity }

func hasPremiums(r *Record, _ float64) bool {
	return r.Status != PaidUp && !r.Single && (r.Premium > 0 || r.lacksPremium())
}

func hasInstalments(r *Record, number float64) bool {
	return isAnnuity(r, number) || hasPremiums(r, number)
}

func always(*Record, float64) bool { return true }

// unreadRules are tried in order.
var unreadRules = []unreadRule{
	{
		name: "a status",
		values: strings.Fields(`lapsed surrendered dead died deceased deathclaim matured notinforce outofforce
			storniert`),
		unlessRead: []Field{PolicyStatus},
	},
	{
		name:   "an end of the policy",
		header: anyPattern(`stat(us|e|o|ut)?\b`),
		values: strings.Fields(`lapse surrender death maturity expired terminated cancelled canceled inactive closed
			void`),
		unlessRead: []Field{PolicyStatus},
	},
	{
		name: "an exit",
		header: anyPattern(`^(is |has )?(lapsed|surrendered|dead|deceased|died|terminated|cancell?ed)( flag| ind\w*| on)?$`,
			`\b(lapse|exit|termination|death|surrender|cancellation|claim) (date|dt|flag|year)\b`,
			`\b(date|year) (of )?(lapse|exit|termination|death|surrender|cancellation)`, `^dod$`),
		unlessRead: []Field{PolicyStatus},
	},
	{
		name: "a number of policies",
		header: anyPattern(
			`\b(no|nr|num|number|count|cnt|n|qty|anzahl) (of )?(pols?|policies|contracts|lives|members|vertrage)\b`,
			`\b(pols?|policy|policies|contracts?|lives) (count|cnt|weight|if|in force)$`,
			`^(anzahl|quantity|qty|multiplicity)$`),
		unlessRead: []Field{Count},
	},
	{
		name:   "a single premium",
		header: anyPattern(`prem|pay|freq|mode|beitr`),
		values: strings.Fields("single singlepremium sp oneoff einmalbeitrag"),
		matters: func(r *Record, _ float64) bool {
			return r.Premium > 0 && !r.Single
		},
	},
	{
		name: "a term of the premiums",
		header: anyPattern(
			`prem\w* (\w+ )?(term|period|years|months|duration|ends?|cease|cessation|expiry|stop|until|paybl)\b`,
			`^pay\w* (term|period|years|duration)`, `(years|term|period) of prem`, `limited pay`, `last premium due`,
			`(beitrags|pramien)(zahlungs)?dauer`),
		unlessRead: []Field{PremiumYears, PremiumEndDate},
		matters:    hasPremiums,
	},
	{
		name:       "a premium",
		header:     anyPattern(`\bprem|beitrag|pramie|contribution|\b(ape|api)\b|^prime`),
		unlessRead: []Field{Premium},
		matters:    func(r *Record, number float64) bool { return r.lacksPremium() && !r.isPaidFor() && number > 0 },
	},
	{
		name:       "a frequency",
		values:     strings.Fields("monthly quarterly halfyearly semiannual semiannually monatlich"),
		header:     anyPattern(`freq|mode|period|pay|prem|install?ment|zahl|billing|interval`),
		unlessRead: []Field{PerYear, PremiumPerYear},
		matters:    hasInstalments,
	},
	{
		name:       "a number of instalments",
		values:     strings.Fields("2 4 12 m q"),
		header:     anyPattern(`freq|\bmode\b|install?ments|zahlweise|payments (a|per) (year|annum)`),
		unlessRead: []Field{PerYear, PremiumPerYear},
		matters:    hasInstalments,
	},
	{
		name:   "a policy that is paid up",
		header: anyPattern(`paid ?up|\bpup\b`),
		matters: func(r *Record, number float64) bool {
			isReducedSum := number > 200 && number != r.Amount
			return hasPremiums(r, number) || isReducedSum
		},
	},
	{
		name:    "a status of paid up",
		values:  strings.Fields("paidup reducedpaidup beitragsfrei"),
		matters: hasPremiums,
	},
	{
		name: "the start of an annuity",
		header: anyPattern(
			`retire|vesting|defer|first (annuity )?(payment|install?ment)|rentenbeginn|aufschub|\bnr[ad]\b`,
			`(annuity|pension|payment|benefit|payout|income)s? (start|commence|begin|from)`,
			`(start|commencement|pension) age`),
		unlessRead: []Field{Deferral, VestingAge, VestingDate, FirstPaymentDate},
		matters:    isAnnuity,
	},
	{
		name: "the end of an annuity",
		header: anyPattern(`maturity|expir|\b(end|cease|cessation|stop) (date|age|year)`,
			`ablauf|\bterm\b|last payment date`),
		unlessRead: []Field{Term, MaturityDate, MaturityAge},
		matters:    isAnnuity,
	},
	{
		name:       "an annuity in arrears",
		values:     strings.Fields("arrears inarrears nachschussig"),
		unlessRead: []Field{Timing},
		matters:    isAnnuity,
	},
	{
		name:       "a guarantee",
		header:     anyPattern(`guarant|\bgtee\b|\bcertain\b|garantie ?zeit`),
		unlessRead: []Field{Guarantee},
		matters:    isAnnuity,
	},
	{
		name:       "a growth of the amount",
		header:     anyPattern(`escal|\besc\b|index(ation|ed| link)|\bincreases?\b|\bcola\b|dynamik|revaluation (rate|pct)`),
		unlessRead: []Field{Growth},
		matters:    always,
	},
	{
		name:       "an amount that is not level",
		values:     strings.Fields("decreasing increasing reducing decreasingterm increasingterm"),
		unlessRead: []Field{Growth},
		matters:    always,
	},
	{
		name: "a second life",
		header: anyPattern(`\bjoint\b|\breversion\b|(second|2nd) life|\b(life|age|dob|sex) ?2\b`,
			`(spouse|partner|dependant|dependent|widow|survivor|reversionary)\w* (s )?`+
				`(pension|annuity|benefit|share|pct|percent|prop)`),
		matters: always,
	},
	{
		name:    "a policy on two lives",
		values:  strings.Fields("joint jointlife lastsurvivor firstdeath seconddeath"),
		matters: always,
	},
	{
		name:    "a bonus on the sum",
		header:  anyPattern(`^((accrued|declared|vested|attaching|reversionary|total) )*bonus(es)?( amount)?$`),
		matters: func(_ *Record, number float64) bool { return number > 0 },
	},
	{
		name:   "another sum at maturity or on death",
		header: anyPattern(`^(maturity|survival|death) (benefit|amount|sum)( assured| insured| amount)?$`),
		matters: func(r *Record, number float64) bool {
			return number > 0 && number != r.Amount
		},
	},
}

// watchedColumn is a column that is not read, with the rules that may apply to it.
type watchedColumn struct {
	column int
	rules  []*unreadRule
	// harmless holds cells to which no rule can apply in any row.
	harmless map[string]bool
}

// watchedColumns returns the columns that are not read and could matter.
func (l *layout) watchedColumns() (all []watchedColumn) {
	for _, column := range l.unreadColumns() {
		if slices.Contains(l.columns[:], column) {
			continue
		}
		w := watchedColumn{column: column, harmless: map[string]bool{}}
		words := wordsOf(l.header.Cells[column])
		for i := range unreadRules {
			rule := &unreadRules[i]
			settled := slices.ContainsFunc(rule.unlessRead, func(f Field) bool { return l.has(f) || l.isStated(f) })
			fitsPurpose := rule.matters == nil || l.purpose == forPolicies
			if settled || !fitsPurpose {
				continue
			}
			if rule.header == nil || rule.header.MatchString(words) {
				w.rules = append(w.rules, rule)
			}
		}
		if len(w.rules) > 0 && (w.matchedByHeader() || l.holdsWords(column)) {
			all = append(all, w)
		}
	}
	return all
}

// matchedByHeader reports whether the column's header, and not only its cells, may make a rule apply.
func (w *watchedColumn) matchedByHeader() bool {
	return slices.ContainsFunc(w.rules, func(rule *unreadRule) bool { return rule.header != nil })
}

// holdsWords reports whether the first rows of a column repeat a few words, as a status does,
// and not names or numbers.
func (l *layout) holdsWords(column int) bool {
	const maxDistinct = 40
	seen := map[string]bool{}
	for _, row := range l.sampleRows() {
		seen[row.Cell(column)] = true
	}
	return len(seen) <= maxDistinct
}

// checkUnread applies the rules to the columns of a row that are not read.
func (c *rowReader) checkUnread(r *Record) {
	for i := range c.watched {
		w := &c.watched[i]
		text := c.row.Cell(w.column)
		if c.err != nil || w.harmless[text] {
			continue
		}
		rule, possible := w.refusingRule(c, r, text)
		if !possible && len(w.harmless) < maxCachedCells {
			w.harmless[strings.Clone(text)] = true
		}
		if rule == nil {
			continue
		}
		header := c.header.Cells[w.column]
		remedy := "name it in Options.Ignore if it changes nothing"
		if c.needsValuationDate(header) {
			remedy = "set Options.ValuationDate to read it, or " + remedy
		} else if len(rule.unlessRead) > 0 {
			remedy = "name it in Options.Columns as the " + rule.unlessRead[0].String() + ", or in Options.Ignore"
		}
		const problem = "has %.40q under %q, which is not read but looks like %s; %s"
		c.err = tabular.Ambiguous(c.sheet.Where(c.row, w.column), problem, text, header, rule.name, remedy)
	}
}

// refusingRule returns the first rule that refuses a cell, or nil, and whether any could in another row.
func (w *watchedColumn) refusingRule(c *rowReader, r *Record, text string) (_ *unreadRule, possible bool) {
	key := tabular.Key(text)
	neutral := isNeutral(text)
	for _, rule := range w.rules {
		if rule.values == nil && neutral || rule.values != nil && !slices.Contains(rule.values, key) {
			continue
		}
		possible = true
		number, _ := c.sheet.Number(c.row, w.column, "") // 0 for a word
		if rule.matters == nil || rule.matters(r, number*max(c.scales[Amount], 1)) {
			return rule, true
		}
	}
	return nil, possible
}
