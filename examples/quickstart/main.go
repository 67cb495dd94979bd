// Command quickstart values a pension, and finds the capital that a thousand of them need.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func main() {
	// A basis says how long people live, and what later money is worth today.
	basis := valuation.Basis{
		Mortality: mortality.Makeham{Alpha: 2.7e-6, Beta: 0.11689375, Gamma: 0.00022},
		Curve:     rates.Flat(0.05),
	}
	pension := valuation.Annuity{Age: 65, Term: valuation.ForLife}
	value, err := basis.Value(pension)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("1 a year for life from 65 is worth %.4f\n", value)

	ctx := context.Background()
	policies := valuation.Stream(valuation.Policy{Contract: pension, Amount: 12_000, Count: 1000})
	book, err := solvency.NewPortfolio(ctx, policies, solvency.PortfolioOptions{BestEstimate: basis})
	if err != nil {
		log.Fatal(err)
	}
	provisions, err := book.Provisions(ctx, solvency.EURegime(), solvency.Shocks{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("1,000 pensions of 12,000: provisions %.1f million, SCR %.1f million\n",
		provisions.Total/1e6, provisions.SCR[0]/1e6)
}
