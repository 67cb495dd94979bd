package mortfile

import (
	"cmp"
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality"
)

// point is one age's value, or NaN, with where the file has it.
type point struct {
	ageRange
	value float64
	where func() string
}

func (p point) missing() bool { return math.IsNaN(p.value) }

// series is a life table as a file has it.
type series struct {
	points  []point
	measure Measure
	period  period
	// abridged says that an age starts a group, and central that it is the middle of one.
	abridged, central bool
}

// setGroups takes what the options and a title say of ages that skip years.
func (s *series) setGroups(opts Options, title string, log *tableLog) {
	s.abridged = opts.Abridged || groupsTitle.MatchString(title)
	s.central = s.measure != Survivors && centralTitle.MatchString(title)
	if s.abridged && !opts.Abridged {
		log.decided(abridgedWords)
	}
}

// shifted returns the series at ages so many years older.
func (s series) shifted(years int) series {
	s.points = slices.Clone(s.points)
	for i := range s.points {
		s.points[i].first += years
		s.points[i].last += years
	}
	return s
}

// table checks the series, and turns it into a life table with a q for each year of age.
func (s series) table(log *tableLog) (*mortality.Table, error) {
	s.points = slices.Clone(s.points)
	slices.SortStableFunc(s.points, func(a, b point) int { return cmp.Compare(a.first, b.first) })
	s.shortenRanges()
	if err := s.checkRepeats(); err != nil {
		return nil, err
	}
	openRates := s.measure == CentralRates && len(s.points) > 0 && s.points[len(s.points)-1].open
	s.trim(openRates)
	if err := s.checkValues(); err != nil {
		return nil, err
	}
	if err := s.widenCentralAges(log); err != nil {
		return nil, err
	}
	if err := s.makeYearly(log); err != nil {
		return nil, err
	}
	widths, err := s.widths()
	if err != nil {
		return nil, err
	}
	if openRates {
		return s.tableOfOpenRates(widths)
	}
	return mortality.NewTable(s.points[0].first, s.probabilities(widths, log))
}

// shortenRanges reads 0-1, 1-2 as ranges that end before their second age.
func (s series) shortenRanges() {
	if len(s.points) < 2 {
		return
	}
	for i := 1; i < len(s.points); i++ {
		if before := s.points[i-1]; before.last == before.first || before.last != s.points[i].first {
			return
		}
	}
	for i, p := range s.points {
		s.points[i].last = max(p.last-1, p.first)
	}
}

func (s series) checkRepeats() error {
	for i := 1; i < len(s.points); i++ {
		if p, before := s.points[i], s.points[i-1]; p.first <= before.last {
			return tabular.Bad(p.where(), "repeats the age %d of %s", p.first, before.where())
		}
	}
	return nil
}

// trim drops the empty points at either end. openRates says that they are central rates up to an open group.
func (s *series) trim(openRates bool) {
	points := s.points
	if openRates { // the HMD has no rate where nobody is left
		if at := slices.IndexFunc(points, func(p point) bool { return p.first >= 90 && p.missing() }); at >= 0 {
			points = points[:at]
		}
	}
	for len(points) > 0 {
		last := points[len(points)-1]
		empty := last.missing() || openRates && last.value == 0
		if !empty {
			break
		}
		points = points[:len(points)-1]
	}
	// A generation table may show no survivors before the age at which it starts.
	for len(points) > 0 && (points[0].missing() || s.measure == Survivors && points[0].value == 0) {
		points = points[1:]
	}
	s.points = points
}

func (s series) checkValues() error {
	if len(s.points) == 0 || s.measure == Survivors && len(s.points) < 2 {
		return tabular.Bad("file", "has too few values under its header; it may be truncated")
	}
	for i, p := range s.points {
		switch {
		case p.missing():
			return tabular.Bad(p.where(), "is missing the value at age %d", p.first)
		case s.measure == Probabilities && !check.IsProbability(p.value):
			return check.Invalid(p.where(), "has q = %v at age %d, outside [0, 1]; if it is per mille or in percent, "+
				"say so in the header or set Options.Unit", p.value, p.first)
		case p.value < 0:
			return check.Invalid(p.where(), "has the negative value %v at age %d", p.value, p.first)
		case s.measure == Survivors && i > 0 && p.value > s.points[i-1].value:
			return check.Invalid(p.where(), "has survivors that increase at age %d, from %v to %v",
				p.first, s.points[i-1].value, p.value)
		}
	}
	partial := func(p point) bool { return p.value > 0 && p.value < 1 }
	first := s.points[0]
	if s.measure == Probabilities && first.value == 1 && slices.ContainsFunc(s.points, partial) {
		return tabular.Ambiguous(first.where(), "has q = 1 at its first age, %d, and less after it; "+
			"if these are survivors, head them lx or set Options.Measure", first.first)
	}
	return nil
}

// widenCentralAges turns the ages 37, 42 into the groups 35-39, 40-44. A rate at a
// central age is for one year.
func (s *series) widenCentralAges(log *tableLog) error {
	if !s.central || len(s.points) < 2 || s.points[1].first == s.points[0].last+1 {
		return nil
	}
	step := s.points[1].first - s.points[0].first
	for i, p := range s.points {
		evenlySpaced := p.first == s.points[0].first+i*step
		isMiddle := step%2 != 0 && p.first == p.last && p.first >= step/2
		if !evenlySpaced || !isMiddle {
			return tabular.Bad(p.where(), "has the central age %d, whose group is unclear; write it as a range",
				p.first)
		}
	}
	for i, p := range s.points {
		s.points[i].ageRange = ageRange{first: p.first - step/2, last: p.first + step/2}
	}
	s.period.perYear = max(s.period.perYear, 1)
	log.decided(centralAges)
	return nil
}

// makeYearly turns rates for a shorter period into those for a year.
func (s series) makeYearly(log *tableLog) error {
	if s.measure == Survivors {
		return nil
	}
	if err := s.period.check(s.points[0].where, log); err != nil {
		return err
	}
	for i, p := range s.points {
		s.points[i].value = s.period.yearly(p.value, s.measure)
	}
	return nil
}

// widths returns the years of age of each point, having checked that none is left out.
func (s series) widths() ([]int, error) {
	widths := make([]int, len(s.points))
	for i, p := range s.points {
		widths[i] = p.last - p.first + 1
		startsGroup := s.abridged && p.first == p.last
		if i == len(s.points)-1 {
			if startsGroup && !p.open && i > 0 { // nothing shows its end, so it is as wide as the one before
				widths[i] = widths[i-1]
			}
			break
		}
		switch next := s.points[i+1]; {
		case next.first == p.last+1:
		case startsGroup:
			widths[i] = next.first - p.first
		default:
			return nil, tabular.Bad(next.where(),
				"is missing the age %d: it goes from %d to %d; if the ages start groups, "+
					"set Options.Abridged, and also Options.PeriodsPerYear if a rate is not for its whole group",
				p.last+1, p.last, next.first)
		}
	}
	return widths, nil
}

func (s series) tableOfOpenRates(widths []int) (*mortality.Table, error) {
	rates := mortality.CentralRates{FirstAge: s.points[0].first, Widths: widths, Open: true}
	for _, p := range s.points {
		rates.Rates = append(rates.Rates, p.value)
	}
	life, err := mortality.NewLifeTable(rates)
	return life.Table, err
}

// probabilities returns q for each year of age.
func (s series) probabilities(widths []int, log *tableLog) (q []float64) {
	alive := 1.0
	for i, p := range s.points {
		last := i == len(s.points)-1
		manyDieAtEnd := last && i > 0 && p.value == 1 && alive > 0.05
		inGroup := p.value
		switch {
		case s.measure == Survivors && (last || p.value == 0):
			return q
		case s.measure == Survivors:
			inGroup = (p.value - s.points[i+1].value) / p.value
		case s.measure == CentralRates:
			inGroup = -math.Expm1(-float64(widths[i]) * p.value)
		case manyDieAtEnd && endsOpen(p, widths[i-1], q[len(q)-1]):
			// This only says that the many in an open group die some time. Ending
			// them all within a year would look like a result.
			log.decided(openGroup)
			return q
		case s.period.perYear > 0 && p.value < 1: // a yearly rate, which holds at each age of the group
			q = append(q, slices.Repeat([]float64{p.value}, widths[i])...)
			alive *= math.Pow(1-p.value, float64(widths[i]))
			continue
		}
		q = append(q, spreadOver(widths[i], inGroup)...)
		alive *= 1 - inGroup
	}
	return q
}

// endsOpen reports whether a last point stands for many years, given the width and q before it.
func endsOpen(last point, width int, q float64) bool {
	return width > 1 || last.open && last.first < 100 && q < 0.25
}

// spreadOver returns the yearly q in a group of ages: at constant force, or evenly if all die.
func spreadOver(years int, inGroup float64) []float64 {
	q := make([]float64, years)
	for i := range q {
		switch {
		case inGroup == 1:
			q[i] = 1 / float64(years-i)
		case years == 1:
			q[i] = inGroup
		default:
			q[i] = -math.Expm1(math.Log1p(-inGroup) / float64(years))
		}
	}
	return q
}
