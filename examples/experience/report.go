package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/halley/halley"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/experience"
	"github.com/halley/halley/mortality/mortplot"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

type report struct {
	Cells      []cell    `json:"cells"`
	LapseRates []float64 `json:"lapse_rates,omitempty"`
	// The rest needs a table.
	ByCount  *ratio   `json:"by_count,omitempty"`
	ByAmount *ratio   `json:"by_amount,omitempty"`
	Before   *belief  `json:"before,omitempty"`
	After    *belief  `json:"after,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

type cell struct {
	Cell            int     `json:"cell"`
	Days            float64 `json:"days"`
	Central         float64 `json:"central"`
	Deaths          float64 `json:"deaths"`
	Lapses          float64 `json:"lapses"`
	InitialDeath    float64 `json:"initial_death"`
	InitialLapse    float64 `json:"initial_lapse"`
	SumCentral      float64 `json:"sum_central"`
	SumDeaths       float64 `json:"sum_deaths"`
	SumLapses       float64 `json:"sum_lapses"`
	SumInitialDeath float64 `json:"sum_initial_death"`
	SumInitialLapse float64 `json:"sum_initial_lapse"`
	Ratio           *ratio  `json:"actual_to_expected,omitempty"`
}

// ratio is actual over expected deaths on the central exposure, with its 95% interval.
type ratio struct {
	Actual      float64 `json:"actual"`
	Expected    float64 `json:"expected"`
	Ratio       float64 `json:"ratio"`
	Low         float64 `json:"low"`
	High        float64 `json:"high"`
	Credibility float64 `json:"credibility"`
}

func ratioOf(c experience.Comparison) *ratio {
	return &ratio{c.Actual, c.Central.Expected, c.Central.Value, c.Central.Low, c.Central.High, c.Credibility}
}

// belief is the factor on the table, and what follows from it for annuities of 1 a year.
type belief struct {
	Factor  float64 `json:"factor"`
	Low     float64 `json:"low"`
	High    float64 `json:"high"`
	Annuity float64 `json:"annuity,omitempty"`
	// Capital is that of a run-off at 99.5%, for each life.
	Capital float64 `json:"capital,omitempty"`
}

func beliefOf(factor mortality.PoissonGamma) (*belief, error) {
	low, high, err := factor.Interval(0.95)
	return &belief{Factor: factor.Mean(), Low: low, High: high}, err
}

// The annuities whose value and capital are shown.
const annuityAge, annuitants, interest = 65, 10_000, 0.03

// report leaves out, with a warning, any part that the data or the table are too thin for.
func (s *settings) report(ctx context.Context, exposures *experience.Exposures) (*report, error) {
	cells, err := exposures.By(s.basis)
	if err != nil {
		return nil, err
	}
	r := new(report)
	for _, c := range cells {
		r.Cells = append(r.Cells, cell{
			Cell:            s.number(c.Key),
			Days:            c.Days,
			Central:         c.Count.Central,
			Deaths:          c.Count.Deaths,
			Lapses:          c.Count.Lapses,
			InitialDeath:    c.Count.InitialDeath,
			InitialLapse:    c.Count.InitialLapse,
			SumCentral:      c.Amount.Central,
			SumDeaths:       c.Amount.Deaths,
			SumLapses:       c.Amount.Lapses,
			SumInitialDeath: c.Amount.InitialDeath,
			SumInitialLapse: c.Amount.InitialLapse,
		})
	}
	r.LapseRates, err = exposures.LapseRates(experience.LapseOptions{Years: 5})
	r.warn("No lapse rates", err)
	if s.plots.Folder != "" {
		r.warn("No chart of the graduation", s.drawGraduation(ctx, exposures))
	}
	if s.mortality.Expected != nil {
		covered := s.covered(exposures, r)
		if err := s.compare(covered, r); err != nil {
			return nil, err
		}
		if err := s.learn(ctx, covered, r); err != nil {
			return nil, err
		}
	}
	return r, errors.Join(s.plots.Err, ctx.Err())
}

func (r *report) warn(what string, err error) {
	if err != nil {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s: %v.", what, err))
	}
}

// number returns the age or the year of a cell.
func (s *settings) number(k experience.Key) int {
	n, _ := strconv.Atoi(k.Label(s.basis)) // each basis is a number
	return n
}

func (s *settings) drawGraduation(ctx context.Context, exposures *experience.Exposures) error {
	data, err := exposures.Data()
	if err != nil {
		return err
	}
	g, err := experience.Graduate(ctx, data, experience.GraduationOptions{})
	if err == nil {
		s.plots.Save("graduation")(mortplot.Graduation(g, g.Years.Last))
	}
	return err
}

// covered returns the exposures for which the table has a rate.
func (s *settings) covered(exposures *experience.Exposures, r *report) *experience.Exposures {
	isBeyond := func(k experience.Key) bool {
		q, err := s.mortality.Expected(k)
		return errors.Is(err, halley.ErrOutOfRange) || q == 1
	}
	if beyond, err := exposures.Where(isBeyond).By(); err == nil {
		const warning = "%.1f years of exposure with %.0f deaths lie outside the table, and are not compared with it."
		r.Warnings = append(r.Warnings, fmt.Sprintf(warning, beyond[0].Count.Central, beyond[0].Count.Deaths))
	}
	if covered := exposures.Where(func(k experience.Key) bool { return !isBeyond(k) }); covered.Validate() == nil {
		return covered
	}
	return exposures // whose comparison says what the table lacks
}

func (s *settings) compare(exposures *experience.Exposures, r *report) error {
	total, err := exposures.Compare(s.mortality.Expected, experience.CompareOptions{})
	if err != nil {
		return err
	}
	r.ByCount = ratioOf(total[0])
	total, err = exposures.Compare(s.mortality.Expected, experience.CompareOptions{ByAmount: true})
	r.warn("No ratio by amount", err)
	if err == nil {
		r.ByAmount = ratioOf(total[0])
	}
	byCell, err := exposures.Compare(s.mortality.Expected, experience.CompareOptions{By: []experience.Dimension{s.basis}})
	r.warn("No ratios by "+s.basis.String(), err)
	for _, c := range byCell {
		i := slices.IndexFunc(r.Cells, func(row cell) bool { return row.Cell == s.number(c.Key) })
		r.Cells[i].Ratio = ratioOf(c)
	}
	if s.plots.Folder != "" && err == nil {
		s.plots.Save("actual-expected")(mortplot.ActualToExpected(byCell, s.basis))
	}
	return nil
}

// learn updates the belief about the table, and values annuities on it before and after.
func (s *settings) learn(ctx context.Context, exposures *experience.Exposures, r *report) error {
	posterior, err := exposures.Update(s.prior, s.mortality.Expected)
	if err != nil {
		return err
	}
	if r.Before, err = beliefOf(s.prior); err != nil {
		return err
	}
	if r.After, err = beliefOf(posterior); err != nil {
		return err
	}
	err = s.valueAnnuities(ctx, s.prior, r.Before)
	if err == nil {
		err = s.valueAnnuities(ctx, posterior, r.After)
	}
	r.warn("No annuity on this table", err)
	return nil
}

func (s *settings) valueAnnuities(ctx context.Context, factor mortality.PoissonGamma, into *belief) error {
	annuity := valuation.Annuity{Age: annuityAge, Term: valuation.ForLife, Timing: valuation.Arrears}
	table, err := s.mortality.Of(valuation.Policy{Contract: annuity, Amount: 1, Population: "male"})
	if err != nil {
		return err
	}
	cohort := solvency.Cohort{
		Contract: annuity, PaidUp: true, Sums: slices.Repeat([]float64{1}, annuitants),
		BestEstimate: valuation.Basis{Mortality: factor.Adjust(table), Curve: rates.Flat(interest)},
	}
	// The best estimate now holds the factor's mean, so what is left to draw has a mean of 1.
	remaining := mortality.PoissonGamma{Shape: factor.Shape, Rate: factor.Shape}
	shortfall, err := cohort.RunOff(ctx, solvency.RunOff{Deaths: remaining.Correlated(), Rule: solvency.R3}, s.simulation)
	if err != nil {
		return err
	}
	capital, err := shortfall.Capital(0.995)
	into.Annuity = shortfall.BestEstimate / annuitants
	into.Capital = capital.Value / annuitants
	return err
}
