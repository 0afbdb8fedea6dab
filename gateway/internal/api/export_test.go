package api

import (
	"reflect"
	"slices"
	"testing"
)

// An export that followed next through the wrong list would repeat one and cut another short.
func TestARouteThatPagesSaysThroughWhichList(t *testing.T) {
	for _, route := range Routes() {
		if route.usual != "" && !slices.Contains(route.Exports(), route.usual) {
			t.Errorf("%s has no list %s", route.Path, route.usual)
		}
		if len(route.Lists) == 0 {
			if pagesOf(reflect.New(route.Request).Elem()).cursor.IsValid() && !route.isRaw && !slices.Contains(route.Words(FormatParameter), "csv") {
				t.Errorf("%s pages, and cannot be exported", route.Path)
			}
			continue
		}
		if route.paged != "" && !slices.Contains(route.Lists, route.paged) {
			t.Errorf("%s has no list %s", route.Path, route.paged)
		}
		reading := pagesOf(reflect.New(route.Request).Elem())
		if len(route.Lists) > 1 && route.paged == "" && (reading.cursor.IsValid() || reading.offset.IsValid()) {
			t.Errorf("%s has the lists %v, and needs pagesThrough", route.Path, route.Lists)
		}
		next, has := itemOf(route.Response).FieldByName("Next")
		if !has && !reading.offset.IsValid() && (reading.cursor.IsValid() || reading.limit.IsValid() && reading.largest != "0") {
			t.Errorf("%s gives a page and no next, so its export would be cut short", route.Path)
		}
		if has && reading.cursor.IsValid() && next.Type.Kind() != reading.cursor.Kind() {
			t.Errorf("the next of %s is a %s, and its cursor a %s", route.Path, next.Type, reading.cursor.Type())
		}
	}
}
