package portal_test

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

//go:embed testdata/walk.js
var walkScript string

// walk is one browser that passes from party to party. A step reads:
//
//	w.as("AAA", "transfers")
//	w.beside("MOVE-1", "Agree").says("1 contract would move").makes("transfers", `{"transfers": [{"status": "DONE"}]}`)
type walk struct {
	*user
	site *site
	// party is who has signed in, and token is what they would give the API.
	party spec.PartyCode
	token string
	roles map[spec.PartyCode]string
	// offered has every button that has been on the screen, and whether it has been carried out.
	offered map[offer]bool
}

// offer is a button as one role meets it on one page. Line declares it, and Via calls that.
type offer struct{ Role, Page, Label, Line, Via string }

// scene is the screen once the house has answered all that a step asked of it.
type scene struct {
	Pressed offer
	Offers  []offer
	// Asks is whether a dialog waits to be confirmed. Promise is its text outside the fields.
	Asks                                  bool
	Dialog, Promise, Secret, Toast, Fault string
}

// step calls a function of walk.js.
func (w *walk) step(function string, arguments ...any) scene {
	w.t.Helper()
	given := must(json.Marshal(append([]any{}, arguments...)))(w.t)
	s, err := chromedp.Run(w.ctx, chromedp.Evaluate[scene](fmt.Sprintf("walk.%s(...%s)", function, given), chromedp.EvalAwaitPromise))
	if err != nil {
		w.t.Fatalf("as %s: %v\nthe page reads:\n%s", w.party, err, evaluate[string](w.user, "(%s.querySelector('main') ?? %[1]s).innerText", front))
	}
	s.Pressed.Role = w.roles[w.party]
	for _, o := range s.Offers {
		if o.Role = s.Pressed.Role; !w.offered[o] {
			w.offered[o] = false
		}
	}
	if found := slip.FindString(s.Dialog + s.Toast); found != "" {
		w.t.Errorf("a script has left %q in:\n%s%s", found, s.Dialog, s.Toast)
	}
	return s
}

// as goes to a page as a party, and signs in with its secret if need be.
func (w *walk) as(party spec.PartyCode, page string) {
	w.t.Helper()
	w.asBearer(party, w.house.Secrets[party], page)
}

func (w *walk) asBearer(party spec.PartyCode, token, page string) {
	w.t.Helper()
	w.step("dismiss")
	function, arguments := "visit", []any{page}
	if token != w.token {
		w.party, w.token, function, arguments = party, token, "signIn", []any{party, token, page}
		w.roles[party] = read[struct{ Party struct{ Role string } }](w.user, party, "/v1/me").Party.Role
	}
	if s := w.step(function, arguments...); s.Fault != "" {
		w.t.Fatalf("%s as %s shows: %s", page, party, s.Fault)
	}
}

// shows looks at the page once, since a step has waited for all that it will show.
func (w *walk) shows(texts ...string) {
	w.t.Helper()
	page := w.text()
	for _, text := range texts {
		if !strings.Contains(page, text) {
			w.t.Errorf("the page does not show %q:\n%s", text, page)
		}
	}
}

// told looks for what the portal said once an action was done.
func (w *walk) told(s scene, text string) {
	w.t.Helper()
	if !strings.Contains(s.Dialog+s.Toast, text) {
		w.t.Errorf("the portal does not say %q, but %q", text, s.Dialog+s.Toast)
	}
}

// dialog is an action that has been begun.
type dialog struct {
	w     *walk
	offer offer
	scene
}

// open presses a button that is in no table.
func (w *walk) open(label string) *dialog {
	w.t.Helper()
	return w.beside("", label)
}

// beside presses a button in the one row that has some text.
func (w *walk) beside(row, label string) *dialog {
	w.t.Helper()
	s := w.step("press", label, row)
	if !s.Asks {
		w.t.Fatalf("%s opens no dialog: %s", label, s.Toast)
	}
	return &dialog{w, s.Pressed, s}
}

// fill takes each field's name and then its value: "yes" or "no" for a box, and the content for a file.
func (d *dialog) fill(fields ...string) *dialog {
	d.w.t.Helper()
	d.scene = d.w.step("fill", fields)
	return d
}

// says looks for what the dialog tells of what will happen.
func (d *dialog) says(texts ...string) *dialog {
	d.w.t.Helper()
	for _, text := range texts {
		if !strings.Contains(d.Promise, text) {
			d.w.t.Errorf("%s does not say %q, but %q", d.offer.Label, text, d.Promise)
		}
	}
	return d
}

// next goes on to a preview.
func (d *dialog) next() *dialog {
	d.w.t.Helper()
	if d.scene = d.w.step("submit"); d.Fault != "" || !d.Asks {
		d.w.t.Fatalf("%s has no preview:\n%s", d.offer.Label, d.Dialog)
	}
	return d
}

// refuses confirms a mistake, and stays in the dialog.
func (d *dialog) refuses(why string) *dialog {
	d.w.t.Helper()
	if d.scene = d.w.step("submit"); !d.Asks || !strings.Contains(d.Fault, why) {
		d.w.t.Fatalf("%s is not refused with %q:\n%s%s", d.offer.Label, why, d.Dialog, d.Toast)
	}
	return d
}

// confirm carries the action out, and returns what was then on the screen. It counts as walked only once its outcome is checked.
func (d *dialog) confirm() scene {
	d.w.t.Helper()
	if d.Promise == "" {
		d.w.t.Errorf("%s does not say what will happen", d.offer.Label)
	}
	s := d.w.step("submit")
	if s.Asks {
		d.w.t.Fatalf("%s as %s is refused:\n%s", d.offer.Label, d.w.party, s.Dialog)
	}
	if s.Dialog != "" {
		d.w.step("dismiss")
	}
	return s
}

// makes confirms, and checks that the API's answer to the same party has come to contain some JSON.
func (d *dialog) makes(path, want string) scene {
	d.w.t.Helper()
	return d.turns(path, want, true)
}

// ends is makes for what the answer contained before, and must no longer.
func (d *dialog) ends(path, want string) {
	d.w.t.Helper()
	d.turns(path, want, false)
}

func (d *dialog) turns(path, want string, holds bool) scene {
	d.w.t.Helper()
	d.w.expects("before "+d.offer.Label, path, want, !holds)
	s := d.confirm()
	d.w.expects("after "+d.offer.Label, path, want, holds)
	d.w.offered[d.offer] = true
	return s
}

// reveals confirms an action that shows a secret once, and has that tried.
func (d *dialog) reveals(try func(secret string)) {
	d.w.t.Helper()
	s := d.confirm()
	if s.Secret == "" {
		d.w.t.Fatalf("%s shows no secret: %s%s", d.offer.Label, s.Dialog, s.Toast)
	}
	try(s.Secret)
	d.w.offered[d.offer] = true
}

// finds checks something more in the API.
func (w *walk) finds(path, want string) {
	w.t.Helper()
	w.expects("now", path, want, true)
}

func (w *walk) expects(when, path, want string, holds bool) {
	w.t.Helper()
	reply := must(w.house.Send(rigtest.Context(w.t), w.token, http.MethodGet, "/v1/"+path, nil))(w.t)
	var got, wanted any
	check(w.t, json.Unmarshal(reply.Body, &got))
	check(w.t, json.Unmarshal([]byte(want), &wanted))
	if contains(got, wanted) != holds {
		w.t.Errorf("%s, %s gives %s %.1500s\nwhich contains %s: %t", when, path, w.party, reply.Body, want, !holds)
	}
}

// contains lets an object have more fields, and a list more items. Amounts are compared by value.
func contains(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		fields, _ := got.(map[string]any)
		for name, value := range want {
			if !contains(fields[name], value) {
				return false
			}
		}
		return fields != nil
	case []any:
		items, _ := got.([]any)
		return !slices.ContainsFunc(want, func(wanted any) bool {
			return !slices.ContainsFunc(items, func(item any) bool { return contains(item, wanted) })
		})
	case float64:
		amount, err := decimal.NewFromString(fmt.Sprint(got))
		return err == nil && amount.Equal(decimal.NewFromFloat(want))
	}
	return got == want
}

// post is for what the portal has no button for.
func (w *walk) post(party spec.PartyCode, path, body string) {
	w.t.Helper()
	w.call(party, http.MethodPost, "/v1/"+path, body)
}

// clockTo has the operator move the clock to a time in London, such as "06-16 09:00".
func (w *walk) clockTo(at string) {
	w.t.Helper()
	w.as(ops, "to-do")
	now := must(time.ParseInLocation("2006-01-02 15:04", "2026-"+at, spec.London))(w.t).UTC().Format(time.RFC3339)
	w.open("Move clock").fill("to", "2026-"+at).says("will run").makes("clock", `{"now": "`+now+`"}`)
}
