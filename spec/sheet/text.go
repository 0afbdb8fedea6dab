// Package sheet reads text and CSV files as people and spreadsheets save them,
// and writes CSV that is safe to open in a spreadsheet. It accepts whatever a
// file makes certain, and refuses the rest with the line, the value and the fix.
package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	byteOrderMark = "\uFEFF"
	dosEndOfFile  = "\x1A"
)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Text decodes a file to UTF-8 with no byte-order mark and with LF line ends.
// It knows UTF-8, UTF-16 with or without a mark, and marked UTF-32, and takes
// other text for Windows-1252 unless it plainly is not.
func Text(data []byte) (string, error) {
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xD0\xCF\x11\xE0")) {
		return "", errors.New("it is a workbook or an archive, not text; save it as CSV or plain text in UTF-8")
	}
	text := string(data)
	if name, from := encodingOf(data); from != nil {
		if at := foreignByte(text); from == charmap.Windows1252 && at >= 0 {
			return "", fmt.Errorf("line %d is in an unknown encoding, or the file mixes two; save it as UTF-8", lineAt(text, at))
		}
		decoded, err := from.NewDecoder().Bytes(data)
		if err != nil {
			return "", fmt.Errorf("it is not valid %s (%w); save it as UTF-8", name, err)
		}
		text = string(decoded)
		if at := strings.IndexRune(text, utf8.RuneError); at >= 0 {
			return "", fmt.Errorf("line %d is not valid %s; save the file as UTF-8", lineAt(text, at), name)
		}
	}
	if at := strings.IndexByte(text, 0); at >= 0 {
		return "", fmt.Errorf("line %d holds a zero byte, so this is not text; save the file as UTF-8", lineAt(text, at))
	}
	return lineEnds.Replace(strings.TrimSuffix(strings.TrimLeft(text, byteOrderMark), dosEndOfFile)), nil
}

// foreignByte finds what Western European text does not have: a UTF-8 sequence,
// or a run of accented letters and signs. It returns -1 if there is neither.
func foreignByte(text string) int {
	const longestRun = 3
	run := 0
	for at, r := range text {
		switch {
		case r < utf8.RuneSelf:
			run = 0
		case r != utf8.RuneError || run == longestRun:
			return at
		default:
			run++
		}
	}
	return -1
}

func lineAt(text string, offset int) int {
	return 1 + strings.Count(lineEnds.Replace(text[:offset]), "\n")
}

// encodingOf returns nil for valid UTF-8.
func encodingOf(data []byte) (string, encoding.Encoding) {
	marked := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case marked("\xFF\xFE\x00\x00"), marked("\x00\x00\xFE\xFF"):
		return "UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case marked("\xFF\xFE"), marked("\xFE\xFF"), zeroAtEverySecondByte(data, 1):
		return "UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeroAtEverySecondByte(data, 0):
		return "UTF-16", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case utf8.Valid(data):
		return "UTF-8", nil
	case marked(byteOrderMark):
		return "UTF-8", unicode.UTF8
	default:
		return "Windows-1252", charmap.Windows1252
	}
}

// zeroAtEverySecondByte recognises unmarked UTF-16, in which the high byte of
// each Latin letter is zero.
func zeroAtEverySecondByte(data []byte, offset int) bool {
	const sample = 1024
	data = data[:min(len(data), sample)]
	latin := 0
	for at := 0; at+1 < len(data); at += 2 {
		if data[at+offset] == 0 && data[at+1-offset] != 0 {
			latin++
		}
	}
	return latin*4 > len(data)
}
