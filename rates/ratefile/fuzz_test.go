package ratefile_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/saved"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/rates/ratefile"
)

const calibration = "Country,A_Maturities,A_Values\nLLP,1,1\nConvergence,1,1\nUFR,3,3\nalpha,1,1\n1,1,0.5"

// FuzzRead takes the options from the bits of a number.
func FuzzRead(f *testing.F) {
	for _, text := range saved.Forms(plain) {
		f.Add(text, "", "", uint8(0))
	}
	for _, c := range ruleCases {
		f.Add(c.file, "", "", uint8(0))
		f.Add(c.file, "#1", "#2", uint8(0b11101))
	}
	f.Add(history, "", "date", uint8(0b100000))
	f.Add(eiopa, "euro", "", uint8(0))
	f.Add(calibration, "#1", "", uint8(0))
	f.Add("date,1Y,2Y\n07 Nov 24,1%,2%", "2024-11-07", "", uint8(0b1000))
	f.Fuzz(func(t *testing.T, text, pick, column string, bits uint8) {
		bit := func(i int) int { return int(bits >> i & 1) }
		opts := options{
			Pick: pick, HeaderLine: int(bits & 3), FirstMaturity: bit(2), LatestYear: 2030 * bit(3),
			Compounding: rates.Frequency(2 * bit(4)), MaturityColumn: column, Report: new(halley.Report),
		}
		if bit(5) == 1 {
			opts.MaturityColumn, opts.DateColumn = "", column
		}
		succeeded := 0
		for _, err := range []error{
			testenv.Err(curve(text, opts)),
			testenv.Err(ratefile.ReadEIOPA(strings.NewReader(text), opts)),
			testenv.Err(ratefile.ReadSmithWilson(strings.NewReader(text), opts)),
			testenv.Err(readHistory(text, opts)),
		} {
			testenv.Ours(t, err)
			if err == nil {
				succeeded++
			}
		}
		require.Len(t, *opts.Report, succeeded)
		testenv.Ours(t, testenv.Err(ratefile.List(strings.NewReader(text), opts)))
	})
}
