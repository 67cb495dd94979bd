// Package fields treats a struct of float64 fields, such as a law of mortality,
// as a vector. T may be an interface that holds such a struct.
package fields

import "reflect"

// Type returns the name of the struct's type.
func Type[T any](v T) string { return reflect.TypeOf(v).Name() }

// Names returns the names of the fields.
func Names[T any](v T) (names []string) {
	for field := range reflect.TypeOf(v).Fields() {
		names = append(names, field.Name)
	}
	return names
}

// Values returns the values of the fields.
func Values[T any](v T) (values []float64) {
	for _, value := range reflect.ValueOf(v).Fields() {
		values = append(values, value.Float())
	}
	return values
}

// With returns a struct of the same type as v with the given values.
func With[T any](v T, values []float64) T {
	fresh := reflect.New(reflect.TypeOf(v)).Elem()
	for i, value := range values {
		fresh.Field(i).SetFloat(value)
	}
	return fresh.Interface().(T)
}
