package conformance_test

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/fix/fixtest"
	"github.com/novate-fx/novate/spec"
)

const (
	kestrel, larkspur = "KESTSES0XXX", "LARKSGS0XXX"
	fulmar            = "FUNDKYKYXXX"
	euroCall          = "55=EUR/USD|167=OPT|1193=P|201=1|202=1.15|32=1000000|541=20260915|64=20260917|753=1|707=PREM|708=12000|1055=USD|"
)

// sixProducts has the terms of each product, the deliverable option last.
var sixProducts = []string{
	"55=USD/INR|167=FXNDF|32=1000000|31=96|541=20260715|64=20260717|",
	"55=USD/INR|167=OPT|1193=C|201=0|202=95|32=1000000|541=20260715|64=20260717|753=1|707=PREM|708=4000|1055=USD|",
	"55=EUR/USD|167=FXSPOT|32=1000000|31=1.139|64=20260617|",
	"55=USD/JPY|167=FXFWD|32=1000000|31=158|64=20260917|",
	"55=EUR/USD|167=FXSWAP|555=2|600=EUR/USD|624=1|687=1000000|588=20260617|637=1.139|600=EUR/USD|624=2|687=1000000|588=20260917|637=1.144|",
	euroCall,
}

// quickFIX is a party's validating engine.
type quickFIX struct {
	*fixtest.Initiator
	t       *testing.T
	version spec.Protocol
}

func startQuickFIX(t *testing.T, house *rig.House, party spec.PartyCode, version spec.Protocol, dictionary string) quickFIX {
	t.Helper()
	engine := fixtest.Start(t, fixtest.Options{
		Address: house.FIX, Party: party, House: rig.Code, Password: house.Secrets[party], Version: version, Dictionary: dictionary,
	})
	engine.Next(fixtest.LoggedOn)
	return quickFIX{engine, t, version}
}

func (q quickFIX) ask(msgType, body, answerType, text string) wire {
	q.t.Helper()
	q.tell(msgType, body)
	return q.hear(answerType, text)
}

func (q quickFIX) tell(msgType, body string) {
	q.t.Helper()
	q.Send(wire(fmt.Sprintf("8=%s|9=0|35=%s|%s10=000|", q.version, msgType, body)).bytes())
}

func (q quickFIX) hear(msgType, text string) wire {
	q.t.Helper()
	message := wire(q.Next(fixtest.App).Text)
	if message.field(35) != msgType || !strings.HasPrefix(message.field(58), text) {
		q.t.Fatalf("got %s, want %s with %q", message, msgType, text)
	}
	return message
}

func (q quickFIX) present(id, terms, buyer, seller, status string) spec.ClearingID {
	q.t.Helper()
	return q.ask("AE", tradeReport(id, terms, buyer, seller), "AR", status).clearingID()
}

func tradeReport(id, terms, buyer, seller string) string {
	return fmt.Sprintf("571=%s|75=20260615|%s552=2|54=1|453=1|448=%s|447=B|452=1|54=2|453=1|448=%s|447=B|452=1|", id, terms, buyer, seller)
}

// catchUp checks that a query gives reports with these statuses, in order.
func (q quickFIX) catchUp(filter string, statuses ...string) {
	q.t.Helper()
	count := strconv.Itoa(len(statuses))
	ack := q.ask("AD", "568=Q|569=1|"+filter, "AQ", "")
	same(q.t, "568, 748 and 749 for "+filter, ack.field(568)+" "+ack.field(748)+" "+ack.field(749), "Q "+count+" 0")
	for i, status := range statuses {
		report := q.hear("AE", status)
		same(q.t, "568 and 748", report.field(568)+" "+report.field(748), "Q "+count)
		same(q.t, "912", report.field(912) == "Y", i == len(statuses)-1)
	}
}

func stockFIX44(t *testing.T) string {
	t.Helper()
	dir := must(exec.CommandContext(t.Context(), "go", "list", "-m", "-f", "{{.Dir}}", "github.com/quickfixgo/quickfix").Output())(t)
	return filepath.Join(strings.TrimSpace(string(dir)), "spec", "FIX44.xml")
}

// dialect is a member that speaks one form of FIX, with a client and a source to match.
type dialect struct {
	source      rig.Source
	member      spec.PartyCode
	bic, client string
	version     spec.Protocol
	dictionary  string
}

// dialects returns 5.0 SP2, stock 4.4 and extended 4.4.
func dialects(t *testing.T) []dialect {
	return []dialect{
		{rig.Venue, "AAA", rig.AAA, fulmar, spec.FIX50, ""},
		{rig.Affirm, "KES", kestrel, "NUTHIE20XXX", spec.FIX44, stockFIX44(t)},
		{rig.Affirm, "LAR", larkspur, "REDWIE20XXX", spec.FIX44, ""},
	}
}

func TestQuickFIXClearsCatchesUpAndExercises(t *testing.T) {
	t.Parallel()
	for _, c := range dialects(t) {
		t.Run(string(c.member), func(t *testing.T) {
			t.Parallel()
			house := rigtest.Start(t, rigtest.Embedded)
			source := startQuickFIX(t, house, c.source.Party, c.source.Protocol, "")
			buyer := startQuickFIX(t, house, c.member, c.version, c.dictionary)
			var ids []string
			for i, terms := range sixProducts {
				id := source.present(strconv.Itoa(i), terms, c.bic, rig.BBB, "NOVATED")
				same(t, "the member's clearing ID", buyer.hear("AE", "NOVATED").clearingID(), id)
				ids = append(ids, string(id))
			}
			source.ask("AE", "571=X|487=1|818="+ids[0]+"|", "AR", "CANCELLED")
			buyer.hear("AE", "CANCELLED")
			others := source.present("OTHERS", sixProducts[0], rig.BBB, rig.CCC, "NOVATED")

			all := []string{"CANCELLED", "NOVATED", "NOVATED", "NOVATED", "NOVATED", "NOVATED"}
			source.catchUp("", append(all, "NOVATED")...)
			buyer.catchUp("", all...)
			buyer.catchUp("580=2|75=20260612|75=20260615|", all...)
			buyer.catchUp("580=1|75=20260616|")
			buyer.catchUp("715=20260615|", all...)
			buyer.catchUp("715=20260612|")
			buyer.catchUp("818="+ids[0]+"|", "CANCELLED")
			buyer.catchUp("818=" + string(others) + "|")
			for _, refused := range []string{"569=3|", "569=0|263=1|", "569=1|55=EUR/USD|", "569=1|715=15/06/26|"} {
				same(t, "750 for "+refused, buyer.ask("AD", "568=R|"+refused, "AQ", "").field(750), "2")
			}
			void := buyer.ask("AE", "571=V|856=2|572=CONSENT-"+ids[1]+"-BUY|", "AR", "NOVATED NO_CONSENT_AWAITED")
			same(t, "150 and 939 of a void consent", void.field(150)+" "+void.field(939), "F 1")
			source.present("SATURDAY", strings.Replace(sixProducts[3], "20260917", "20260919", 1), c.bic, rig.BBB, "REJECTED")
			buyer.hear("AE", "REJECTED NOT_A_BUSINESS_DAY")
			checkInstructions(buyer, ids[5], ids[2])
			source.ask("AL", "710=I|709=1|20001="+ids[5]+"|", "AM", "INSTRUCTION REJECTED UNKNOWN_TRADE")
		})
	}
}

func checkInstructions(buyer quickFIX, option, spot string) {
	const accepted, invalid = "INSTRUCTION ACCEPTED", "INSTRUCTION REJECTED INVALID"
	for _, c := range [][2]string{
		{"709=1|", accepted},
		{"709=2|", accepted},
		{"709=1|15=USD|702=1|703=EX|704=1150000|", accepted},
		{"709=1|15=USD|702=1|703=EX|704=1150000.01|", invalid},
		{"709=1|15=EUR|702=1|703=EX|704=10.001|", invalid},
		{"709=1|15=JPY|702=1|703=EX|704=10|", invalid},
		{"709=3|", "INSTRUCTION REJECTED MALFORMED"},
	} {
		buyer.ask("AL", "710=I|20001="+option+"|"+c[0], "AM", c[1])
	}
	buyer.ask("AL", "710=I|709=1|20001="+spot+"|", "AM", invalid)
}
