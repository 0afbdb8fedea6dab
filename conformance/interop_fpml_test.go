package conformance_test

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

// correspondence keeps every document that a house sends, for xmllint.
type correspondence struct {
	t     *testing.T
	house *rig.House
	dir   string
	files []string
}

func correspond(t *testing.T) *correspondence {
	return &correspondence{t: t, house: rigtest.Start(t, rigtest.Embedded), dir: t.TempDir()}
}

func (c *correspondence) keep(document []byte) {
	path := filepath.Join(c.dir, fmt.Sprint(len(c.files), ".xml"))
	check(c.t, os.WriteFile(path, document, 0o600))
	c.files = append(c.files, path)
}

// post returns the clearing ID of an answer, which must hold all the words.
func (c *correspondence) post(party spec.PartyCode, document string, words ...string) spec.ClearingID {
	c.t.Helper()
	reply := must(c.house.PostFpML(rigtest.Context(c.t), party, []byte(document)))(c.t)
	contains(c.t, string(reply.Body), words...)
	c.keep(reply.Body)
	return spec.ClearingID(reply.Header.Get("Novate-Clearing-Id"))
}

func (c *correspondence) send(party spec.PartyCode, correlation string, body spec.Body, words ...string) spec.ClearingID {
	c.t.Helper()
	request := spec.Request{Origin: spec.Origin{Party: party, MessageID: "M", Correlation: correlation}, Body: body}
	return c.post(party, string(must(fpml.WriteRequest(request, spec.House{Code: rig.Code}, rig.Morning))(c.t)), words...)
}

// outbox returns all of a party's outbox as FpML.
func (c *correspondence) outbox(party spec.PartyCode) string {
	var all strings.Builder
	for after := 0; ; after++ {
		path := fmt.Sprintf("/v1/messages?format=fpml&wait=0&after=%d", after)
		reply := must(c.house.Call(rigtest.Context(c.t), c.house.Secrets[party], http.MethodGet, path, nil))(c.t)
		if reply.Status == http.StatusNoContent {
			return all.String()
		} else if reply.Status != http.StatusOK {
			c.t.Fatalf("GET %s as %s: HTTP %d: %s", path, party, reply.Status, reply.Body)
		}
		c.keep(reply.Body)
		all.Write(reply.Body)
	}
}

// validate adds every party's outbox, and holds all the documents to ISDA's schema.
func (c *correspondence) validate() {
	schema := spectest.Shared(c.t, "fpml/schema/5-13/confirmation/fpml-main-5-13.xsd")
	if _, err := exec.LookPath("xmllint"); err != nil && os.Getenv("CI") != "true" {
		c.t.Skip("skipped: xmllint is not installed (Debian package libxml2-utils)")
	}
	for party := range c.house.Secrets {
		c.outbox(party)
	}
	arguments := append([]string{"--noout", "--nonet", "--schema", schema}, c.files...)
	if output, err := exec.CommandContext(c.t.Context(), "xmllint", arguments...).CombinedOutput(); err != nil {
		c.t.Errorf("xmllint: %v\n%s", err, output)
	}
}

func envelopeXML(name, content string) string {
	return fmt.Sprintf(`<%s xmlns="http://www.fpml.org/FpML-5/confirmation"><header><messageId>M</messageId></header>%s</%[1]s>`, name, content)
}

func boughtBy(buyer, id string) spec.Presentation {
	trade := rupees(id)
	trade.Buyer = buyer
	return trade.Presentation()
}

// packaged has one trade for each buyer. Their IDs are the package's with -0, -1 and so on.
func packaged(id string, buyers ...string) (whole spec.Presentation) {
	for i, buyer := range buyers {
		part := boughtBy(buyer, fmt.Sprint(id, "-", i)).Parts[0]
		part.Package = &spec.Package{ID: id, Size: len(buyers)}
		whole.Parts = append(whole.Parts, part)
	}
	return whole
}

func TestEveryKindOfFpMLThatTheHouseSendsIsValid(t *testing.T) {
	t.Parallel()
	const (
		matcher, nobody            = "MATCHER", "NOBODY00XXX"
		confirmed, refused, queued = "<clearingConfirmed", "<clearingRefused", "<clearingAcknowledgement"
	)
	c := correspond(t)
	id := c.send(matcher, "TALK", boughtBy(rig.AAA, "GOOD"), confirmed, "NOVATED")
	c.send(matcher, "", spec.Cancellation{ClearingID: id}, confirmed, "<deClear", "CANCELLED")
	c.send(matcher, "", spec.Cancellation{ClearingID: id}, refused, "CANCEL REJECTED")
	c.send(matcher, "", boughtBy(nobody, "BAD"), refused, "UNKNOWN_PARTY")
	c.post(matcher, envelopeXML("requestClearing", "<trade/>"), refused, "MALFORMED")
	c.post(matcher, "<broken", "<messageRejected")
	c.post(matcher, envelopeXML("requestQuote", ""), "<messageRejected")
	putAside(t, c.house, c.send(matcher, "", boughtBy(rig.AAA, "ASIDE"), confirmed))

	for grant, outcome := range map[bool]string{true: confirmed, false: refused} {
		id := c.send(matcher, "", boughtBy(fulmar, fmt.Sprint(grant)), queued, "PENDING CONSENT")
		c.send("AAA", "", spec.ConsentAnswer{ClearingID: id, Grant: grant}, outcome)
		c.send("AAA", "", spec.ConsentAnswer{ClearingID: id, Grant: grant}, refused, "NO_CONSENT_AWAITED")
	}

	id = c.send(matcher, "", packaged("WHOLE", rig.AAA, kestrel), confirmed, "<tradePackage")
	c.send(matcher, "", spec.Cancellation{ClearingID: id}, confirmed)
	c.send(matcher, "", packaged("WHOLE", rig.AAA, kestrel), confirmed, "CANCELLED", "NOVATED")
	c.send(matcher, "", packaged("SPOILT", rig.AAA, nobody), refused, "SPOILT-0", "SPOILT-1")
	c.send(matcher, "", packaged("WAITING", rig.AAA, fulmar), queued, "PENDING CONSENT")
	parts := packaged("APART", rig.AAA, kestrel).Parts
	c.send(matcher, "", spec.Presentation{Parts: parts[:1]}, queued, "PENDING PACKAGE")
	c.send(matcher, "", spec.Presentation{Parts: parts[1:]}, confirmed)

	venue := startQuickFIX(t, c.house, rig.Venue.Party, spec.FIX50, "")
	for i, terms := range sixProducts {
		id = venue.present(fmt.Sprint(i), terms, rig.AAA, rig.BBB, "NOVATED")
	}
	exerciseInFpML(c, id)
	contains(t, c.outbox("AAA"), "<requestConsent", "SET ASIDE", "CANCELLED", "<fxSwap", "<fxOption")
	c.validate()
}

func exerciseInFpML(c *correspondence, option spec.ClearingID) {
	for _, row := range [][3]string{
		{"AAA", "<expiry>true</expiry>", "<executionAcknowledgement"},
		{"AAA", "<fullExercise>true</fullExercise>", "<executionAcknowledgement"},
		{"AAA", "<exerciseAction>Exercise</exerciseAction>", "<executionAcknowledgement"},
		{"AAA", "<exerciseInNotionalAmount><currency>EUR</currency><amount>5</amount></exerciseInNotionalAmount>", "<executionAcknowledgement"},
		{"AAA", "<fullExercise>false</fullExercise>", "MALFORMED"},
		{"BBB", "<expiry>true</expiry>", "UNKNOWN_TRADE"},
	} {
		exercise := fmt.Sprintf("<optionExercise><tradeIdentifier><tradeId>%s</tradeId></tradeIdentifier>%s</optionExercise>", option, row[1])
		c.post(spec.PartyCode(row[0]), envelopeXML("requestExecution", exercise), row[2])
	}
}

func TestRetractionByConversationCancelsNoOtherTrade(t *testing.T) {
	t.Parallel()
	c := correspond(t)
	c.send("MATCHER", "1", boughtBy(rig.AAA, "2"), "NOVATED")
	c.send("MATCHER", "2", boughtBy(rig.AAA, "1"), "NOVATED")
	c.send("MATCHER", "", boughtBy(rig.AAA, "3"), "NOVATED")
	c.send("MATCHER", "P-0", packaged("P", rig.AAA, rig.AAA), "NOVATED")
	meant := c.send("MATCHER", "4", boughtBy(rig.AAA, "4"), "NOVATED")
	retraction := func(id string) string {
		return envelopeXML("requestClearingRetracted", "<correlationId>"+id+"</correlationId>")
	}
	for _, id := range []string{"1", "2", "3", "P-0", "5"} {
		c.post("MATCHER", retraction(id), "CANCEL REJECTED UNKNOWN_TRADE")
	}
	same(t, "the trade cancelled", c.post("MATCHER", retraction("4"), "CANCELLED"), meant)
	same(t, "open contracts", openContracts(t, c.house, "AAA"), 5)
}
