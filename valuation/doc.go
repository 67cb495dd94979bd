// Package valuation values life contracts on any mortality model and any curve.
//
// Start with a [Basis], which is the two together, and give its Value method a
// [Contract] such as an [Annuity] or an [Endowment]. Contracts pay 1; a [Policy]
// adds the amount, the premium and the time in force. [Basis.Price] makes a
// policy, and any basis can then give its Reserve, its Distribution or one Year.
// A [Couple] turns two lives into one mortality model.
//
// For an insurer's book, [Basis.Project] and [Basis.ProjectPortfolio] add [Assumptions]
// on lapses, surrender values and expenses, and give every cash flow by month.
// [Basis.ValuePortfolio] gives the fair value and duration of policies without them.
//
// A value at time t is for a life alive then. It includes what falls due at the
// start of a period (premiums, expenses, an annuity-due) and a sum on survival
// to t, and leaves out an instalment in arrears for the period just ended.
package valuation
