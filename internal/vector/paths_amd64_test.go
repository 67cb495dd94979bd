//go:build !purego

package vector

import "testing"

// eachPath runs a test on every instruction set that this processor has.
func eachPath(t *testing.T, test func(*testing.T)) {
	avx2, avx512 := hasAVX2, hasAVX512
	defer func() { hasAVX2, hasAVX512 = avx2, avx512 }()
	if avx512 {
		t.Run("avx512", test)
	}
	if hasAVX512 = false; avx2 {
		t.Run("avx2", test)
	}
	hasAVX2 = false
	t.Run("go", test)
}
