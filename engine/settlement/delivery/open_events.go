package delivery

import "github.com/novate-fx/novate/registrar/book"

// OpenEvents returns the settlement events that have not closed, by member and currency.
func OpenEvents(s *book.State) (events []Event) {
	for _, e := range openEvents.All(s) {
		events = append(events, e)
	}
	return events
}
