package mortality

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/internal/timeseries"
)

// LeeCarter is the model of central death rates by age x and calendar year t
//
//	ln m(x, t) = a(x) + b(x) k(t)
//
// with a time series for the index k (Pitacco, Survival models in actuarial
// mathematics, 4.14). Get one from [FitLeeCarter] or [NewLeeCarter]. It is [Revisable].
type LeeCarter struct {
	opts         LeeCarterOptions
	data         *Data // nil if the parameters were given
	bounds       []int // row i holds the ages from bounds[i] up to bounds[i+1]
	years        Span
	missingYears []int
	a, b, k      []float64

	// walk is the time series of k, and weighting says how much each year counts in its fit.
	walk      timeseries.Walk
	weighting timeseries.Weighting
	// levels is the index that surfaces use in the fitted years. It differs from k in a year of reduced weight.
	levels []float64
	// jumpOffShift is added to each row's log rate after the observed years. It is nil for a FittedJumpOff.
	jumpOffShift []float64

	// simulatedYears is how many of the last years were added by a revision, and not observed.
	simulatedYears int
	// lastRevision caches the work that all revisions through one year share. It is nil without data.
	lastRevision *atomic.Pointer[revision]
}

// JumpOff says which rates a forecast starts from.
type JumpOff int

// The jump-offs.
const (
	// FittedJumpOff starts from the model's rates in the last year.
	FittedJumpOff JumpOff = iota
	// ObservedJumpOff starts from the observed rates in the base years, which
	// must have deaths at every age.
	ObservedJumpOff
)

// Estimation is a way to fit a Lee-Carter model.
type Estimation int

// The estimations.
const (
	// PoissonLikelihood maximises the likelihood of the deaths.
	PoissonLikelihood Estimation = iota
	// SVD is least squares on the log rates. Every cell needs deaths.
	SVD
	// MatchedSVD is Lee and Carter's own method: SVD, and then each year's
	// index is moved until the model gives that year's total deaths.
	MatchedSVD
)

// IndexModel is a time series for the index.
type IndexModel int

// The time series, each with drift.
const (
	// RandomWalk is ARIMA(0,1,0).
	RandomWalk IndexModel = iota
	// ARIMA011 adds a moving average, fitted by exact likelihood.
	ARIMA011
)

// LeeCarterOptions says how a Lee-Carter model is fitted and forecast.
type LeeCarterOptions struct {
	// Method is PoissonLikelihood by default.
	Method Estimation
	// Index is RandomWalk by default.
	Index IndexModel
	// UncertainDrift adds the error of the estimated drift to intervals and
	// paths. By default the drift is taken as known, which understates trend risk,
	// and a [Bootstrap] does not make up for it.
	UncertainDrift bool
	// JumpOff is FittedJumpOff by default.
	JumpOff JumpOff
	// BaseYears are those of an ObservedJumpOff. The geometric mean of their
	// rates stands for the middle one (Cocozza and others, 18). The default is
	// the last year.
	BaseYears Span
	// Conversion turns rates into the probabilities of a table. The default
	// is Exponential.
	Conversion Conversion
	// Series, if set, picks the years of the time series. ARIMA011 takes only weights of 0 and 1.
	Series *Series `json:",omitempty"`
}

func (o LeeCarterOptions) validate() error {
	if o.BaseYears != (Span{}) && o.JumpOff == FittedJumpOff {
		return check.Invalid("LeeCarterOptions.BaseYears", "is set, which needs ObservedJumpOff")
	}
	return check.First(
		check.Choice("LeeCarterOptions.Method", o.Method, MatchedSVD),
		check.Choice("LeeCarterOptions.Index", o.Index, ARIMA011),
		check.Choice("LeeCarterOptions.JumpOff", o.JumpOff, ObservedJumpOff),
		check.Choice("LeeCarterOptions.Conversion", o.Conversion, Linear),
	)
}

// LeeCarterParameters are the terms of ln m(x, t) = A[x] + B[x] K[t]. After a
// fit, B sums to 1 over the rows of the data and, unless it was matched to the
// deaths, K sums to 0 over the years with data.
type LeeCarterParameters struct {
	// FirstAge is the age of A[0] and B[0], and FirstYear the year of K[0].
	FirstAge, FirstYear int
	// A and B have a value for every age; the ages of a group share theirs.
	A, B []float64
	// K has a value for every year.
	K []float64
	// MissingYears had no data. K runs straight across them.
	MissingYears []int
	// Process is the time series of the index. If it is nil, [NewLeeCarter]
	// fits one to K.
	Process *IndexProcess
}

// Validate requires a model made by a constructor.
func (m *LeeCarter) Validate() error {
	if m == nil || len(m.a) == 0 {
		return check.Unbuilt("mortality.LeeCarter", "FitLeeCarter")
	}
	return nil
}

// Ages returns the ages of the model.
func (m *LeeCarter) Ages() Span {
	if m.Validate() != nil {
		return Span{0, -1}
	}
	return Span{m.bounds[0], m.bounds[len(m.a)] - 1}
}

// Years returns the years fitted. The forecast starts after them.
func (m *LeeCarter) Years() Span {
	if m.Validate() != nil {
		return Span{0, -1}
	}
	return m.years
}

// Parameters returns a copy of the parameters.
func (m *LeeCarter) Parameters() LeeCarterParameters {
	if m.Validate() != nil {
		return LeeCarterParameters{}
	}
	p := LeeCarterParameters{
		FirstAge:     m.bounds[0],
		FirstYear:    m.years.First,
		K:            slices.Clone(m.k),
		MissingYears: slices.Clone(m.missingYears),
		Process:      new(m.Process()),
	}
	for age := p.FirstAge; age <= m.Ages().Last; age++ {
		row := rowOf(m.bounds, age)
		p.A = append(p.A, m.a[row])
		p.B = append(p.B, m.b[row])
	}
	return p
}

// Rate returns the central death rate m(x, t): fitted in the years of the data,
// and the central forecast after them.
func (m *LeeCarter) Rate(age, year int) float64 {
	if !m.Ages().Contains(age) || year < m.years.First || year > maxYear {
		return math.NaN()
	}
	if year <= m.years.Last {
		row := rowOf(m.bounds, age)
		return math.Exp(m.a[row] + m.b[row]*m.k[year-m.years.First])
	}
	return m.rateOn(m.walk.Mean, age, year)
}

// Statistics returns the Poisson likelihood and deviance of the model on the
// data that it came from. It is zero for a model without data.
func (m *LeeCarter) Statistics() Statistics {
	if m.Validate() != nil || m.data == nil {
		return Statistics{}
	}
	s := Statistics{Parameters: 2*len(m.a) + len(m.k) - len(m.missingYears) - 2}
	for i, mean := range m.fittedDeaths() {
		if m.data.usable.exposures[i] > 0 {
			s.addPoisson(m.data.usable.deaths[i], mean)
		}
	}
	return s
}

func (m *LeeCarter) fittedDeaths() []float64 {
	fitted := slices.Clone(m.data.usable.exposures)
	for i := range fitted {
		row, column := i/len(m.k), i%len(m.k)
		fitted[i] *= math.Exp(m.a[row] + m.b[row]*m.k[column])
	}
	return fitted
}

// Residual returns the deviance residual of a cell: the signed root of its share
// of the deviance. It is NaN for a cell that carries no weight.
func (m *LeeCarter) Residual(age, year int) float64 {
	if m == nil || math.IsNaN(m.data.Rate(age, year)) {
		return math.NaN()
	}
	deaths, exposure := m.data.Cell(age, year)
	return random.Residual(deaths, exposure*m.Rate(age, year), 0)
}
