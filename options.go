package halley

// Decimal tells a file reader which mark ends the whole part of a number.
type Decimal int

// The marks.
const (
	// DetectDecimal goes by the file's other numbers, and is an error of kind
	// [ErrAmbiguous] where they do not settle a number such as 1,234.
	DetectDecimal Decimal = iota
	// DecimalPoint reads 1,234.5.
	DecimalPoint
	// DecimalComma reads 1.234,5.
	DecimalComma
)

// Unit tells a file reader how a file writes its rates. The zero value goes by a
// sign such as %, the header or the title.
type Unit int

// The units, with how each writes 3.5%.
const (
	// Fraction writes 0.035.
	Fraction Unit = iota + 1
	// Percent writes 3.5.
	Percent
	// PerMille writes 35.
	PerMille
	// BasisPoints, which is per 10,000, writes 350.
	BasisPoints
	// PerHundredThousand writes 3500.
	PerHundredThousand
	// PerMillion writes 35000.
	PerMillion
)

// DateOrder tells a file reader how to read a date such as 01/02/2024.
type DateOrder int

// The orders.
const (
	// DetectOrder goes by the column's other dates, and is an error of kind
	// [ErrAmbiguous] where they do not settle it.
	DetectOrder DateOrder = iota
	// DayFirst reads 1 February.
	DayFirst
	// MonthFirst reads 2 January.
	MonthFirst
)
