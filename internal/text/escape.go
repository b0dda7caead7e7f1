package text

import (
	"os"
	"strings"
	"unicode"
)

// Inert returns a text cell for a CSV file such that a spreadsheet shows it and
// does not run it as a formula.
func Inert(cell string) string {
	if trimmed := strings.TrimLeft(cell, " "); trimmed != "" && strings.ContainsRune("=+-@\t\r\n", rune(trimmed[0])) {
		return "'" + cell
	}
	return cell
}

// ShellWord quotes a path, if it needs that to be pasted into a shell.
func ShellWord(path string) string {
	special := " \t\n'\"$&;|()<>[]{}*?!#`"
	if os.PathSeparator != '\\' {
		special += `\~`
	}
	if !strings.ContainsAny(path, special) {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}

// OneLine turns line ends, tabs and terminal controls into spaces.
func OneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF {
			return ' '
		}
		return r
	}, text)
}
