package apitest_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
)

// call is a function or method with good arguments. A method's receiver is the first.
type call struct {
	function reflect.Value
	names    []string
	args     []reflect.Value
}

// calls finds each function and each method of a value in the catalogue.
func calls() map[string]call {
	all := map[string]call{}
	for _, f := range functions {
		name := runtime.FuncForPC(reflect.ValueOf(f).Pointer()).Name()
		all[name[strings.LastIndex(name, "/")+1:]] = call{function: reflect.ValueOf(f)}
	}
	for name, f := range generics {
		all[name] = call{function: reflect.ValueOf(f)}
	}
	for _, value := range slices.Backward(values()) {
		for _, v := range []reflect.Value{addressOf(value), reflect.ValueOf(value)} {
			owner, _, _ := strings.Cut(strings.TrimPrefix(v.Type().String(), "*"), "[")
			for method := range v.Type().Methods() {
				all[owner+"."+method.Name] = call{method.Func, []string{"receiver"}, []reflect.Value{v}}
			}
		}
	}
	return all
}

func addressOf(value any) reflect.Value {
	pointer := reflect.New(reflect.TypeOf(value))
	pointer.Elem().Set(reflect.ValueOf(value))
	return pointer
}

// goodArgument looks for a value by the call and parameter, then by the package and
// parameter, then by the parameter, and last by its type.
func goodArgument(name, parameter string, t reflect.Type) (reflect.Value, bool) {
	pkg, _, _ := strings.Cut(name, ".")
	byName := arguments()
	named := []any{byName[name+" "+parameter], byName[pkg+" "+parameter], byName[parameter]}
	for i, candidate := range slices.Concat(named, values()) {
		v := reflect.ValueOf(candidate)
		intForFloat := i < len(named) && v.CanInt() && t.Kind() == reflect.Float64
		if v.IsValid() && (v.Type().AssignableTo(t) || intForFloat) {
			return v.Convert(t), true
		}
	}
	// The zero value is a good one for options and enumerations.
	isEnumeration := t.Kind() == reflect.Int && t.PkgPath() != ""
	return reflect.Zero(t), strings.HasSuffix(t.Name(), "Options") || isEnumeration
}

// text is a file that can be read any number of times.
type text string

func (text) Read([]byte) (int, error) { return 0, io.EOF }

// run makes a call and uses its results, and returns its error.
func (c call) run(ctx context.Context, args []reflect.Value) (err error) {
	defer func() {
		if v := recover(); v != nil {
			err = fmt.Errorf("panic: %v\n%s", v, debug.Stack())
		}
	}()
	args = slices.Clone(args)
	for i, arg := range args {
		switch v := arg.Interface().(type) {
		case text:
			args[i] = reflect.ValueOf(strings.NewReader(string(v)))
		case context.Context:
			args[i] = reflect.ValueOf(ctx)
		}
	}
	invoke := c.function.Call
	if c.function.Type().IsVariadic() {
		invoke = c.function.CallSlice
	}
	results := invoke(args)
	if n := len(results); n > 0 && results[n-1].Type() == reflect.TypeFor[error]() {
		if !results[n-1].IsNil() {
			return results[n-1].Interface().(error)
		}
		if slices.ContainsFunc(results, hasNaN) {
			return errors.New("NaN without an error")
		}
	}
	for _, result := range results {
		if err := use(result.Interface()); err != nil {
			return err
		}
	}
	return nil
}

func TestNoInputPanicsOrGivesASilentNaN(t *testing.T) {
	declared, all := exported(t), calls()
	for _, name := range slices.Sorted(maps.Keys(declared)) {
		t.Run(name, func(t *testing.T) {
			c, listed := all[name]
			if !listed && len(declared[name]) == 0 && strings.Count(name, ".") == 1 {
				return // it takes nothing
			}
			require.True(t, listed, "add it to the catalogue")
			for _, parameter := range declared[name] {
				v, found := goodArgument(name, parameter, c.function.Type().In(len(c.args)))
				if strings.HasSuffix(name, ".UnmarshalJSON") {
					v, found = reflect.ValueOf(testenv.Must(json.Marshal(c.args[0].Interface()))), true
				}
				require.True(t, found, "add a good %s to the catalogue", parameter)
				c.names = append(c.names, parameter)
				c.args = append(c.args, v)
			}
			if err := c.run(t.Context(), c.args); !slices.Contains(alwaysFail, name) {
				require.NoError(t, err, "with good arguments")
			}
			if !testing.Short() {
				c.spoilEach(t)
			}
		})
	}
}

func (c call) spoilEach(t *testing.T) {
	for i, arg := range c.args {
		for _, bad := range spoil(arg) {
			args := slices.Clone(c.args)
			args[i] = bad.value
			// A valid but huge run is ended by its context.
			ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
			err := c.run(ctx, args)
			cancel()
			_, ours := errors.AsType[*halley.Error](err)
			refused := ours && !errors.Is(err, halley.ErrPanic)
			timedOut := errors.Is(err, context.DeadlineExceeded)
			assert.True(t, err == nil || refused || timedOut, "%s%s: %v", c.names[i], bad.how, err)
		}
	}
}
