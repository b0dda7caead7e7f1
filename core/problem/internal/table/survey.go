package table

import (
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/internal/fault"
)

// A Survey describes every column of a table, for someone who has yet to choose among them.
type Survey struct {
	Rows int
	// Sheet is the one that was read, if the table is a workbook.
	Sheet string
	// Headless reports that the table has no header, so that the names are made up.
	Headless bool
	Columns  []Profile
	Warnings []string
}

// A Profile describes one column.
type Profile struct {
	Name string
	// Numbers and Words count the cells of each kind. Nones counts those, such
	// as "none", that are missing among numbers but a category among words.
	Numbers, Words, Nones int
	Min, Max              float64
	// Whole reports that every number is whole, and Counter that each is one more than the last.
	Whole, Counter bool
	// PassFail reports that every value is 0, 1 or a word such as "yes", and Dates that the first word is a date.
	PassFail, Dates bool
	// Distinct lists the different values, until there are more than [FewValues].
	Distinct []string

	last  float64
	marks marks
	// stray is the error for the first word, were this a column of numbers.
	stray error
}

// FewValues is the most values that a [Profile] lists in full.
const FewValues = 30

// Numeric reports whether the column is one of numbers, a few slips aside.
func (p *Profile) Numeric() bool { return p.Numbers > 4*p.Words }

// ReadSurvey reads a whole table, and keeps none of it.
func ReadSurvey(source Source) (*Survey, error) {
	s := &Survey{}
	err := source.with(nil, func(r *reader) error {
		if s.Sheet, s.Headless = r.view.sheet, r.headless(); s.Headless {
			r.warnf("line %d looks like data, so the columns are named x1, x2 and so on; if it is the header, %s", r.headerLine, source.set("header", fmt.Sprint(r.headerLine)))
			for j := range r.names {
				r.names[j] = fmt.Sprintf("x%d", j+1)
			}
			r.headerLine = 0
		}
		for j, name := range r.names {
			if r.headerLine > 0 && source.Columns == nil {
				r.label(&r.rows[r.header], j)
			}
			s.Columns = append(s.Columns, Profile{Name: Clean(name), Min: math.Inf(1), Max: math.Inf(-1), Whole: true, Counter: true, PassFail: true})
		}
		missing := newMarkers(source.Missing)
		if err := r.each(func(row *record) error { return s.see(r, row, missing) }); err != nil {
			return err
		}
		return s.finish(r)
	})
	return s, err
}

func (s *Survey) see(r *reader, row *record, missing markers) error {
	// Any cell may hold a word here, so notes must be looked for; they have no number.
	numbers := false
	for j := 0; j < len(row.cells) && !numbers; j++ {
		_, kind := parsePlain(row.cells[j])
		numbers = kind != notNumber
	}
	if !numbers && r.isNote(row) {
		return fault.ErrInput // each counts the row as a note
	}
	// Below identifiers or numbers, a word such as "Total" begins a row that is no measurement.
	if j := slices.IndexFunc(row.cells, filled); j < len(s.Columns) && r.data > 2 && len(s.Columns[j].Distinct) >= min(s.Columns[j].Words, FewValues) {
		if cell := row.cells[j]; cell[0] >= 'A' && isSummary(r.word(row, j)) {
			return nil
		}
	}
	for j := range s.Columns {
		s.Columns[j].see(r, row, j, missing)
	}
	return nil
}

func (p *Profile) see(r *reader, row *record, j int, missing markers) {
	v, isNumber := r.number(row, j, &p.marks)
	if isNumber {
		if slices.Contains(missing.numbers, v) {
			return
		}
		if p.seeNumber(v); len(p.Distinct) > FewValues {
			return
		}
	}
	word := r.word(row, j)
	if !isNumber {
		switch {
		case missingLabel(word), slices.Contains(missing.words, word):
			return
		case missingNumber(word):
			p.Nones++
		default:
			if p.Words++; p.Words == 1 {
				p.stray, p.Dates = r.notNumber(row, j), dateOrTime.MatchString(word)
			}
			_, ok := passFail(word)
			p.PassFail = p.PassFail && ok
		}
	}
	if len(p.Distinct) <= FewValues && !slices.Contains(p.Distinct, word) {
		p.Distinct = append(p.Distinct, word)
	}
}

func (p *Profile) seeNumber(v float64) {
	p.Counter = p.Counter && (p.Numbers == 0 && (v == 0 || v == 1) || p.Numbers > 0 && v == p.last+1)
	p.Whole, p.PassFail = p.Whole && v == math.Trunc(v), p.PassFail && (v == 0 || v == 1)
	p.Numbers, p.Min, p.Max, p.last = p.Numbers+1, min(p.Min, v), max(p.Max, v), v
}

func (s *Survey) finish(r *reader) error {
	if s.Rows = r.data; s.Rows == 0 {
		return noData(r.view.name)
	}
	var all marks
	for j := range s.Columns {
		p := &s.Columns[j]
		if slices.Sort(p.Distinct); !p.Numeric() {
			continue
		}
		if p.stray != nil && !p.PassFail {
			r.warnings = append(r.warnings, p.stray.Error())
		}
		for kind, seen := range p.marks {
			if count := all[kind].count; count == 0 {
				all[kind] = seen
			} else {
				all[kind].count = count + seen.count
			}
		}
	}
	s.Warnings = r.warnings
	return r.checkMarks(&all)
}
