package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
)

// The limits on a workbook.
const (
	maxWorkbookSize = 1 << 30
	// maxHeldSize bounds what is held in memory: the shared text, and a workbook that comes through a pipe.
	maxHeldSize = 128 << 20
	// maxIndexSize bounds the parts that list sheets and styles.
	maxIndexSize = 32 << 20
)

// A workbook is an open .xlsx file (ECMA-376).
//
// It is read with archive/zip and encoding/xml, because excelize's row iterator
// hides a cell's type, so that a date would pass for a number, and ends without
// an error where a sheet's XML is broken. The tests check it against excelize.
type workbook struct {
	name  string
	parts map[string]*zip.File
	// shared holds the shared strings end to end; string i ends at ends[i+1].
	shared []byte
	ends   []int32
	// dates marks the cell styles that show a number as a date or a time.
	dates    []bool
	from1904 bool
}

type sheetEntry struct {
	name, part string
	hidden     bool
}

func (s *Source) workbookViews(file *os.File, whole io.Reader) ([]view, error) {
	w, err := openWorkbook(s.Path, file, whole)
	if err != nil {
		return nil, err
	}
	sheets, err := w.index()
	if err != nil {
		return nil, err
	}
	var names []string
	for _, sheet := range sheets {
		names = append(names, sheet.name)
	}
	if s.Sheet != "" {
		found := NewNames(names).Find(s.Sheet)
		if found == nil {
			return nil, placed(s.Place, fault.Inputf("no sheet %s in %s; %s", text.Quote(s.Sheet), s.Path, fault.Suggest(s.Sheet, names)))
		}
		sheets = sheets[found[0] : found[0]+1]
	} else if sheets = slices.DeleteFunc(sheets, func(e sheetEntry) bool { return e.hidden }); len(sheets) == 0 {
		return nil, fault.Inputf("%s has no visible sheet of cells; %s", s.Path, s.set("sheet", "NAME"))
	}
	views := make([]view, len(sheets))
	for i, entry := range sheets {
		name := fmt.Sprintf("%s[%s]", s.Path, strings.Map(printable, entry.name))
		open := func() stream { return &sheet{book: w, name: name, part: w.open(entry.part, maxWorkbookSize)} }
		views[i] = view{name: name, sheet: entry.name, peek: open, all: func(int) stream { return open() }}
	}
	return views, nil
}

func openWorkbook(name string, file *os.File, whole io.Reader) (*workbook, error) {
	var input io.ReaderAt = file
	var size int64
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		size = info.Size()
	} else {
		held, err := io.ReadAll(&guarded{name, whole, maxHeldSize,
			fault.Inputf("%s is over the limit of %d MiB on a workbook that is piped or packed; give the .xlsx file itself", name, maxHeldSize>>20)})
		if err != nil {
			return nil, err
		}
		input, size = bytes.NewReader(held), int64(len(held))
	}
	archive, err := zip.NewReader(input, size)
	if err != nil {
		return nil, damaged(name, err)
	}
	w, left := &workbook{name: name, parts: map[string]*zip.File{}, ends: []int32{0}}, uint64(maxWorkbookSize)
	for _, part := range archive.File {
		// archive/zip holds each part to the size that it declares.
		if part.UncompressedSize64 > left {
			return nil, fault.Inputf("%s unpacks to more than the limit of %d GiB on a workbook; save the sheet as CSV", name, maxWorkbookSize>>30)
		}
		left -= part.UncompressedSize64
		w.parts[partName(part.Name)] = part
	}
	if w.parts["xl/workbook.xml"] == nil {
		return nil, fault.Inputf("%s is a zip archive or a spreadsheet of another kind (.ods, .xlsb, .numbers); unpack it, or %s", name, convert)
	}
	return w, nil
}

func partName(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

// index lists the sheets, and loads the strings and styles that they share.
func (w *workbook) index() ([]sheetEntry, error) {
	targets := map[string]string{}
	var sharedPart, stylesPart string
	err := w.open("xl/_rels/workbook.xml.rels", maxIndexSize).elements(func(_ *part, e xml.StartElement) error {
		target := attribute(e, "Target")
		if !strings.HasPrefix(target, "/") {
			target = path.Join("xl", target)
		}
		switch path.Base(attribute(e, "Type")) {
		case "worksheet":
			targets[attribute(e, "Id")] = target
		case "sharedStrings":
			sharedPart = target
		case "styles":
			stylesPart = target
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	var sheets []sheetEntry
	err = w.open("xl/workbook.xml", maxIndexSize).elements(func(_ *part, e xml.StartElement) error {
		if id := attribute(e, "id"); e.Name.Local == "sheet" && targets[id] != "" && attribute(e, "name") != "" {
			sheets = append(sheets, sheetEntry{attribute(e, "name"), targets[id], strings.HasSuffix(attribute(e, "state"), "idden")})
			delete(targets, id)
		}
		if flag := attribute(e, "date1904"); flag == "1" || flag == "true" {
			w.from1904 = true
		}
		return nil
	})
	if err == nil && w.parts[partName(sharedPart)] != nil {
		err = w.loadStrings(sharedPart)
	}
	if err == nil && w.parts[partName(stylesPart)] != nil {
		err = w.loadStyles(stylesPart)
	}
	return sheets, err
}

func (w *workbook) loadStrings(name string) error {
	return w.open(name, maxHeldSize).elements(func(p *part, e xml.StartElement) (err error) {
		if e.Name.Local == "si" {
			w.shared, err = p.content(w.shared, true)
			w.ends = append(w.ends, int32(len(w.shared)))
		}
		return err
	})
}

// literal matches the parts of a number format that are not placeholders.
var literal = regexp.MustCompile(`(?i)"[^"]*"|[\\_*].|\[[^hms\]][^\]]*\]|\[magenta\]|general`)

func (w *workbook) loadStyles(name string) error {
	custom, section := map[int]bool{}, ""
	return w.open(name, maxIndexSize).elements(func(_ *part, e xml.StartElement) error {
		id, _ := strconv.Atoi(attribute(e, "numFmtId")) // none means General
		switch e.Name.Local {
		case "numFmts", "cellXfs", "cellStyleXfs", "dxfs":
			section = e.Name.Local
		case "numFmt":
			if section == "numFmts" {
				custom[id] = strings.ContainsAny(literal.ReplaceAllString(attribute(e, "formatCode"), ""), "ymdhsYMDHS")
			}
		case "xf":
			date, defined := custom[id]
			if section == "cellXfs" {
				w.dates = append(w.dates, date || !defined && builtInDate(id))
			}
		}
		return nil
	})
}

// builtInDate follows the list of formats in ECMA-376 part 1, §18.8.30.
func builtInDate(id int) bool {
	return 14 <= id && id <= 22 || 27 <= id && id <= 36 || 45 <= id && id <= 47 || 50 <= id && id <= 58
}

// A part streams one XML file of a workbook.
type part struct {
	book    string
	decoder *xml.Decoder
	input   *guarded
	depth   int
	err     error
}

func (w *workbook) open(name string, limit uint64) *part {
	file := w.parts[partName(name)]
	if file == nil {
		return &part{err: damaged(w.name, fmt.Errorf("it has no part %s", text.Quote(name)))}
	}
	if file.UncompressedSize64 > limit {
		return &part{err: fault.Inputf("%s: the part %s unpacks to more than its limit of %d MiB; save the sheet as CSV", w.name, text.Quote(name), limit>>20)}
	}
	// The reader holds only memory, and so needs no closing.
	unpacked, err := file.Open()
	if err != nil {
		return &part{err: damaged(w.name, err)}
	}
	input := &guarded{name: w.name, input: unpacked,
		past: fault.Inputf("%s: a cell is over the limit of %d MiB; save the sheet as CSV", w.name, maxRowSize>>20)}
	return &part{book: w.name, decoder: xml.NewDecoder(input), input: input}
}

// token returns the next token, or [io.EOF] once every element is closed and
// the checksum is verified. It skips name spaces, which cost time and tell nothing.
func (p *part) token() (xml.Token, error) {
	if p.err != nil {
		return nil, p.err
	}
	p.input.left = maxRowSize
	token, err := p.decoder.RawToken()
	switch token.(type) {
	case xml.StartElement:
		p.depth++
	case xml.EndElement:
		p.depth--
	}
	if errors.Is(err, io.EOF) && p.depth != 0 {
		err = io.ErrUnexpectedEOF
	}
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, fault.ErrInput) {
		err = damaged(p.book, err)
	}
	return token, err
}

func (p *part) elements(visit func(*part, xml.StartElement) error) error {
	for {
		token, err := p.token()
		if e, ok := token.(xml.StartElement); ok {
			err = visit(p, e)
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// content appends the text of the element just opened. Of rich text, which has
// child elements, it takes the runs and leaves the phonetic guides.
func (p *part) content(to []byte, rich bool) ([]byte, error) {
	start, depth, wanted, guide := len(to), p.depth, !rich, false
	for p.depth >= depth {
		token, err := p.token()
		if err != nil {
			return nil, err
		}
		switch t := token.(type) {
		case xml.StartElement:
			guide = guide || t.Name.Local == "rPh"
			wanted = t.Name.Local == "t" && !guide
		case xml.EndElement:
			wanted = false
		case xml.CharData:
			if wanted {
				to = append(to, t...)
			}
		}
		if len(to)-start > maxRowSize {
			return nil, p.input.past
		}
	}
	// A carriage return has an escape of its own.
	if bytes.Contains(to[start:], []byte("_x000D_")) {
		to = append(to[:start], bytes.ReplaceAll(to[start:], []byte("_x000D_"), []byte("\r"))...)
	}
	return to, nil
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
