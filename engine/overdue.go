package engine

import (
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/registrar/book"
)

// concluding lists a call once for each confirmation or cancellation that is on its way to the writer.
type concluding struct {
	mu    sync.Mutex
	calls []string
}

func (c *concluding) has(call string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Contains(c.calls, call)
}

// Concluding keeps a call from falling overdue until done is called, since its confirmation may have to wait for bulk work.
func (e *Engine) Concluding(call string) (done func()) {
	c := &e.concluding
	c.mu.Lock()
	defer c.mu.Unlock()
	c.calls = append(c.calls, call)
	return func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		at := slices.Index(c.calls, call)
		c.calls = slices.Delete(c.calls, at, at+1)
	}
}

func (e *Engine) fallDue(tx *book.Tx, timer book.Timer) error {
	if _, call, _ := strings.Cut(timer.Subject, " "); e.concluding.has(call) {
		timer.At = tx.Now.Add(time.Second)
		tx.SetTimer(timer)
		return nil
	}
	err := collateral.FallDue(tx, timer)
	letters.OnCalls(tx)
	return err
}
