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
	"strconv"
	"strings"

	"github.com/halley/halley"
	"github.com/halley/halley/mortality/mortfile"
	"github.com/halley/halley/simulate"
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

// asFlags turns the library's remedies into those of the command line.
var asFlags = strings.NewReplacer(
	"Options.Decimal to DecimalPoint or DecimalComma", "-decimal point or -decimal comma", "Options.Pick", "-pick", "Options.Measure", "-measure",
	"Options.Abridged", "-abridged", "Options.Unit", "-per", "Options.VolatilityAdjustment", "-va", "Options.Columns", "-column",
	"Options.AgeColumn", "-age-column", "Options.HeaderLines", "-header-lines", "Options.SelectLayout", "-select",
	"Options.GridLayout", "-grid", "Options.PeriodsPerYear", "-periods-per-year",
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
		fmt.Fprintf(os.Stderr, "%s: %s\n", name, asFlags.Replace(strings.Join(strings.Fields(err.Error()), " ")))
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

// Given reports whether a flag was on the command line.
func (c *Command) Given(name string) (given bool) {
	c.Visit(func(f *flag.Flag) { given = given || f.Name == name })
	return given
}

// Default sets each of some flags that was not given. The values are valid.
func (c *Command) Default(values map[string]string) {
	for name, value := range values {
		if !c.Given(name) {
			_ = c.Set(name, value)
		}
	}
}

// Numbers defines a flag that takes numbers with commas between them.
func (c *Command) Numbers(into *[]float64, name, usage string) {
	c.Func(name, usage, func(text string) error {
		*into = nil
		for part := range strings.SplitSeq(text, ",") {
			value, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
			if err != nil {
				return fmt.Errorf("%q is not a number", part)
			}
			*into = append(*into, value)
		}
		return nil
	})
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

// SimulationFlags defines -scenarios and -seed, and returns the function that
// gives the options for a task after Parse.
func (c *Command) SimulationFlags(usual int) func(task string) simulate.Options {
	scenarios := usual
	c.Func("scenarios", fmt.Sprintf("`number` of scenarios for each figure (default %d)", usual), func(text string) (err error) {
		if scenarios, err = strconv.Atoi(text); err != nil || scenarios < 1 {
			return errors.New("must be a positive whole number")
		}
		return nil
	})
	seed := c.Uint64("seed", 1, "seed of the simulations")
	return func(task string) simulate.Options {
		return simulate.Options{Scenarios: scenarios, Seed: *seed, Progress: c.Progress(task)}
	}
}
