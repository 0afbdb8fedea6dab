package repricing

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Ending is a contract as it ended, and what its member was told then.
type Ending struct {
	Contract *spec.Contract `json:"contract"`
	Event    *spec.Event    `json:"event"`
}

// Search finds the contracts that ended on a price, in the members' outboxes. Those are in order
// of time, every release has written them, and nothing else says why an option ended as it did.
type Search struct {
	From store.Reader
	// reached is the last notice that has been read of each member's.
	reached map[spec.PartyCode]uint64
	found   []Ending
}

// ReadTo reads on as far as a view, from where it last stopped. So most of the reading can be done before anything is held up.
func (s *Search) ReadTo(ctx context.Context, view *book.State, c *Case) error {
	if s.reached == nil {
		s.reached = map[spec.PartyCode]uint64{}
	}
	for member := range view.PartiesIn(spec.RoleMember) {
		box := outbox{s.From, member.Code, view.LastNotice(member.Code)}
		after, begun := s.reached[member.Code]
		var err error
		if !begun {
			after, err = box.lastBefore(ctx, c.Since)
		}
		if err == nil {
			err = s.read(ctx, box.after(after), c)
		}
		if err != nil {
			return err
		}
		s.reached[member.Code] = box.last
	}
	slices.SortFunc(s.found, func(a, b Ending) int { return cmp.Compare(a.Contract.ID, b.Contract.ID) })
	return nil
}

const noticeTable = "notice"

func (s *Search) read(ctx context.Context, span book.Span, c *Case) error {
	// Few notices have all of these, and to look for them costs far less than to decode.
	marks := [][]byte{[]byte(`"ended_at"`), []byte(c.Pair.String()), []byte(c.Date.String())}
	for row, err := range book.Rows(ctx, s.From, noticeTable, span) {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if slices.ContainsFunc(marks, func(mark []byte) bool { return !bytes.Contains(row.Value, mark) }) {
			continue
		}
		var e Ending
		if err := json.Unmarshal(row.Value, &e); err != nil {
			return fmt.Errorf("notice %s is damaged: %w", row.ID, err)
		}
		if e.Contract != nil && e.Event != nil && e.Contract.Terms.Pair == c.Pair && c.EndedOn(e) {
			s.found = append(s.found, e)
		}
	}
	return nil
}

// outbox is a member's notices up to a number.
type outbox struct {
	from   store.Reader
	member spec.PartyCode
	last   uint64
}

func (o outbox) after(number uint64) book.Span {
	prefix := string(o.member) + "/"
	return book.Span{From: prefix + book.Serial(min(number, o.last)+1), To: prefix + book.Serial(o.last+1)}
}

// lastBefore returns a number up to which every notice came before an instant.
// It steps back from the end, so that a recent price needs nothing that is sealed.
func (o outbox) lastBefore(ctx context.Context, at time.Time) (uint64, error) {
	low, high := uint64(0), o.last
	for step := uint64(1); low < high; step *= 2 {
		probe := low + (high-low)/2
		if low == 0 && step < high {
			probe = high - step
		}
		switch before, err := o.nextIsBefore(ctx, probe, at); {
		case err != nil:
			return 0, err
		case before:
			low = probe + 1
		default:
			high = probe
		}
	}
	return low, nil
}

func (o outbox) nextIsBefore(ctx context.Context, number uint64, at time.Time) (bool, error) {
	span := o.after(number)
	rows, err := o.from.Scan(ctx, store.Range{Table: noticeTable, From: span.From, To: span.To, Limit: 1})
	if err != nil || len(rows) == 0 {
		return false, err
	}
	var notice struct {
		At time.Time `json:"at"`
	}
	if err := json.Unmarshal(rows[0].Value, &notice); err != nil {
		return false, fmt.Errorf("notice %s is damaged: %w", rows[0].ID, err)
	}
	return notice.At.Before(at), nil
}
