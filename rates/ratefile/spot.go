package ratefile

import (
	"cmp"
	"iter"
	"regexp"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// This file looks for any word that a curve's values are not annual zero-coupon rates.

var (
	// notAnnual and notSpot match words for what is not an annual zero-coupon rate.
	notAnnual = regexp.MustCompile(`\b(continuous\w*|cont comp\w*|stetig\w*|semi ?annual\w*|bond equivalent|` +
		`(daily|monthly|quarterly|half yearly) compound\w*|compounded (daily|monthly|quarterly|half yearly)|` +
		`force of interest|(compounding|capitalisation|capitalizzazione) (daily|monthly|quarterly|continu\w*))\b`)
	notSpot = regexp.MustCompile(`\b(forwards?|fwds?|termin(zins|satz)\w*|swaps?|` +
		`par (rate|yield|curve|coupon|bond)s?)\b|^par\b|\bpar$`)
	// shortNotAnnual matches what means the same in a header or a cell, but not in prose.
	shortNotAnnual = regexp.MustCompile(`\b(cont|cts|continu[aeo]?)\b|\b(rate|zero|spot|yield) cc\b`)
	// A title may also name what spot rates were derived from, with the coupons of that.
	saysSpot   = regexp.MustCompile(`\b(zero|spot|discount)\b`)
	coupons    = regexp.MustCompile(`semi ?annual (coupon|swap|bond|par)`)
	saysAnnual = regexp.MustCompile(`\b(annual(ly)?|effective)\b`)
)

// label returns the words that head a curve's values.
func (r *reading) label() string {
	if !r.across {
		return phrase(r.heading(r.column))
	}
	var headings []string
	for _, column := range append(columnsWhere(r.header, hasTenor), r.key) {
		headings = append(headings, r.heading(column))
	}
	return phrase(strings.Join(headings, " "))
}

func (r *reading) titleWords() string {
	return strings.Join(tabular.Words(strings.Join(r.title, " ")), " ")
}

// checkSpot refuses a curve whose header or title says that it is of other rates.
func (r *reading) checkSpot() error {
	const expected = "expected annual zero-coupon rates; see rates.FitSmithWilson for swaps"
	label, title := r.label(), r.titleWords()
	if !r.factors && notSpot.MatchString(title) && !saysSpot.MatchString(title+" "+label) {
		return tabular.Bad("file", "has the title %.80q, %s", strings.Join(r.title, " "), expected)
	}
	_, hasAlpha := r.parameterRows()["alpha"]
	if notSpot.MatchString(label) || hasAlpha && strings.HasSuffix(label, " values") {
		return tabular.Bad(r.sheet.Where(r.header, r.column), "is %q, %s, and ReadSmithWilson for parameters",
			cmp.Or(r.header.Cell(r.column), r.header.Text()), expected)
	}
	return nil
}

func (r *reading) isLabelledAnnual() bool {
	label := r.label()
	return saysAnnual.MatchString(label) && !notAnnual.MatchString(label)
}

// checkAnnual looks for any word that the rates are not annual zero-coupon rates, other than in the
// column that gives their compounding.
func (r *reading) checkAnnual(quotes []quote, compounding int) error {
	const doubt = "has %s %.80q, so its rates may not be annual zero-coupon rates; set Options.Compounding"
	label := r.label()
	if compounding < 0 {
		if notAnnual.MatchString(coupons.ReplaceAllString(r.titleWords(), "")) {
			return tabular.Ambiguous("file", doubt, "the title", strings.Join(r.title, " "))
		}
		if notAnnual.MatchString(label) || shortNotAnnual.MatchString(label) {
			return tabular.Ambiguous(r.sheet.Where(r.header, r.column), doubt, "the header", label)
		}
	}
	mayDiffer := compounding < 0 && !r.isLabelledAnnual()
	saysOther := func(text string) bool {
		return mayDiffer && notAnnual.MatchString(coupons.ReplaceAllString(phrase(text), ""))
	}
	if saysOther(r.sheet.Name) {
		return tabular.Ambiguous("file", doubt, "the sheet", r.sheet.Name)
	}
	for _, note := range r.notes {
		if text := r.noteOnCurve(note); saysOther(text) {
			return tabular.Ambiguous(r.sheet.Where(*note, -1), doubt, "the note", text)
		}
	}
	mayNotBeSpot := !saysSpot.MatchString(label + " " + r.titleWords())
	for column, remark := range r.remarks(quotes) {
		words := phrase(remark)
		abbreviates := mayDiffer && shortNotAnnual.MatchString(words) && len(words) < 12
		if saysOther(remark) || abbreviates || mayNotBeSpot && notSpot.MatchString(words) {
			return tabular.Ambiguous(r.sheet.Where(r.header, column), doubt, "a column with", remark)
		}
	}
	return nil
}

// noteOnCurve returns the text of a note. Of one that has a cell for each curve, it returns this curve's.
func (r *reading) noteOnCurve(note *tabular.Row) string {
	if !r.across && note.Cell(r.column) != "" && len(note.Cells) == len(r.header.Cells) {
		return strings.TrimSpace(note.Cell(r.key) + " " + note.Cell(r.column))
	}
	return note.Text()
}

// remarks yields the words that stand beside some quotes, each with its column, and the headers of
// columns that answer yes. It passes over what a column repeats.
func (r *reading) remarks(quotes []quote) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		var last tabular.Row
		for _, q := range quotes {
			for column, cell := range q.row.Cells {
				if column == r.key || cell == last.Cell(column) || !isWords(cell) {
					continue
				}
				if yes.MatchString(cell) {
					cell = r.header.Cell(column)
				}
				if !yield(column, cell) {
					return
				}
			}
			last = *q.row
		}
	}
}

var yes = regexp.MustCompile(`(?i)^(y|yes|true|ja|oui)$`)
