// Package mortality describes how long lives last.
//
// Everything here is, or hands out, a [Model], which the rest of the library
// can value. Start with [NewTable] for a life table, a law such as [Makeham],
// or [FitLeeCarter] for a population's [Data]. A fit's Forecast is a [Surface],
// whose Period and Cohort methods give tables, and [SampleFutures] puts a
// prediction interval on anything derived from it. [FitLaw] fits any [Law], and
// [MarkersAt] summarises any model.
//
// For uncertainty in the level of mortality there are a [ScenarioSet], a
// [PoissonGamma] belief and the [CIR] process; each is also a [DeathSource].
// Tables and fits store as JSON, and [MarshalModel] stores any model.
//
// Package mortfile reads data and tables from files, and package published has
// a built-in population for trying things out.
package mortality
