package tabular

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Pick returns the one name that some text picks, or the only name if the text
// is empty. It tries the whole name, then whole words, then parts of words, and
// then "#2" or "2" for the second. canonical makes words of one meaning equal.
// Errors name the option and show the choices.
func Pick(names []string, text, option string, canonical func(word string) string) (int, error) {
	number, err := strconv.Atoi(strings.TrimPrefix(strings.TrimSpace(text), "#"))
	isPosition := err == nil && number >= 1 && number <= len(names)
	if isPosition && strings.Contains(text, "#") {
		return number - 1, nil
	}
	wanted := canonicalWords(text, canonical)
	nameWords := make([][]string, len(names))
	for i, name := range names {
		nameWords[i] = canonicalWords(name, canonical)
	}
	for _, level := range []matchLevel{wholeName, wholeWords, startsOfWords} {
		var found []int
		for i, name := range nameWords {
			if level.matches(name, wanted) {
				found = append(found, i)
			}
		}
		switch {
		case len(found) == 1:
			return found[0], nil
		case level == wholeWords && isPosition:
			return number - 1, nil
		case len(found) > 1:
			return 0, Ambiguous("file", "holds %d that fit; set %s to pick one of: %s",
				len(found), option, choices(names, found))
		}
	}
	return 0, Bad(option, "%q matches nothing in the file, which holds: %s", text, choices(names, nil))
}

func canonicalWords(text string, canonical func(word string) string) []string {
	words := Words(text)
	if canonical != nil {
		for i, word := range words {
			words[i] = canonical(word)
		}
	}
	return words
}

// matchLevel says how closely a name must fit the words that are asked for.
type matchLevel int

const (
	wholeName matchLevel = iota
	wholeWords
	startsOfWords
)

func (level matchLevel) matches(name, wanted []string) bool {
	if level == wholeName {
		return len(wanted) > 0 && slices.Equal(name, wanted)
	}
	for _, word := range wanted {
		if level == wholeWords && !slices.Contains(name, word) {
			return false
		}
		if level == startsOfWords && !hasWordStarting(name, word) {
			return false
		}
	}
	return true
}

// hasWordStarting reports whether a word of a name has a prefix. A single letter or a number is no prefix.
func hasWordStarting(name []string, prefix string) bool {
	if len(prefix) < 2 || isDigit(prefix[0]) {
		return false
	}
	return slices.ContainsFunc(name, func(word string) bool { return strings.HasPrefix(word, prefix) })
}

// choices lists for an error the names at some positions, or all names if among is nil.
func choices(names []string, among []int) string {
	const maxShown = 100
	var list []string
	for i, name := range names {
		if _, found := slices.BinarySearch(among, i); among != nil && !found {
			continue
		}
		if len(list) == maxShown {
			list = append(list, "and more")
			break
		}
		if letters := []rune(name); len(letters) > 120 { // long names differ at either end
			name = string(letters[:60]) + "…" + string(letters[len(letters)-60:])
		}
		list = append(list, fmt.Sprintf("#%d %q", i+1, name))
	}
	return strings.Join(list, ", ")
}
