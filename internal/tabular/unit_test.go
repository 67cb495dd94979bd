package tabular_test

import (
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/internal/tabular"
)

func TestUnitsOfHeaders(t *testing.T) {
	for unit, headers := range map[float64][]string{
		0:   {"qx (80% of AM92)", "qx 100%", "Up 100 bp", "up_100bp", "Base +1,5 %", "95th percentile", "GBP", "qx 2000", "index 1000"},
		100: {"Rate (%)", "10Y %", "qx 2020 %", "AM92 (%)", "yield_pct", "RatePercent", "qx pour cent", "Up 100 bp (%)"},
		1e3: {"qx ‰", "1000qx", "qx_1000", "qx in o/oo", "qx (%o)", "qx pro 1'000", "qx je Tausend", "Promille", "qx 90 per mille", "q × 10³"},
		1e4: {"rate_bps", "basis points"},
		1e5: {"per 100\u00a0000", "per hundred thousand", "qx x 10^5"},
		1e6: {"per million", "per 1,000,000"},
	} {
		for _, header := range headers {
			assert.Equal(t, unit, tabular.Unit(header), header)
		}
	}
	for scale, headers := range map[float64][]string{
		0:   {"Deaths 1990-2000", "rate per thousand", "per 100,000", "MN", "over 2 million"},
		1e3: {"sum_insured_thousands", "Sum (k€)", "kEUR", "£000", "Exposure ('000)", "in Tausend", "in 1,000"},
		1e6: {"SumInsuredMillions", "EUR mn", "Mio."},
	} {
		for _, header := range headers {
			assert.Equal(t, scale, tabular.Scale(header), header)
		}
	}
}

func TestUnitsOfTitles(t *testing.T) {
	const doubt = -1
	for unit, lines := range map[float64][]string{
		0:     {"Interest rate (%)", "Bonus (%) 10", "Fee in %: 0,25", "Confidence limits (95%)", "Males per 100,000 births", "Survivors in thousands"},
		100:   {"Zero rates in %, 2024", "Units: Percent", "(in %)", "Yields (%) 31 December 2024", "Interest 3%; rates in %"},
		1e3:   {"All rates are per 1,000", "Mortality table (per 1,000)", "Sterbewahrscheinlichkeiten in Promille", "Probabilità di morte (per mille)", "CSO 1000 qx"},
		doubt: {"Share of smokers in %", "Italy, per 1000", "Figures in thousands"},
	} {
		for _, line := range lines {
			want := tabular.Stated{Unit: unit}
			if unit == doubt {
				want = tabular.Stated{Doubt: line}
			}
			assert.Equal(t, want, tabular.TitleUnit([]string{line}, regexp.MustCompile("interest")), line)
		}
	}
	for line, scale := range map[string]float64{
		"Amounts in EUR thousands": 1e3, "Population (millions)": 1e6, "Portfolio £000": 1e3,
		"Portfolio of 1.2 million lives": 0, "Policies above one million": 0, "Rates per thousand": 0,
	} {
		assert.Equal(t, scale, tabular.TitleScale(line), line)
	}
}
