package conformance_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/spec"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// must unwraps a result, as in must(os.ReadFile(name))(t).
func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		check(t, err)
		return value
	}
}

func same[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

// rupees is a small trade in which AAA buys dollars from BBB.
func rupees(id string) rig.NDF {
	return rig.NDF{ID: id, Buyer: rig.AAA, Seller: rig.BBB, Pair: rig.Dollar("INR"), Amount: 1_000_000, Rate: "96.00"}
}

func line(t *testing.T, house *rig.House, source rig.Source) rig.Line {
	t.Helper()
	return must(house.Line(rigtest.Context(t), source.Party, source.Protocol))(t)
}

func member(t *testing.T, house *rig.House, code spec.PartyCode) *rig.Session {
	t.Helper()
	return must(house.LogOn(rigtest.Context(t), client.Options{Party: code, Reset: true}))(t)
}

// ask fails the test unless the answer's status line starts as wanted.
func ask(t *testing.T, line rig.Line, request spec.Body, want string) spec.Notice {
	t.Helper()
	answer := must(line.Ask(rigtest.Context(t), request))(t)
	if !strings.HasPrefix(answer.Text(), want) {
		t.Fatalf("the answer is %q, want %s", answer.Text(), want)
	}
	return answer
}

func get(t *testing.T, house *rig.House, party spec.PartyCode, path string) string {
	t.Helper()
	return string(must(rig.Get[json.RawMessage](rigtest.Context(t), house, party, path))(t))
}

func openContracts(t *testing.T, house *rig.House, code spec.PartyCode) int {
	t.Helper()
	return must(house.HouseAccount(rigtest.Context(t), code))(t).OpenContracts
}

// books is every account, and all that the members have been told.
func books(t *testing.T, house *rig.House) string {
	t.Helper()
	text := get(t, house, rig.Operator, "/v1/accounts")
	for _, code := range []spec.PartyCode{"AAA", "BBB", "CCC"} {
		text += fmt.Sprintf("\n%s: %s", code, outbox(t, house, code))
	}
	return text
}

func outbox(t *testing.T, house *rig.House, party spec.PartyCode) string {
	t.Helper()
	return get(t, house, party, "/v1/messages?after=0&wait=0")
}

// endings are the two ways in which a house goes down.
var endings = []struct {
	name string
	end  func(*testing.T, *rig.House)
}{
	{"a clean stop", func(t *testing.T, house *rig.House) { check(t, house.Stop(rigtest.Context(t))) }},
	{"kill -9", func(_ *testing.T, house *rig.House) { house.Kill() }},
}
