package letters

import (
	"fmt"
	"slices"

	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/registrar/book"
)

// callEvents are the events that are sent by email too.
var callEvents = []string{"payment call", "doubtful call", "overdue call"}

// defaultEvents are too: a default asks for answers within hours.
var defaultEvents = []string{
	"default declared", "default closed", "default loss shared", "default loss uncovered", "returned after default",
	"port requested", "port done", "port refused",
	"auction opened", "auction awarded", "auction void", "auction won", "bid expected", "bid refused", "affiliate bid", "bidding notice",
}

// closeEvents are too: a held close or a failed step asks for an answer within the hour.
var closeEvents = []string{"close held", "doubtful close used", "close corrected", "step failed", "step recovered", "proof of flatness failed"}

// noticeEvents are too: notice of a change is owed by email.
var noticeEvents = []string{
	"change announced", "change withdrawn", "change applied", "change failed", "emergency change", "file edit ignored",
	"closure announced", "closure withdrawn", "service closed", "closure ended",
}

// OnOverrun copies the alert that the command has gone over the writer's budget. It follows any OnCalls.
func OnOverrun(tx *book.Tx) {
	for _, notice := range tx.Notices() {
		if event := notice.Event; event != nil && event.Name == "budget exceeded" {
			write(tx, notice.Party, fmt.Sprintf("%s (%s)", event.Name, event.Reference), event.Text+"\n")
		}
	}
}

// OnCalls copies what the command has told of calls, defaults, closes and corrections so far, to the same parties.
func OnCalls(tx *book.Tx) {
	for _, notice := range tx.Notices() {
		switch event := notice.Event; {
		case event == nil:
		case slices.Contains(callEvents, event.Name):
			write(tx, notice.Party, fmt.Sprintf("%s %s on %s", event.Name, event.Reference, event.Account), event.Text+"\n")
		case event.Name == "account short":
			write(tx, notice.Party, fmt.Sprintf("%s is short of cover", event.Account), event.Text+"\n")
		case slices.Contains(defaultEvents, event.Name), slices.Contains(closeEvents, event.Name), slices.Contains(noticeEvents, event.Name), event.Name == correction.EventName:
			write(tx, notice.Party, fmt.Sprintf("%s (%s)", event.Name, event.Reference), event.Text+"\n")
		}
	}
}
