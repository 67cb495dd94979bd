// Package random holds the generator and the exact samplers behind
// simulate.Rand. Arguments are not checked here.
//
// It exists beside math/rand/v2 and gonum because a capital figure takes
// hundreds of millions of draws: the generator must inline, reseed in a few
// nanoseconds, and let samplers keep their set-up between draws.
package random

import "math/bits"

// Source is the xoshiro256++ generator of Blackman and Vigna, "Scrambled
// linear pseudorandom number generators" (2021).
type Source struct {
	a, b, c, d uint64
	stream     int
	shocks     *Sharing // nil unless shocks are shared
}

// Reset starts the numbered stream of a seed. Distinct pairs give distinct states.
func (s *Source) Reset(seed uint64, stream int) {
	const golden = 0x9e3779b97f4a7c15
	key := mix(seed + golden)
	s.a = mix(key + uint64(stream)*golden)
	s.b = mix(s.a ^ mix(key+golden))
	s.c = mix(s.b + golden)
	s.d = mix(s.c + golden)
	s.stream = stream
	if s.shocks != nil { // a plain store would cost a write barrier in every scenario
		s.shocks = nil
	}
}

// mix is the bijective finaliser of SplitMix64.
func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Child returns a stream of its own for one draw of s, so that what s draws next does
// not depend on how much the child is used.
func (s *Source) Child() *Source {
	child := new(Source)
	child.Reset(s.Uint64(), s.stream)
	return child
}

// Stream returns the number given to Reset.
func (s *Source) Stream() int { return s.stream }

// Ready returns s, having seeded it if it is the zero value, whose output would
// be all zeros and never end a rejection loop.
func Ready(s *Source) *Source {
	if s.a|s.b|s.c|s.d == 0 {
		s.Reset(0, 0)
	}
	return s
}

// Uint64 returns 64 random bits.
func (s *Source) Uint64() uint64 {
	a, b := s.a, s.b
	c, d := s.c^a, s.d^b
	out := bits.RotateLeft64(a+s.d, 23) + a
	s.a, s.b, s.c, s.d = a^d, b^c, c^b<<17, bits.RotateLeft64(d, 45)
	return out
}

// state is a Source that the compiler can keep in registers through a loop.
type state struct{ a, b, c, d uint64 }

func (s *Source) load() state   { return state{s.a, s.b, s.c, s.d} }
func (s *Source) store(x state) { s.a, s.b, s.c, s.d = x.a, x.b, x.c, x.d }

func (x state) next() (state, uint64) {
	c, d := x.c^x.a, x.d^x.b
	return state{x.a ^ d, x.b ^ c, c ^ x.b<<17, bits.RotateLeft64(d, 45)}, bits.RotateLeft64(x.a+x.d, 23) + x.a
}

// Uniform returns a number strictly between 0 and 1.
func (s *Source) Uniform() float64 { return unit(s.Uint64()) }

func unit(u uint64) float64 { return float64(int64(u>>11|1)) * 0x1p-53 }
