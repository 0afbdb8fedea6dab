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
	details := n.Event.Details()
	for i := range len(details) - 1 {
		details[i] = escapeDetail.Replace(details[i])
	}
	w := newAnswer("serviceNotification", n, house)
	w.token("serviceName", string(house.Code))
	w.Open("advisory")
	w.token("category", n.Event.Name, attr("serviceAdvisoryCategoryScheme", eventScheme))
	w.Leaf("description", strings.Join(details, detailSeparator))
	w.Close()
	return w.Finish()
}

func readEvent(message node) []spec.Notice {
	advisory := message.need("advisory")
	var details []string
	rest := advisory.need("description").text()
	for rest != "" && !strings.HasPrefix(rest, "text=") {
		var detail string
		detail, rest, _ = strings.Cut(rest, detailSeparator)
		details = append(details, unescapeDetail.Replace(detail))
	}
	event, err := spec.ParseEvent(advisory.need("category").text(), append(details, rest))
	if err != nil {
		advisory.fail(spec.Malformed, "is no event of the house's: %v", err)
	}
	return []spec.Notice{{Event: event}}
}
