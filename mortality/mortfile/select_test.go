package mortfile_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/mortality/mortfile"
)

// firstYears returns the first three q of a life selected at 60.
func firstYears(t *testing.T, text string, opts options) (q []float64) {
	t.Helper()
	for age := 60; age < 63; age++ {
		value, err := qOf(age)(text, opts)
		assert.NoError(t, err, text)
		q = append(q, value)
	}
	return q
}

// These are the first row and the first diagonal of twoWays.
var alongRow, downDiagonal = []float64{0.05, 0.07, 0.08}, []float64{0.05, 0.08, 0.10}

func TestSelectTablesInSheets(t *testing.T) {
	for header, want := range map[string][]float64{
		"Age x,Duration 0,Duration 1,Durations 2+":     downDiagonal,
		"Age,Duration,,\n,0,1,2+":                      downDiagonal,
		",Policy year\nAttained age,1,2,Ultimate":      downDiagonal,
		"x,q[x],q[x-1]+1,qx":                           downDiagonal,
		"x,q[x],q[x]+1,qx+2":                           alongRow,
		"Age [x],Select year 1,Select year 2,Ultimate": alongRow,
		"Issue age,1,2,Ultimate":                       alongRow,
		"Age at entry,Year 1,Year 2,Year 3":            alongRow,
	} {
		assert.Equal(t, want, firstYears(t, header+"\n"+twoWays, options{}), header)
	}
	twoAges := "Issue Age,1,2,Ultimate,Attained Age\n60,0.05,0.07,0.08,62\n,,,0.09,63"
	assert.Equal(t, alongRow, firstYears(t, twoAges, options{}))
	assert.Equal(t, 0.09, testenv.Must(qOf(63)(twoAges, options{})))

	survivors := "[x],l[x],l[x]+1,lx+2,x+2\n60,1000,950,883.5,62\n61,900,850,812.82,63"
	assert.InDeltaSlice(t, alongRow, firstYears(t, survivors, options{}), 1e-15)

	bySex := ",Female,,,Male\nAge,Dur 0,Dur 1,Dur 2+,Dur 0,Dur 1,Dur 2+\n" +
		"60,0.01,0.01,0.01,0.05,0.07,0.08\n61,0.01,0.01,0.01,0.06,0.08,0.09\n62,0.01,0.01,0.01,0.07,0.09,0.10"
	assert.Equal(t, downDiagonal, firstYears(t, bySex, options{Sex: mortfile.Male}))
}

func TestSelectLayoutInDoubtNeedsTheOption(t *testing.T) {
	for _, header := range []string{"Age,Duration 0,Duration 1,Ultimate\n", "Select table\nAge,0,1,2\n"} {
		testenv.Refused(t, testenv.Err(qOf(60)(header+twoWays, options{})), halley.ErrAmbiguous, "Options.SelectLayout")
		assert.Equal(t, alongRow, firstYears(t, header+twoWays, options{SelectLayout: mortfile.ByIssueAge}))
		assert.Equal(t, downDiagonal, firstYears(t, header+twoWays, options{SelectLayout: mortfile.ByAttainedAge}))
	}
	assert.Equal(t, 0.08, testenv.Must(qOf(61)(twoWaysXML, options{SelectLayout: mortfile.ByAttainedAge})))
}

func TestUltimateRatesNeverReplaceSelectOnes(t *testing.T) {
	e := testenv.Must(mortfile.Read(strings.NewReader(twoWaysXML), options{SelectLayout: mortfile.ByAttainedAge}))
	testenv.Refused(t, testenv.Err(e.At(61)), halley.ErrOutOfRange, "no select rates") // its second year is at 62
}

func TestAColumnOfASelectTableCanBePicked(t *testing.T) {
	attained := "Age,Duration 0,Duration 1,Durations 2+\n" + twoWays
	assert.Equal(t, 0.08, testenv.Must(read(attained, options{Pick: "Durations 2+"})).Q(60))
	assert.Equal(t, 0.08, testenv.Must(read("Issue age,1,2,Ultimate\n"+twoWays, options{Pick: "#3"})).Q(62))
}
