package caller

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"math"
	"strconv"
	"strings"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/text"
	"github.com/dcl-project/dcl/sdk"
)

// A Document is a problem or a suite that the caller has put together.
type Document struct {
	// Path names it in messages, and relative paths start from its folder.
	Path string
	// Keywords is a JSON object.
	Keywords string
	// Extends is set if Path is a file, which gives the keys that Keywords lacks.
	// Its lines are then counted on from the last line of Keywords.
	Extends bool
	// Frame, if not nil, takes the place of a problem's table.
	Frame *Frame
}

// A Frame is a [problem.Table] as it travels.
type Frame struct {
	Columns []string
	// Values holds little-endian doubles, row by row.
	Values []byte
	Labels map[string][]string
}

func (f *Frame) table() *problem.Table {
	values := sdk.NewMatrix(len(f.Values)/8/max(len(f.Columns), 1), len(f.Columns))
	for i := range values.Data {
		values.Data[i] = math.Float64frombits(binary.LittleEndian.Uint64(f.Values[8*i:]))
	}
	return &problem.Table{Columns: f.Columns, Values: values, Labels: f.Labels}
}

// Problem returns the problem that was sent under that name. It returns nil if there is none, or no session.
func (s *Session) Problem(name string) *Document {
	if s == nil {
		return nil
	}
	return s.problems[name]
}

// Points returns the table of points that was sent. It returns nil if there is none, or no session.
func (s *Session) Points() *problem.Table {
	if s == nil || s.points == nil {
		return nil
	}
	return s.points.table()
}

// Load is [problem.Load] for the document.
func (d *Document) Load(opts problem.Options) (*problem.Problem, *problem.Truth, error) {
	contents, warnings, err := d.contents()
	if err != nil {
		return nil, nil, err
	}
	if d.Frame != nil {
		opts.Data, opts.Table = "", d.Frame.table()
	}
	p, truth, err := problem.Parse(d.Path, contents, opts)
	if err == nil {
		p.Warnings = append(warnings, p.Warnings...)
	}
	return p, truth, err
}

func (d *Document) contents() (contents []byte, warnings []string, err error) {
	if !d.Extends {
		return []byte(d.Keywords), nil, nil
	}
	var given map[string]json.RawMessage
	if err := json.Unmarshal([]byte(d.Keywords), &given); err != nil {
		return nil, nil, err
	}
	file, err := text.ReadYAML(d.Path)
	if err != nil {
		return nil, nil, err
	}
	entries, err := file.Entries()
	if err != nil {
		return nil, nil, err
	}
	var out lineKeeper
	out.WriteString(strings.TrimSuffix(d.Keywords, "}"))
	written := len(given)
	for _, entry := range entries {
		if _, replaced := given[entry.Key()]; !replaced {
			out.item(written, entry, true)
			written++
		}
	}
	out.WriteString("}")
	return out.Bytes(), file.Warnings, out.err
}

// A lineKeeper writes values as JSON, each on the line that it came from, so that errors can name it.
type lineKeeper struct {
	bytes.Buffer
	line int
	err  error
}

// item writes a member of a list, or with its key one of a map, after as many others.
func (k *lineKeeper) item(others int, node text.Node, keyed bool) {
	if others > 0 {
		k.WriteString(", ")
	}
	place := node.Place()
	for line, _ := strconv.Atoi(place[strings.LastIndex(place, ":")+1:]); k.line < line; k.line++ {
		k.WriteString("\n")
	}
	if keyed {
		k.word(node.Key())
		k.WriteString(": ")
	}
	switch {
	case node.IsMap():
		entries, err := node.Entries()
		if k.err == nil {
			k.err = err
		}
		k.items("{", entries, "}")
	case node.IsList():
		k.items("[", node.List(), "]")
	case node.Given():
		value, _ := node.Text() // Only a map or a list has none.
		k.word(value)
	default:
		k.WriteString("null")
	}
}

func (k *lineKeeper) items(opening string, nodes []text.Node, closing string) {
	k.WriteString(opening)
	for i, node := range nodes {
		k.item(i, node, opening == "{")
	}
	k.WriteString(closing)
}

func (k *lineKeeper) word(value string) {
	quoted, _ := json.Marshal(value) // Every string can be written.
	k.Write(quoted)
}
