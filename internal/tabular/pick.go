package tabular

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Pick returns the one name that some text picks, or the only name if the text
// is empty. It tries the whole name, then whole words, then parts of words, and
// then "#2" or "2" for the second. canonical makes words of one meaning equal.
// Errors name the option and show the choices.
func Pick(names []string, text, option string, canonical func(word string) string) (int, error) {
	words := func(text string) []string {
		list := Words(text)
		for i := 0; canonical != nil && i < len(list); i++ {
			list[i] = canonical(list[i])
		}
		return list
	}
	wanted, all := words(text), make([][]string, len(names))
	for i, name := range names {
		all[i] = words(name)
	}
	each := func(has func(name []string, word string) bool) func([]string) bool {
		return func(name []string) bool {
			return !slices.ContainsFunc(wanted, func(w string) bool { return !has(name, w) })
		}
	}
	number, err := strconv.Atoi(strings.TrimPrefix(strings.TrimSpace(text), "#"))
	numbered := err == nil && number >= 1 && number <= len(names)
	if numbered && strings.Contains(text, "#") {
		return number - 1, nil
	}
	for stage, matches := range []func([]string) bool{
		func(name []string) bool { return len(wanted) > 0 && slices.Equal(name, wanted) },
		each(slices.Contains[[]string]),
		each(func(name []string, w string) bool {
			return slices.ContainsFunc(name, func(n string) bool {
				return len(w) > 1 && strings.HasPrefix(n, w) && !unicode.IsDigit(rune(w[0]))
			})
		}),
	} {
		var found []int
		for i := range all {
			if matches(all[i]) {
				found = append(found, i)
			}
		}
		switch {
		case len(found) == 1:
			return found[0], nil
		case stage == 1 && numbered:
			return number - 1, nil
		case len(found) > 1:
			return 0, Ambiguous("file", "holds %d that fit; set %s to pick one of: %s",
				len(found), option, choices(names, found))
		}
	}
	return 0, Bad(option, "%q matches nothing in the file, which holds: %s", text, choices(names, nil))
}

func choices(names []string, among []int) string {
	const shown = 100
	var list []string
	for i, name := range names {
		if _, found := slices.BinarySearch(among, i); among == nil || found {
			if len(list) == shown {
				list = append(list, "and more")
				break
			}
			if letters := []rune(name); len(letters) > 120 { // long names differ at either end
				name = string(letters[:60]) + "…" + string(letters[len(letters)-60:])
			}
			list = append(list, fmt.Sprintf("#%d %q", i+1, name))
		}
	}
	return strings.Join(list, ", ")
}
