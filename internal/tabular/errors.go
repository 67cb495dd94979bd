package tabular

import (
	"strings"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
)

// Bad returns an error of kind [halley.ErrFormat]. If it would quote a formula without a stored
// value, it gives that as the cause.
func Bad(where, format string, args ...any) error {
	for _, arg := range args {
		if text, ok := arg.(string); ok && strings.Contains(text, unsavedMark) {
			return unsavedError(where)
		}
	}
	return check.Errorf(halley.ErrFormat, where, format, args...)
}

// Ambiguous returns an error of kind [halley.ErrAmbiguous].
func Ambiguous(where, format string, args ...any) error {
	return check.Errorf(halley.ErrAmbiguous, where, format, args...)
}
