package problem

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"

	"github.com/dcl-project/dcl/core/problem/internal/formula"
	"github.com/dcl-project/dcl/core/problem/internal/table"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
)

const maxTables = 100

// Format settles what a table's contents leave in doubt. Whatever is left at
// zero is worked out. A problem file has the same settings as keys.
type Format struct {
	Sheet string
	// Columns names the columns of a table that has no header.
	Columns []string
	// Header is the line of the header, and Skip lists lines to ignore.
	Header int
	Skip   []int
	// Delimiter is one character, "tab" or "space". Decimal is "." or ",".
	Delimiter, Decimal string
	Encoding           string
	// Missing lists further ways of writing a missing value.
	Missing []string
}

// source checks the format. Its errors leave the place to the caller.
func (f Format) source() (table.Source, error) {
	s := table.Source{Sheet: f.Sheet, Columns: f.Columns, Header: f.Header, Skip: f.Skip, Encoding: f.Encoding, Missing: f.Missing}
	words := map[string]string{"tab": "\t", `\t`: "\t", "space": " ", "spaces": " ", "comma": ",", "semicolon": ";", "point": "."}
	delimiter, decimal := cmp.Or(words[f.Delimiter], f.Delimiter), cmp.Or(words[f.Decimal], f.Decimal)
	switch {
	case len(delimiter) > 1 || delimiter != "" && !strings.ContainsAny(delimiter, "\t !#$%&*,/:;@\\^|~"):
		return s, fault.Inputf(`the delimiter cannot be %s; give tab, space, or one mark such as ";"`, text.Quote(f.Delimiter))
	case decimal != "" && decimal != "." && decimal != ",":
		return s, fault.Inputf(`the decimal mark cannot be %s; give "." or ","`, text.Quote(f.Decimal))
	case f.Header < 0:
		return s, fault.Inputf("the header cannot be on line %d; lines count from 1", f.Header)
	}
	s.Delimiter, s.Decimal = (delimiter + "\x00")[0], (decimal + "\x00")[0]
	if f.Encoding == "" {
		return s, nil
	}
	_, err := text.Encoding(f.Encoding)
	return s, err
}

// readSource reads a path, or a file with its format. The path is as written.
func readSource(node text.Node) (table.Source, error) {
	keys, err := map[string]text.Node{"file": node}, error(nil)
	if node.IsMap() {
		keys, err = node.Fields("file", "sheet", "columns", "header", "skip", "delimiter", "decimal", "encoding", "missing")
	}
	word := func(key string) string {
		s, failure := keys[key].Text()
		err = cmp.Or(err, failure)
		return s
	}
	words := func(key string) []string {
		s, failure := labels(keys[key].List())
		err = cmp.Or(err, failure)
		return s
	}
	lines := func(nodes []text.Node) (lines []int) {
		for _, node := range nodes {
			line, failure := node.Int()
			if failure == nil && line < 1 {
				failure = node.Errorf("%s cannot be line %d; lines count from 1, and `columns` names the columns of a file with no header", node.Key(), line)
			}
			lines, err = append(lines, line), cmp.Or(err, failure)
		}
		return lines
	}
	f := Format{Sheet: word("sheet"), Columns: words("columns"), Skip: lines(keys["skip"].List()),
		Delimiter: word("delimiter"), Decimal: word("decimal"), Encoding: word("encoding"), Missing: words("missing")}
	if keys["header"].Given() {
		f.Header = lines([]text.Node{keys["header"]})[0]
	}
	file := strings.TrimSpace(word("file"))
	if err != nil {
		return table.Source{}, err
	}
	s, err := f.source()
	if err != nil {
		return s, node.Errorf("%w", err)
	}
	s.Path, s.Place = file, node.Place()
	return s, nil
}

// at points the source at a path from the command line.
func (o Options) at(s table.Source, path string) table.Source {
	if s.Path = path; path == "-" {
		s.Path, s.Reader = "standard input", o.Stdin
		if o.Stdin == nil {
			s.Reader = os.Stdin
		}
	}
	return s
}

// locate finds a file that the problem names.
func (l *loader) locate(s table.Source, node text.Node) (_ table.Source, err error) {
	switch {
	case s.Path == "":
		return s, node.Errorf("%s names no file; give the table's path, as in `%[1]s: results.csv`", node.Key())
	case s.Path == "-":
		return l.opts.at(s, "-"), nil
	case l.opts.Locate != nil:
		s.Path, err = l.opts.Locate(s.Path)
		return s, err
	}
	resolve := func(path string) string {
		if filepath.IsAbs(path) {
			return path
		}
		return filepath.Join(l.folder, path)
	}
	// A problem written on Windows should run anywhere.
	slashed := resolve(strings.ReplaceAll(s.Path, `\`, "/"))
	s.Path = resolve(s.Path)
	if _, err := os.Stat(slashed); err == nil {
		s.Path = slashed
	}
	return s, nil
}

func (l *loader) readTables() error {
	entries, err := l.keys["tables"].Entries()
	if err != nil {
		return err
	}
	if len(entries) > maxTables {
		return entries[maxTables].Errorf("the problem passes the limit of %d tables; merge some", maxTables)
	}
	for _, node := range entries {
		name := table.Clean(node.Key())
		s, err := readSource(node)
		if err = cmp.Or(l.claim(name, node), err); err != nil {
			return err
		}
		if s, err = l.locate(s, node); err != nil {
			return err
		}
		grid, err := table.ReadGrid(s)
		if err != nil {
			return err
		}
		l.tables, l.Warnings = append(l.tables, formula.Symbol{Name: name, Table: grid}), append(l.Warnings, grid.Warnings...)
	}
	return nil
}

// readFrame reads the wanted columns from wherever the options and the file say.
func (l *loader) readFrame(wanted []table.Column) (*table.Frame, error) {
	s, err := readSource(l.keys["data"])
	switch {
	case err != nil:
		return nil, err
	case l.opts.Data != "":
		s.Place = ""
		return table.Read(l.opts.at(s, l.opts.Data), wanted)
	case l.opts.Table != nil:
		return l.opts.Table.frame("the table in memory", wanted)
	}
	if s, err = l.locate(s, l.keys["data"]); err != nil {
		return nil, err
	}
	return table.Read(s, wanted)
}

func (t *Table) frame(name string, wanted []table.Column) (*table.Frame, error) {
	return table.FromMemory(name, t.Columns, t.Values, t.Labels, wanted)
}
