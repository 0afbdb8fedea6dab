package api

import (
	"bytes"
	"crypto/rand"
	"maps"
	"regexp"
	"sync"

	"github.com/novate-fx/novate/gateway/internal/approval"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// secretPatterns find a secret, which is their first group: a JSON string whose name says so, and a key pasted with its certificate.
var secretPatterns = []*regexp.Regexp{
	regexp.MustCompile(`"\w*(?:secret|password|token)"\s*:\s*"((?:[^"\\]|\\.)+)"`),
	regexp.MustCompile(`(-----BEGIN [A-Z ]*PRIVATE KEY-----[^"]*?-----END [A-Z ]*PRIVATE KEY-----)`),
}

// withoutSecrets returns content as it may be stored. Each stand-in is random, so that
// the digest tells two such requests apart, and is no help in guessing a secret.
func withoutSecrets(content approval.Content) (_ approval.Content, hasSecret bool) {
	for _, pattern := range secretPatterns {
		content.Body = pattern.ReplaceAllFunc(content.Body, func(found []byte) []byte {
			hasSecret = true
			at := pattern.FindSubmatchIndex(found)
			return bytes.Join([][]byte{found[:at[2]], []byte("(hidden " + rand.Text()[:8] + ")"), found[at[3]:]}, nil)
		})
	}
	return content, hasSecret
}

// secretBodies are the true bodies of the waiting requests that hold a secret. They are never written down.
type secretBodies struct {
	mutex  sync.Mutex
	bodies map[approval.ID]secretBody
}

type secretBody struct {
	approval.Request
	data []byte
}

// keep also forgets those that no longer wait.
func (b *secretBodies) keep(s *book.State, r approval.Request, data []byte) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.bodies == nil {
		b.bodies = map[approval.ID]secretBody{}
	}
	maps.DeleteFunc(b.bodies, func(_ approval.ID, kept secretBody) bool { return !kept.Waits(s) })
	b.bodies[r.ID] = secretBody{r, data}
}

func (b *secretBodies) of(r approval.Request) ([]byte, error) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	kept, found := b.bodies[r.ID]
	if !found {
		return nil, spec.Conflict.Because("it holds a secret, which the house never stores, and the house has since been restarted; make the request again")
	}
	return kept.data, nil
}
