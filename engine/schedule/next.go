package schedule

import (
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// NextTurn returns the first date for which a daily job has yet to be done, late or not. It is zero if the job is not scheduled.
func NextTurn(s *book.State, kind string) spec.Date {
	if since, late := LateSince(s, kind); late {
		return since
	}
	timer, _ := firstOfKind(s, kind)
	return dateOf(timer)
}
