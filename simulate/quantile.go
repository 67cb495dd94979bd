package simulate

import (
	"math"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/order"
	"github.com/halley/halley/internal/random"
)

// levelTolerance absorbs rounding in levels: 1 - 0.995 is a little above 0.005.
const levelTolerance = 1e-12

// Quantile returns the smallest value at or below which a share p of the sample
// lies. Its interval is a pair of order statistics, and so holds with at least
// 95% confidence for any distribution.
//
// It is an error if fewer than one scenario is expected beyond p. The outer end
// of the interval is infinite until about four are.
func (s *Sample) Quantile(p float64) (Estimate, error) {
	if err := s.checkLevel(p); err != nil {
		return Estimate{}, err
	}
	low, high := confidenceRanks(s.Len(), p)
	at, err := s.orderStatistics(low, high)
	if err != nil {
		return Estimate{}, err
	}
	return Estimate{
		Value:  at(s.rank(p)),
		StdErr: (at(high) - at(low)) / (2 * normal975),
		Low:    at(low),
		High:   at(high),
	}, nil
}

// Interval returns the central range that holds a share level of the sample:
// for a bootstrap, the percentile interval of the figure.
func (s *Sample) Interval(level float64) (low, high float64, err error) {
	if err := check.Level("level", level); err != nil {
		return 0, 0, err
	}
	lower, lowErr := s.Quantile((1 - level) / 2)
	upper, highErr := s.Quantile((1 + level) / 2)
	return lower.Value, upper.Value, check.First(lowErr, highErr)
}

// LowerTailMean returns the mean of the lowest share p of the sample.
func (s *Sample) LowerTailMean(p float64) (Estimate, error) {
	if err := s.checkLevel(p); err != nil {
		return Estimate{}, err
	}
	return s.tailMean(1, s.rank(p), s.rank(p), p)
}

// UpperTailMean returns the mean of the sample above its quantile p: the
// expected shortfall, if the values are losses.
func (s *Sample) UpperTailMean(p float64) (Estimate, error) {
	if err := s.checkLevel(p); err != nil {
		return Estimate{}, err
	}
	return s.tailMean(s.rank(p), s.Len(), s.rank(p), 1-p)
}

// tailMean writes the mean as the quantile plus the mean excess over it, which
// weighs ties and a fractional scenario correctly.
func (s *Sample) tailMean(from, to, quantileRank int, share float64) (Estimate, error) {
	at, err := s.orderStatistics(from, to)
	if err != nil {
		return Estimate{}, err
	}
	n := float64(s.Len())
	quantile := at(quantileRank)
	var mean, norm float64
	for rank := from; rank <= to; rank++ {
		excess := at(rank) - quantile
		mean += excess / n
		norm = math.Hypot(norm, excess)
	}
	rms := norm / math.Sqrt(n)
	sd := math.Sqrt(max(rms-math.Abs(mean), 0)) * math.Sqrt(rms+math.Abs(mean))
	value, err := check.Result("tail mean", quantile+mean/share)
	return normalEstimate(value, sd/share/math.Sqrt(n)), err
}

func (s *Sample) checkLevel(p float64) error {
	if err := check.First(s.check(), check.Level("level", p)); err != nil {
		return err
	}
	if needed := math.Ceil((1 - 1e-9) / min(p, 1-p)); float64(s.Len()) < needed {
		return check.Errorf(halley.ErrTooFewScenarios, "scenarios",
			"%d are too few for a tail of %.6g: run at least %.0f, and many more for a narrow interval",
			s.Len(), min(p, 1-p), needed)
	}
	return nil
}

// rank returns the position, from 1, of the quantile p.
func (s *Sample) rank(p float64) int {
	return max(1, int(math.Ceil(float64(s.Len())*p*(1-levelTolerance))))
}

// orderStatistics returns the order statistics from one rank to another. Rank 0 is -Inf
// and rank n+1 is +Inf.
func (s *Sample) orderStatistics(from, to int) (func(rank int) float64, error) {
	n := s.Len()
	first, last := max(from, 1), min(to, n)
	var sorted []float64
	if s.tails == nil {
		sorted = order.Ranks(first-1, last, s.values...)
	} else {
		var err error
		sorted, err = s.tails.ranks(first, last, n)
		if err != nil {
			return nil, err
		}
	}
	return func(rank int) float64 {
		switch {
		case rank < 1:
			return math.Inf(-1)
		case rank > n:
			return math.Inf(1)
		}
		return sorted[rank-first]
	}, nil
}

// confidenceRanks returns the ranks that leave at most 2.5% on each side. The
// number of values below the true quantile is binomial.
func confidenceRanks(n int, p float64) (low, high int) {
	size := float64(n)
	reach := 8*math.Sqrt(size*p*(1-p)) + 16
	mass := func(k int) float64 { return math.Exp(random.BinomialLogMass(float64(k), size, p)) }
	low = int(max(size*p-reach, 0))
	for tail := mass(low); tail <= 0.025; tail += mass(low) {
		low++
	}
	high = int(min(size*p+reach, size))
	for tail := mass(high); tail <= 0.025; tail += mass(high) {
		high--
	}
	return low, high + 1
}
