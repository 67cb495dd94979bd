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
	// saysSpot and coupons allow for a title that also names the swaps or bonds behind its spot rates.
	saysSpot        = regexp.MustCompile(`\b(zero|spot|discount)\b`)
	couponFrequency = regexp.MustCompile(`semi ?annual (coupon|swap|bond|par)`)
	saysAnnual      = regexp.MustCompile(`\b(annual(ly)?|effective)\b`)
)

// headerWords returns the words that head a curve's values.
func (r *seriesReader) headerWords() string {
	if !r.across {
		return wordsOf(r.heading(r.column))
	}
	var headings []string
	for _, column := range append(columnsWhere(r.header, hasTenor), r.keyColumn) {
		headings = append(headings, r.heading(column))
	}
	return wordsOf(strings.Join(headings, " "))
}

func (r *seriesReader) titleWords() string {
	return strings.Join(tabular.Words(strings.Join(r.title, " ")), " ")
}

// checkSpot refuses a curve whose header or title says that it is of other rates.
func (r *seriesReader) checkSpot() error {
	const expected = "expected annual zero-coupon rates; see rates.FitSmithWilson for swaps"
	label, title := r.headerWords(), r.titleWords()
	if !r.isDiscountFactors && notSpot.MatchString(title) && !saysSpot.MatchString(title+" "+label) {
		return tabular.Bad("file", "has the title %.80q, %s", strings.Join(r.title, " "), expected)
	}
	_, hasAlpha := r.parameterRows()["alpha"]
	isCalibrationVector := hasAlpha && strings.HasSuffix(label, " values")
	if notSpot.MatchString(label) || isCalibrationVector {
		return tabular.Bad(r.sheet.Where(r.header, r.column), "is %q, %s, and ReadSmithWilson for parameters",
			cmp.Or(r.header.Cell(r.column), r.header.Text()), expected)
	}
	return nil
}

func (r *seriesReader) isLabelledAnnual() bool {
	label := r.headerWords()
	return saysAnnual.MatchString(label) && !notAnnual.MatchString(label)
}

// mayNotBeAnnual is the error for a place in the file, with its text.
const mayNotBeAnnual = "has %s %.80q, so its rates may not be annual zero-coupon rates; set Options.Compounding"

// checkAnnual looks for any word that the rates are not annual zero-coupon rates. compoundingAt is the
// column that gives their compounding, or -1.
func (r *seriesReader) checkAnnual(quotes []quote, compoundingAt int) error {
	if compoundingAt < 0 {
		if err := r.checkAnnualHeading(); err != nil {
			return err
		}
	}
	compoundingKnown := compoundingAt >= 0 || r.isLabelledAnnual()
	if !compoundingKnown {
		if err := r.checkAnnualNotes(); err != nil {
			return err
		}
	}
	spotKnown := saysSpot.MatchString(r.headerWords() + " " + r.titleWords())
	for column, remark := range r.remarks(quotes) {
		words := wordsOf(remark)
		abbreviates := len(words) < 12 && shortNotAnnual.MatchString(words)
		doubtsCompounding := !compoundingKnown && (abbreviates || saysNotAnnual(words))
		doubtsSpot := !spotKnown && notSpot.MatchString(words)
		if doubtsCompounding || doubtsSpot {
			return tabular.Ambiguous(r.sheet.Where(r.header, column), mayNotBeAnnual, "a column with", remark)
		}
	}
	return nil
}

// checkAnnualHeading looks for another compounding in the title and the header.
func (r *seriesReader) checkAnnualHeading() error {
	if saysNotAnnual(r.titleWords()) {
		return tabular.Ambiguous("file", mayNotBeAnnual, "the title", strings.Join(r.title, " "))
	}
	if label := r.headerWords(); notAnnual.MatchString(label) || shortNotAnnual.MatchString(label) {
		return tabular.Ambiguous(r.sheet.Where(r.header, r.column), mayNotBeAnnual, "the header", label)
	}
	return nil
}

// checkAnnualNotes looks for another compounding in the sheet's name and the notes.
func (r *seriesReader) checkAnnualNotes() error {
	if saysNotAnnual(wordsOf(r.sheet.Name)) {
		return tabular.Ambiguous("file", mayNotBeAnnual, "the sheet", r.sheet.Name)
	}
	for _, note := range r.notes {
		if text := r.noteOnCurve(note); saysNotAnnual(wordsOf(text)) {
			return tabular.Ambiguous(r.sheet.Where(*note, -1), mayNotBeAnnual, "the note", text)
		}
	}
	return nil
}

// saysNotAnnual reports whether some prose names another compounding, other than for coupons.
func saysNotAnnual(words string) bool {
	return notAnnual.MatchString(couponFrequency.ReplaceAllString(words, ""))
}

// noteOnCurve returns the text of a note. Of one that has a cell for each curve, it returns this curve's.
func (r *seriesReader) noteOnCurve(note *tabular.Row) string {
	if !r.across && note.Cell(r.column) != "" && len(note.Cells) == len(r.header.Cells) {
		return strings.TrimSpace(note.Cell(r.keyColumn) + " " + note.Cell(r.column))
	}
	return note.Text()
}

// remarks yields the words that stand beside some quotes, each with its column, and the headers of
// columns that answer yes. It passes over what a column repeats.
func (r *seriesReader) remarks(quotes []quote) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		var last tabular.Row
		for _, q := range quotes {
			for column, cell := range q.row.Cells {
				if column == r.keyColumn || cell == last.Cell(column) || !isWords(cell) {
					continue
				}
				if yesWord.MatchString(cell) {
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

var yesWord = regexp.MustCompile(`(?i)^(y|yes|true|ja|oui)$`)
