package spec

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// The longest that a user's own words may be. A bank's reference has room for
// no more, and a reason may travel in a FIX field.
const (
	LongestReference = 140
	LongestReason    = 500
)

// IsLine reports whether a text is one line of at most so many characters.
func IsLine(text string, longest int) bool {
	return utf8.RuneCountInString(text) <= longest && !strings.ContainsFunc(text, unicode.IsControl)
}

// CheckLine refuses a field that is blank, or is not such a line.
func CheckLine(field, text string, longest int) error {
	if strings.TrimSpace(text) == "" || !IsLine(text, longest) {
		return Invalid.Because("the %s is %.40q; it must be one line of 1 to %d characters", field, text, longest)
	}
	return nil
}
