// Package mortplot draws mortality.
//
// Start with [Rates] to judge a fit, or [Fan] for a forecast. Each function
// returns a plot of gonum.org/v1/plot. Restyle it as you like, and save it as PNG,
// SVG or PDF by the name given to its Save method.
package mortplot
