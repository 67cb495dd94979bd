// Package rates holds discount curves and interest rate models.
//
// Start with [Flat] for one rate or [NewSpot] for a term structure. Anything
// with a Discount method is a [Curve] and works everywhere in the library.
// [Forward] gives a curve as seen from a later date.
//
// Rates are fractions, annual effective unless a name says otherwise, and may
// be negative.
package rates
