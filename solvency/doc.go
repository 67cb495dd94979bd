// Package solvency measures the mortality risk of a book of policies, and the
// capital that it needs.
//
// Start with a [Cohort]: policies that differ only in their sums insured. Its
// Idiosyncratic method gives the exact distribution of a year's [Profit], Trend
// simulates a change in expected mortality, and StandardFormula applies the
// shocks of Solvency II. A [Portfolio] does the same for many cohorts together,
// and also gives run-off capital, the risk margin and technical provisions. For an
// insurer's book of policies, call [NewPortfolio] and then [Portfolio.Report].
// [Cohort.Decompose] explains a past year's profit, and [AnnuityStudy] compares a
// fixed annuity with one indexed to longevity.
//
// Profit is positive. A solvency capital requirement (SCR) is minus the low
// quantile of profit, so it is negative if even a bad year makes money, and its
// level is written 0.995.
//
// "Della Corte" is the thesis The demographic risk assessment. "Olivieri and
// Pitacco" is Stochastic mortality: the impact on target capital.
package solvency

// A map of the insides, for maintainers.
//
// # Holdings and sweeps
//
// A holding is what one projection serves: a whole cohort, or one policy of a list. Its line is the time line of
// internal/projection, from which reserves and sums at risk are read. Every figure of a portfolio comes from a sweep:
//
//  1. The portfolio is cut into batches of at most batchSize holdings.
//  2. A worker loads each holding of a batch in turn, and calls the figure's visit function. That opens the line,
//     reads what it needs and adds it to the batch's result.
//  3. The figure's merge function receives those results one at a time, in the portfolio's order, so the bits do
//     not depend on the number of workers.
//
// Portfolio.BestEstimateContext is the smallest example. Portfolio.Report visits for several figures in one sweep.
//
//	cohort.go, portfolio.go      the two public types
//	portfolio_builder.go         NewPortfolio, which sorts policies into cohorts or a list
//	policy_list.go               the compact list of policies that each need their own projection
//	sweep.go                     batches, workers and progress
//	holding.go, holding_line.go  loading a holding, and reading its line
//	weights.go                   from a figure of the line to that of each policy
//	curves.go                    the risk-free curve that all cohorts must share
//	arithmetic.go                small numerical helpers
//
// # Who dies in a year: Idiosyncratic and LocalGAAP
//
// Each holding gives a chance of dying and the cost of a death by its date. The profit is then a weighted sum of
// independent Bernoulli variables, whose exact distribution internal/bernoulli calculates.
//
//	claims.go, death_risk.go      the cost and the chance of one policy's death
//	profit_builder.go, profit.go  the sum over policies, and its public distribution
//	scr.go                        the capital requirement of any profit
//	adjusted.go                   the same year, with sums drawn as in sum_distribution.go
//	exits.go                      the moments of the year's lapses and deaths
//	moments.go, qis2.go           closed-form proxies for the SCR
//
// # A change in expected mortality: Trend, Total and Allocate
//
// One sweep reduces each holding to an exposure, which says how its value follows each year's force of mortality.
// A scenario draws ratios of that force to the forecast's, and applies them to the exposures, so no policy is
// projected again. In a large portfolio, like exposures are first added up into bands.
//
//	trend.go, total.go           the public methods
//	trend_simulation.go          the sweep that prepares for the scenarios
//	sensitivity.go, exposure.go  one holding's response to a scenario
//	trend_paths.go, future.go    which ages and years of the models are needed, and drawing their ratios
//	band.go, bucket.go           a band's response to a scenario, and drawing its deaths
//	scenario.go                  running the scenarios
//	partition.go, allocation.go  dividing capital among cohorts and groups
//
// # Other figures
//
//	shocks.go, standard.go, modules.go, lapse.go  the life modules of the standard formula
//	margin.go, provisions.go                      the risk margin and technical provisions
//	interest*.go                                  interest rate risk
//	simplified.go, solvency1.go                   Articles 91 and 92, and the margin before 2016
//	runoff.go, runoff_engine.go                   capital over several years
//	outturn.go, decompose.go, risk_reserve.go     a past year's profit
//	annuity_study.go                              fixed against indexed annuities
//	report.go                                     the main figures in one sweep
