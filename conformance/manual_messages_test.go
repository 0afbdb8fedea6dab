package conformance_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

func fixSamplesOn(t *testing.T, page string) (found []wire) {
	for _, text := range regexp.MustCompile("(?m)^8=FIX[^`]*?\\|\\n?10=\\d+\\|").FindAllString(manualPage(t, page), -1) {
		found = append(found, wire(strings.ReplaceAll(text, "\n", "")))
	}
	return found
}

// lasting leaves out the fields that depend on when a message is sent.
func (w wire) lasting() wire { return w.with(9, "").with(34, "").with(52, "").with(10, "") }

// subject tells which of a party's messages a sample stands for.
func (w wire) subject() string {
	if w.field(150) == "I" {
		status, _, _ := strings.Cut(w.field(58), ";")
		return string(w.clearingID()) + " " + status
	}
	return w.field(35) + " " + w.field(571) + w.field(148)
}

// matches reads on to the message that a sample stands for, and compares the two.
func (s *stranger) matches(sample wire) {
	s.t.Helper()
	sent := s.receive()
	for sent.subject() != sample.subject() {
		sent = s.receive()
	}
	if sent.lasting() != sample.lasting() {
		s.t.Errorf("the manual has\n%s\nand the house sends\n%s", sample, sent)
	}
}

func TestManualsLogonIsAnsweredAsShown(t *testing.T) {
	t.Parallel()
	house, shown := rigtest.Start(t, rigtest.Embedded), fixSamplesOn(t, "fix-sessions.md")
	s := dial(t, house, rig.Venue)
	s.send(shown[0].with(554, house.Secrets[rig.Venue.Party]).stamped())
	s.matches(shown[1])
}

func TestManualsFIXSamplesAreARealExchange(t *testing.T) {
	t.Parallel()
	house, now := rigtest.Start(t, rigtest.Embedded), rig.Morning
	parties, numbers, kinds := map[string]*stranger{}, map[string]int{}, []string{}
	for _, sample := range fixSamplesOn(t, "fix.md") {
		party, fromHouse := sample.field(49), sample.field(49) == string(rig.Code)
		if fromHouse {
			party = sample.field(56)
		}
		if parties[party] == nil {
			version, _, _ := strings.Cut(strings.TrimPrefix(string(sample), "8="), "|")
			parties[party], numbers[party] = logOn(t, house, rig.Source{Party: spec.PartyCode(party), Protocol: spec.Protocol(version)}), 1
		}
		if at, err := time.Parse("20060102-15:04:05.000", sample.field(60)); err == nil && at.After(now) {
			now = at
			check(t, house.MoveClock(rigtest.Context(t), now))
		}
		if kinds = append(kinds, sample.field(35)); fromHouse {
			parties[party].matches(sample)
			continue
		}
		numbers[party]++
		parties[party].send(sample.with(34, strconv.Itoa(numbers[party])).stamped())
		if sample.field(35) == "AE" {
			parties[party].awaitAnswer(house, sample)
		}
	}
	slices.Sort(kinds)
	same(t, "the kinds of message with a sample", strings.Join(slices.Compact(kinds), " "), "AD AE AL AM AQ AR B W")
	for status, want := range map[string]int{"NOVATED": 6, "EXERCISED": 1, "CANCELLED": 1, "REJECTED": 1} {
		same(t, "trades that are "+status, len(listed(t, house, "/v1/trades?status="+status, "trades")), want)
	}
}

// awaitAnswer keeps the samples of several parties in order. It reads the outbox, so that the session still has the answer.
func (s *stranger) awaitAnswer(house *rig.House, request wire) {
	s.t.Helper()
	for ctx := rigtest.Context(s.t); !strings.Contains(outboxAsFpML(s.t, house, s.source.Party), ">"+request.field(571)+"</inReplyTo>"); {
		check(s.t, ctx.Err())
	}
}

func outboxAsFpML(t *testing.T, house *rig.House, party spec.PartyCode) (all string) {
	for after := 0; ; after++ {
		path := "/v1/messages?format=fpml&wait=0&after=" + strconv.Itoa(after)
		document := must(house.Call(rigtest.Context(t), house.Secrets[party], "GET", path, nil))(t).Body
		if len(document) == 0 {
			return all
		}
		all += string(document)
	}
}

func TestManualsFpMLSamplesAreAnsweredAsShown(t *testing.T) {
	t.Parallel()
	house := rigtest.Start(t, rigtest.Embedded)
	row := regexp.MustCompile("(?m)^\\| \\[[^]]+\\]\\((samples/[^)]+)\\) \\|[^|]+\\| `(\\w+)` \\| `([A-Z ]+)` \\| \\[?`(\\w+)`(?:\\]\\(([^)]+)\\))? \\|")
	shown := 0
	for _, cells := range row.FindAllStringSubmatch(manualPage(t, "fpml.md"), -1) {
		file, sender, status, root, answer := cells[1], cells[2], cells[3], cells[4], cells[5]
		reply := must(house.PostFpML(rigtest.Context(t), spec.PartyCode(sender), []byte(manualPage(t, file))))(t)
		same(t, file+"'s status", reply.Header.Get("Novate-Status"), status)
		contains(t, string(reply.Body), "\n<"+root+" ")
		if shown++; answer != "" {
			same(t, answer, string(reply.Body), manualPage(t, answer))
			shown++
		}
	}
	files := must(filepath.Glob(manualPath(t, "samples/*.xml")))(t)
	same(t, "samples in the table", shown, len(files))

	schema := spectest.Shared(t, "fpml/schema/5-13/confirmation/fpml-main-5-13.xsd")
	if _, err := exec.LookPath("xmllint"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("skipped: xmllint is not installed (Debian package libxml2-utils)")
	}
	if output, err := exec.Command("xmllint", append([]string{"--noout", "--nonet", "--schema", schema}, files...)...).CombinedOutput(); err != nil {
		t.Errorf("xmllint: %v\n%s", err, output)
	}
}
