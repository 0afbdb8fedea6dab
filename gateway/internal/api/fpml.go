package api

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// PostFpML is the route of FpML.
var PostFpML = declare(http.MethodPost, "/v1/fpml", sourcesAndMembers.on(byRule("As for the same request over FIX")).with(people.Trade),
	"Send one FpML request and get its answer", postFpML, takes(xmlMedia))

// fpmlAnswer is a document and the notices that it states, which go in the headers too.
type fpmlAnswer struct {
	status   int
	document []byte
	notices  []spec.Notice
	// conn may be nil.
	conn *gatheringConn
}

func postFpML(c *call, in With[Document]) (fpmlAnswer, error) {
	read := time.Now()
	request, unreadable := fpml.ReadRequest(in.Body, *c.party)
	if unreadable != nil {
		document, err := fpml.WriteRejection(request.Origin, unreadable, c.house.Identity(), c.house.Now())
		return fpmlAnswer{status: http.StatusBadRequest, document: document}, err
	}
	request.Arrival = spec.DecodedSince(read)
	answers, err := c.ask(request)
	if err != nil {
		return fpmlAnswer{}, err
	}
	return c.inFpML(answers)
}

// ask returns a request's answers, of which there is at least one.
func (c *call) ask(request spec.Request) ([]spec.Notice, error) {
	answers, err := c.house.Ask(c.ctx, request)
	if err == nil && len(answers) == 0 {
		err = fmt.Errorf("message %q from %s was decided and got no answer", request.MessageID, request.Party)
	}
	return answers, err
}

func (c *call) inFpML(notices []spec.Notice) (fpmlAnswer, error) {
	document, err := fpml.WriteAnswer(notices, c.house.Identity())
	return fpmlAnswer{http.StatusOK, document, notices, gatheringConnOf(c.ctx)}, err
}

func (a fpmlAnswer) respond(w http.ResponseWriter) error {
	header := w.Header()
	for _, notice := range a.notices {
		if !slices.Contains(header.Values("Novate-Status"), string(notice.Status)) {
			header.Add("Novate-Status", string(notice.Status))
		}
	}
	// A package's IDs are in the document only: hundreds of headers would break common clients.
	if at := slices.IndexFunc(a.notices, func(n spec.Notice) bool { return n.ClearingID != "" }); at >= 0 {
		header.Set("Novate-Clearing-Id", string(a.notices[at].ClearingID))
	}
	// With no length the answer would go in chunks, at the cost of one more write.
	header.Set("Content-Length", strconv.Itoa(len(a.document)))
	a.conn.write(w, a.status, "application/xml; charset=utf-8", a.document)
	return nil
}
