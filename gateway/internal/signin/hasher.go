package signin

import (
	"context"
	"crypto/rand"
	"errors"
	"runtime"
	"sync/atomic"
	"time"

	"golang.org/x/crypto/argon2"

	"github.com/novate-fx/novate/gateway/internal/people"
)

// ErrBusy says that too many passwords wait to be hashed. The attempt has not been judged.
var ErrBusy = errors.New("too many sign-ins are waiting")

// mostWaiting is a few seconds' work.
const mostWaiting = 32

func newHashing() people.Hashing { return people.Hashing{Salt: rand.Text(), KiB: 32 << 10, Passes: 3} }

// hasher bounds the memory and the processor time that anyone can spend by sending passwords.
type hasher struct {
	turns   chan struct{}
	waiting atomic.Int32
}

func newHasher() *hasher {
	const coresATurn, mostTurns = 4, 4
	return &hasher{turns: make(chan struct{}, min(max(runtime.GOMAXPROCS(0)/coresATurn, 1), mostTurns))}
}

// key lets a caller who is known wait however long the queue is, so that strangers cannot keep them out.
func (h *hasher) key(ctx context.Context, password string, with people.Hashing, known bool) (key, error) {
	defer h.waiting.Add(-1)
	if h.waiting.Add(1) > mostWaiting && !known {
		return key{}, ErrBusy
	}
	select {
	case h.turns <- struct{}{}:
	case <-ctx.Done():
		return key{}, ctx.Err()
	}
	// A turn rests for as long as it has worked, so that even on two cores a flood leaves most of them to registration.
	defer func(began time.Time) { time.AfterFunc(time.Since(began), func() { <-h.turns }) }(time.Now())
	return key(argon2.IDKey([]byte(normal(password)), []byte(with.Salt), with.Passes, with.KiB, 1, uint32(len(key{})))), nil
}
