package ratefile_test

import (
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/rates/ratefile"
)

// ruleCases has a file for each rule. A curve's has the rate at two years, and a history's that on a day.
var ruleCases = map[string]struct {
	file, day string
	rate      float64
}{
	"maturity header":    {file: "rate,term\n0.03,2\n0.04,5", rate: 0.03},
	"first column":       {file: "n,rate\n2,0.03\n5,0.04", rate: 0.03},
	"tenor column":       {file: ",point,rate\n0,24M,0.03\n1,5Y,0.04", rate: 0.03},
	"row numbers":        {file: "t,maturity,rate\n0,2,0.03\n1,5,0.04", rate: 0.03},
	"maturities across":  {file: "date,2Y,5Y\n2024-06-28,0.03,0.04", rate: 0.03},
	"EIOPA layout":       {file: "Country,Utopia\n1,0.5\n2,0.4", rate: 0.4},
	"stated period":      {file: "months,rate\n2,0.01\n24,0.03", rate: 0.03},
	"stated unit":        {file: "Rates in percent\nterm,rate\n2,0.1", rate: 0.001},
	"unit column":        {file: "term,rate,unit\n2,0.1,percent", rate: 0.001},
	"small fractions":    {file: "term,rate\n2,0.1", rate: 0.1},
	"discount factors":   {file: "term,df\n2,0.64", rate: 0.25}, // 1.25² × 0.64 = 1
	"compounding column": {file: "term,rate,compounding\n2,0.05,continuous", rate: math.Exp(0.05) - 1},

	"date header":  {file: "rate,day\n0.03,2024-02-01", day: "2024-02-01", rate: 0.03},
	"order shown":  {file: "date,rate\n02/01/2024,0.03\n02/13/2024,0.04", day: "2024-02-01", rate: 0.03},
	"dotted dates": {file: "date,rate\n01.02.2024,0.03", day: "2024-02-01", rate: 0.03},
	"FRED series":  {file: "date,DGS10\n2024-02-01,0.1", day: "2024-02-01", rate: 0.001},
}

func TestEveryRule(t *testing.T) {
	manual := string(testenv.Must(os.ReadFile("../../docs/files.md")))
	assert.Len(t, ruleCases, len(ratefile.RuleNames()))
	for _, name := range ratefile.RuleNames() {
		t.Run(name, func(t *testing.T) {
			assert.True(t, strings.Contains(manual, "| "+name+" |"), "the manual lacks the rule")
			c, found := ruleCases[name]
			require.True(t, found, "the rule has no case")
			var report halley.Report
			if c.day == "" {
				got, err := curve(c.file, options{Report: &report})
				require.NoError(t, err)
				assert.InEpsilon(t, c.rate, rates.SpotRate(got, 2), 1e-12)
			} else {
				got, err := readHistory(c.file, options{Report: &report})
				require.NoError(t, err)
				assert.Equal(t, c.day, got.Dates[0].Format(time.DateOnly))
				assert.Equal(t, c.rate, got.Rates[0])
			}
			require.Len(t, report, 1)
			assert.Contains(t, report[0].Rules, name)
		})
	}
}
