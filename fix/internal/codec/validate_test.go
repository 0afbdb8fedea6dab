package codec_test

import (
	"bytes"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quickfixgo/quickfix"
	"github.com/quickfixgo/quickfix/datadictionary"

	"github.com/novate-fx/novate/fix/internal/codec"
	"github.com/novate-fx/novate/fix/internal/dictionary"
	"github.com/novate-fx/novate/spec"
)

// everyNotice has each status of each product, for each kind of reader.
func everyNotice(version spec.Protocol) (notices []spec.Notice) {
	reason := spec.ProductNotCleared.Because("Symbol (55): it is wrong")
	for _, product := range spec.Products() {
		trade := sampleTrade(product)
		for _, status := range []spec.Status{
			spec.PendingPackage, spec.PendingConsent, spec.Novated, spec.Rejected, spec.Cancelled, spec.CancelRejected, spec.SetAside,
			spec.Fixed, spec.Settled, spec.Exercised, spec.Expired, spec.Compressed, spec.Transferred,
		} {
			member, source := notice(trade, "BBB", spec.Sell, status), notice(trade, "VENUE", "", status)
			if status == spec.Rejected || status == spec.CancelRejected {
				member.Reason, source.Reason = reason, reason
			}
			if status == spec.PendingConsent {
				member.Kind = spec.ConsentRequest
			}
			notices = append(notices, member, source, answering(source, version))
		}
	}
	return append(notices, spec.Notice{Kind: spec.StatusNotice, Status: spec.Rejected, Reason: reason, Answers: &spec.Origin{Protocol: version}})
}

func published(t *testing.T, name string) *datadictionary.DataDictionary {
	t.Helper()
	text, err := dictionary.XML(name)
	if err != nil {
		t.Fatal(err)
	}
	parsed, err := datadictionary.ParseSrc(bytes.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

// stock loads the dictionary that ships with QuickFIX/Go.
func stock(t *testing.T, name string) *datadictionary.DataDictionary {
	t.Helper()
	dir, err := exec.CommandContext(t.Context(), "go", "list", "-m", "-f", "{{.Dir}}", "github.com/quickfixgo/quickfix").Output()
	if err != nil {
		t.Fatal(err)
	}
	parsed, err := datadictionary.Parse(filepath.Join(strings.TrimSpace(string(dir)), "spec", name+".xml"))
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

// engine is QuickFIX/Go with its dictionaries. FIX 4.4 has no transport.
type engine struct {
	app, transport *datadictionary.DataDictionary
	requiredOnly   bool
}

func (e engine) check(t *testing.T, raw []byte) {
	t.Helper()
	message := quickfix.NewMessage()
	if err := quickfix.ParseMessageWithDataDictionary(message, bytes.NewBuffer(raw), e.transport, e.app); err != nil {
		t.Fatalf("%s: %v", readable(raw), err)
	}
	settings := quickfix.ValidatorSettings{CheckFieldsOutOfOrder: true, RejectInvalidMessage: !e.requiredOnly, CheckUserDefinedFields: true}
	if err := quickfix.NewValidator(settings, e.app, e.transport).Validate(message); err != nil {
		t.Fatalf("%s: %v (tag %v)", readable(raw), err, *err.RefTagID())
	}
}

func TestEveryMessageValidates(t *testing.T) {
	ours44 := engine{app: published(t, "FIX44")}
	ours50 := engine{app: published(t, "FIX50SP2"), transport: published(t, "FIXT11")}
	for profile, engines := range map[codec.Profile][]engine{
		stock44: {ours44, {app: stock(t, "FIX44")}},
		later44: {ours44},
		fix50:   {ours50},
	} {
		for _, n := range append(everyNotice(profile.Version), contractNotices()...) {
			for _, e := range engines {
				e.check(t, encode(t, n, profile))
			}
		}
		bodies := []spec.Body{spec.Cancellation{ClearingID: "C-1"}, spec.ConsentAnswer{ClearingID: "C-1"}}
		bodies = append(bodies, spec.Instruction{Option: "C-1", Amount: &spec.Money{Currency: spec.EUR, Amount: number("5")}})
		for _, product := range spec.Products() {
			bodies = append(bodies, spec.Presentation{Parts: []spec.Part{{Submission: sampleTrade(product).Submission}}})
		}
		for _, body := range bodies {
			messages, err := codec.EncodeRequest(spec.Request{Body: body}, profile)
			if err != nil {
				t.Fatal(err)
			}
			engines[0].check(t, frame(profile.Version, messages[0]))
		}
	}
}

// An AE has later tags, so a stock dictionary can judge only what it requires.
func TestAStockSP2EngineTakesOurMessages(t *testing.T) {
	e := engine{app: stock(t, "FIX50SP2"), transport: stock(t, "FIXT11")}
	for _, n := range append(everyNotice(spec.FIX50), contractNotices()...) {
		e.requiredOnly = n.Answers == nil
		e.check(t, encode(t, n, fix50))
	}
}

// QuickFIX/Go's own file misnumbers the tags from 1506 up.
func TestOurFieldsHaveTheirStandardNames(t *testing.T) {
	standard := stock(t, "FIX50SP2").FieldTypeByTag
	for _, name := range dictionary.Names() {
		for number, ours := range published(t, name).FieldTypeByTag {
			theirs, known := standard[number]
			if number < 1506 && (!known || theirs.Name() != ours.Name()) {
				t.Errorf("%s calls tag %d %s; the standard has %+v", name, number, ours.Name(), theirs)
			}
		}
	}
}
