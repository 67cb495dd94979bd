package experience

import "github.com/halley/halley/internal/check"

// LapseOptions says how lapse rates are estimated.
type LapseOptions struct {
	// Years is the number of rates. The last pools that policy year and all later ones, as
	// a projection goes on using it. It has no default.
	Years int
	// ByAmount weights each policy by its amount.
	ByAmount bool
}

// LapseRates returns the share of policies that lapse in each policy year, for the ByYear of
// valuation.Lapses: the lapses over the initial exposure.
//
// A lapse on an anniversary counts in the policy year that it ends, since that is where a
// projection has it. [Exposures.By] shows it in the year that begins.
//
// A part of a policy year counts as if lapses were spread evenly over it. Where they fall mostly
// on anniversaries, the unfinished years at the end of a study lower the rates a little.
func (e *Exposures) LapseRates(opts LapseOptions) ([]float64, error) {
	if err := check.First(e.Validate(), check.Count("LapseOptions.Years", opts.Years, 1, oldestAge+1)); err != nil {
		return nil, err
	}
	lapses, exposure := make([]float64, opts.Years), make([]float64, opts.Years)
	hasLapses := false
	for _, p := range e.parts {
		year := min(p.key.PolicyYear, opts.Years) - 1
		totals := p.totals(PolicyYear, opts.ByAmount)
		lapses[year] += totals.Lapses
		exposure[year] += totals.InitialLapse
		if p.exits != nil {
			// A lapse on the first day has a whole year of initial exposure.
			atStart, atEnd := p.exits.lapsesAtStart.by(opts.ByAmount), p.exits.lapsesAtEnd.by(opts.ByAmount)
			lapses[year] += atEnd - atStart
			exposure[year] -= atStart
			hasLapses = hasLapses || totals.Lapses+atEnd > 0
		}
	}
	if !hasLapses {
		return nil, check.OutOfRange("Exposures", "has no lapses, or none with an amount; check the causes of exit")
	}
	const lessThanADay = 1e-9 // what rounding leaves of an exposure that was taken off
	for year := range lapses {
		if exposure[year] < lessThanADay || lapses[year] > (1+lessThanADay)*exposure[year] {
			const problem = "is %d, but policy year %d has too little exposure for a rate: %.3g years and %.3g lapses"
			return nil, check.OutOfRange("LapseOptions.Years", problem, opts.Years, year+1, exposure[year], lapses[year])
		}
		lapses[year] = min(max(lapses[year]/exposure[year], 0), 1)
	}
	return lapses, nil
}
