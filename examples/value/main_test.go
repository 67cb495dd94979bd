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

func TestBadFlags(t *testing.T) {
	clitest.Fails(t, run, "-per-year", "-per-year", "0")
	clitest.Fails(t, run, "-term", "-term", "-1")
	clitest.Fails(t, run, "above -1", "-rate", "-1")
	open := []string{"-table", clitest.File(t, "age,qx\n65,0.25\n66,0.5\n"), "-rate", "0"}
	clitest.Fails(t, run, "-close", open...)
	assert.Equal(t, 2.125, clitest.JSON[report](t, run, append(open, "-close")...).AnnuityDue)
}
