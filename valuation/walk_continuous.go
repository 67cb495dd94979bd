package valuation

import (
	"math"

	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/quadrature"
)

// continuous integrates a leg between the dates at which its amount or the
// survival curve may have a kink.
func (w *walk) continuous(l *legs.Leg) (sum float64) {
	guaranteedUntil := l.Start + l.Guarantee
	for a := max(l.Start, w.valuationDate); a < l.End-instant; {
		guaranteed := a < guaranteedUntil-instant
		alive := func(t float64) float64 {
			if guaranteed {
				t = l.Start
			}
			return w.alive(t)
		}
		if w.finished(l, a, alive(a)) {
			break
		}
		b := w.nextKink(l, a)
		amount := l.AmountIn(int(a - l.Start + instant))
		discountedSurvival := func(t float64) float64 {
			if s := alive(t); s > 0 {
				return s * w.discount(t)
			}
			return 0
		}
		quadrature.Pieces(discountedSurvival, a, b, func(from, to, _ float64) {
			sum += w.integratePiece(l.Event, from, to, amount, alive)
		})
		a = b
	}
	return sum
}

// nextKink returns the first time after t at which a continuous leg's integrand may not be smooth.
func (w *walk) nextKink(l *legs.Leg, t float64) float64 {
	birth := w.from - w.life.Age
	next := min(l.End, nextWhole(t, l.Start), nextWhole(t, w.valuationDate), nextWhole(t, birth))
	for _, end := range [...]float64{l.Start + l.Guarantee, w.from + w.life.End} {
		if end > t+instant {
			next = min(next, end)
		}
	}
	return next
}

// nextWhole returns the first time after t that is a whole number of years from origin.
func nextWhole(t, origin float64) float64 { return origin + math.Floor(t-origin+instant) + 1 }

// integratePiece values a continuous leg from a to b as payments at the nodes of the
// quadrature, whose weights stand in for probabilities.
func (w *walk) integratePiece(event legs.Event, a, b, amount float64, alive func(float64) float64) (sum float64) {
	var shares quadrature.Values
	aliveAtStart := alive(a)
	for i := range shares {
		t, weight := quadrature.Node(i, a, b)
		if event == legs.OnLiving {
			shares[i] = weight * alive(t)
		} else {
			shares[i] = aliveAtStart - alive(t)
		}
	}
	if event == legs.OnDying {
		shares = quadrature.Masses(shares, aliveAtStart-alive(b))
	}
	for i, share := range shares {
		t, _ := quadrature.Node(i, a, b)
		sum += w.pay(t, amount, share, a, b)
	}
	return sum
}
