package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/examples/internal/clitest"
)

func TestValuesOnASmallTable(t *testing.T) {
	for _, content := range []string{"age,lx\n40,100\n41,75\n42,0\n", "age,qx\n40,0.25\n41,1\n"} {
		args := []string{"-table", clitest.File(t, content), "-age", "40", "-rate", "0"}
		assert.Equal(t, report{1.75, 0.75, 1, 0, 1}, clitest.JSON[report](t, run, args...))
		assert.Equal(t, report{1, 0.75, 0.25, 0.75, 1}, clitest.JSON[report](t, run, append(args, "-term", "1")...))
	}
	assert.Contains(t, clitest.Text(t, run), "Annuity-due")
}

func TestPerGivesTheUnitOfATable(t *testing.T) {
	args := []string{"-table", clitest.File(t, "age,qx\n40,250\n41,1000\n"), "-age", "40", "-rate", "0"}
	clitest.Fails(t, run, "outside [0, 1]", args...)
	assert.Equal(t, report{1.75, 0.75, 1, 0, 1}, clitest.JSON[report](t, run, append(args, "-per", "1000")...))
}

func TestFlagsSettleWhatAFileLeavesOpen(t *testing.T) {
	const grid = "age,2020,2021\n40,0.25,0.5\n41,0.5,1\n"
	for _, c := range []struct {
		content, option  string
		always, settling []string
	}{
		{",yrs,qx\n0,40,0.25\n1,41,1\n", "AgeColumn", nil, []string{"-age-column", "yrs"}},
		{"age,qx\n1,0.5\nage,qx\n40,0.25\n41,1\n", "missing the age", nil, []string{"-header-lines", "3"}},
		{"age,Duration 0,Duration 1\n40,0.25,1\n", "SelectLayout", nil, []string{"-select", "issue-age"}},
		{grid, "GridLayout", []string{"-measure", "qx", "-born", "1980"}, []string{"-grid", "calendar-year"}},
		{"Basis: monthly\nage,qx\n40,0.25\n41,1\n", "PeriodsPerYear", nil, []string{"-periods-per-year", "1"}},
	} {
		args := append([]string{"-table", clitest.File(t, c.content), "-age", "40", "-rate", "0"}, c.always...)
		clitest.Fails(t, run, c.option, args...)
		assert.Equal(t, report{1.75, 0.75, 1, 0, 1}, clitest.JSON[report](t, run, append(args, c.settling...)...))
	}
	clitest.Fails(t, run, "-born needs -table", "-born", "1960")
}

func TestSaysWhatItRead(t *testing.T) {
	text := clitest.Text(t, run, "-table", clitest.File(t, "age,qx,ex\n65,0.25,1\n66,1,1\n"))
	assert.Contains(t, text, `Read 2 rows under the header on line 1: "age" as ages, "qx" as death probabilities; `+
		`not read: "ex"`)
}

func TestBadFlags(t *testing.T) {
	clitest.Fails(t, run, "-per-year", "-per-year", "0")
	clitest.Fails(t, run, "-term", "-term", "-1")
	clitest.Fails(t, run, "above -1", "-rate", "-1")
	open := []string{"-table", clitest.File(t, "age,qx\n65,0.25\n66,0.5\n"), "-rate", "0"}
	clitest.Fails(t, run, "-close", open...)
	assert.Equal(t, 2.125, clitest.JSON[report](t, run, append(open, "-close")...).AnnuityDue)
}
