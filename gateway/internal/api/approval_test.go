package api

import (
	"net/http"
	"reflect"
	"regexp"
	"slices"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// actsAlone has each route on which an operator needs no second person, with the reason.
var actsAlone = map[string]string{
	"POST /v1/what-if":                           "it only reads",
	"POST /v1/stress":                            "it only reads",
	"POST /v1/reconciliations":                   "it only reads",
	"POST /v1/transfers/preview":                 "it only reads",
	"POST /v1/fixings/corrections/preview":       "it only reads",
	"POST /v1/expiry-prices/corrections/preview": "it only reads",
	"POST /v1/clock":                             "it is a sandbox's",
	"POST /v1/members/{code}/bank":               "it is a sandbox's",
	"POST /v1/runs":                              "it takes no figure, and does what the timetable would",
	"POST /v1/rounding/retry":                    "it takes no figure, and does what the timetable would",
	"POST /v1/archive/seal":                      "it takes no figure, and does what the timetable would",
	"POST /v1/margin-reduction/cycles":           "it only proposes trades",
	"POST /v1/login":                             "it is the caller's own sign-in",
	"DELETE /v1/login":                           "it is the caller's own sign-in",
	"POST /v1/login/new-password":                "it is the caller's own sign-in",
	"POST /v1/login/recovery-codes":              "it is the caller's own sign-in",
	"POST /v1/tokens":                            "it is the caller's own, and the same person",
	"DELETE /v1/tokens/{id}":                     "to shut someone out cannot wait",
	"DELETE /v1/users/{id}":                      "to shut someone out cannot wait",
	"POST /v1/approvals/{id}/approve":            "it is the second person",
	"POST /v1/approvals/{id}/reject":             "it stops a request",
	"POST /v1/approvals/{id}/withdraw":           "it stops a request",
}

func TestEveryActOfAnOperatorNeedsApprovalOrSaysWhyNot(t *testing.T) {
	left := len(actsAlone)
	for _, route := range Routes() {
		_, excused := actsAlone[route.name()]
		if acts := route.Method != http.MethodGet && slices.Contains(route.Roles, spec.RoleOperator); acts && excused == route.NeedsApproval {
			t.Errorf("%s must either declare needsApproval, or be in actsAlone with its reason", route.name())
		}
		if excused {
			left--
		}
	}
	if left > 0 {
		t.Errorf("actsAlone has %d routes that do not exist", left)
	}
}

// givesNoSecondVoice has each route of a member's administrator that goes at once although the member has asked for a second person.
var givesNoSecondVoice = map[string]string{
	"PUT /v1/members/{code}/agents/{agent}":    "an agent only exercises options",
	"DELETE /v1/members/{code}/agents/{agent}": "it only shuts someone out",
	"DELETE /v1/users/{id}":                    "it only shuts someone out",
	"POST /v1/parties/{code}/fix-secret":       "nothing is withdrawn or transferred over FIX",
	"DELETE /v1/parties/{code}/fix-secret":     "nothing is withdrawn or transferred over FIX",
	"DELETE /v1/parties/{code}/provider":       "it only shuts people out",
	"POST /v1/parties/{code}/secret":           "the secret can approve no request of the party's users",
}

func TestAMembersAdministratorCannotMakeItsOwnApprover(t *testing.T) {
	for _, route := range Routes() {
		_, excused := givesNoSecondVoice[route.name()]
		if acts := route.Method != http.MethodGet && route.Right == people.Admin && slices.Contains(route.Roles, spec.RoleMember); acts && excused == route.MemberMayAsk {
			t.Errorf("%s must either declare memberMayAsk, or be in givesNoSecondVoice with its reason", route.name())
		}
	}
}

func TestAmountsAreWrittenSoThatASlipShows(t *testing.T) {
	for amount, want := range map[string]string{
		"5000000": "5,000,000 (5 million)", "500000000": "500,000,000 (500 million)", "1250000000.5": "1,250,000,000.5 (about 1.25 billion)",
		"-250000": "-250,000", "999.123456": "999.123456", "-3000000000000000": "-3,000,000,000,000,000 (-3,000 trillion)",
	} {
		if got := inFull(decimal.RequireFromString(amount)); got != want {
			t.Errorf("%s is written %q, want %q", amount, got, want)
		}
	}
}

// The body of a request that waits is journalled.
func TestNoRouteThatWaitsTakesASecret(t *testing.T) {
	secret := regexp.MustCompile(`(secret|password|token|seed)$`)
	for _, route := range Routes() {
		if body, has := route.Request.FieldByName("Body"); has && (route.NeedsApproval || route.MemberMayAsk) {
			for name, field := range jsonFields(body.Type) {
				if secret.MatchString(name) && field.Type.Kind() != reflect.Bool {
					t.Errorf("%s takes %s", route.name(), name)
				}
			}
		}
	}
}
