package bench_test

import (
	"testing"
	"time"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality/experience"
	"github.com/halley/halley/valuation/synthetic"
)

// BenchmarkExposure splits six years of a million synthetic policies, all different, by age and year.
func BenchmarkExposure(b *testing.B) {
	var policies []experience.Policy
	for p, err := range synthetic.Census(1_000_000, fixture.Makeham, 1) {
		policies = append(policies, testenv.Must(p, err))
	}
	study := experience.Study{
		From: time.Date(2019, time.January, 1, 0, 0, 0, 0, time.UTC),
		To:   time.Date(2024, time.December, 31, 0, 0, 0, 0, time.UTC),
	}
	b.ReportAllocs()
	for b.Loop() {
		exposures := testenv.Must(study.Expose(b.Context(), experience.Stream(policies...)))
		testenv.Must(exposures.By(experience.Age, experience.CalendarYear))
	}
}

// BenchmarkGraduation graduates 101 ages by 51 years, with both smoothings chosen by REML.
func BenchmarkGraduation(b *testing.B) {
	for _, country := range []string{"ISL", "ITA"} {
		b.Run(country, func(b *testing.B) {
			data := fixture.Country(b, country, "male")
			last := data.Years().Last
			opts := experience.GraduationOptions{ByYear: true, Ages: fixture.Span(0, 100), Years: fixture.Span(last-50, last)}
			for b.Loop() {
				testenv.Must(experience.Graduate(b.Context(), data, opts))
			}
		})
	}
}
