// Package cli holds what the example programs share: flags for data files,
// tables, JSON, progress and exit codes.
package cli

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"

	"github.com/halley/halley"
	"github.com/halley/halley/mortality/mortfile"
)

// Command is one run of a program.
type Command struct {
	*flag.FlagSet
	// Out takes the result.
	Out io.Writer

	// Decimal is the value of -decimal, which TableFlags and DataFlags define.
	Decimal halley.Decimal

	// Report says what was read from the files so far.
	Report halley.Report

	file     mortfile.Options // from the flags that every mortality file may need
	args     []string
	terminal io.Writer // nil unless a person is watching
}

// Program is the body of a program. It defines its flags and then calls Parse.
type Program func(ctx context.Context, c *Command) error

// mortalityRemedies turns the options that the library's errors name into flags.
var mortalityRemedies = strings.NewReplacer(
	"Options.Decimal to DecimalPoint or DecimalComma", "-decimal point or -decimal comma",
	"Options.Pick", "-pick",
	"Options.Measure", "-measure",
	"Options.Abridged", "-abridged",
	"Options.Unit", "-per",
	"Options.VolatilityAdjustment", "-va",
	"Options.Columns", "-column",
	"Options.AgeColumn", "-age-column",
	"Options.HeaderLines", "-header-lines",
	"Options.SelectLayout", "-select",
	"Options.GridLayout", "-grid",
	"Options.PeriodsPerYear", "-periods-per-year",
)

// Main runs a program and exits with one line on standard error if it fails.
func Main(name string, program Program) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	c := New(name, os.Args[1:], os.Stdout)
	if info, err := os.Stderr.Stat(); err == nil && info.Mode()&os.ModeCharDevice != 0 {
		c.terminal = os.Stderr
	}
	err := program(ctx, c)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		oneLine := strings.Join(strings.Fields(err.Error()), " ")
		fmt.Fprintf(os.Stderr, "%s: %s\n", name, mortalityRemedies.Replace(oneLine))
		os.Exit(1)
	}
}

// New returns a command with the given arguments.
func New(name string, args []string, out io.Writer) *Command {
	c := &Command{FlagSet: flag.NewFlagSet(name, flag.ContinueOnError), Out: out, args: args}
	c.SetOutput(io.Discard)
	return c
}

// Parse reads the flags. It prints the usage only when asked to.
func (c *Command) Parse() error {
	err := c.FlagSet.Parse(c.args)
	if errors.Is(err, flag.ErrHelp) {
		c.SetOutput(c.Out)
		c.Usage()
	}
	if err == nil && c.NArg() > 0 {
		return fmt.Errorf("unexpected argument %q; see -help", c.Arg(0))
	}
	return err
}

// Progress returns a callback that shows a task's progress on a terminal.
func (c *Command) Progress(task string) func(done, total int) {
	if c.terminal == nil {
		return nil
	}
	return func(done, total int) {
		line := fmt.Sprintf("%s: %.0f%%", task, 100*float64(done)/float64(total))
		if total == 0 {
			line = fmt.Sprintf("%s: %d", task, done)
		} else if done == total {
			line = ""
		}
		_, _ = fmt.Fprintf(c.terminal, "\r%-50s\r", line) // progress is not worth failing for
	}
}

// JSON prints a result as JSON.
func JSON[T any](c *Command, result T) error {
	encoder := json.NewEncoder(c.Out)
	encoder.SetIndent("", "  ")
	return encoder.Encode(result)
}

// Read opens a file and gives it to a reader, naming the file in any error.
func Read[T any](path string, read func(io.Reader) (T, error)) (result T, err error) {
	file, err := os.Open(path)
	if err != nil {
		return result, err
	}
	defer func() { _ = file.Close() }() // only read from
	if result, err = read(file); err != nil {
		return result, fmt.Errorf("%s: %w", path, err)
	}
	return result, nil
}
