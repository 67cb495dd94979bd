//go:build !amd64 || purego

package vector

import "testing"

func eachPath(t *testing.T, test func(*testing.T)) { t.Run("go", test) }
