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

// resizeByNode is resize for a value at each node. Most passes start at node 1, so it puts that at the start of a
// cache line, where Go's allocator also puts any block of this size. Vector loads then straddle no two lines.
func resizeByNode(buffer []float64, n int) []float64 {
	if cap(buffer) < n {
		return make([]float64, 64+n+n/4)[perLine-1:][:n]
	}
	return buffer[:n]
}

// perLine is the number of values in a cache line.
const perLine = 8
