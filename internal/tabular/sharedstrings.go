package tabular

import (
	"archive/zip"
	"encoding/xml"
	"regexp"
	"strconv"
	"strings"

	"github.com/halley/halley/internal/check"
)

// sharedStrings is a workbook's list of texts, to which cells refer by number. They are packed in
// groups, since a string for each would take more memory than the text.
type sharedStrings struct {
	groups []*stringGroup
	count  int
}

const groupSize = 16

type stringGroup struct {
	text string
	// bounds holds where each string starts, and then where the last ends.
	bounds [groupSize + 1]int32
}

func (s *sharedStrings) at(i int) (text string, ok bool) {
	if i < 0 || i >= s.count {
		return "", false
	}
	group := s.groups[i/groupSize]
	return group.text[group.bounds[i%groupSize]:group.bounds[i%groupSize+1]], true
}

func (s *sharedStrings) read(part *zip.File, memory *memoryBudget) error {
	var item, packed []byte
	group := new(stringGroup)
	closeGroup := func() {
		group.text = string(packed)
		s.groups = append(s.groups, group)
		group = new(stringGroup)
		packed = packed[:0]
	}
	err := walk(part, visitor{
		start: func(element xml.StartElement, parent string) error {
			if element.Name.Local == "si" && parent != "sst" {
				return damaged("its shared strings are out of place")
			}
			return nil
		},
		text: func(text []byte, element, parent string) error {
			if isCellText(element, parent) {
				item = append(item, text...)
			}
			if len(item) > MaxRowBytes {
				return tokenTooLong()
			}
			return nil
		},
		end: func(element string) error {
			if element != "si" {
				return nil
			}
			if s.count == MaxCells {
				return check.TooLarge("workbook", "has texts for more than the limit of %d cells", MaxCells)
			}
			text := trim(unescape(string(item)))
			item = item[:0]
			packed = append(packed, text...)
			group.bounds[s.count%groupSize+1] = int32(len(packed))
			s.count++
			if s.count%groupSize == 0 {
				closeGroup()
			}
			memory.collectGarbage()
			return memory.addText(len(text))
		},
	})
	closeGroup()
	return err
}

// isCellText reports whether an element holds a run of a cell's text, and not a phonetic guide.
func isCellText(element, parent string) bool { return element == "t" && parent != "rPh" }

var escapedCharacter = regexp.MustCompile(`_x[0-9a-fA-F]{4}_`)

// unescape restores the characters that XML cannot hold, which a workbook writes like _x000D_.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapedCharacter.ReplaceAllStringFunc(text, func(code string) string {
		character, _ := strconv.ParseUint(code[2:6], 16, 16) // the pattern matched
		return string(rune(character))
	})
}
