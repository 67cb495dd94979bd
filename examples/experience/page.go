package main

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/halley/halley/examples/internal/cli"
)

func (s *settings) page(r *report) *cli.Page {
	p := new(cli.Page)
	from, to := s.study.From.Format(time.DateOnly), s.study.To.Format(time.DateOnly)
	p.Line("Experience of %s, from %s to %s\n", cmp.Or(s.path, "50,000 synthetic policies"), from, to)
	header := []string{"By " + s.basis.String(), "Years at risk", "Deaths", "Lapses"}
	if r.ByCount != nil {
		header = append(header, "Expected", "Ratio", "95% interval")
	}
	p.Row(header...)
	for _, c := range r.Cells {
		row := []string{fmt.Sprint(c.Cell), cli.Fixed(c.Central, 1), cli.Money(c.Deaths), cli.Money(c.Lapses)}
		if c.Ratio != nil {
			row = append(row, cli.Fixed(c.Ratio.Expected, 1), cli.Fixed(c.Ratio.Ratio, 2), between(c.Ratio.Low, c.Ratio.High))
		}
		p.Row(row...)
	}
	if len(r.LapseRates) > 0 {
		var lapseRates []string
		for _, rate := range r.LapseRates {
			lapseRates = append(lapseRates, cli.Percent(rate))
		}
		p.Line("\nLapse rates by policy year, of which the last goes on: %s", strings.Join(lapseRates, ", "))
	}
	if r.ByCount != nil {
		p.Line("\nDeaths against %s\n", s.mortality.Name)
		p.Row("", "Actual", "Expected", "Ratio", "95% interval", "Credibility")
		r.ByCount.addTo(p, "By count")
		r.ByAmount.addTo(p, "By amount")
		r.addBeliefs(p)
	}
	for _, warning := range r.Warnings {
		p.Line("\n%s", warning)
	}
	return p
}

func between(low, high float64) string { return cli.Fixed(low, 2) + " to " + cli.Fixed(high, 2) }

func (r *ratio) addTo(p *cli.Page, name string) {
	if r != nil {
		p.Row(name, cli.Money(r.Actual), cli.Money(r.Expected), cli.Fixed(r.Ratio, 3),
			between(r.Low, r.High), cli.Percent(r.Credibility))
	}
}

func (r *report) addBeliefs(p *cli.Page) {
	p.Line("")
	p.Row("Belief", "Before", "After")
	row := func(name string, cell func(*belief) string) { p.Row(name, cell(r.Before), cell(r.After)) }
	row("Factor on the table", func(b *belief) string { return cli.Fixed(b.Factor, 3) })
	row("Its 95% interval", func(b *belief) string { return between(b.Low, b.High) })
	if r.After.Annuity == 0 {
		return
	}
	annuity := fmt.Sprintf("Annuity of 1 in arrears, for a man of %d at %v%%", annuityAge, 100*interest)
	row(annuity, func(b *belief) string { return cli.Fixed(b.Annuity, 3) })
	capital := fmt.Sprintf("Its run-off capital at 99.5%%, among %s lives", cli.Money(annuitants))
	row(capital, func(b *belief) string { return cli.Fixed(b.Capital, 3) })
}
