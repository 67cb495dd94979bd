package mortfile_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/mortality/mortfile"
)

func TestATableIsReadForEachSexThatItHas(t *testing.T) {
	for file, want := range map[string]map[string]float64{
		"age,male qx,female qx\n60,0.2,0.1":         {"female": 0.1, "male": 0.2},
		"age,qx,qy\n60,0.2,0.1":                     {"female": 0.1, "male": 0.2},
		"sex,age,qx\nM,60,0.2\nF,60,0.1":            {"female": 0.1, "male": 0.2},
		"age,male qx,total qx\n60,0.2,0.15":         {"male": 0.2},
		"Life table for women\nage,qx\n60,0.1":      {"female": 0.1},
		"age,qx\n60,0.15":                           {"": 0.15},
		"Men and women together\nage,qx\n60,0.15\n": {"": 0.15},
	} {
		var report halley.Report
		got := map[string]float64{}
		for sex, entry := range testenv.Must(mortfile.ReadBySex(strings.NewReader(file), mortfile.Options{Report: &report})) {
			got[sex] = testenv.Must(entry.Table()).Q(60)
		}
		assert.Equal(t, want, got, file)
		assert.Len(t, report, len(want), file)
	}
}
