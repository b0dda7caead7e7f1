package text

import "strings"

// Inert returns a text cell for a CSV file such that a spreadsheet shows it and
// does not run it as a formula.
func Inert(cell string) string {
	if trimmed := strings.TrimLeft(cell, " "); trimmed != "" && strings.ContainsRune("=+-@\t\r\n", rune(trimmed[0])) {
		return "'" + cell
	}
	return cell
}
