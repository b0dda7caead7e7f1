package formula

import (
	"errors"
	"fmt"

	"github.com/expr-lang/expr/ast"

	"github.com/dcl-project/dcl/internal/nonzero"
	"github.com/dcl-project/dcl/internal/text"
	"github.com/dcl-project/dcl/sdk"
)

// countName is the function that counts the variables in use. A name may begin
// with it, as in "nonzero-count", and is then never read as a formula.
const countName = "nonzero"

// count compiles nonzero(a, b, c).
func (p *parsed) count(arguments []ast.Node) (value, error) {
	if len(arguments) == 0 {
		return value{}, errors.New("nonzero has nothing to count; name the variables, as in nonzero(a, b)")
	}
	var terms []*sdk.Expr
	seen := map[string]bool{}
	for _, node := range arguments {
		t, isLeaf := p.token(node)
		if !isLeaf || t.kind != word {
			return value{}, errors.New("nonzero takes only the names of variables; separate them with commas, as in nonzero(a, b)")
		}
		e, err := p.leaf(t)
		switch symbol := p.symbol(node); {
		case err != nil:
			return value{}, err
		case symbol != nil && symbol.Learned:
			return value{}, fmt.Errorf("nonzero cannot count the outcome %s, since no model predicts an exact zero; compare it with a limit instead", text.Quote(t.text))
		case seen[t.text]:
			return value{}, fmt.Errorf("nonzero names %s twice; remove or correct one", text.Quote(t.text))
		}
		seen[t.text], terms = true, append(terms, nonzero.Of(e))
	}
	return single(sdk.Add(terms...)), p.spend(len(terms))
}
