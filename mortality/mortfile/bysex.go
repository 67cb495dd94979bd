package mortfile

import (
	"bytes"
	"errors"
	"io"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// ReadBySex returns a file's table for each sex that it has one for, under "female" and "male",
// which are the populations that package policyfile gives. A table that names no sex is under "".
func ReadBySex(r io.Reader, opts Options) (map[string]Entry, error) {
	if err := check.Present("reader", r); err != nil {
		return nil, err
	}
	if opts.Sex != 0 {
		return nil, check.Invalid("Options.Sex", "is set, but both sexes are read")
	}
	content, err := io.ReadAll(io.LimitReader(r, tabular.MaxBytes+1)) // beyond it, Read refuses the file
	if err != nil {
		return nil, err
	}
	entries := map[string]Entry{}
	for _, sex := range []Sex{Female, Male} {
		opts.Sex = sex
		entry, err := Read(bytes.NewReader(content), opts)
		if errors.Is(err, halley.ErrAmbiguous) {
			return nil, err
		}
		if err == nil {
			entries[sex.String()] = entry
		}
	}
	if len(entries) > 0 {
		return entries, nil
	}
	opts.Sex = 0
	entry, err := Read(bytes.NewReader(content), opts)
	if err != nil {
		return nil, err
	}
	return map[string]Entry{"": entry}, nil
}
