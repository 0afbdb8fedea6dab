package house

import (
	"context"
	"errors"
	"hash/maphash"
	"net/netip"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// Settings returns novate.toml as this process read it.
func (h *House) Settings() *housedir.Settings { return &h.options.Standing.Settings }

// loginPause is how long the answer to a throttled login is held back.
const loginPause = time.Second

// failures has the allowances of failed logins. Addresses share a fixed number
// of them, which bounds memory and harms nobody, since a good login asks for none.
type failures struct {
	mutex      sync.Mutex
	allowances [4096]*rate.Limiter
}

var addressSeed = maphash.MakeSeed()

// LoginFailed counts a failure on either port from HOST:PORT. It returns how
// long to hold the answer back, which is zero within the address's allowance.
func (h *House) LoginFailed(remote string) time.Duration {
	f, most := &h.failures, h.Settings().Limits.FailedLoginsAMinute.Most
	slot := maphash.Comparable(addressSeed, networkOf(remote)) % uint64(len(f.allowances))
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.allowances[slot] == nil {
		f.allowances[slot] = rate.NewLimiter(rate.Limit(most)/60, most)
	}
	if f.allowances[slot].Allow() {
		return 0
	}
	return loginPause
}

// networkOf takes an IPv6 host's whole /64 as one address, since it may use any of it.
func networkOf(remote string) netip.Prefix {
	at, _ := netip.ParseAddrPort(remote) // Whatever cannot be read shares one allowance.
	address := at.Addr().Unmap()
	network, _ := address.Prefix(min(address.BitLen(), 64))
	return network
}

// Pace is each party's allowance of requests on one port.
type Pace struct {
	perSecond int
	parties   sync.Map
}

// NewPace returns full allowances, each of which can be spent in one burst.
func (h *House) NewPace() *Pace { return &Pace{perSecond: h.Settings().Limits.RequestsASecond.Most} }

// Of returns the allowance of a party that has logged in.
func (p *Pace) Of(party spec.PartyCode) *rate.Limiter { return p.OfShare(string(party), p.perSecond) }

// OfShare returns the allowance under a key, such as one user's part of its party's.
func (p *Pace) OfShare(key string, perSecond int) *rate.Limiter {
	limiter, known := p.parties.Load(key)
	if !known {
		limiter, _ = p.parties.LoadOrStore(key, rate.NewLimiter(rate.Limit(perSecond), perSecond))
	}
	return limiter.(*rate.Limiter)
}

// IsSwamped reports whether the writer's queue is full and not moving. It
// waits, because a busy FIX session keeps a healthy queue full.
func (h *House) IsSwamped(ctx context.Context) bool {
	const patience = 2 * time.Second
	if h.HasRoom() {
		return false
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	probe := registrar.Command{Cause: journal.Cause{Action: "probe"}, Alongside: true, Decide: func(*book.Tx) error { return nil }}
	return errors.Is(h.Submit(ctx, probe, nil), context.DeadlineExceeded)
}
