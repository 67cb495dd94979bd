// Package rates holds discount curves and interest rate models.
//
// Start with [Flat] for one rate or [NewSpot] for a term structure. Anything
// with a Discount method is a [Curve] and works everywhere in the library.
// [Forward] and [Shift] derive one curve from another, [SpotRate] and
// [ForwardRate] read rates off one, [FitSmithWilson] and [Smoothing] extrapolate
// as Solvency II does, and [CIR] is a random short rate. Package ratefile reads
// curves and histories from files.
//
// Rates are fractions, annual effective unless a name says otherwise, and may
// be negative.
package rates
