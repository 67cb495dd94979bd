// Package surfaces lets the sub-packages of mortality give a surface what only that package can set.
package surfaces

// SetForces is a func(s *mortality.Surface, forces func(byAge []float64, year int)), which gives a
// new surface a quick way to fill in a whole year's forces. Package mortality sets it. Its type
// cannot be named here, since that package imports this one.
var SetForces any
