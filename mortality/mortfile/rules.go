package mortfile

// rule is a way in which the reader settles something that no option states. Each has a
// name in rules, a case in rules_test.go and a row in docs/files.md.
type rule int

const (
	noRule rule = iota // an option settled it

	namedAges
	ageWord
	firstColumn

	mergedHeader
	preferredMeasure
	measureInTitle
	fallingSurvivors
	otherDecrement
	scaleWords
	qxAndQy
	continuedTable

	unitInTitle
	unitByValues
	periodWords
	centralAges
	abridgedWords
	openGroup

	misspeltAxis
	selectWords
	staircase
	selectionWearsOff
	openDuration
	issueAgeAxis

	yearWords
	plainYear

	missingYears
	sexesAdded

	ruleCount
)

// rules holds the names that a report gives.
var rules = [ruleCount]string{
	namedAges:   "named ages",
	ageWord:     "age in a header",
	firstColumn: "ages in the first column",

	mergedHeader:     "merged header",
	preferredMeasure: "q before l before m",
	measureInTitle:   "measure in the title",
	fallingSurvivors: "falling survivors",
	otherDecrement:   "other decrement",
	scaleWords:       "improvement scale",
	qxAndQy:          "qx and qy",
	continuedTable:   "continued table",

	unitInTitle:   "unit in the title",
	unitByValues:  "unit by the values",
	periodWords:   "period of the rates",
	centralAges:   "central ages",
	abridgedWords: "abridged",
	openGroup:     "open group",

	misspeltAxis:      "misspelt axis",
	selectWords:       "select layout in words",
	staircase:         "staircase",
	selectionWearsOff: "selection wears off",
	openDuration:      "open duration",
	issueAgeAxis:      "axis of issue ages",

	yearWords: "years in words",
	plainYear: "plain year",

	missingYears: "missing years",
	sexesAdded:   "sexes added",
}
