package api

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"maps"
	"net/http"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// KeyHeader names a request, so that a repeat of it cannot act again.
const KeyHeader = "Idempotency-Key"

const (
	replayedHeader = "Idempotent-Replayed"
	keepAnswer     = "keep answer"
	largestAnswer  = 4 << 20

	keyReused   spec.Code = "IDEMPOTENCY_KEY_REUSED"
	alreadyDone spec.Code = "ALREADY_DONE"
)

var (
	keyPattern = regexp.MustCompile(`^[!-~]{1,255}$`)
	// secretField matches the name of a field that lets its reader in.
	secretField = regexp.MustCompile(`(secret|token|link|codes)$`)
	// spentKeys are by party and key.
	spentKeys = book.NewArchive[spentKey]("idempotency_key")
	errSpent  = errors.New("another attempt has spent the idempotency key")
)

// spentKey is written by the first command in which a request changes anything.
type spentKey struct {
	// Request is a hash of the method, path, query and body.
	Request string `json:"request"`
	// Attempt tells the later commands of the request that spent the key from those of a repeat.
	Attempt string `json:"attempt"`
	Record  uint64 `json:"record"`
	// Answer follows in a command of its own, before the caller is sent it.
	Answer *heldAnswer `json:"answer,omitempty"`
}

// takesKey leaves out whatever holds a secret, a token, a password or a cookie, since the journal must not.
func (r Route) takesKey() bool {
	return r.Method != http.MethodGet && len(r.Roles) > 0 && !r.answersWithSecret() && !strings.HasPrefix(r.Path, "/v1/login")
}

func (r Route) answersWithSecret() bool {
	for name, field := range jsonFields(r.Response) {
		if secretField.MatchString(name) && field.Type.Kind() != reflect.Bool {
			return true
		}
	}
	return false
}

// attempt is one arrival of a request that has a key.
type attempt struct {
	*call
	id  string
	row spentKey
	// spentIn is the record in which this attempt spent the key. overtaken says that another did.
	spentIn   atomic.Uint64
	overtaken atomic.Bool
}

// serveOnce serves a request that has an idempotency key.
func (c *call) serveOnce(route Route, w http.ResponseWriter, r *http.Request) error {
	key := r.Header.Get(KeyHeader)
	switch {
	case !route.takesKey():
		return spec.Invalid.Because("%s %s takes no %s, since the house does not keep its answer; leave the header out", route.Method, route.Path, KeyHeader)
	case !keyPattern.MatchString(key) || len(r.Header.Values(KeyHeader)) > 1:
		return spec.Invalid.Because("the header %s must be given once, with 1 to 255 ASCII letters, digits and signs and no space", KeyHeader)
	}
	body, err := readBody(w, r, route.largestBody())
	if err != nil {
		return err
	}
	return c.once(string(c.party.Code)+"/"+key, append([]byte(r.Method+" "+r.URL.RequestURI()+"\n"), body...), route, w, withBody(r, body))
}

// once serves a request unless its key has been spent. A repeat gets the first answer if its mark is the same.
func (c *call) once(id string, mark []byte, route Route, w http.ResponseWriter, r *http.Request) error {
	hash := sha256.Sum256(mark)
	a := &attempt{call: c, id: id, row: spentKey{Request: hex.EncodeToString(hash[:]), Attempt: rand.Text()}}
	release, err := c.keys.hold(c.ctx, a.id)
	if err != nil {
		return err
	}
	defer release()
	if spent, err := a.replay(w); spent || err != nil {
		return err
	}
	return a.act(route, w, r)
}

// replay answers for a key that is spent.
func (a *attempt) replay(w http.ResponseWriter) (spent bool, _ error) {
	first, spent, err := spentKeys.Read(a.ctx, a.house.Archives(), a.id)
	switch {
	case err != nil || !spent:
		return false, err
	case first.Request != a.row.Request:
		return true, keyReused.Because("%s has used this %s for another request; give each request its own", a.party.Code, KeyHeader)
	case first.Answer == nil:
		return true, alreadyDone.Because("this request took effect in journal record %d, and its answer was not kept; look the outcome up, and do not send it under a new key", first.Record)
	}
	w.Header().Set(replayedHeader, "true")
	first.Answer.sendTo(w)
	return true, nil
}

func (a *attempt) act(route Route, w http.ResponseWriter, r *http.Request) error {
	// A caller that hangs up is the one that will ask again, so the work goes on and its answer is kept.
	whole := context.WithoutCancel(a.ctx)
	once, answer := *a.call, newHeldAnswer()
	once.ctx = registrar.WithRider(whole, a.spend)
	if err := route.serve(&once, answer, r); err != nil && !a.overtaken.Load() {
		answer = newHeldAnswer()
		a.writeError(answer, r, err)
	}
	if a.overtaken.Load() {
		if spent, err := a.replay(w); spent || err != nil {
			return err
		}
		return errSpent
	}
	if record := a.spentIn.Load(); record != 0 && answer.mayBeKept(route) {
		row := spentKey{a.row.Request, a.row.Attempt, record, answer}
		err := a.house.Do(whole, registrar.Command{Cause: a.cause(keepAnswer, ""), Alongside: true, Decide: func(tx *book.Tx) error {
			spentKeys.Put(tx, a.id, row)
			return nil
		}})
		if err != nil {
			return err
		}
	}
	answer.sendTo(w)
	return nil
}

// spend ties the key to the caller's own commands, and not to the timers that fire while it waits.
// It looks again on the writer, because another process may have led when the key was first looked for.
func (a *attempt) spend(command registrar.Command) registrar.Command {
	if !a.caused(command) {
		return command
	}
	rule := command.Decide
	command.Recall = append(slices.Clone(command.Recall), spentKeys.Key(a.id))
	command.Decide = func(tx *book.Tx) error {
		first, spent := spentKeys.Get(tx, a.id)
		err := rule(tx)
		switch changed := len(tx.Changes()) > 0; {
		case spent && first.Attempt != a.row.Attempt && (changed || err != nil):
			a.overtaken.Store(true)
			return errSpent
		case !spent && changed && err == nil:
			row := a.row
			row.Record = tx.Number()
			spentKeys.Put(tx, a.id, row)
			tx.Then(func() { a.spentIn.Store(row.Record) })
		}
		return err
	}
	return command
}

// heldAnswer is an http.ResponseWriter that keeps what it is given.
type heldAnswer struct {
	Status  int         `json:"status"`
	Headers http.Header `json:"headers"`
	Body    []byte      `json:"body"`
}

func newHeldAnswer() *heldAnswer { return &heldAnswer{Headers: http.Header{}} }

func (h *heldAnswer) mayBeKept(route Route) bool {
	return h.Status < http.StatusInternalServerError && len(h.Body) <= largestAnswer && !route.answersWithSecret()
}

func (h *heldAnswer) Header() http.Header            { return h.Headers }
func (h *heldAnswer) WriteHeader(status int)         { h.Status = status }
func (*heldAnswer) SetWriteDeadline(time.Time) error { return nil }

func (h *heldAnswer) Write(data []byte) (int, error) {
	h.Body = append(h.Body, data...)
	return len(data), nil
}

func (h *heldAnswer) sendTo(w http.ResponseWriter) {
	maps.Copy(w.Header(), h.Headers)
	write(w, max(h.Status, http.StatusOK), h.Headers.Get("Content-Type"), h.Body)
}

// keyTurns makes a repeat wait while the first request is still being served.
type keyTurns struct{ held sync.Map }

func (k *keyTurns) hold(ctx context.Context, id string) (release func(), _ error) {
	mine := make(chan struct{})
	for {
		theirs, taken := k.held.LoadOrStore(id, mine)
		if !taken {
			return func() {
				k.held.Delete(id)
				close(mine)
			}, nil
		}
		select {
		case <-theirs.(chan struct{}):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}
