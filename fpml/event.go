package fpml

import (
	"strings"

	"github.com/novate-fx/novate/spec"
)

// An advisory has only a description, so an event's details share it. The text
// comes last and runs to the end, and so needs no escapes.
const detailSeparator = "; "

var (
	escapeDetail   = strings.NewReplacer("%", "%25", ";", "%3B")
	unescapeDetail = strings.NewReplacer("%25", "%", "%3B", ";")
)

func serviceNotification(n spec.Notice, house spec.House) []byte {
	w := newAnswer("serviceNotification", n, house)
	w.token("serviceName", string(house.Code))
	w.Open("advisory")
	w.token("category", n.Event.Name, attr("serviceAdvisoryCategoryScheme", eventScheme))
	w.Leaf("description", describeEvent(n.Event))
	w.Close()
	return w.Finish()
}

func describeEvent(event *spec.Event) string {
	details := event.Details()
	for i := range len(details) - 1 {
		details[i] = escapeDetail.Replace(details[i])
	}
	return strings.Join(details, detailSeparator)
}

func readEvent(message node) []spec.Notice {
	advisory := message.need("advisory")
	return []spec.Notice{{Kind: spec.EventNotice, Event: parseEvent(advisory.need("category"), advisory.need("description"))}}
}

func parseEvent(name, description node) *spec.Event {
	var details []string
	rest := description.text()
	for rest != "" && !strings.HasPrefix(rest, "text=") {
		var detail string
		detail, rest, _ = strings.Cut(rest, detailSeparator)
		details = append(details, unescapeDetail.Replace(detail))
	}
	event, err := spec.ParseEvent(name.text(), append(details, rest))
	if err != nil {
		description.fail(spec.Malformed, "is no event of the house's: %v", err)
	}
	return event
}
