package ratefile

// RuleNames returns the name of every rule.
func RuleNames() (names []string) {
	for _, r := range rules {
		names = append(names, r.name)
	}
	return names
}
