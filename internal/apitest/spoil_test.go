package apitest_test

import (
	"fmt"
	"math"
	"reflect"
)

// spoilt is a value with one thing wrong, and what that is.
type spoilt struct {
	how   string
	value reflect.Value
}

var (
	badFloats = []float64{
		math.NaN(), math.Inf(1), math.Inf(-1), 0, -1, 1e300, -1e300, 1e-300, 1e9,
		math.MaxFloat64, math.SmallestNonzeroFloat64, 1e-8, 1, 0.999999999, 1999, 1e18,
	}
	badInts = []int64{0, -1, math.MaxInt, math.MinInt, math.MaxInt32 - 1, 1, 366, 1e6, 1e8}
)

// broken is a user's model and curve that give one number for everything.
type broken float64

func (b broken) Survival(_, _ float64) float64 { return float64(b) }
func (b broken) Ages() (first, last float64)   { return 0, math.Inf(1) }
func (b broken) Discount(float64) float64      { return float64(b) }

// spoil returns copies of v, each with one number, list, pointer or function
// somewhere within its exported fields replaced by a bad one.
func spoil(v reflect.Value) (all []spoilt) {
	t := v.Type()
	add := func(how string, with reflect.Value) { all = append(all, spoilt{how, with.Convert(t)}) }
	switch t.Kind() {
	case reflect.Float64:
		for _, bad := range badFloats {
			add(fmt.Sprint("=", bad), reflect.ValueOf(bad))
		}
		return all
	case reflect.Int:
		for _, bad := range badInts {
			add(fmt.Sprint("=", bad), reflect.ValueOf(bad))
		}
		return all
	case reflect.Bool:
		add(fmt.Sprint("=", !v.Bool()), reflect.ValueOf(!v.Bool()))
		return all
	}
	if v.IsZero() && t.Kind() != reflect.Struct {
		return nil
	}
	add("=zero", reflect.Zero(t))
	switch t.Kind() {
	case reflect.Struct:
		for i := range t.NumField() {
			if t.Field(i).IsExported() {
				all = append(all, within(v.Field(i), "."+t.Field(i).Name, func() (whole, part reflect.Value) {
					whole = reflect.New(t).Elem()
					whole.Set(v)
					return whole, whole.Field(i)
				})...)
			}
		}
	case reflect.Slice:
		add("=short", v.Slice(0, v.Len()-1))
		if t.Elem().Kind() != reflect.Uint8 {
			all = append(all, within(v.Index(0), "[0]", func() (whole, part reflect.Value) {
				whole = reflect.AppendSlice(reflect.Zero(t), v)
				return whole, whole.Index(0)
			})...)
		}
	case reflect.Pointer:
		all = append(all, within(v.Elem(), "*", func() (whole, part reflect.Value) {
			whole = reflect.New(t.Elem())
			return whole, whole.Elem()
		})...)
	case reflect.Interface:
		if reflect.TypeFor[broken]().Implements(t) && t.NumMethod() > 0 {
			for _, bad := range [...]broken{broken(math.NaN()), broken(math.Inf(1)), -1, 0, 1, 2} {
				add(fmt.Sprint(" gives ", bad), reflect.ValueOf(bad))
			}
		}
		if foreign := t.PkgPath() == "context" || t.PkgPath() == "io" || t.PkgPath() == ""; !foreign {
			for _, s := range spoil(v.Elem()) {
				add("("+v.Elem().Type().String()+")"+s.how, s.value)
			}
		}
	case reflect.Func:
		for _, bad := range []float64{0, math.NaN(), math.Inf(1), -1} {
			add(fmt.Sprint(" returns ", bad), returning(t, bad))
		}
	}
	return all
}

// within spoils one part of a value, of which fresh makes a copy.
func within(v reflect.Value, name string, fresh func() (whole, part reflect.Value)) (all []spoilt) {
	for _, s := range spoil(v) {
		whole, part := fresh()
		part.Set(s.value)
		all = append(all, spoilt{name + s.how, whole})
	}
	return all
}

// returning makes a function that returns number for each float64, and zero values otherwise.
func returning(t reflect.Type, number float64) reflect.Value {
	return reflect.MakeFunc(t, func([]reflect.Value) (out []reflect.Value) {
		for result := range t.Outs() {
			if result == reflect.TypeFor[float64]() {
				out = append(out, reflect.ValueOf(number))
			} else {
				out = append(out, reflect.Zero(result))
			}
		}
		return out
	})
}

// hasNaN reports whether v or anything in its exported fields is NaN.
func hasNaN(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Float64:
		return math.IsNaN(v.Float())
	case reflect.Slice:
		for _, element := range v.Seq2() {
			if hasNaN(element) {
				return true
			}
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() && hasNaN(value) {
				return true
			}
		}
	}
	return false
}
