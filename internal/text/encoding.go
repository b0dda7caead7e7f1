// Package text reads text as people save it: in UTF-8, UTF-16 or a code page,
// and, for problem, suite and settings files, as YAML or JSON whose every value
// knows its line. All its errors match [fault.ErrInput].
package text

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/dcl-project/dcl/internal/fault"
)

// UTF8Mark is the byte-order mark of UTF-8.
const UTF8Mark = "\uFEFF"

// CodePages names the encodings that Windows and spreadsheets save text in
// without saying so. The first is assumed where nothing tells them apart.
var CodePages = []string{
	"windows-1252", "windows-1250", "windows-1251", "windows-1253", "windows-1254", "windows-1255", "windows-1256",
	"windows-1257", "windows-1258", "windows-874", "shift_jis", "gbk", "euc-kr", "big5", "macintosh", "cp850", "cp437", "cp866",
}

// Encoding returns the encoding with the given name.
func Encoding(name string) (encoding.Encoding, error) {
	label := strings.ToLower(strings.TrimSpace(name))
	if alias, ok := map[string]string{
		"932": "shift_jis", "936": "gbk", "949": "euc-kr", "950": "big5", "874": "windows-874",
		"latin-1": "latin1", "utf-8-sig": "utf-8", "macroman": "macintosh",
	}[strings.TrimPrefix(strings.TrimPrefix(label, "cp"), "windows-")]; ok {
		label = alias
	}
	switch label {
	case "cp437":
		return charmap.CodePage437, nil
	case "cp850":
		return charmap.CodePage850, nil
	}
	if e, err := htmlindex.Get(label); err == nil && e != encoding.Replacement {
		return e, nil
	}
	return nil, fault.Inputf("unknown encoding %s; %s", Quote(name), fault.Suggest(name, append([]string{"utf-8", "utf-16le", "utf-16be"}, CodePages...)))
}

// Wide returns the form of UTF-16 or UTF-32 that a file beginning with head is
// in, or nil if it is in neither.
func Wide(head []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")), bytes.HasPrefix(head, []byte("\xfe\xff")):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	// Without a mark, digits and punctuation give UTF-16 away: their high bytes
	// are zero, and all fall at odd places or all at even ones.
	head = head[:min(len(head), 4096)]
	if bytes.IndexByte(head, 0) < 0 {
		return nil
	}
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	for high, order := range []unicode.Endianness{unicode.BigEndian, unicode.LittleEndian} {
		if zeros[high] > len(head)/10 && zeros[high] > 8*zeros[1-high] {
			return unicode.UTF16(order, unicode.IgnoreBOM)
		}
	}
	return nil
}

// In decodes raw from a known encoding. What cannot be decoded becomes U+FFFD.
func In(e encoding.Encoding, raw []byte) string {
	decoded, _ := e.NewDecoder().Bytes(raw) // decoders replace, and do not fail
	return string(decoded)
}

// Assume decodes raw as UTF-8 if it is that, and otherwise from the first of [CodePages].
func Assume(raw []byte) string {
	if utf8.Valid(raw) {
		return string(raw)
	}
	return In(charmap.Windows1252, raw)
}

// Quote quotes what a user wrote for a message, cut to a length that fits one.
func Quote(s string) string {
	const most = 80
	count := 0
	for i := range s {
		if count++; count > most {
			return strconv.Quote(s[:i] + "…")
		}
	}
	return strconv.Quote(s)
}

var lineEnd = regexp.MustCompile(`\r*\n|\r`)

// Open opens a file that the user named, and says what to do if it cannot.
func Open(path string) (*os.File, error) {
	file, err := os.Open(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fault.Inputf("there is no file %s; %s", path, nearFile(path))
	case err != nil:
		return nil, fault.Inputf("cannot read %s: %w; check the path and its permissions", path, errors.Unwrap(err))
	}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		_ = file.Close() // nothing was written
		return nil, fault.Inputf("%s is a folder; name a file in it", path)
	}
	return file, nil
}

func nearFile(path string) string {
	entries, _ := os.ReadDir(filepath.Dir(path)) // a missing folder has no suggestions
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	if cure := fault.Suggest(filepath.Base(path), names); strings.HasSuffix(cure, `"?`) {
		return cure
	}
	return "check the path"
}
