package schedule

import (
	"context"
	"slices"
	"sync"

	"github.com/novate-fx/novate/registrar/book"
)

// fireBacklog fires the next deadlines without waiting for each to be durable. A source
// can set them far faster than one to a sync, and the book's steps wait behind them.
// One that fails stays set, and is reported when it fires alone.
func (p *pass) fireBacklog(ctx context.Context, lanes []Lane) {
	var firing sync.WaitGroup
	for _, timer := range p.backlog(lanes) {
		firing.Add(1)
		if p.house.Submit(ctx, p.commandOf(p.steps[timer.Kind], timer), func(error) { firing.Done() }) != nil {
			firing.Done()
			break
		}
	}
	firing.Wait()
}

// backlog returns some deadlines that are due, in order, as far as the first other timer of the lanes.
func (p *pass) backlog(lanes []Lane) (due []book.Timer) {
	const most, mostSeen = 64, 1024
	view, now, seen := p.house.View(), p.house.Now(), 0
	heads := p.heads(view)
	for _, timer := range book.Timers.All(view) {
		if seen++; seen > mostSeen || len(due) == most || timer.At.After(now) {
			break
		}
		switch lane := p.laneOf(timer.Kind); {
		case !slices.Contains(lanes, lane) || p.hasFailed(timer) || !p.isReady(view, timer, heads):
		case lane != Deadlines || p.steps[timer.Kind] == nil:
			return due
		default:
			due = append(due, timer)
		}
	}
	return due
}
