// Package mailer sends the house's letters over SMTP. It only follows what is
// durable, on a goroutine of its own, so nothing in the house waits for it.
package mailer

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/gateway/internal/monitor"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// SentAction is the journal's word for a letter that the server has taken.
const SentAction = "send email"

const (
	lookInterval = 100 * time.Millisecond
	longestPause = 10 * time.Minute
	// shelfLife keeps a long outage from ending in a flood of old figures.
	shelfLife = 24 * time.Hour
)

var errStale = errors.New("it is more than a day old")

// Mailer takes each recipient through its party's letters, in order.
type Mailer struct {
	House   *registrar.Registrar
	Server  *Server
	Monitor *monitor.Monitor
	Log     zerolog.Logger

	setbacks map[route]setback
}

type route struct {
	party   spec.PartyCode
	address string
}

// setback is a run of failures to send one letter by one route.
type setback struct {
	letter   uint64
	attempts int
	pause    time.Duration
	until    time.Time
}

// Run sends until ctx ends. Only the leader may call it.
func (m *Mailer) Run(ctx context.Context) {
	m.setbacks = map[route]setback{}
	for ctx.Err() == nil {
		if !m.round(ctx) {
			select {
			case <-ctx.Done():
			case <-time.After(lookInterval):
			}
		}
	}
}

// round tries one letter for each recipient, and reports whether any was finished.
func (m *Mailer) round(ctx context.Context) (moved bool) {
	for party, box := range letters.Mailboxes.All(m.House.View()) {
		for _, recipient := range box.Recipients {
			to := route{box.Party, recipient.Address}
			// A house that could not record the sending would send again.
			if recipient.Done == box.Last || !m.House.Ready() || time.Now().Before(m.setbacks[to].until) || !m.stillWants(to) {
				continue
			}
			finished, err := m.try(ctx, to, recipient.Done+1)
			if err != nil && ctx.Err() == nil {
				m.Log.Error().Err(err).Str("party", party).Msg("cannot read or record an email")
				m.postpone(to, recipient.Done+1)
			}
			moved = moved || finished && err == nil
		}
	}
	return moved
}

// stillWants looks again, because a slow server can make a round outlast an address.
func (m *Mailer) stillWants(to route) bool {
	box, _ := letters.Mailboxes.Get(m.House.View(), string(to.party))
	return box.Has(to.address)
}

func (m *Mailer) try(ctx context.Context, to route, number uint64) (finished bool, _ error) {
	letter, err := letters.Read(ctx, m.House.Archives(), to.party, number)
	if err != nil {
		return false, err
	}
	failure := errStale
	if m.House.Now().Sub(letter.At) <= shelfLife {
		failure = m.Server.send(ctx, m.House.View().Rules().House, letter, to.address)
	}
	log := m.Log.With().Err(failure).Str("party", string(to.party)).Str("to", to.address).Str("subject", letter.Subject).Logger()
	action := SentAction
	switch {
	case failure == nil:
		m.Monitor.MailSent.Inc()
	case ctx.Err() != nil:
		return false, ctx.Err()
	case !errors.Is(failure, errStale) && m.mayRetry(to, number, failure):
		log.Warn().Msg("cannot send an email; it will be tried again")
		return false, nil
	default:
		action = "give up email"
		m.Monitor.MailAbandoned.Inc()
		log.Error().Msg("gave up an email")
	}
	delete(m.setbacks, to)
	return true, m.House.Do(ctx, registrar.Command{
		Cause: journal.Cause{Action: action, Note: fmt.Sprintf("%s, to %s", letter.Subject, to.address)},
		Decide: func(tx *book.Tx) error {
			letters.Finish(tx, letter, to.address)
			return nil
		},
	})
}

// mayRetry counts a failed attempt.
func (m *Mailer) mayRetry(to route, number uint64, failure error) bool {
	m.Monitor.MailFailures.Inc()
	return m.postpone(to, number) < m.Server.settings.Attempts.Most && !isRefusal(failure)
}

// postpone doubles a route's pause, and returns the attempts made at this letter.
func (m *Mailer) postpone(to route, number uint64) int {
	s := m.setbacks[to]
	if s.letter != number {
		s = setback{letter: number}
	}
	s.attempts, s.pause = s.attempts+1, max(m.Server.settings.Pause.Duration, min(2*s.pause, longestPause))
	s.until = time.Now().Add(s.pause)
	m.setbacks[to] = s
	return s.attempts
}
