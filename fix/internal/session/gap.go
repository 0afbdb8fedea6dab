package session

import (
	"maps"
	"slices"

	"github.com/novate-fx/novate/fix/internal/frame"
)

// gap is what has arrived ahead of its turn. The engine holds the same
// messages, but discards those that a SequenceReset passes over.
type gap struct {
	// heldBytes have arrived beyond a gap, numbered up to heldUpTo.
	heldBytes, heldUpTo int
	// held are the requests among them, by number.
	held map[int]frame.Frame
	// outOfTurn is set when the engine rejects a message whose number is not
	// due. It would count that message, and so never ask for the one that is.
	outOfTurn bool
}

// arrive notes an inbound message, and returns the bytes that wait behind a gap.
// It keeps the message if it is early and isRequest says so.
func (l *ledger) arrive(message frame.Frame, isRequest func(frame.Frame) bool) int {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.outOfTurn = false; l.now.NextIn > l.heldUpTo {
		l.gap = gap{}
	}
	number := message.Number()
	if number <= l.now.NextIn {
		return l.heldBytes
	}
	l.heldBytes, l.heldUpTo = l.heldBytes+len(message), max(l.heldUpTo, number)
	if isRequest(message) {
		if l.held == nil {
			l.held = map[int]frame.Frame{}
		}
		l.held[number] = slices.Clone(message)
	}
	return l.heldBytes
}

// passedOver gives up, in order, the requests that a SequenceReset to next would skip.
func (l *ledger) passedOver(next int) (requests []frame.Frame) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	maps.DeleteFunc(l.held, func(number int, request frame.Frame) bool {
		if l.now.NextIn <= number && number < next {
			requests = append(requests, request)
		}
		return number < next
	})
	slices.SortFunc(requests, func(a, b frame.Frame) int { return a.Number() - b.Number() })
	return requests
}

// rejecting notes that the engine is rejecting the message with this number.
func (l *ledger) rejecting(number int) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.outOfTurn = number != l.now.NextIn
}

// following returns the inbound number that is due once the engine has dealt with a message.
func (l *ledger) following() int {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.outOfTurn {
		l.outOfTurn = false
		return l.now.NextIn
	}
	return l.now.NextIn + 1
}
