package signin

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

const (
	shortestPassword, longestPassword = 12, 256
	// leastVariety is how many different characters a password needs, beyond what a guesser would try first.
	leastVariety = 6
)

var firstGuesses = strings.Fields("password passw0rd p@ssw0rd p@ssword qwertyuiop qwerty azerty asdfghjkl zxcvbnm letmein welcome iloveyou changeme administrator novate")

// normal makes a password the same from any keyboard, and whether or not a space was pasted with it.
func normal(password string) string { return strings.TrimSpace(norm.NFKC.String(password)) }

// checkPassword judges a new password, and never quotes it.
func checkPassword(password string, user *people.User) error {
	text := strings.ToLower(normal(password))
	if length := utf8.RuneCountInString(text); length < shortestPassword || length > longestPassword {
		return spec.Invalid.Because("the new password must have %d to %d characters; a few unrelated words make a good one", shortestPassword, longestPassword)
	}
	own := strings.FieldsFunc(strings.ToLower(user.Name+" "+user.Email+" "+string(user.Party)), func(r rune) bool { return !unicode.IsLetter(r) })
	for _, word := range append(own, firstGuesses...) {
		if len(word) > 2 {
			text = strings.ReplaceAll(text, word, "")
		}
	}
	variety, last := map[rune]bool{}, rune(0)
	for _, r := range text {
		if step := r - last; step < -1 || step > 1 {
			variety[r] = true
		}
		last = r
	}
	if len(variety) < leastVariety {
		return spec.Invalid.Because("the new password is too easy to guess: it is mostly a repeat, a run, a common password or your own name; a few unrelated words make a good one")
	}
	return nil
}
