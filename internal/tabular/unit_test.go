package tabular_test

import (
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/internal/tabular"
)

// stated returns a unit as sure or, if it is negative, as likely. -1 is a doubt with no likely unit.
func stated(unit float64, text string) tabular.StatedUnit {
	switch {
	case unit == -1:
		return tabular.StatedUnit{Doubt: text}
	case unit < 0:
		return tabular.StatedUnit{Unit: -unit, Doubt: text}
	}
	return tabular.StatedUnit{Unit: unit}
}

func TestUnitsOfHeaders(t *testing.T) {
	for unit, headers := range map[float64][]string{
		0: {"qx (80% of AM92)", "qx 100%", "Up 100 bp", "up_100bp", "Base +1,5 %", "95th percentile", "GBP",
			"qx 2000", "index 1000"},
		100: {"Rate (%)", "10Y %", "qx 2020 %", "AM92 (%)", "yield_pct", "RatePercent", "qx pour cent",
			"Up 100 bp (%)"},
		-100: {"Scenario 1 %", "Spot Dec-24 %", "spot_202412_pct"},
		1e3: {"qx ‰", "1000qx", "1000 x nqx", "qx_1000", "qx in o/oo", "qx (%o)", "qx pro 1'000", "qx je Tausend",
			"Promille", "qx 90 per mille", "q × 10³", "per 1000s"},
		1e4: {"rate_bps", "basis points"},
		1e5: {"per 100\u00a0000", "per hundred thousand", "qx x 10^5"},
		1e6: {"per million", "per 1,000,000"},
	} {
		for _, header := range headers {
			assert.Equal(t, stated(unit, header), tabular.HeaderUnit(header), header)
		}
	}
	for scale, headers := range map[float64][]string{
		0: {"Deaths 1990-2000", "rate per thousand", "per 100,000", "over 2 million"},
		1e3: {"sum_insured_thousands", "Sum (k€)", "kEUR", "£000", "Exposure ('000)", "in Tausend", "in 1,000",
			"Sum (1000 EUR)", "Sum ($1,000s)", "Sum (x1000)", "SumInsured000", "Sum 31.12.24 TEUR"},
		1e6: {"SumInsuredMillions", "Sum (JPY mn)", "Mio."},
	} {
		for _, header := range headers {
			assert.Equal(t, scale, tabular.HeaderScale(header), header)
		}
	}
}

func TestUnitsOfTitles(t *testing.T) {
	for unit, lines := range map[float64][]string{
		0: {"Interest rate (%),3", "Bonus (%) 10", "Fee in %: 0,25", "Confidence limits (95%)",
			"Steps of 25 basis points"},
		100: {"Zero rates in %, 2024", "Units: Percent", "(in %)", "Rates in %: 31 December 2024",
			"Interest 3%; rates in %", "Rates in percent; interest in bp", "Rates without interest (%)"},
		1e3: {"All rates are per 1,000", "Mortality table (per 1,000)", "Rates per 1,000: 2014",
			"Sterbewahrscheinlichkeiten in Promille", "Probabilità di morte (per mille)", "CSO 1000 qx"},
		-100: {"Share of smokers in %", "Percentage of standard table,100", "Death rate (%): 9.1"},
		-1e5: {"Life table per 100,000 live births"},
		-1:   {"Interest rate (%)", "Figures in thousands"},
	} {
		for _, line := range lines {
			assert.Equal(t, stated(unit, line), tabular.TitleUnit([]string{line}, regexp.MustCompile("interest")), line)
		}
	}
	for scale, lines := range map[float64][]string{
		0: {
			"Portfolio of 1.2 million lives", "Policies above one million", "Rates per thousand",
			"Rate per £000 sum assured",
			"Retention (EUR million): 2", "Retention (€000),500", "Company code: 000", "MN, Deaths",
		},
		1e3: {"Amounts in EUR thousands", "Population,thousands", "Exposure to risk - thousands",
			"Unit,Thousand persons", "£000"},
		-1e6: {"Large risks (millions)", "Million Dollar Round Table"},
	} {
		for _, line := range lines {
			got, _ := tabular.TitleScale(line)
			assert.Equal(t, stated(scale, line), got, line)
		}
	}
}
