package tabular

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"io"
	"path"
	"regexp"
	"strconv"
	"strings"

	"github.com/halley/halley/internal/check"
)

// workbook is an .xlsx file: a zip archive of XML parts. It stays zipped, and sheets stream from it.
type workbook struct {
	names  []string
	sheets map[string]*worksheet
	shared sharedStrings
	// percentStyles says of each cell style whether it shows a fraction in percent.
	percentStyles []bool
	from1904      bool
	// recalculates says that the file asks for its formulas to be worked out when it is opened.
	recalculates bool
	memory       *memoryBudget
}

func openWorkbook(r io.Reader, memory *memoryBudget) (*workbook, error) {
	parts, err := unzip(r)
	if err != nil {
		return nil, err
	}
	rootLinks, err := parts.links("")
	if err != nil {
		return nil, err
	}
	mainName := cmp.Or(rootLinks.byKind["officeDocument"], "xl/workbook.xml")
	links, err := parts.links(mainName)
	if err != nil {
		return nil, err
	}
	w := &workbook{sheets: map[string]*worksheet{}, memory: memory}
	if main := parts[mainName]; main != nil {
		if err := w.readSheetList(main, parts, links); err != nil {
			return nil, err
		}
	}
	if len(w.names) == 0 {
		return nil, Bad("file", "is a zip archive without sheets; unpack it, or save the workbook as .xlsx")
	}
	if styles := parts[cmp.Or(links.byKind["styles"], "xl/styles.xml")]; styles != nil {
		if err := w.readStyles(styles); err != nil {
			return nil, err
		}
	}
	if shared := parts[cmp.Or(links.byKind["sharedStrings"], "xl/sharedstrings.xml")]; shared != nil {
		if err := w.shared.read(shared, memory); err != nil {
			return nil, err
		}
	}
	return w, nil
}

// archive holds the parts of a workbook by their partName.
type archive map[string]*zip.File

// partName returns a part's path in one spelling, since programs differ in case and slashes.
func partName(name string) string {
	return strings.TrimPrefix(path.Clean(strings.ToLower(strings.ReplaceAll(name, `\`, "/"))), "/")
}

func unzip(r io.Reader) (archive, error) {
	data, err := readBlocks(r)
	if err != nil {
		return nil, err
	}
	entries := 0
	for _, block := range data {
		entries += bytes.Count(block, []byte("PK\x01\x02")) // which starts each entry of the directory
	}
	if entries > maxParts {
		return nil, tooManyParts()
	}
	reader, err := zip.NewReader(data, data.size())
	if err != nil {
		return nil, damaged("%v", err)
	}
	parts := archive{}
	size := 0.0
	for _, part := range reader.File {
		parts[partName(part.Name)] = part
		size += float64(part.UncompressedSize64)
	}
	// Real sheets shrink to no less than a fiftieth.
	plausible := max(200*float64(data.size()), 16<<20)
	if size > min(MaxUnzipped, plausible) {
		return nil, check.TooLarge("workbook", "unzips to %.0f MB; the limit is %d MB, and 200 times the file",
			size/(1<<20), MaxUnzipped>>20)
	}
	return parts, nil
}

func tooManyParts() error {
	return check.TooLarge("workbook", "has more than the limit of %d sheets, styles or other parts", maxParts)
}

// links holds the names of the parts that a part refers to.
type links struct{ byID, byKind map[string]string }

// links reads the relationships of a part, or those of the archive if the name is empty.
func (a archive) links(name string) (links, error) {
	found := links{byID: map[string]string{}, byKind: map[string]string{}}
	folder, base := path.Split(name)
	part := a[folder+"_rels/"+base+".rels"]
	if part == nil {
		return found, nil
	}
	if part.UncompressedSize64 > MaxBytes/4 {
		return found, tooManyParts()
	}
	err := walk(part, visitor{start: func(element xml.StartElement, _ string) error {
		target := attribute(element, "Target")
		if !strings.HasPrefix(target, "/") {
			target = folder + target
		}
		found.byID[attribute(element, "Id")] = partName(target)
		found.byKind[path.Base(attribute(element, "Type"))] = partName(target)
		return nil
	}})
	return found, err
}

func (w *workbook) readSheetList(main *zip.File, parts archive, links links) error {
	isSet := func(flag string) bool { return flag == "1" || flag == "true" }
	return walk(main, visitor{start: func(element xml.StartElement, parent string) error {
		switch name := element.Name.Local; {
		case name == "workbookPr" && parent == "workbook":
			w.from1904 = isSet(attribute(element, "date1904"))
		case name == "calcPr":
			w.recalculates = isSet(attribute(element, "fullCalcOnLoad"))
		case name == "sheet" && attribute(element, "id") != "": // a module of macros has no part
			target := links.byID[attribute(element, "id")]
			part := parts[target]
			delete(parts, target) // so that no two sheets share it
			return w.addSheet(attribute(element, "name"), part)
		}
		return nil
	}})
}

func (w *workbook) addSheet(name string, part *zip.File) error {
	if part == nil || w.sheets[name] != nil {
		return damaged("sheet %.40q is missing or repeated", name)
	}
	w.names = append(w.names, name)
	w.sheets[name] = &worksheet{book: w, name: name, part: part}
	return w.memory.addText(len(name))
}

// percentFormat matches a number format that multiplies by 100. A quoted or escaped % does not.
var percentFormat = regexp.MustCompile(`[0#](\\? )?%`)

func (w *workbook) readStyles(part *zip.File) error {
	isPercent := map[int]bool{9: true, 10: true} // the built-in formats 0% and 0.00%
	return walk(part, visitor{start: func(element xml.StartElement, parent string) error {
		format, _ := strconv.Atoi(attribute(element, "numFmtId")) // none is 0, the general format
		switch parent {
		case "numFmts":
			isPercent[format] = percentFormat.MatchString(attribute(element, "formatCode"))
		case "cellXfs":
			w.percentStyles = append(w.percentStyles, isPercent[format])
		}
		if len(isPercent) > maxParts || len(w.percentStyles) > maxParts {
			return tooManyParts()
		}
		return nil
	}})
}

func (w *workbook) showsPercent(style int) bool {
	return style >= 0 && style < len(w.percentStyles) && w.percentStyles[style]
}
