package mortfile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
)

// numberedLines returns a text with so many lines of a format, each with its number.
func numberedLines(format string, count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func TestLimitsOfTables(t *testing.T) {
	long := strings.Repeat("a", 1<<19)
	for word, text := range map[string]string{
		"100000 tables":       "table,age,qx\n" + numberedLines("T%d,60,0.1\n", 100_001),
		"more than 100000":    xtbml("CSO", strings.Repeat("<Table/>", 100_001)),
		"names of its tables": "state,table,age,qx\n" + long + numberedLines(",T%d,60,0.1\n", 100),
		"1000 columns":        "age" + strings.Repeat(",qx", 1000) + "\n60" + strings.Repeat(",0.1", 1000),
		"1000000 values":      insured("<Table><Values><Axis>" + strings.Repeat(`<Y t="1">1</Y>`, 1_000_001)),
		"nested":              xtbml("CSO", strings.Repeat("<Axis>", 40)),
		"a tag of more":       xtbml("CSO", long+long+long),
	} {
		testenv.Refused(t, testenv.Err(read(text, options{})), halley.ErrTooLarge, word)
	}
	for word, table := range map[string]string{
		"year 2000000000": xmlTable(0, "Age Year", "60: 2000=0.1 2000000000=0.1"),
		"age 2000000000":  xmlTable(0, "Age Duration", "60: 1=0.1 2=0.1; 2000000000: 1=0.1"),
		"far outside":     xmlTable(0, "Age Duration", "60: 1=0.1 2000000000=0.1"),
	} {
		testenv.Refused(t, testenv.Err(qOf(60)(insured(table), options{})), halley.ErrOutOfRange, word)
	}
}

func TestLimitOfPopulations(t *testing.T) {
	text := "country,year,age,deaths,exposure\n" + numberedLines("C%d,2000,60,1,9\n", 100_001)
	testenv.Refused(t, testenv.Err(readData(text, "", options{})), halley.ErrTooLarge, "100000 tables")
}
