package session

import (
	"cmp"
	"slices"

	"github.com/novate-fx/novate/fix/internal/frame"
)

// archive holds the latest business messages sent, for resends. It is in
// memory only: the outbox can supply whatever it loses.
type archive struct {
	limit, size int
	messages    []archived
	// lastLost is the latest notice that was dropped to make room.
	lastLost archived
}

type archived struct {
	number int
	// notice is 0 for a message that is not from the outbox.
	notice uint64
	raw    []byte
}

func (a *archive) keep(number int, notice uint64, raw frame.Frame) {
	if frame.IsAdmin(raw.Type()) {
		return
	}
	a.messages = append(a.messages, archived{number, notice, raw})
	for a.size += len(raw); a.size > a.limit; a.messages = a.messages[1:] {
		oldest := &a.messages[0]
		a.size -= len(oldest.raw)
		oldest.raw = nil
		if oldest.notice > 0 {
			a.lastLost = *oldest
		}
	}
}

func (a *archive) clear() { *a = archive{limit: a.limit} }

// between returns the messages numbered from begin to end inclusive.
func (a *archive) between(begin, end int) []archived {
	index := func(number int) int {
		i, _ := slices.BinarySearchFunc(a.messages, number, func(m archived, n int) int { return cmp.Compare(m.number, n) })
		return i
	}
	return slices.Clone(a.messages[index(begin):index(max(begin, end+1))])
}
