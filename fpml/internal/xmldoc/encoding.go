package xmldoc

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	byteOrderMark    = "\uFEFF"
	usualDeclaration = `<?xml version="1.0" encoding="UTF-8"?>`
)

// openings tell an encoding from a document's first bytes. They overrule the
// declaration, which editors leave as it was when they save in another encoding.
var openings = []struct {
	bytes    string
	encoding encoding.Encoding
}{
	{byteOrderMark, encoding.Nop},
	{usualDeclaration, encoding.Nop},
	{"\xFF\xFE\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xFE\xFF", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xFF\xFE", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xFE\xFF", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
	{"<\x00", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\x00<", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

var declaration = regexp.MustCompile(`^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']`)

func toUTF8(document []byte) ([]byte, error) {
	written, err := encodingOf(document)
	if err != nil {
		return nil, err
	}
	if written != encoding.Nop {
		if document, err = written.NewDecoder().Bytes(document); err != nil {
			return nil, fmt.Errorf("the document cannot be decoded: %w", err)
		}
	}
	if !utf8.Valid(document) {
		return nil, notUTF8(document)
	}
	return bytes.TrimPrefix(document, []byte(byteOrderMark)), nil
}

func encodingOf(document []byte) (encoding.Encoding, error) {
	for _, opening := range openings {
		if bytes.HasPrefix(document, []byte(opening.bytes)) {
			return opening.encoding, nil
		}
	}
	const longestDeclaration = 200
	match := declaration.FindSubmatch(document[:min(len(document), longestDeclaration)])
	if match == nil {
		return encoding.Nop, nil
	}
	name := strings.ToLower(string(match[1]))
	// A declaration that reads as single bytes is not in UTF-16, whatever it says.
	if name == "utf-8" || name == "utf8" || strings.HasPrefix(name, "utf-16") {
		return encoding.Nop, nil
	}
	if named, err := ianaindex.IANA.Encoding(name); err == nil && named != nil {
		return named, nil
	}
	if named, err := htmlindex.Get(name); err == nil {
		return named, nil
	}
	return nil, fmt.Errorf("the declared encoding %.40q is not known; use UTF-8", match[1])
}

func notUTF8(document []byte) error {
	at := 0
	for {
		r, size := utf8.DecodeRune(document[at:])
		if r == utf8.RuneError && size == 1 {
			return fmt.Errorf("line %d has the byte 0x%02X, which is not UTF-8; save the document as UTF-8 or declare its encoding",
				1+bytes.Count(document[:at], []byte("\n")), document[at])
		}
		at += size
	}
}
