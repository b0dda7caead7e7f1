package formula

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/dcl-project/dcl/core/problem/internal/table"
	"github.com/dcl-project/dcl/internal/text"
)

type tokenKind int

const (
	operator tokenKind = iota
	word
	number
	label
)

// A token is a piece of an expression. The parser sees only operators and
// numbered stand-ins, so no name can be one of its keywords, any script will
// do, and the rest of its language is out of reach.
type token struct {
	kind tokenKind
	text string
	// start is its offset in the source, and standIn its offset in what the parser sees.
	start, standIn int
}

// A parsed expression keeps its tokens, which the tree refers to by number.
type parsed struct {
	*Scope
	source string
	tokens []token
	root   ast.Node
	depth  int
}

func (s *Scope) parse(source string) (*parsed, error) {
	if utf8.RuneCountInString(source) > maxLength {
		return nil, fmt.Errorf("the expression is over the limit of %d characters; put its coefficients in a table", maxLength)
	}
	p := &parsed{Scope: s, source: table.Clean(source)}
	if err := p.scan(); err != nil {
		return nil, err
	}
	if len(p.tokens) == 0 {
		return nil, errors.New("the expression is empty; write one such as 2*x + y")
	}
	var standIns strings.Builder
	for i := range p.tokens {
		t := &p.tokens[i]
		if t.standIn = standIns.Len(); t.kind == operator {
			standIns.WriteString(t.text + " ")
		} else {
			standIns.WriteString("t" + strconv.Itoa(i) + " ")
		}
	}
	tree, err := parser.ParseWithConfig(standIns.String(), &conf.Config{})
	if err != nil {
		return nil, p.syntaxError(err)
	}
	p.root = tree.Node
	return p, nil
}

var errTooDeep = fmt.Errorf("the expression is nested past the limit of %d levels; simplify it", maxDepth)

func (p *parsed) scan() error {
	depth := 0
	for at := 0; at < len(p.source); {
		if p.source[at] == ' ' {
			at++
			continue
		}
		t, size, err := p.nextToken(p.source[at:])
		if err != nil {
			return fmt.Errorf("at %s: %w", p.near(at), err)
		}
		if t.kind == operator {
			depth += strings.Count("([", t.text) - strings.Count(")]", t.text)
		}
		if depth > maxDepth {
			return errTooDeep
		}
		t.start, at = at, at+size
		p.tokens = append(p.tokens, t)
	}
	if depth > 0 {
		return fmt.Errorf("a bracket in %s is never closed; close it, and in a list between [ and ] quote an expression that holds a comma", text.Quote(p.source))
	}
	return nil
}

// operators pairs what may be written with what the parser takes, longest first.
var operators = [][2]string{
	{"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"**", "^"}, {"=<", "<="}, {"=>", ">="},
	{"+", "+"}, {"-", "-"}, {"*", "*"}, {"/", "/"}, {"^", "^"}, {"(", "("}, {")", ")"}, {"[", "["}, {"]", "]"}, {",", ","},
	{"<", "<"}, {">", ">"}, {"=", "=="},
	{"≤", "<="}, {"≥", ">="}, {"≠", "!="}, {"−", "-"}, {"–", "-"}, {"×", "*"}, {"·", "*"}, {"÷", "/"},
}

var (
	numeral = regexp.MustCompile(`^(\d+(_\d\d\d)*\.?\d*|\.\d+)([eE][+-]?\d+)?`)
	closers = map[rune]string{'"': `"`, '\'': `'`, '“': `”`, '‘': `’`, '„': `“`, '`': "`"}
)

func (p *parsed) nextToken(rest string) (t token, size int, err error) {
	r, width := utf8.DecodeRuneInString(rest)
	if first := leadingWord(rest); first != "" {
		name, err := p.longestName(first, rest)
		return token{kind: word, text: name}, len(name), err
	}
	if closer, ok := closers[r]; ok {
		inside, _, closed := strings.Cut(rest[width:], closer)
		if !closed {
			return t, 0, errors.New("the quote is never closed; close it")
		}
		if t = (token{kind: label, text: table.Clean(inside)}); r == '`' {
			t.kind = word
		}
		return t, width + len(inside) + len(closer), nil
	}
	for _, pair := range operators {
		if strings.HasPrefix(rest, pair[0]) {
			return token{kind: operator, text: pair[1]}, len(pair[0]), nil
		}
	}
	if digits := numeral.FindString(rest); digits != "" {
		return token{kind: number, text: digits}, len(digits), nil
	}
	if r == '&' || r == ';' {
		return t, 0, fmt.Errorf("%q is not an operator; give each constraint a line of its own", r)
	}
	return t, 0, fmt.Errorf("%q is not an operator; use + - * / ^, and write a name that holds it between backticks", r)
}

// leadingWord returns the word that s begins with. Many scripts need marks and joiners inside a word.
func leadingWord(s string) string {
	for i, r := range s {
		inner := unicode.IsNumber(r) || unicode.IsMark(r) || r == '\u200C' || r == '\u200D'
		if !unicode.IsLetter(r) && r != '_' && !(inner && i > 0) {
			return s[:i]
		}
	}
	return s
}

// longestName prefers a name such as "fly ash" or "w/c" to its first word.
func (p *parsed) longestName(first, rest string) (string, error) {
	for _, phrase := range p.phrases[first] {
		if !strings.HasPrefix(rest, phrase) || len(leadingWord("_"+rest[len(phrase):])) > 1 {
			continue
		}
		_, isFunction := functions[first]
		isFunction = isFunction && first != countName
		if (p.byName[first] != nil || isFunction) && strings.ContainsAny(phrase, "+-*/^<>=") || isFunction && phrase[len(first)] == '(' {
			return "", fmt.Errorf("%s could be a name or a formula; write the name between backticks, or space the formula out", text.Quote(phrase))
		}
		return phrase, nil
	}
	return first, nil
}

// near quotes the source from an offset on, for a few words.
func (p *parsed) near(at int) string {
	const shown = 24
	if rest := []rune(p.source[at:]); len(rest) > shown {
		return strconv.Quote(string(rest[:shown]) + "…")
	}
	return strconv.Quote(p.source[at:])
}

func (p *parsed) syntaxError(err error) error {
	var at *file.Error
	if !errors.As(err, &at) || strings.Contains(at.Message, "nesting") {
		return errTooDeep
	}
	if strings.Contains(at.Message, "EOF") || strings.Contains(at.Message, "end of") {
		return fmt.Errorf("%s ends too soon; complete it", text.Quote(p.source))
	}
	i, exact := slices.BinarySearchFunc(p.tokens, at.From, func(t token, offset int) int { return t.standIn - offset })
	if !exact {
		i = max(i-1, 0)
	}
	t, previous := p.tokens[i], p.tokens[max(i-1, 0)]
	cure := "check the operators and brackets there"
	switch {
	case t.text == "," && previous.kind == number:
		cure = "write numbers with a decimal point and no thousands mark, as in 1234.5"
	case t.text == "and":
		cure = "give each constraint a line of its own"
	case i > 0 && (t.kind != operator || t.text == "(") && (previous.kind != operator || previous.text == ")"):
		cure = "put an operator such as * before it, or write a name of several words between backticks"
	}
	return fmt.Errorf("unexpected %s in %s; %s", text.Quote(t.text), p.near(previous.start), cure)
}

// token returns the token that a node stands for, if it is a leaf.
func (p *parsed) token(node ast.Node) (token, bool) {
	leaf, ok := node.(*ast.IdentifierNode)
	if !ok {
		return token{}, false
	}
	i, _ := strconv.Atoi(leaf.Value[1:]) // parse wrote it
	return p.tokens[i], true
}

// symbol returns the symbol that a node names, or nil.
func (p *parsed) symbol(node ast.Node) *Symbol {
	if t, ok := p.token(node); ok && t.kind == word {
		return p.byName[t.text]
	}
	return nil
}
