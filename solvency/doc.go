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
