package main

// The annuity is that of the Standard Ultimate Life Table at 5%, in Dickson, Hardy and Waters,
// Actuarial Mathematics for Life Contingent Risks.
func Example() {
	main()
	// Output:
	// 1 a year for life from 65 is worth 13.5498
	// 1,000 pensions of 12,000: provisions 168.6 million, SCR 6.7 million
}
