package gateway_test

import (
	"encoding/json"
	"maps"
	"net/http"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
)

// outsiders have no part in the busy house's trades. The last three clear through AAA, and so may know its name.
var outsiders = []string{"KES", "SEF", "AFFIRM", "GANNUS30XXX", "TWINLUL0XXX", "DEALGB20XXX", "AAAASGS0XXX"}

// bodyOf fills in the fields that a route requires, naming AAA's business wherever one can.
func (b *busyHouse) bodyOf(route api.Route) string {
	body, has := route.Request.FieldByName("Body")
	if !has || body.Type.Kind() != reflect.Struct {
		return sample("ndf.xml", "TRADE-1", "OUTSIDER", "AAAAGB2LXXX", "KESTSES0XXX", "BBBBUS33XXX", "LARKSGS0XXX")
	}
	values := map[string]string{
		"member": "AAA", "account": "H", "from": "AAA/H", "to": "BBB/H", "clearing_id": b.ids["trades"], "currency": "EUR", "asset": "USD", "pair": "USD/INR",
	}
	fields := map[string]json.RawMessage{}
	for _, field := range reflect.VisibleFields(body.Type) {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		switch value, named := values[name]; {
		case field.Tag.Get("required") != "true" && name != "pair":
		case named:
			fields[name] = must(json.Marshal(value))
		case field.Type.Kind() == reflect.Bool:
			fields[name] = json.RawMessage("false")
		case field.Type.Kind() == reflect.Slice:
			fields[name] = json.RawMessage("[]")
		default:
			fields[name] = json.RawMessage(`"1"`)
		}
	}
	return string(must(json.Marshal(fields)))
}

// businessOf returns all that a member reads of its own.
func (b *busyHouse) businessOf(member string) map[string]string {
	all := map[string]string{}
	for _, route := range api.Routes() {
		if route.Method == http.MethodGet && strings.HasPrefix(route.Path, "/v1/") {
			all[route.Path] = b.call(member, http.MethodGet, b.pathOf(route), "").body
		}
	}
	return all
}

func TestNobodySeesOrDoesWhatIsNotTheirs(t *testing.T) {
	b := newBusyHouse(t)
	before := b.businessOf("AAA")
	marks := []string{private, b.ids["trades"], b.ids["options"], b.ids["consents"], b.ids["contracts"], b.ids["transfers"], b.ids["calls"], "BBB/H", "AAA/H", `"AAA"`}
	for _, mark := range marks {
		if !strings.Contains(strings.Join(slices.Collect(maps.Values(before)), ""), mark) {
			t.Errorf("AAA itself never sees %s, so to look for it proves nothing", mark)
		}
	}
	// Reads come first, because an outsider's outbox repeats the IDs in its refused requests.
	for _, reads := range []bool{true, false} {
		for _, route := range api.Routes() {
			if reads == (route.Method == http.MethodGet) {
				b.walk(route, marks)
			}
		}
	}
	for _, party := range outsiders {
		if outbox := b.call(party, http.MethodGet, "/v1/messages?wait=0", "").body; strings.Contains(outbox, private) {
			t.Errorf("a refusal told %s of the trade: %s", party, outbox)
		}
	}
	for path, after := range b.businessOf("AAA") {
		if after != before[path] {
			t.Errorf("outsiders changed AAA's %s from\n%.500s\nto\n%.500s", path, before[path], after)
		}
	}
}

// walk calls a route as each outsider, bare and with each filter that could name AAA's business.
func (b *busyHouse) walk(route api.Route, marks []string) {
	paths := []string{b.pathOf(route)}
	for _, filter := range []string{"member=AAA", "account=AAA/H", "source=MATCHER", "search=priv", "format=csv"} {
		if name, _, _ := strings.Cut(filter, "="); takes(route, name) {
			paths = append(paths, with(paths[0], filter))
		}
	}
	for _, list := range route.Lists {
		paths = append(paths, with(paths[0], "format=csv&list="+list))
	}
	for i, party := range outsiders {
		hidden := marks
		if i >= len(outsiders)-3 {
			hidden = marks[:len(marks)-2]
		}
		for _, path := range paths {
			b.intrude(party, route, path, hidden)
		}
	}
}

// intrude allows a refusal to repeat what the request itself said.
func (b *busyHouse) intrude(party string, route api.Route, path string, hidden []string) {
	body := ""
	if route.Method != http.MethodGet {
		body = b.bodyOf(route)
	}
	r := b.call(party, route.Method, path, body)
	if r.status >= http.StatusInternalServerError {
		b.Errorf("%s %s as %s: %d %s", route.Method, path, party, r.status, r.body)
	}
	if route.Path == "/metrics" { // Sessions are labelled by party. Nothing else may name one.
		r.body = regexp.MustCompile(`novate_(outbox_lag|session_logged_on)\{party="AAA"\}`).ReplaceAllString(r.body, "")
	}
	for _, mark := range hidden {
		echoed := strings.Contains(path+body, strings.Trim(mark, `"`)) && r.status != http.StatusOK
		if strings.Contains(r.body, mark) && !echoed && route.Path != "/openapi.json" {
			b.Errorf("%s %s shows %s to %s: %d %.300s", route.Method, path, mark, party, r.status, r.body)
		}
	}
}
