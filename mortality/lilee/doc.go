// Package lilee fits the mortality of several populations together, such as the two sexes, by
// the model of Li and Lee (Coherent mortality forecasts for a group of populations, 2005):
//
//	ln μ(x, t) = A(x) + B(x) K(t) + a(x) + b(x) k(t)
//
// A, B and K are the common trend of a group, and a, b and k one population's deviation from it.
// K is a random walk with drift, and k is AR(1), so a population stays near its group. All their
// shocks are jointly normal. The Dutch and Belgian projection tables are made in this way.
//
// Start with [Fit]. [Model.Population] then gives one population, which works wherever a
// mortality.LeeCarter does, and [Model.Populations] gives them all, for solvency.Trend.
package lilee
