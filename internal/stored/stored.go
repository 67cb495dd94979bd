// Package stored wraps values in the library's versioned JSON:
//
//	{"format": "halley/mortality.Table", "version": 1, "value": ...}
package stored

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"strconv"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
)

// Version is the format version that this release writes, and the newest that it reads.
const Version = 1

const prefix = "halley/"

type envelope[T any] struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	Value   T      `json:"value"`
}

// Marshal stores a value of some kind, unless invalid is an error.
func Marshal[T any](kind string, invalid error, value func() T) ([]byte, error) {
	if invalid != nil {
		return nil, invalid
	}
	data, err := json.Marshal(envelope[T]{prefix + kind, Version, value()})
	if bad, ok := errors.AsType[*json.UnsupportedValueError](err); ok {
		return nil, check.Invalid(kind, "holds %s, which cannot be stored", bad.Str)
	}
	return data, err
}

// Unmarshal reads a value of some kind and builds *into from it. On an error,
// and for JSON's null, it leaves *into as it is.
func Unmarshal[S, T any](data []byte, kind string, into *T, build func(S) (*T, error)) error {
	if into == nil {
		return check.Invalid(kind, "is nil, so nothing can be loaded into it")
	}
	if string(bytes.TrimSpace(data)) == "null" {
		return nil
	}
	var e envelope[json.RawMessage]
	switch err := json.Unmarshal(data, &e); {
	case err != nil:
		return Bad(kind, "is not stored JSON: %v", err)
	case e.Format != prefix+kind:
		return Bad(kind, "the JSON has the format %.60q, expected %q", e.Format, prefix+kind)
	case e.Version > Version:
		const problem = "has format version %d, but this release reads up to version %d; upgrade the library"
		return Bad(kind, problem, e.Version, Version)
	case e.Version < 1:
		return Bad(kind, "has no format version")
	}
	var value S
	decoder := json.NewDecoder(bytes.NewReader(e.Value))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&value); err != nil {
		if _, ours := errors.AsType[*halley.Error](err); ours {
			return err
		}
		return Bad(kind, "has a value that cannot be read: %v", err)
	}
	built, err := build(value)
	if err == nil {
		*into = *built
	}
	return err
}

// Is reports whether data holds a value of some kind.
func Is(data []byte, kind string) bool {
	var e envelope[json.RawMessage]
	return json.Unmarshal(data, &e) == nil && e.Format == prefix+kind
}

// IsPlain reports whether data is an object that has neither a format nor a version.
func IsPlain(data []byte) bool {
	var e envelope[json.RawMessage]
	return json.Unmarshal(data, &e) == nil && e.Format == "" && e.Version == 0 && e.Value == nil
}

// Validated returns a value and the error of its own check. It suits the build function of [Unmarshal].
func Validated[T interface{ Validate() error }](value T) (*T, error) { return &value, value.Validate() }

// Bad returns an error of kind [halley.ErrFormat].
func Bad(kind, format string, args ...any) error {
	return check.Errorf(halley.ErrFormat, kind, format, args...)
}

// Float is a number that may be NaN or infinite, which JSON's cannot. Those are
// stored as the strings "NaN", "+Inf" and "-Inf".
type Float float64

// MarshalJSON writes the shortest text that reads back the same.
func (f Float) MarshalJSON() ([]byte, error) {
	if check.IsFinite(float64(f)) {
		return json.Marshal(float64(f))
	}
	return json.Marshal(strconv.FormatFloat(float64(f), 'g', -1, 64))
}

// UnmarshalJSON reads what MarshalJSON writes.
func (f *Float) UnmarshalJSON(data []byte) error {
	v, err := strconv.ParseFloat(string(bytes.Trim(data, `"`)), 64)
	if math.IsNaN(v) {
		v = math.NaN() // one pattern of bits, whichever the parser gives
	}
	*f = Float(v)
	return err
}

// Convert returns numbers as another type.
func Convert[To, From ~float64](values []From) []To {
	out := make([]To, len(values))
	for i, v := range values {
		out[i] = To(v)
	}
	return out
}
