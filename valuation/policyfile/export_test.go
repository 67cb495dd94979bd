package policyfile

// RuleNames returns the name of every rule, so that a test can require a case for each.
func RuleNames() (names []string) {
	for _, rule := range headerRules {
		names = append(names, rule.name)
	}
	for _, rule := range unreadRules {
		names = append(names, rule.name)
	}
	return names
}
