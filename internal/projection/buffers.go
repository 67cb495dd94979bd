package projection

// resize returns a buffer of some length, whose values are left over from its last use.
func resize[T any](buffer []T, n int) []T {
	if cap(buffer) < n {
		return make([]T, n, n+n/4)
	}
	return buffer[:n]
}

// zeros returns a buffer of so many zeros.
func zeros(buffer []float64, n int) []float64 {
	buffer = resize(buffer, n)
	clear(buffer)
	return buffer
}
