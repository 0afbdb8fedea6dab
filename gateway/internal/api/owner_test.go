package api

import (
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"testing"

	"github.com/novate-fx/novate/spec"
)

func TestEveryRouteThatOthersThanOperatorsMayCallDeclaresItsOwner(t *testing.T) {
	for _, route := range Routes() {
		if route.Owner.Rule == "" && !slices.Equal(route.Roles, operators.Roles) {
			t.Errorf("%s %s declares no owner", route.Method, route.Path)
		}
	}
}

func TestARouteWithNoOwnerServesOnlyOperators(t *testing.T) {
	for role, refused := range map[spec.Role]bool{spec.RoleMember: true, spec.RoleOperator: false} {
		c := call{party: &spec.Party{Code: "AAA", Role: role}}
		reason, is := errors.AsType[*spec.Reason](c.checkOwner(&Route{Access: anyParty}, reflect.ValueOf(None{})))
		if is != refused || is && reason.Code != spec.Forbidden {
			t.Errorf("the role %s got %v", role, reason)
		}
	}
}

func TestNoHandlerJudgesItsCaller(t *testing.T) {
	byHand := regexp.MustCompile(`c\.party\.Role|spec\.RoleOperator|[!=]= c\.party\.Code|c\.party\.Code [!=]=`)
	files, _ := filepath.Glob("*.go")
	for _, name := range files {
		source, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		if found := byHand.Find(source); found != nil && !slices.Contains([]string{"access.go", "approval_needed.go", "approval_test.go", "owner.go", "owner_test.go"}, name) {
			t.Errorf("%s has %q; declare an owner, and use the call's scope", name, found)
		}
	}
}

func TestEachEditableRecordCanBeReadWithItsTag(t *testing.T) {
	shown := map[string]bool{}
	for _, route := range Routes() {
		if route.Method == http.MethodGet && route.record != nil {
			shown[route.record.name] = true
		}
	}
	for _, route := range Routes() {
		edits := route.Method == http.MethodPut || route.Method == http.MethodPatch
		if route.record == nil && edits || route.record != nil && !shown[route.record.name] {
			t.Errorf("%s %s must be versioned, as must the route that shows its record", route.Method, route.Path)
		}
	}
}

func TestARouteWithNoRightDoesNotStart(t *testing.T) {
	defer func() {
		if fault := recover(); fault != "GET /v1/careless declares no right" {
			t.Errorf("declaring it gave %v", fault)
		}
	}()
	declare(http.MethodGet, "/v1/careless", operators, "", getClock)
}
