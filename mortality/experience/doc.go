// Package experience turns an insurer's own deaths and lapses into its assumptions.
//
// Start with [Study.Expose], which takes dated policies, such as those of policyfile.Census, and
// counts the days on which each was at risk. From the [Exposures] that it gives,
//
//   - [Exposures.By] lists exposure, deaths and lapses by age, calendar year or policy year;
//   - [Exposures.Compare] sets actual deaths against those that a table expects;
//   - [Exposures.Update] revises a belief about that table, and so the table;
//   - [Exposures.LapseRates] gives the lapse rates of a projection;
//   - [Exposures.Data] gives deaths and exposures for any fit, or for [Graduate], which smooths
//     them into a table of your own.
package experience
