package mortfile

// RuleNames returns the name of every rule.
func RuleNames() []string { return rules[noRule+1:] }
