package valuation

import (
	"encoding/binary"
	"iter"
)

// Labels are named values that describe a policy, such as whether its life smokes. The
// zero value has none. Unlike a map they cannot change, and can be compared with ==.
type Labels struct {
	// packed holds each name and value after its length, in the order of the names.
	packed string
}

// With returns the labels with one more, or with a new value for one. An empty value removes it.
func (l Labels) With(name, value string) Labels {
	packed := make([]byte, 0, len(l.packed)+len(name)+len(value)+4)
	placed := value == "" // an empty value is never added
	add := func(texts ...string) {
		for _, text := range texts {
			packed = binary.AppendUvarint(packed, uint64(len(text)))
			packed = append(packed, text...)
		}
	}
	for other, otherValue := range l.All() {
		if !placed && other >= name {
			add(name, value)
			placed = true
		}
		if other != name {
			add(other, otherValue)
		}
	}
	if !placed {
		add(name, value)
	}
	return Labels{string(packed)}
}

// Get returns the value of a label, or "" if there is none.
func (l Labels) Get(name string) string {
	for other, value := range l.All() {
		if other == name {
			return value
		}
	}
	return ""
}

// All yields each name with its value, in the order of the names.
func (l Labels) All() iter.Seq2[string, string] {
	return func(yield func(name, value string) bool) {
		for rest := l.packed; rest != ""; {
			var name, value string
			name, rest = unpack(rest)
			value, rest = unpack(rest)
			if !yield(name, value) {
				return
			}
		}
	}
}

// unpack splits off the first text, which follows its length.
func unpack(packed string) (text, rest string) {
	length, width := binary.Uvarint([]byte(packed[:min(len(packed), binary.MaxVarintLen64)]))
	return packed[width:][:length], packed[width:][length:]
}
