package api

import "regexp"

// tokenShape is that of each secret, token and link that the house makes.
var tokenShape = regexp.MustCompile(`\b[A-Z2-7]{26}\b`)

// maskedError does its work only if it is logged.
type maskedError struct{ cause error }

func (m maskedError) Error() string { return tokenShape.ReplaceAllString(m.cause.Error(), "(hidden)") }

// withoutTokens returns an error for the log. A refusal quotes what was sent, which may be a token pasted in the wrong place.
func withoutTokens(err error) error {
	if err == nil {
		return nil
	}
	return maskedError{err}
}
