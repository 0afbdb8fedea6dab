package api

import (
	"reflect"
	"slices"
	"testing"
)

// An export that followed next through the wrong list would repeat one and cut another short.
func TestARouteThatPagesSaysThroughWhichList(t *testing.T) {
	for _, route := range Routes() {
		if route.paged != "" && !slices.Contains(route.Lists, route.paged) {
			t.Errorf("%s has no list %s", route.Path, route.paged)
		}
		reading := pagesOf(reflect.New(route.Request).Elem())
		if len(route.Lists) > 1 && route.paged == "" && (reading.cursor.IsValid() || reading.offset.IsValid()) {
			t.Errorf("%s has the lists %v, and needs pagesThrough", route.Path, route.Lists)
		}
		next, has := jsonFields(route.Response)["next"]
		if has && len(route.Lists) > 0 && reading.cursor.IsValid() && next.Type.Kind() != reading.cursor.Kind() {
			t.Errorf("the next of %s is a %s, and its cursor a %s", route.Path, next.Type, reading.cursor.Type())
		}
	}
}
