package cli_test

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/saved"
	"github.com/halley/halley/rates"
)

// curveFrom runs the curve's flags, with -curve naming a file of some content if there is any.
func curveFrom(t *testing.T, content string, args ...string) (cli.Curve, error) {
	if content != "" {
		path := filepath.Join(t.TempDir(), "curve")
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		args = append(args, "-curve", path)
	}
	c := cli.New("test", args, io.Discard)
	load := c.CurveFlags(0.02)
	require.NoError(t, c.Parse())
	return load()
}

func TestCurveFlags(t *testing.T) {
	flat := testenv.Must(curveFrom(t, ""))
	assert.Equal(t, cli.Curve{Curve: rates.Flat(0.02), Basic: rates.Flat(0.02), Name: "at " + cli.Percent(0.02)}, flat)

	book := saved.Workbook("RFR_spot_no_VA", "Country,Euro\n1,0.01", "RFR_spot_with_VA", "Country,Euro\n1,0.015")
	adjusted := testenv.Must(curveFrom(t, book, "-va"))
	assert.InEpsilon(t, 1/1.015, adjusted.Discount(1), 1e-14)
	assert.InEpsilon(t, 1/1.01, adjusted.Basic.Discount(1), 1e-14)

	indexed := testenv.Must(curveFrom(t, ",EUR\n0,0.03\n1,0.04", "-first-maturity", "1", "-compounding", "continuous"))
	assert.InEpsilon(t, math.Exp(-0.03), indexed.Discount(1), 1e-14)
	assert.Same(t, indexed.Curve, indexed.Basic)
}

func TestCurveErrorsNameFlags(t *testing.T) {
	for content, flag := range map[string]string{
		",EUR\n0,0.03\n1,0.04":            "-first-maturity",
		",mat,rate\n1,2,0.03\n2,5,0.04":   "-maturity-column",
		"term,continuous\n1,0.03":         "-compounding",
		"term,rate\n1,3":                  "-unit",
		"term,EUR,USD\n1,0.03,0.04":       "-country",
		"date,1Y,2Y\n07 Nov 24,3%,4%":     "-curve-latest-year",
		"date,1Y,2Y\n07/11/2024,3%,4%":    "-curve-date-order",
		"as at,1Y,2Y\n2024-11-07,3%,4%\n": "-curve-date-column",
	} {
		_, err := curveFrom(t, content)
		require.ErrorContains(t, err, flag)
		assert.NotContains(t, err.Error(), "Options.")
	}
	assert.ErrorContains(t, testenv.Err(curveFrom(t, "", "-compounding", "continuous")), "need -curve")
	assert.ErrorContains(t, testenv.Err(curveFrom(t, "1,0.03", "-rate", "0.01")), "not both")
}
