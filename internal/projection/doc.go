// Package projection follows one policy from date to date: who is in force, who dies
// and who lapses, and what is paid. Present values, cash flows, reserves, sums at risk
// and the effect of a shock are all read from the same [Line].
//
// A line has nodes, which are the dates on which anything happens, and steps between them. Its
// turns are its start and each whole year after that. [Line.Open] lays out the nodes (grid.go), the
// payments at them (runs.go, flows.go), and survival, discounting, lapses and surrender values by
// node. Two passes then read it:
//
//   - Forward, for the numbers in force, present values and monthly cash flows: forward.go, months.go
//     and totals.go. template.go and ledger.go share one such pass among model points.
//   - Backward, for the reserve at each turn: backward.go, reserves.go and, for monthly lines,
//     weights.go. years.go makes sums at risk of those, and shocks.go repeats the pass on changed
//     assumptions. expenses.go spares most lines that for the shock to expenses.
//
// Where only present values are wanted, a [Valuer] spares the usual policy its line. It reads the runs of
// a [Form], which is laid out once for all policies on the same terms (form.go, stream.go, valuer.go).
package projection
