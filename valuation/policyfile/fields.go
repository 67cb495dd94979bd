package policyfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// Field is something about a policy that a column can give. Its String method returns its
// usual header, and docs/files.md lists others.
type Field int

// The fields.
const (
	ID Field = iota
	// Kind is the column of the Product.
	Kind
	Sex
	// Age is at issue, and AttainedAge now. A file needs one of them, or a BirthDate.
	Age
	AttainedAge
	Term
	Deferral
	Elapsed
	Amount
	Premium
	PremiumYears
	// PerYear is the frequency of an annuity's payments, or else of the premiums.
	PerYear
	Timing
	Count

	// PolicyStatus is the column of the Status.
	PolicyStatus
	// Currency must be the same in every row.
	Currency

	// Except in a census, the dates are read only with Options.ValuationDate.

	BirthDate
	IssueDate
	MaturityDate
	// VestingDate is the end of an annuity's deferral, and FirstPaymentDate the day of its first
	// instalment, which is a period later if it is paid in arrears.
	VestingDate
	FirstPaymentDate
	// PremiumEndDate is the day from which no premium is due.
	PremiumEndDate
	// A policy with an ExitDate, a DeathDate or a LapseDate is not valued from that day on. In a
	// census that day is its last at risk.
	ExitDate
	DeathDate
	LapseDate

	// MaturityAge and VestingAge give the term and an annuity's deferral as ages.
	MaturityAge
	VestingAge
	// PremiumPerYear is the frequency of the premiums, also for an annuity.
	PremiumPerYear
	// PremiumType says "single" or "regular".
	PremiumType
	// SinglePremium holds a single premium, or says yes if the Premium is one.
	SinglePremium
	Guarantee
	Growth
	ClaimsPerYear

	// The rest are columns that [Write] writes.

	ProductCode
	AcquisitionLoading
	CollectionLoading
	ManagementLoading
	// EncodedLabels holds all labels, as a URL's query does.
	EncodedLabels
	fieldCount
)

func (f Field) isDate() bool { return f >= BirthDate && f <= LapseDate }

func (f Field) isExit() bool { return f >= ExitDate && f <= LapseDate }

// isBasic reports whether a field is one of those that a simple list has, from ID to Count.
func (f Field) isBasic() bool { return f <= Count }

// isTime reports whether a field is in years, or in months if its header says so.
func (f Field) isTime() bool {
	switch f {
	case Age, AttainedAge, Term, Deferral, Elapsed, PremiumYears, MaturityAge, VestingAge, Guarantee:
		return true
	}
	return false
}

func (f Field) isMoney() bool { return f == Amount || f == Premium || f == SinglePremium }

// isNumber reports whether a field's cells can show the file's decimal mark.
func (f Field) isNumber() bool { return f >= Age && f <= Count || f.isTime() || f.isMoney() }

// headers lists each field's headers, separated by commas. The first is the usual one. Those
// after a semicolon count only in a file that has none of those before it.
var headers = [fieldCount]string{
	ID: "id, policy, policy id, policy no, policy number, point id, contract id, ref, reference;" +
		"policy ref, policy reference, policy nr, pol no, pol number, pol id, contract no, contract number",
	Kind:        "product, contract, type, product type, contract type, policy type, kind; product code, plan code",
	Sex:         "sex, gender; sex code, gender code",
	Age:         "issue age, age at entry, entry age, age at issue, age",
	AttainedAge: "attained age, current age, age now",
	Term:        "term, policy term, contract term; pol term, benefit term, cover term",
	Deferral:    "deferral, deferment, deferred, deferral period, deferred period; deferment period",
	Elapsed: "elapsed, in force, duration in force, time in force, policy duration, duration, years in force," +
		"months in force, years elapsed, months elapsed; years since issue, months since issue, duration if",
	Amount: "amount, sum insured, sum assured, sums insured, sums assured, insured sum, sum, sums, face amount," +
		"face value, face, benefit, benefit amount, annuity, annual amount, annuity amount, capital," +
		"versicherungssumme, capitale; annual annuity, yearly annuity, annual pension, pension, pension amount," +
		"annual benefit, monthly annuity, monthly pension, monthly benefit, annuity instalment," +
		"annuity per instalment, annuity per payment, current annuity, initial annuity, current sum assured," +
		"current sum insured",
	Premium: "premium, annual premium, yearly premium, gross premium; annualised premium, annualized premium," +
		"annual prem, annual gross premium, gross annual premium, premium pa, premium amount, office premium," +
		"monthly premium, quarterly premium, modal premium, instalment premium, installment premium," +
		"premium instalment, premium per instalment, premium per installment, premium per payment",
	PremiumYears: "premium years, premium term, payment term, premium period; premium paying term," +
		"premium payment term, premium paying period, premium payment period, prem term, ppt",
	PerYear: "per year, frequency, payments per year, payment frequency, payment mode; mode, freq," +
		"annuity frequency, pension frequency, benefit frequency",
	Timing: "timing, payment timing",
	Count: "count, policy count, policies, number of policies, no of policies, nr of policies, num policies, lives," +
		"number of lives, no of lives; no of pols, num pols, pols, pols if, init pols if, number of contracts," +
		"no of contracts, n policies",
	PolicyStatus: "status, policy status, contract status, status code, policy state, pol status;" +
		"active, is active, is in force, in force flag, in force indicator",
	Currency:  "currency, ccy, currency code, policy currency, wahrung",
	BirthDate: "date of birth, birth date, dob, birth dt, born, birthday, geburtsdatum",
	IssueDate: "issue date, date of issue, issue dt, date issued, issued; start date, commencement date," +
		"date of commencement, inception date, entry date, date of entry, effective date, policy start date",
	MaturityDate:     "maturity date, date of maturity, maturity dt, expiry date, expiration date, date of expiry",
	VestingDate:      "vesting date, retirement date, annuity start date, pension start date",
	FirstPaymentDate: "first payment date, date of first payment, first payment, first annuity payment date",
	PremiumEndDate:   "premium end date, premium cessation date, premium cease date, premium expiry date",
	ExitDate:         "exit date, date of exit, termination date, date of termination, exit dt",
	DeathDate:        "date of death, death date, dod",
	LapseDate:        "lapse date, date of lapse; surrender date, date of surrender",
	MaturityAge:      "maturity age, expiry age, age at maturity, age at expiry",
	VestingAge:       "vesting age, retirement age, pension age, annuity start age; normal retirement age, nra",
	PremiumPerYear:   "premiums per year, premium frequency, premium mode, prem freq, premium freq",
	PremiumType:      "premium type, premium payment type",
	SinglePremium:    "single premium, single prem, single premium flag, is single premium",
	Guarantee: "guarantee period, guaranteed period, guarantee term, guaranteed term, guarantee years," +
		"guaranteed years, guarantee months, period certain, certain period; guarantee",
	Growth: "growth from first year, escalation, escalation rate, indexation, indexation rate; growth, growth rate," +
		"annual increase",
	ClaimsPerYear:      "claims paid, claim timing, claims per year, claim payment timing, death benefit timing",
	ProductCode:        "own product code",
	AcquisitionLoading: "acquisition loading",
	CollectionLoading:  "collection loading",
	ManagementLoading:  "management loading",
	EncodedLabels:      "encoded labels",
}

// String returns the field's usual header.
func (f Field) String() string {
	if f < 0 || f >= fieldCount {
		return fmt.Sprintf("Field(%d)", int(f))
	}
	if end := strings.IndexAny(headers[f], ",;"); end >= 0 {
		return headers[f][:end]
	}
	return headers[f]
}

// headerMeaning is the field that a header names.
type headerMeaning struct {
	field Field
	// secondary says that the header gives way to a more usual one.
	secondary bool
}

// headerMeanings gives the meaning of each header by its key.
var headerMeanings = func() map[string]headerMeaning {
	byKey := map[string]headerMeaning{}
	for field, list := range headers {
		for rank, part := range strings.Split(list, ";") {
			for header := range strings.SplitSeq(part, ",") {
				byKey[tabular.Key(header)] = headerMeaning{Field(field), rank > 0}
			}
		}
	}
	return byKey
}()

// unitWords may follow a field's name in a header, as in "term in months".
var unitWords = strings.Fields(`year years yr yrs y month months monthly mth mths m eur usd gbp chf in 000 000s
	thousand thousands million millions k keur kusd kgbp kchf teur tsd mio pct percent
	dd mm yy yyyy yyyymmdd ddmmyyyy mmddyyyy`)

// meaningOf returns what a header names, with or without a unit after it.
func meaningOf(header string) (headerMeaning, bool) {
	all := tabular.HeaderWords(header)
	for words := all; len(words) > 0 && len(words) < 8; words = words[:len(words)-1] {
		if m, known := headerMeanings[strings.Join(words, "")]; known {
			takesUnit := m.field.isNumber() || m.field.isDate() || m.field == Growth // "policy year" is no ID
			return m, takesUnit || len(words) == len(all)
		}
		if !slices.Contains(unitWords, words[len(words)-1]) {
			break
		}
	}
	return headerMeaning{}, false
}

// namesField reports whether a header names a field.
func namesField(header string, f Field) bool {
	m, known := meaningOf(header)
	return known && m.field == f
}

// inMonths reports whether a header says months, or a month's amounts.
func inMonths(header string) bool {
	monthly := []string{"monthly", "monatlich", "monatsbeitrag", "mensuel", "mensuelle", "mensile"}
	return slices.ContainsFunc(tabular.HeaderWords(header), func(word string) bool {
		return tabular.Periods[word] == "m" || slices.Contains(monthly, word)
	})
}

// wordsOf returns a header's words in lower case, with a space between them.
func wordsOf(header string) string { return strings.Join(tabular.HeaderWords(header), " ") }
