package text

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/dcl-project/dcl/internal/fault"
)

// The limits on a YAML file.
const (
	maxFileSize = 2 << 20
	// maxExpanded bounds the size once every alias is written out, counting
	// each value's text and one byte for its separator.
	maxExpanded = 2 * maxFileSize
	maxNesting  = 100
)

// A Document is a YAML or JSON file.
type Document struct {
	// Node is the top value; it is absent if the file is empty.
	Node
	// Warnings are for the user, such as an encoding that had to be assumed.
	Warnings []string
}

// ReadYAML reads a YAML or JSON file.
func ReadYAML(path string) (Document, error) {
	file, err := Open(path)
	if err != nil {
		return Document{}, err
	}
	defer func() { _ = file.Close() }() // nothing was written
	raw, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if err != nil {
		return Document{}, fault.Inputf("cannot read %s: %w", path, err)
	}
	return ParseYAML(path, raw)
}

// ParseYAML parses the contents of a YAML or JSON file, which messages call name.
func ParseYAML(name string, raw []byte) (Document, error) {
	if len(raw) > maxFileSize {
		return Document{}, fault.Inputf("%s is over the limit of %d MiB on a YAML or JSON file; check that it is the file you meant", name, maxFileSize>>20)
	}
	source, warnings, err := decode(name, raw)
	if err != nil {
		return Document{}, err
	}
	source = tidy(source)
	if at := strings.IndexFunc(source, func(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' }); at >= 0 {
		r, _ := utf8.DecodeRuneInString(source[at:])
		return Document{}, fault.Inputf("%s:%d: the control character %U does not belong in YAML or JSON; check that this is the file you meant, and save it as UTF-8 text",
			name, 1+strings.Count(source[:at], "\n"), r)
	}
	top, err := parse(name, source)
	if err != nil {
		return Document{}, err
	}
	document := Document{Node: Node{file: name, line: 1}, Warnings: warnings}
	if top != nil {
		if _, err := (expansion{name, map[*yaml.Node]int{}}).size(top, 0); err != nil {
			return Document{}, err
		}
		document.Node = document.child("", top)
	}
	return document, nil
}

var declaration = regexp.MustCompile(`\A(?:[^\r\n]*\r?\n)?[ \t]*#[^\r\n]*?\b(?:en)?coding[:=][ \t]*([\w-]+)`)

// decode trusts a byte-order mark, then valid UTF-8, then a comment that names
// the encoding: an editor that converts a file leaves the comment behind.
func decode(name string, raw []byte) (source string, warnings []string, err error) {
	if wide := Wide(raw); wide != nil {
		return In(wide, raw), nil, nil
	}
	raw = bytes.TrimPrefix(raw, []byte(UTF8Mark))
	if utf8.Valid(raw) {
		return string(raw), nil, nil
	}
	if declared := declaration.FindSubmatch(raw); declared != nil {
		e, err := Encoding(string(declared[1]))
		if err != nil {
			return "", nil, fault.Inputf("%s:1: %w", name, err)
		}
		return In(e, raw), nil, nil
	}
	// A line pasted in from a code page should not spoil those in UTF-8.
	var decoded strings.Builder
	for line := range bytes.Lines(raw) {
		decoded.WriteString(Assume(line))
	}
	return decoded.String(), []string{fmt.Sprintf(`%s is not UTF-8 and was read as %s; if names look wrong, save it as UTF-8 or begin it with a line such as "# encoding: windows-1251"`, name, CodePages[0])}, nil
}

var (
	indent       = regexp.MustCompile(`(?m)^[ \x{a0}]*(?:-[ \x{a0}]+)?`)
	slashComment = regexp.MustCompile(`(?m)^[ \t]*//.*`)
	blankLine    = regexp.MustCompile(`(?m)^[ \t]+$`)
	jsonEscape   = regexp.MustCompile(`(?i)\\ud[89ab]..\\ud[c-f]..|\\.`)
)

// tidy undoes what editors and web pages do to a file, keeping its line numbers.
func tidy(source string) string {
	source = strings.TrimRight(strings.TrimLeft(source, UTF8Mark), "\x1a")
	if strings.Contains(source, "\r") {
		source = lineEnd.ReplaceAllString(source, "\n")
	}
	if strings.HasPrefix(source, "{") || strings.HasPrefix(source, "//") {
		source = slashComment.ReplaceAllString(source, "")
	}
	if json.Valid([]byte(source)) {
		// JSON is YAML, but for tabs between values and surrogate pairs.
		return jsonEscape.ReplaceAllStringFunc(strings.ReplaceAll(source, "\t", " "), func(escape string) string {
			var s string
			if len(escape) == 2 || json.Unmarshal([]byte(`"`+escape+`"`), &s) != nil {
				return escape
			}
			return s
		})
	}
	if strings.ContainsAny(source, "\u00a0\t") {
		source = indent.ReplaceAllStringFunc(source, func(s string) string { return strings.ReplaceAll(s, "\u00a0", " ") })
		source = blankLine.ReplaceAllString(strings.ReplaceAll(source, ":\u00a0", ": "), "")
	}
	return source
}

// parse returns the file's one value, or nil if it has none.
func parse(name, source string) (*yaml.Node, error) {
	var top *yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(source)); ; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return top, nil
		case err != nil:
			return nil, syntaxError(name, source, err)
		case len(document.Content) == 0 || document.Content[0].Tag == "!!null":
		case top != nil:
			return nil, fault.Inputf(`%s:%d: a second document begins here; remove the "---" or give it a file of its own`, name, document.Line)
		default:
			top = document.Content[0]
		}
	}
}

var (
	yamlMessage = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`)
	tabIndent   = regexp.MustCompile(`(?m)^ *\t`)
)

func syntaxError(name, source string, err error) error {
	parts := yamlMessage.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(parts[1]) // the library leaves out line 1
	cause, cure := parts[2], `check the indentation, brackets and quotes from here on, and quote any value that holds ": " or begins with a symbol`
	switch tab := tabIndent.FindStringIndex(source); {
	case strings.Contains(cause, "max depth"):
		cause, cure = fmt.Sprintf("values are nested past the limit of %d levels", maxNesting), "flatten them"
	case strings.Contains(cause, "escape"), strings.Contains(cause, "hexdecimal"):
		cure = `between double quotes a backslash is special: write paths with "/", or in single quotes`
	case strings.Contains(cause, "unknown anchor"):
		cure = `define it with "&" first, or quote a value that begins with "*"`
	case strings.HasPrefix(source, "```"):
		cure = "remove the lines of backticks that Markdown puts round code"
	case tab != nil:
		line, cause, cure = 1+strings.Count(source[:tab[0]], "\n"), "the line is indented with a tab", "indent with spaces"
	}
	return fault.Inputf("%s:%d: not valid YAML: %s; %s", name, max(line, 1), cause, cure)
}

// An expansion measures values as if their aliases were written out.
type expansion struct {
	file     string
	anchored map[*yaml.Node]int
}

func (e expansion) size(n *yaml.Node, depth int) (int, error) {
	if depth > maxNesting {
		return 0, fault.Inputf("%s:%d: values are nested past the limit of %d levels; flatten them", e.file, n.Line, maxNesting)
	}
	if n.Kind == yaml.AliasNode {
		size, complete := e.anchored[n.Alias]
		if !complete {
			return 0, fault.Inputf("%s:%d: the alias *%s is inside the value that it stands for; write the value out", e.file, n.Line, n.Value)
		}
		return size, nil
	}
	total := 1 + len(n.Value)
	for _, child := range n.Content {
		size, err := e.size(child, depth+1)
		if err != nil {
			return 0, err
		}
		if total += size; total > maxExpanded {
			return 0, fault.Inputf("%s:%d: aliases expand the file past the limit of %d MiB; use fewer of them", e.file, child.Line, maxExpanded>>20)
		}
	}
	if n.Anchor != "" {
		e.anchored[n] = total
	}
	return total, nil
}
