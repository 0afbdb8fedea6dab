package spec

// EventNotice tells a party of an Event.
const EventNotice NoticeKind = "event"

// Event is news that is not about one trade, such as a payment call.
type Event struct {
	// Name is a short fixed phrase, such as "payment call", on which systems may act.
	Name    string    `json:"name"`
	Account AccountID `json:"account,omitzero"`
	// Money is positive if the member receives it.
	Money *Money `json:"money,omitempty"`
	Date  Date   `json:"date,omitzero"`
	// Reference is the ID of the call, run or other thing that the event is about.
	Reference string `json:"reference,omitempty"`
	// Text says it all in a sentence or two, for people.
	Text string `json:"text"`
}
