package text

import "strings"

// ShellWord quotes a path, if it needs that to be pasted into a shell.
func ShellWord(path string) string {
	if !strings.ContainsAny(path, " \t'\"$&;|()<>[]{}*?!#`") {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
