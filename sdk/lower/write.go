package lower

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/dcl-project/dcl/sdk"
)

// WriteLP writes a program in the CPLEX LP format. The format has no nonlinear
// rows, so they appear as comments. A row with two sides becomes two rows.
func WriteLP(w io.Writer, p *sdk.Program) error {
	out := bufio.NewWriter(w)
	columns, rows := labels(p)
	writeNonlinear(out, `\`, p, columns)
	fmt.Fprint(out, "minimize\n cost:")
	all := make([]int, len(p.Columns))
	for j := range all {
		all[j] = j
	}
	writeSum(out, all, p.Cost, columns) // Zero costs too, so that a reader keeps the columns' order.
	fmt.Fprintf(out, " %+g\nsubject to\n", p.Offset)
	for i, row := range p.Rows {
		write := func(suffix, relation string, side float64) {
			if finite(side) {
				fmt.Fprintf(out, " %s%s:", rows[i], suffix)
				writeSum(out, row.Columns, row.Values, columns)
				fmt.Fprintf(out, " %s %g\n", relation, side)
			}
		}
		switch {
		case row.Lower == row.Upper:
			write("", "=", row.Lower)
		case finite(row.Upper - row.Lower):
			write("_min", ">=", row.Lower)
			write("_max", "<=", row.Upper)
		default:
			write("", ">=", row.Lower)
			write("", "<=", row.Upper)
		}
	}
	fmt.Fprintln(out, "bounds")
	for j, c := range p.Columns {
		fmt.Fprintf(out, " %s <= %s <= %s\n", strings.ToLower(number(c.Lower)), columns[j], strings.ToLower(number(c.Upper)))
	}
	heading := "general\n"
	for j, c := range p.Columns {
		if c.Integer {
			fmt.Fprintf(out, "%s %s\n", heading, columns[j])
			heading = ""
		}
	}
	fmt.Fprintln(out, "end")
	return out.Flush()
}

func writeSum(out io.Writer, columns []int, values []float64, names []string) {
	const termsPerLine = 4 // Readers limit the length of a line.
	for k, j := range columns {
		if k > 0 && k%termsPerLine == 0 {
			fmt.Fprint(out, "\n  ")
		}
		fmt.Fprintf(out, " %+g %s", values[k], names[j])
	}
}

// WriteMPS writes a program in the free MPS format. The format has no nonlinear
// rows, so they appear as comments.
func WriteMPS(w io.Writer, p *sdk.Program) error {
	out := bufio.NewWriter(w)
	columns, rows := labels(p)
	writeNonlinear(out, "*", p, columns)
	fmt.Fprintln(out, "NAME subproblem\nROWS\n N cost")
	entries := make([]strings.Builder, len(p.Columns))
	var sides, ranges strings.Builder
	for i, row := range p.Rows {
		kind, side := "G", row.Lower
		switch {
		case row.Lower == row.Upper:
			kind = "E"
		case finite(row.Upper - row.Lower):
			fmt.Fprintf(&ranges, " range %s %g\n", rows[i], row.Upper-row.Lower)
		case finite(row.Upper):
			kind, side = "L", row.Upper
		case !finite(row.Lower):
			continue
		}
		fmt.Fprintf(out, " %s %s\n", kind, rows[i])
		fmt.Fprintf(&sides, " rhs %s %g\n", rows[i], side)
		for k, j := range row.Columns {
			fmt.Fprintf(&entries[j], " %s %s %g\n", columns[j], rows[i], row.Values[k])
		}
	}
	fmt.Fprintln(out, "COLUMNS")
	for j, c := range p.Columns {
		text := fmt.Sprintf(" %s cost %g\n%s", columns[j], p.Cost[j], entries[j].String())
		if c.Integer {
			text = " marker 'MARKER' 'INTORG'\n" + text + " marker 'MARKER' 'INTEND'\n"
		}
		fmt.Fprint(out, text)
	}
	fmt.Fprintf(out, "RHS\n rhs cost %g\n%sRANGES\n%sBOUNDS\n", -p.Offset, sides.String(), ranges.String())
	for j, c := range p.Columns {
		bound := func(kind, unlimited string, v float64) {
			if finite(v) {
				fmt.Fprintf(out, " %s bound %s %g\n", kind, columns[j], v)
			} else {
				fmt.Fprintf(out, " %s bound %s\n", unlimited, columns[j])
			}
		}
		bound("LO", "MI", c.Lower)
		bound("UP", "PL", c.Upper)
	}
	fmt.Fprintln(out, "ENDATA")
	return out.Flush()
}

// labels returns names that both formats allow. The leading number makes each
// unique, and keeps it from reading as a keyword or an exponent.
func labels(p *sdk.Program) (columns, rows []string) {
	label := func(prefix string, i int, name string) string {
		const longest = 48
		name = strings.Map(func(r rune) rune {
			if r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' {
				return r
			}
			return '_'
		}, name)
		return prefix + strconv.Itoa(i) + "_" + name[:min(len(name), longest)]
	}
	for j, c := range p.Columns {
		columns = append(columns, label("c", j, c.Name))
	}
	for i, row := range p.Rows {
		rows = append(rows, label("r", i, row.Name))
	}
	return columns, rows
}

// writeNonlinear writes each nonlinear row as a list of steps, since shared
// parts would make a single formula grow exponentially.
func writeNonlinear(out io.Writer, comment string, p *sdk.Program, columns []string) {
	for _, c := range p.Nonlinear {
		fmt.Fprintf(out, "%s nonlinear row %q, which a reader of this file will not see:\n", comment, c.Name)
		nodes := c.Expr.Nodes()
		names := make([]string, len(nodes))
		for i, node := range nodes {
			switch node.Op {
			case sdk.OpConst:
				names[i] = number(node.Value)
			case sdk.OpVar:
				names[i] = columns[node.Index]
			default:
				names[i] = "t" + strconv.Itoa(i)
				fmt.Fprintf(out, "%s   %s = %s(%s)\n", comment, names[i], node.Op, arguments(node, names, comment))
			}
		}
		fmt.Fprintf(out, "%s   %g <= %s <= %g\n", comment, c.Lower, names[len(names)-1], c.Upper)
	}
}

func arguments(node sdk.ExprNode, names []string, comment string) string {
	const perLine = 4
	var text strings.Builder
	for k, a := range node.Args {
		switch {
		case k == 0:
		case k%perLine == 0:
			text.WriteString(",\n" + comment + "     ")
		default:
			text.WriteString(", ")
		}
		text.WriteString(names[a])
	}
	return text.String()
}

func number(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
