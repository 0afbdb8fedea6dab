package fix_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/novate-fx/novate/fix"
	"github.com/novate-fx/novate/fix/internal/codec"
	"github.com/novate-fx/novate/spec"
)

const (
	password = "open-sesame"
	patience = time.Minute
)

var errStopped = errors.New("the house has stopped")

// fakeHouse novates whatever it can read. Its fields are its durable state;
// a request in the queue is lost in a crash.
type fakeHouse struct {
	queue chan queued
	// disk is held by a test to keep commits from completing.
	disk sync.Mutex

	mutex    sync.Mutex
	changed  chan struct{}
	stopped  bool
	parties  map[spec.PartyCode]spec.Protocol
	sessions map[spec.PartyCode]spec.Session
	outboxes map[spec.PartyCode][]spec.Notice
	booked   []spec.Request
	commits  int
}

type queued struct {
	request spec.Request
	done    func(error)
}

func newHouse(tb testing.TB) *fakeHouse {
	h := &fakeHouse{
		queue: make(chan queued, 64), changed: make(chan struct{}),
		parties:  map[spec.PartyCode]spec.Protocol{"VENUE": spec.FIX50, "AAA": spec.FIX50, "AFFIRM": spec.FIX44, "MATCHER": ""},
		sessions: map[spec.PartyCode]spec.Session{}, outboxes: map[spec.PartyCode][]spec.Notice{},
	}
	go func() {
		for next := range h.queue {
			h.disk.Lock()
			err := h.commit(next.request)
			h.disk.Unlock()
			next.done(err)
		}
	}()
	tb.Cleanup(func() { close(h.queue) })
	return h
}

func (h *fakeHouse) change(change func()) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	change()
	close(h.changed)
	h.changed = make(chan struct{})
}

func (h *fakeHouse) commit(request spec.Request) (err error) {
	h.change(func() {
		if h.stopped {
			err = errStopped
			return
		}
		h.commits++
		h.sessions[request.Party] = *request.Session
		if presented, ok := request.Body.(spec.Presentation); ok {
			h.booked = append(h.booked, request)
			answer := spec.Notice{Status: spec.Novated, Answers: &request.Origin, ClearingID: "C1"}
			if answer.Reason = presented.Parts[0].Fault; answer.Reason != nil {
				answer.Status = spec.Rejected
			}
			h.post(request.Party, answer)
		}
	})
	return err
}

func (h *fakeHouse) post(party spec.PartyCode, notice spec.Notice) {
	notice.Party, notice.Number = party, uint64(len(h.outboxes[party])+1)
	notice.Kind, notice.At = spec.StatusNotice, time.Now()
	h.outboxes[party] = append(h.outboxes[party], notice)
}

// announce gives a party statuses, whose TradeReportIDs are PARTY-1, PARTY-2 and so on.
func (h *fakeHouse) announce(party spec.PartyCode, count int) {
	request, _ := codec.Decode(wire(spec.FIX50, "35=AE|34=1|"+trade(spec.FIX50, "M")))
	novated := &spec.Trade{ID: "C1", Submission: request.Body.(spec.Presentation).Parts[0].Submission}
	h.change(func() {
		for range count {
			h.post(party, spec.Notice{Status: spec.Novated, Trade: novated})
		}
	})
}

// crash stops the house, and returns one that has only what was durable.
func (h *fakeHouse) crash(tb testing.TB) *fakeHouse {
	next := newHouse(tb)
	h.change(func() {
		h.stopped = true
		next.sessions, next.booked = maps.Clone(h.sessions), slices.Clone(h.booked)
		for party, outbox := range h.outboxes {
			next.outboxes[party] = slices.Clone(outbox)
		}
	})
	return next
}

func (h *fakeHouse) requests() []spec.Request {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return slices.Clone(h.booked)
}

func (h *fakeHouse) Admit(party spec.PartyCode, given string) (spec.Party, bool) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	version, known := h.parties[party]
	return spec.Party{Code: party, FIX: version}, known && given == password
}

func (h *fakeHouse) Session(party spec.PartyCode) spec.Session {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return h.sessions[party]
}

func (h *fakeHouse) Submit(ctx context.Context, request spec.Request, done func(error)) error {
	select {
	case h.queue <- queued{request, done}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (h *fakeHouse) Notices(ctx context.Context, party spec.PartyCode, after uint64, limit int) ([]spec.Notice, error) {
	for {
		h.mutex.Lock()
		outbox, changed, stopped := h.outboxes[party], h.changed, h.stopped
		h.mutex.Unlock()
		if stopped {
			return nil, errStopped
		} else if int(after) < len(outbox) {
			return outbox[after:min(len(outbox), int(after)+limit)], nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// serve opens an acceptor. Unless the options say otherwise, it sends no TestRequest.
func serve(tb testing.TB, house *fakeHouse, options fix.Options) *fix.Acceptor {
	tb.Helper()
	return serveAt(tb, "127.0.0.1:0", house, options)
}

func serveAt(tb testing.TB, address string, house *fakeHouse, options fix.Options) *fix.Acceptor {
	tb.Helper()
	options.Identity = spec.House{Code: "NOVATE", LEI: "NOVATE00000000000000"}
	if options.ConfirmAfter == 0 {
		options.ConfirmAfter = time.Hour
	}
	acceptor, err := fix.Listen(address, house, options)
	noError(tb, err)
	tb.Cleanup(func() {
		if err := acceptor.Close(); err != nil && !errors.Is(err, errStopped) {
			tb.Error(err)
		}
	})
	return acceptor
}

// trade returns the body of an NDF, with | for SOH.
func trade(version spec.Protocol, id string) string {
	const terms = "571=%s|487=0|856=0|17=T-%[1]s|570=N|55=USD/INR|167=%s|541=20260715|32=1000000|31=96.00|75=20260615|" +
		"60=20260615-08:59:58.000|64=20260717|552=2|54=1|37=NONE|453=1|448=AAAAGB2LXXX|447=B|452=1|" +
		"54=2|37=NONE|453=1|448=BBBBUS33XXX|447=B|452=1|"
	if version == spec.FIX44 {
		return fmt.Sprintf(terms, id, "FOR")
	}
	return fmt.Sprintf(terms, id, "FXNDF")
}

// wire frames fields written with |, by other means than the code under test.
func wire(version spec.Protocol, fields string) []byte {
	text := []byte(strings.ReplaceAll(fmt.Sprintf("8=%s|9=%d|%s", version, len(fields), fields), "|", "\x01"))
	total := 0
	for _, b := range text {
		total += int(b)
	}
	return fmt.Appendf(text, "10=%03d\x01", total%256)
}

func noError(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting until %s", what)
		}
	}
}

func statusOf(acceptor *fix.Acceptor, party spec.PartyCode) fix.SessionStatus {
	for _, status := range acceptor.Sessions() {
		if status.Party == party {
			return status
		}
	}
	return fix.SessionStatus{}
}

func awaitGone(tb testing.TB, acceptor *fix.Acceptor, party spec.PartyCode) {
	tb.Helper()
	eventually(tb, "the connection has ended", func() bool { return statusOf(acceptor, party).RemoteAddress == "" })
}

func (*fakeHouse) Find(context.Context, spec.PartyCode, spec.Query) (spec.Findings, error) {
	return spec.Findings{}, spec.HouseFault.Because("this house keeps no trades")
}
