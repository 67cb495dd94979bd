package mortfile

import (
	"errors"
	"slices"
	"strings"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/tabular"
)

// pick returns the entry that the options choose.
func pick(entries []Entry, opts Options) (Entry, error) {
	text := joinNames(opts.Pick, opts.Sex.String())
	e, err := pickAmong(entries, text)
	if err == nil {
		return e, nil
	}
	// Try again without the scales if too many fit, or among the columns of select tables if none does.
	var others []Entry
	if errors.Is(err, halley.ErrAmbiguous) {
		others = slices.DeleteFunc(slices.Clone(entries), func(e Entry) bool { return e.secondary })
	} else {
		others = durationsOf(entries)
	}
	if e, again := pickAmong(others, text); again == nil {
		return e, nil
	}
	if errors.Is(err, halley.ErrFormat) && opts.Pick == "" {
		return Entry{}, tabular.Bad("Options.Sex",
			"%q matches nothing that the file says of its tables; "+
				"leave it unset if the file is of that sex alone", opts.Sex)
	}
	return Entry{}, err
}

func durationsOf(entries []Entry) (columns []Entry) {
	for _, e := range entries {
		columns = append(columns, e.durations...)
	}
	return columns
}

// pickAmong tries the entries' names, and then other words that the file has for them.
func pickAmong(entries []Entry, text string) (Entry, error) {
	match := func(names []string) (int, error) { return tabular.Pick(names, text, "Options.Pick", canonicalWord) }
	i, err := match(shownNames(entries, " (not mortality)"))
	if err == nil {
		return entries[i], nil
	}
	var names []string
	if errors.Is(err, halley.ErrAmbiguous) { // the text may be "mortality", which the warning has too
		names = shownNames(entries, "")
	} else {
		names = describedNames(entries)
	}
	if i, again := match(names); again == nil {
		return entries[i], nil
	}
	return Entry{}, err
}

// shownNames returns the names, with the content and a warning before those of other kinds.
func shownNames(entries []Entry, warning string) []string {
	names := make([]string, len(entries))
	for i, e := range entries {
		names[i] = e.Name
		if e.Kind == Other {
			names[i] = joinNames(clip(e.Content)+warning, e.Name)
		}
	}
	return names
}

// describedNames returns the names with their aliases and the words of their titles, or
// nil if those are too long to search.
func describedNames(entries []Entry) []string {
	named := map[string]bool{}
	for _, e := range entries {
		for _, word := range tabular.Words(joinNames(e.Name, e.aliases)) {
			named[canonicalWord(word)] = true
		}
	}
	var spent tableBudget
	names := make([]string, len(entries))
	added := ""
	for i, e := range entries {
		if i == 0 || e.Description != entries[i-1].Description {
			added = titleWords(e.Description, named)
		}
		names[i] = joinNames(e.Name, e.aliases, added)
		if spent.count(names[i]) != nil {
			return nil
		}
	}
	return names
}

// titleWords returns the words of a title that no name has, and a sex only if it has just one.
func titleWords(title string, named map[string]bool) string {
	words := tabular.Words(title)
	has := func(s Sex) bool {
		return slices.ContainsFunc(words, func(word string) bool { return len(word) > 1 && sexOf(word) == s })
	}
	both := has(Female) && has(Male)
	words = slices.DeleteFunc(words, func(word string) bool {
		return named[canonicalWord(word)] || both && (sexOf(word) == Female || sexOf(word) == Male)
	})
	return strings.Join(words, " ")
}
