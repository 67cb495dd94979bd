package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/halley/halley"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/rates/ratefile"
)

// Curve is a curve with a name to print, such as "at 3%".
type Curve struct {
	rates.Curve
	// Basic is the curve without the volatility adjustment.
	Basic rates.Curve
	Name  string
}

// curveRemedies turns the remedies of a curve's reader into flags.
var curveRemedies = strings.NewReplacer(
	"Options.Pick", "-country", "Options.Unit", "-unit", "Options.VolatilityAdjustment", "-va",
	"Options.HeaderLine", "-curve-header", "Options.MaturityColumn", "-maturity-column",
	"Options.FirstMaturity", "-first-maturity", "Options.Compounding", "-compounding",
	"Options.DateColumn", "-curve-date-column", "Options.DateOrder", "-curve-date-order",
	"Options.LatestYear", "-curve-latest-year",
)

// CurveFlags defines the flags that give a rate or a curve, and returns the function that loads it
// after Parse.
func (c *Command) CurveFlags(defaultRate float64) func() (Curve, error) {
	rate := c.Float64("rate", defaultRate, "effective rate of interest")
	path := c.String("curve", "", "`file` of spot rates, such as EIOPA's workbook, in place of -rate")
	opts := c.curveFileFlags()
	return func() (Curve, error) {
		switch {
		case *path != "" && c.Given("rate"):
			return Curve{}, errors.New("give -rate or -curve, not both")
		case *path != "":
			opts.Decimal, opts.Report = c.Decimal, &c.Report
			return readCurve(*path, *opts)
		case opts.Pick != "" || opts.VolatilityAdjustment:
			return Curve{}, errors.New("-country and -va need -curve")
		case *opts != ratefile.Options{Unit: opts.Unit}:
			return Curve{}, errors.New("the flags that describe a curve's file, such as -compounding, need -curve")
		case *rate >= 1:
			return Curve{}, fmt.Errorf("-rate is %v; write 3%% as 0.03", *rate)
		}
		return Curve{Curve: rates.Flat(*rate), Basic: rates.Flat(*rate), Name: "at " + Percent(*rate)}, nil
	}
}

func (c *Command) curveFileFlags() *ratefile.Options {
	opts := new(ratefile.Options)
	c.StringVar(&opts.Pick, "country", "", "`name` of the country, column or date in -curve")
	c.BoolVar(&opts.VolatilityAdjustment, "va", false, "use EIOPA's curve with the volatility adjustment")
	Choice(c, &opts.Unit, "unit", "`fraction`, percent or bp, if -curve does not say", map[string]halley.Unit{
		"fraction": halley.Fraction, "percent": halley.Percent, "bp": halley.BasisPoints,
	})
	Choice(c, &opts.Compounding, "compounding", "`annual`, half-yearly, quarterly, monthly or continuous, for -curve",
		map[string]rates.Frequency{
			"annual": rates.Yearly, "half-yearly": rates.HalfYearly, "quarterly": rates.Quarterly,
			"monthly": rates.Monthly, "continuous": rates.Continuous,
		})
	c.IntVar(&opts.HeaderLine, "curve-header", 0, "`line` of the header in -curve")
	c.StringVar(&opts.MaturityColumn, "maturity-column", "", "`header` of the maturities in -curve, or one like #2")
	c.IntVar(&opts.FirstMaturity, "first-maturity", 0, "`maturity` of the first row, if -curve only numbers its rows")
	c.StringVar(&opts.DateColumn, "curve-date-column", "", "`header` of the dates in -curve, or one like #2")
	Choice(c, &opts.DateOrder, "curve-date-order", "`day-first` or month-first, for the dates in -curve",
		map[string]ratefile.DateOrder{"day-first": ratefile.DayFirst, "month-first": ratefile.MonthFirst})
	c.IntVar(&opts.LatestYear, "curve-latest-year", 0, "latest `year` that two digits stand for in -curve")
	return opts
}

func readCurve(path string, opts ratefile.Options) (Curve, error) {
	curve := Curve{Name: strings.TrimSpace("on the curve " + opts.Pick)}
	// The file is opened once, since it may be a pipe.
	return Read(path, func(file io.Reader) (Curve, error) {
		var seen bytes.Buffer
		if opts.VolatilityAdjustment {
			file = io.TeeReader(file, &seen)
		}
		spot, err := ratefile.ReadCurve(file, opts)
		curve.Curve, curve.Basic = spot, spot
		if err == nil && opts.VolatilityAdjustment {
			opts.VolatilityAdjustment, opts.Report = false, nil
			curve.Basic, err = ratefile.ReadCurve(&seen, opts)
		}
		if err != nil {
			return Curve{}, errors.New(curveRemedies.Replace(err.Error()))
		}
		return curve, nil
	})
}
