package registrar

import (
	"context"
	"slices"
	"sync"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// recentNotices bounds how many of a party's latest notices stay in memory,
// so that a reader who keeps up never goes to the store.
const recentNotices = 4096

// outbox wakes the readers of durable notices.
type outbox struct {
	mu      sync.Mutex
	parties map[spec.PartyCode]*recent
}

type recent struct {
	// notices are in order, with no gap. Those already there are never overwritten.
	notices []spec.Notice
	// arrived is closed at the next notice. It is nil while nobody waits.
	arrived chan struct{}
}

func (o *outbox) of(party spec.PartyCode) *recent {
	if o.parties == nil {
		o.parties = map[spec.PartyCode]*recent{}
	}
	if o.parties[party] == nil {
		o.parties[party] = &recent{}
	}
	return o.parties[party]
}

func (o *outbox) publish(notices []spec.Notice) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, notice := range notices {
		box := o.of(notice.Party)
		box.notices = append(box.notices[max(0, len(box.notices)-recentNotices+1):], notice)
		box.wake()
	}
}

// wakeAll has every reader look again, as a standby knows only that there are new records.
func (o *outbox) wakeAll() {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, box := range o.parties {
		box.wake()
	}
}

func (r *recent) wake() {
	if r.arrived != nil {
		close(r.arrived)
		r.arrived = nil
	}
}

// watch returns a party's recent notices, and a channel that is closed at its next.
func (o *outbox) watch(party spec.PartyCode) ([]spec.Notice, <-chan struct{}) {
	o.mu.Lock()
	defer o.mu.Unlock()
	box := o.of(party)
	if box.arrived == nil {
		box.arrived = make(chan struct{})
	}
	return box.notices, box.arrived
}

// Notices returns up to limit of a party's durable notices that are numbered
// above after, as the party may see them. It waits until there is one.
func (r *Registrar) Notices(ctx context.Context, party spec.PartyCode, after uint64, limit int) ([]spec.Notice, error) {
	for {
		cached, arrived := r.outbox.watch(party)
		if last := r.View().LastNotice(party); last > after {
			return r.readNotices(ctx, party, after+1, min(last, after+uint64(limit)), cached)
		}
		select {
		case <-arrived:
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-r.running.Done():
			return nil, ErrStopped
		}
	}
}

func (r *Registrar) readNotices(ctx context.Context, party spec.PartyCode, first, last uint64, cached []spec.Notice) (notices []spec.Notice, err error) {
	if len(cached) > 0 && first >= cached[0].Number && first-cached[0].Number < uint64(len(cached)) {
		cached = cached[first-cached[0].Number:]
		notices = slices.Clone(cached[:min(uint64(len(cached)), last-first+1)])
	} else if notices, err = book.ReadNotices(ctx, r.store, party, first, last); err != nil {
		return nil, err
	}
	for i, notice := range notices {
		if notice.Trade != nil {
			notices[i].Trade = notice.Trade.SeenBy(party)
		}
	}
	return notices, nil
}
