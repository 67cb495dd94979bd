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
// valuation.Lapses. It pools all groups, so keep one product with [Exposures.Where] first. If
// premiums are yearly, also set Lapses.PerYear to Yearly, or the projection spreads the lapses over the year.
//
// Lapses on an anniversary or the day before are set against the policies that reached that day, and
// count in the year that they end, as a projection has them. [Exposures.By] shows the former in the
// year that begins. All others are set against the initial exposure, which takes them as evenly
// spread in a year that the study cuts. So date a lapse for an unpaid premium on the day that the
// premium was due, and not at the end of a period of grace.
func (e *Exposures) LapseRates(opts LapseOptions) ([]float64, error) {
	if err := check.First(e.Validate(), check.Count("LapseOptions.Years", opts.Years, 1, oldestAge+1)); err != nil {
		return nil, err
	}
	years, lapses := make([]lapseYear, opts.Years), 0.0
	for _, p := range e.parts {
		year := &years[min(p.key.PolicyYear, opts.Years)-1]
		before := &years[max(min(p.key.PolicyYear-1, opts.Years), 1)-1]
		totals := p.totals(PolicyYear, opts.ByAmount)
		onLastDay, onAnniversary := p.renewal(lastDay, opts.ByAmount), p.renewal(anniversary, opts.ByAmount)
		year.lastDay.add(onLastDay)
		before.anniversary.add(onAnniversary)
		// A lapse on the first day of a year has the whole of it as initial exposure.
		year.within.add(trials{
			atRisk: totals.InitialLapse - onAnniversary.lapses,
			lapses: totals.Lapses - onAnniversary.lapses - onLastDay.lapses,
		})
		lapses += totals.Lapses
	}
	if lapses == 0 {
		return nil, check.OutOfRange("Exposures", "has no lapses, or none with an amount; check the causes of exit")
	}
	lapseRates := make([]float64, opts.Years)
	for i, year := range years {
		staying := 1.0
		for _, t := range []trials{year.within, year.lastDay, year.anniversary} {
			if !t.giveARate() {
				const problem = "is %d, but too few policies are seen through policy year %d and its anniversary for a rate"
				return nil, check.OutOfRange("LapseOptions.Years", problem, opts.Years, i+1)
			}
			staying *= 1 - min(max(t.lapses/t.atRisk, 0), 1)
		}
		lapseRates[i] = 1 - staying
	}
	return lapseRates, nil
}

// lapseYear holds the three chances to lapse that a policy year gives in turn.
type lapseYear struct{ within, lastDay, anniversary trials }

// trials are some policies at risk, and the lapses among them.
type trials struct{ atRisk, lapses float64 }

func (t *trials) add(other trials) {
	t.atRisk += other.atRisk
	t.lapses += other.lapses
}

func (t trials) giveARate() bool {
	const rounding = 1e-9
	return t.atRisk > rounding && t.lapses <= (1+rounding)*t.atRisk
}

func (t *tally) renewal(day int, byAmount bool) trials {
	renewal := trials{atRisk: t.renewals[day].by(byAmount)}
	if t.exits != nil {
		renewal.lapses = t.exits.atRenewal[day].by(byAmount)
	}
	return renewal
}
